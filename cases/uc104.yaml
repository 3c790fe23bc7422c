# Data: M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of Electricity
# Markets, PhD thesis, University of Waterloo, 2000, Tables B.2 (times 3) and B.4.
# The thesis does not list this system. The make-up below is inferred from its unit count and capacity.
kind: uc
name: uc104
description: 104 thermal units over 24 hours
demand: [5472, 5130, 4959, 4788, 4788, 4959, 5472, 6498, 7438.5, 8122.5, 8464.5, 8550,
         8464.5, 8550, 8550, 8293.5, 8208, 8208, 7951.5, 7866, 7866, 7951.5, 7438.5, 6156]
reserve_fraction: 0.07
units:
  # Table B.4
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
  # Table B.4 again
  - {name: G33, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 1, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G34, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 2, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G35, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: 6, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G36, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G37, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 1, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G38, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 2, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G39, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: 10, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G40, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G41, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 45}
  - {name: G42, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 110}
  - {name: G43, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 110}
  - {name: G44, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G45, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G46, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G47, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 4, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G48, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: -9, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G49, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 4, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G50, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 3, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G51, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 4, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G52, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 24, initial_hours: -20, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.08898, startup_cost: 100}
  - {name: G53, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.08898, startup_cost: 100}
  - {name: G54, p_min: 40, p_max: 400, min_up_hours: 48, min_down_hours: 60, initial_hours: 48, no_load_cost: 577.537, linear_cost: 14.253, quadratic_cost: 0.0007365, startup_cost: 440}
  - {name: G55, p_min: 40, p_max: 400, min_up_hours: 48, min_down_hours: 60, initial_hours: 48, no_load_cost: 577.537, linear_cost: 14.253, quadratic_cost: 0.0007365, startup_cost: 440}
  - {name: G56, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G57, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G58, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G59, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G60, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G61, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G62, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 12, initial_hours: 12, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.008898, startup_cost: 100}
  - {name: G63, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 12, initial_hours: 12, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.008898, startup_cost: 100}
  - {name: G64, p_min: 35, p_max: 350, min_up_hours: 24, min_down_hours: 24, initial_hours: 24, no_load_cost: 517.669, linear_cost: 11.892, quadratic_cost: 0.00522, startup_cost: 250}
  # Table B.4 a third time
  - {name: G65, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 1, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G66, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 2, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G67, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: 6, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G68, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G69, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 1, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G70, p_min: 4, p_max: 20, min_up_hours: 1, min_down_hours: 2, initial_hours: 2, no_load_cost: 63.999, linear_cost: 20, quadratic_cost: 1.0e-9, startup_cost: 40}
  - {name: G71, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: 10, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G72, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G73, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 45}
  - {name: G74, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 110}
  - {name: G75, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 110}
  - {name: G76, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G77, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G78, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G79, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 4, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G80, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: -9, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G81, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 4, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G82, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 3, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G83, p_min: 3, p_max: 12, min_up_hours: 2, min_down_hours: 4, initial_hours: 4, no_load_cost: 21.145, linear_cost: 16.193, quadratic_cost: 0.09553, startup_cost: 30}
  - {name: G84, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 24, initial_hours: -20, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.08898, startup_cost: 100}
  - {name: G85, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.08898, startup_cost: 100}
  - {name: G86, p_min: 40, p_max: 400, min_up_hours: 48, min_down_hours: 60, initial_hours: 48, no_load_cost: 577.537, linear_cost: 14.253, quadratic_cost: 0.0007365, startup_cost: 440}
  - {name: G87, p_min: 40, p_max: 400, min_up_hours: 48, min_down_hours: 60, initial_hours: 48, no_load_cost: 577.537, linear_cost: 14.253, quadratic_cost: 0.0007365, startup_cost: 440}
  - {name: G88, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G89, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G90, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G91, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G92, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G93, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G94, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 12, initial_hours: 12, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.008898, startup_cost: 100}
  - {name: G95, p_min: 20, p_max: 155, min_up_hours: 12, min_down_hours: 12, initial_hours: 12, no_load_cost: 275.606, linear_cost: 12.36, quadratic_cost: 0.008898, startup_cost: 100}
  - {name: G96, p_min: 35, p_max: 350, min_up_hours: 24, min_down_hours: 24, initial_hours: 24, no_load_cost: 517.669, linear_cost: 11.892, quadratic_cost: 0.00522, startup_cost: 250}
  # Units 7 to 14 of Table B.4
  - {name: G97, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: 10, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G98, p_min: 10, p_max: 76, min_up_hours: 6, min_down_hours: 12, initial_hours: -2, no_load_cost: 133.919, linear_cost: 16.193, quadratic_cost: 0.01508, startup_cost: 45}
  - {name: G99, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 45}
  - {name: G100, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 110}
  - {name: G101, p_min: 15, p_max: 100, min_up_hours: 10, min_down_hours: 20, initial_hours: 10, no_load_cost: 199.124, linear_cost: 12.468, quadratic_cost: 0.01532, startup_cost: 110}
  - {name: G102, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G103, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
  - {name: G104, p_min: 20, p_max: 197, min_up_hours: 12, min_down_hours: 24, initial_hours: 12, no_load_cost: 209.546, linear_cost: 13.928, quadratic_cost: 0.002085, startup_cost: 100}
