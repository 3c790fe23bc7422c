kind: auction
name: auction-quadratic-startup
description: >-
  Quadratic bids with start-up costs, with the demand levels of Table 3.5. From Table 3.4, repaired, of
  M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of
  Electricity Markets, PhD thesis, University of Waterloo, 2000.
  The table prints the start-up, linear and quadratic costs (90, 30, 0.8) for bid 4 and (100, 35, 1.0)
  for bid 5, which do not give the results in Tables 3.5 and 3.6. The costs here are recovered from
  those results. The two capacities are as printed; the results cannot confirm them.
demand: [30, 80, 85, 95, 140]
bids:
  - {name: bid1, p_max: 20, startup_cost: 20, linear_cost: 10, quadratic_cost: 0.4}
  - {name: bid2, p_max: 30, startup_cost: 80, linear_cost: 12, quadratic_cost: 0.6}
  - {name: bid3, p_max: 30, startup_cost: 80, linear_cost: 12, quadratic_cost: 0.6}
  - {name: bid4, p_max: 50, startup_cost: 120, linear_cost: 55, quadratic_cost: 1.5}
  - {name: bid5, p_max: 60, startup_cost: 130, linear_cost: 60, quadratic_cost: 2.0}
