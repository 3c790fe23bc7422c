# Data: M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of Electricity
# Markets, PhD thesis, University of Waterloo, 2000, Table 5.10.
kind: uc
name: uc4
description: Four units over four hours, with two schedules of the same least cost
demand: [170, 520, 1100, 1000]
units:
  - {name: G1, p_min: 100, p_max: 600, no_load_cost: 500, linear_cost: 10, quadratic_cost: 0.002, startup_cost: 3300.7}
  - {name: G2, p_min: 100, p_max: 400, no_load_cost: 300, linear_cost: 8, quadratic_cost: 0.0025}
  - {name: G3, p_min: 50, p_max: 200, no_load_cost: 100, linear_cost: 6, quadratic_cost: 0.005}
  - {name: G4, p_min: 100, p_max: 600, no_load_cost: 542, linear_cost: 9.88, quadratic_cost: 0.002, startup_cost: 3324.7}
