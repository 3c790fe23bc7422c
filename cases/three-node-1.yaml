# Data: M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of Electricity
# Markets, PhD thesis, University of Waterloo, 2000, section 6.3.1 and Table 6.1.
# The buses of the participants are inferred from the results that the text reports.
kind: network
name: three-node-1
description: Three buses without congestion; energy clears at 20 $/MWh and reserve at 4
reserve: 5
lines:
  - {name: 1-2, from: 1, to: 2, reactance: 0.04}
  - {name: 2-3, from: 2, to: 3, reactance: 0.02}
  - {name: 1-3, from: 1, to: 3, reactance: 0.04}
suppliers:
  - {name: S1, bus: 1, p_max: 20, linear_cost: 10, reserve_cost: 2}
  - {name: S2, bus: 2, p_max: 35, linear_cost: 20, reserve_cost: 4}
consumers:
  - {name: C1, bus: 1, demand: 30, price: 40, dispatchable_fraction: 1}
  - {name: C2, bus: 3, demand: 10, price: 30, dispatchable_fraction: 1}
contracts:
  - name: B1
    seller_bus: 3
    buyer_bus: 2
    schedule: 10
    increment_price: 80
    increment_fraction: 0.5
    decrement_price: 15
    decrement_fraction: 0.5
