kind: auction
name: auction-quadratic
description: >-
  Quadratic bids, with the demand levels of Table 2.4. From Table 2.3 of
  M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of
  Electricity Markets, PhD thesis, University of Waterloo, 2000.
demand: [40, 100, 125]
bids:
  - {name: bid1, p_max: 20, linear_cost: 10, quadratic_cost: 0.1}
  - {name: bid2, p_max: 20, linear_cost: 15, quadratic_cost: 0.2}
  - {name: bid3, p_max: 50, linear_cost: 40, quadratic_cost: 0.5}
  - {name: bid4, p_max: 40, linear_cost: 45, quadratic_cost: 0.4}
