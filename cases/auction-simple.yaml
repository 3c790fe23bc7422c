kind: auction
name: auction-simple
description: >-
  Simple bids, with the demand levels of Table 2.2. From Table 2.1 of
  M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of
  Electricity Markets, PhD thesis, University of Waterloo, 2000.
demand: [70, 100, 250]
bids:
  - {name: bid1, p_max: 50, linear_cost: 5}
  - {name: bid2, p_max: 50, linear_cost: 10}
  - {name: bid3, p_max: 100, linear_cost: 20}
  - {name: bid4, p_max: 100, linear_cost: 30}
  - {name: bid5, p_max: 100, linear_cost: 30}
