# Data: M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of Electricity
# Markets, PhD thesis, University of Waterloo, 2000, Tables B.1 and B.3 as printed.
# The results that the thesis reports for this system do not follow from these data.
kind: uc
name: uc26
description: 26 thermal units over 24 hours
demand: [2223, 2052, 1938, 1881, 1824, 1825, 1881, 1995, 2280, 2508, 2565, 2593,
         2565, 2508, 2479, 2479, 2593, 2850, 2821, 2764, 2679, 2622, 2479, 2308]
reserve_fraction: 0.07
units:
  - {name: G1, p_min: 2.4, p_max: 12, initial_hours: -1, no_load_cost: 24.3891, linear_cost: 25.5472, quadratic_cost: 0.0253}
  - {name: G2, p_min: 2.4, p_max: 12, initial_hours: -1, no_load_cost: 24.411, linear_cost: 25.6753, quadratic_cost: 0.0265}
  - {name: G3, p_min: 2.4, p_max: 12, initial_hours: -1, no_load_cost: 24.6382, linear_cost: 25.8027, quadratic_cost: 0.028}
  - {name: G4, p_min: 2.4, p_max: 12, initial_hours: -1, no_load_cost: 24.7605, linear_cost: 25.9318, quadratic_cost: 0.0284}
  - {name: G5, p_min: 2.4, p_max: 12, initial_hours: -1, no_load_cost: 24.8882, linear_cost: 26.0611, quadratic_cost: 0.0286}
  - {name: G6, p_min: 4, p_max: 20, initial_hours: -1, no_load_cost: 117.7551, linear_cost: 37.551, quadratic_cost: 0.012, startup_cost: 20, cold_start_cost: 20, cooling_hours: 2}
  - {name: G7, p_min: 4, p_max: 20, initial_hours: -1, no_load_cost: 118.1083, linear_cost: 37.6637, quadratic_cost: 0.0126, startup_cost: 20, cold_start_cost: 20, cooling_hours: 2}
  - {name: G8, p_min: 4, p_max: 20, initial_hours: -1, no_load_cost: 118.4576, linear_cost: 37.777, quadratic_cost: 0.0136, startup_cost: 20, cold_start_cost: 20, cooling_hours: 2}
  - {name: G9, p_min: 4, p_max: 20, initial_hours: -1, no_load_cost: 118.8206, linear_cost: 37.8896, quadratic_cost: 0.0143, startup_cost: 20, cold_start_cost: 20, cooling_hours: 2}
  - {name: G10, p_min: 15.2, p_max: 76, min_up_hours: 3, min_down_hours: 2, initial_hours: 3, no_load_cost: 81.1364, linear_cost: 13.3272, quadratic_cost: 0.0088, startup_cost: 50, cold_start_cost: 50, cooling_hours: 3}
  - {name: G11, p_min: 15.2, p_max: 76, min_up_hours: 3, min_down_hours: 2, initial_hours: 3, no_load_cost: 81.298, linear_cost: 13.3538, quadratic_cost: 0.0089, startup_cost: 50, cold_start_cost: 50, cooling_hours: 3}
  - {name: G12, p_min: 15.2, p_max: 76, min_up_hours: 3, min_down_hours: 2, initial_hours: 3, no_load_cost: 81.4641, linear_cost: 13.3805, quadratic_cost: 0.0091, startup_cost: 50, cold_start_cost: 50, cooling_hours: 3}
  - {name: G13, p_min: 15.2, p_max: 76, min_up_hours: 3, min_down_hours: 2, initial_hours: 3, no_load_cost: 81.6259, linear_cost: 13.4073, quadratic_cost: 0.0093, startup_cost: 50, cold_start_cost: 50, cooling_hours: 3}
  - {name: G14, p_min: 25, p_max: 100, min_up_hours: 4, min_down_hours: 2, initial_hours: -3, no_load_cost: 217.8952, linear_cost: 18, quadratic_cost: 0.0062, startup_cost: 70, cold_start_cost: 70, cooling_hours: 4}
  - {name: G15, p_min: 25, p_max: 100, min_up_hours: 4, min_down_hours: 2, initial_hours: -3, no_load_cost: 218.335, linear_cost: 18.1, quadratic_cost: 0.0061, startup_cost: 70, cold_start_cost: 70, cooling_hours: 4}
  - {name: G16, p_min: 25, p_max: 100, min_up_hours: 4, min_down_hours: 2, initial_hours: -3, no_load_cost: 218.7752, linear_cost: 18.2, quadratic_cost: 0.006, startup_cost: 70, cold_start_cost: 70, cooling_hours: 4}
  - {name: G17, p_min: 54.25, p_max: 155, min_up_hours: 5, min_down_hours: 3, initial_hours: 5, no_load_cost: 142.7348, linear_cost: 10.694, quadratic_cost: 0.0046, startup_cost: 150, cold_start_cost: 150, cooling_hours: 6}
  - {name: G18, p_min: 54.25, p_max: 155, min_up_hours: 5, min_down_hours: 3, initial_hours: 5, no_load_cost: 143.0288, linear_cost: 10.7154, quadratic_cost: 0.0047, startup_cost: 150, cold_start_cost: 150, cooling_hours: 6}
  - {name: G19, p_min: 54.25, p_max: 155, min_up_hours: 5, min_down_hours: 3, initial_hours: 5, no_load_cost: 143.3179, linear_cost: 10.7367, quadratic_cost: 0.0048, startup_cost: 150, cold_start_cost: 150, cooling_hours: 6}
  - {name: G20, p_min: 54.25, p_max: 155, min_up_hours: 5, min_down_hours: 3, initial_hours: -4, no_load_cost: 143.5972, linear_cost: 10.7583, quadratic_cost: 0.0049, startup_cost: 150, cold_start_cost: 150, cooling_hours: 6}
  - {name: G21, p_min: 68.95, p_max: 197, min_up_hours: 5, min_down_hours: 4, initial_hours: -4, no_load_cost: 259.131, linear_cost: 23, quadratic_cost: 0.0026, startup_cost: 200, cold_start_cost: 200, cooling_hours: 8}
  - {name: G22, p_min: 68.95, p_max: 197, min_up_hours: 5, min_down_hours: 4, initial_hours: -4, no_load_cost: 259.649, linear_cost: 23.1, quadratic_cost: 0.0026, startup_cost: 200, cold_start_cost: 200, cooling_hours: 8}
  - {name: G23, p_min: 68.95, p_max: 197, min_up_hours: 5, min_down_hours: 4, initial_hours: -4, no_load_cost: 260.176, linear_cost: 23.2, quadratic_cost: 0.0026, startup_cost: 200, cold_start_cost: 200, cooling_hours: 8}
  - {name: G24, p_min: 140, p_max: 350, min_up_hours: 8, min_down_hours: 5, initial_hours: 10, no_load_cost: 177.0575, linear_cost: 10.8616, quadratic_cost: 0.0015, startup_cost: 300, cold_start_cost: 300, cooling_hours: 8}
  - {name: G25, p_min: 100, p_max: 400, min_up_hours: 8, min_down_hours: 5, initial_hours: 10, no_load_cost: 310.0021, linear_cost: 7.4921, quadratic_cost: 0.0019, startup_cost: 500, cold_start_cost: 500, cooling_hours: 10}
  - {name: G26, p_min: 100, p_max: 400, min_up_hours: 8, min_down_hours: 5, initial_hours: 10, no_load_cost: 311.9102, linear_cost: 7.5031, quadratic_cost: 0.002, startup_cost: 500, cold_start_cost: 500, cooling_hours: 10}
