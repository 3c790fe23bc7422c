# Data: M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of Electricity
# Markets, PhD thesis, University of Waterloo, 2000, Tables B.2 and B.4 as printed,
# including the quadratic cost of G20 and G21, which is ten times that of G30 and G31.
kind: uc
name: uc32
description: 32 thermal units over 24 hours
demand: [1824, 1710, 1653, 1596, 1596, 1653, 1824, 2166, 2479.5, 2707.5, 2821.5, 2850,
         2821.5, 2850, 2850, 2764.5, 2736, 2736, 2650.5, 2622, 2622, 2650.5, 2479.5, 2052]
reserve_fraction: 0.07
units:
  - {name: G1, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 1, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G2, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 2, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G3, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: 6, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G4, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G5, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 1, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G6, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 2, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G7, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: 10, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G8, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G9, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 45}
  - {name: G10, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 110}
  - {name: G11, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 110}
  - {name: G12, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G13, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G14, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G15, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 4, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G16, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: -9, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G17, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 4, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G18, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 3, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G19, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 4, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G20, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 24, initial_hours: -20, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.08898, startup_cost: 100}
  - {name: G21, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.08898, startup_cost: 100}
  - {name: G22, p_min: 40, p_max: 400, min_up_hours: 48, min_down_hours: 60, initial_hours: 48, no_load_cost: 577.537, linear_cost: 14.253, quadratic_cost: 0.0007365, startup_cost: 440}
  - {name: G23, p_min: 40, p_max: 400, min_up_hours: 48, min_down_hours: 60, initial_hours: 48, no_load_cost: 577.537, linear_cost: 14.253, quadratic_cost: 0.0007365, startup_cost: 440}
  - {name: G24, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G25, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G26, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G27, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G28, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G29, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G30, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 12, initial_hours: 12, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.008898, startup_cost: 100}
  - {name: G31, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 12, initial_hours: 12, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.008898, startup_cost: 100}
  - {name: G32, p_min: 35, p_max: 350, min_up_hours: 24, min_down_hours: 24, initial_hours: 24, no_load_cost: 517.669, linear_cost: 11.892, quadratic_cost: 0.00522, startup_cost: 250}
