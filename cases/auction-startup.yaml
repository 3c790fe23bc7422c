kind: auction
name: auction-startup
description: >-
  Linear bids with start-up costs, with the demand levels of Table 3.2. From Table 3.1 of
  M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of
  Electricity Markets, PhD thesis, University of Waterloo, 2000.
demand: [52, 110, 130, 190, 210]
bids:
  - {name: bid1, p_max: 50, startup_cost: 30, linear_cost: 10}
  - {name: bid2, p_max: 50, startup_cost: 40, linear_cost: 15}
  - {name: bid3, p_max: 90, startup_cost: 70, linear_cost: 25}
  - {name: bid4, p_max: 20, startup_cost: 35, linear_cost: 25}
  - {name: bid5, p_max: 20, startup_cost: 35, linear_cost: 25}
