# After M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of Electricity
# Markets, PhD thesis, University of Waterloo, 2000, section 6.3.2, which gives the buses of the suppliers
# and contracts, the line limits, the energy limit of S5 and the increment price of B1.
# Reactances are those of the IEEE 14-bus test system (University of Washington power systems test case
# archive), as listed in pglib-opf v23.07 (CC BY 4.0); resistances and taps are left out.
# The thesis prints no bids: all other figures are invented, to show the effects that it reports.
kind: network
name: ieee14
description: A day on 14 buses with 60 MW lines; prices are equal everywhere and S5 uses all its energy
load_scale: [0.62, 0.58, 0.56, 0.55, 0.55, 0.58, 0.66, 0.76, 0.85, 0.9, 0.93, 0.94, 0.92, 0.9, 0.89, 0.9,
  0.95, 1, 0.99, 0.96, 0.91, 0.83, 0.74, 0.66]
reserve_fraction: 0.07
lines:
  - {name: 1-2, from: 1, to: 2, reactance: 0.05917, limit: 60}
  - {name: 1-5, from: 1, to: 5, reactance: 0.22304, limit: 60}
  - {name: 2-3, from: 2, to: 3, reactance: 0.19797, limit: 60}
  - {name: 2-4, from: 2, to: 4, reactance: 0.17632, limit: 60}
  - {name: 2-5, from: 2, to: 5, reactance: 0.17388, limit: 60}
  - {name: 3-4, from: 3, to: 4, reactance: 0.17103, limit: 60}
  - {name: 4-5, from: 4, to: 5, reactance: 0.04211, limit: 60}
  - {name: 4-7, from: 4, to: 7, reactance: 0.20912, limit: 60}
  - {name: 4-9, from: 4, to: 9, reactance: 0.55618, limit: 60}
  - {name: 5-6, from: 5, to: 6, reactance: 0.25202, limit: 60}
  - {name: 6-11, from: 6, to: 11, reactance: 0.1989, limit: 60}
  - {name: 6-12, from: 6, to: 12, reactance: 0.25581, limit: 60}
  - {name: 6-13, from: 6, to: 13, reactance: 0.13027, limit: 60}
  - {name: 7-8, from: 7, to: 8, reactance: 0.17615, limit: 60}
  - {name: 7-9, from: 7, to: 9, reactance: 0.11001, limit: 60}
  - {name: 9-10, from: 9, to: 10, reactance: 0.0845, limit: 60}
  - {name: 9-14, from: 9, to: 14, reactance: 0.27038, limit: 60}
  - {name: 10-11, from: 10, to: 11, reactance: 0.19207, limit: 60}
  - {name: 12-13, from: 12, to: 13, reactance: 0.19988, limit: 60}
  - {name: 13-14, from: 13, to: 14, reactance: 0.34802, limit: 60}
suppliers:
  - name: S1
    bus: 1
    p_max: 70
    linear_cost: [8.86, 8.74, 8.68, 8.65, 8.65, 8.74, 8.98, 9.28, 9.55, 9.7, 9.79, 9.82, 9.76, 9.7, 9.67,
      9.7, 9.85, 10, 9.97, 9.88, 9.73, 9.49, 9.22, 8.98]
    reserve_cost: 1.5
    reserve_max: 12
    ramp_up: 20
    ramp_down: 20
  - name: S2
    bus: 2
    p_max: 80
    linear_cost: [9.75, 9.61, 9.55, 9.52, 9.52, 9.61, 9.88, 10.21, 10.5, 10.67, 10.77, 10.8, 10.74, 10.67,
      10.64, 10.67, 10.84, 11, 10.97, 10.87, 10.7, 10.44, 10.14, 9.88]
    reserve_cost: 1.8
    reserve_max: 12
    ramp_up: 25
    ramp_down: 25
  - name: S3
    bus: 4
    p_max: 70
    linear_cost: [10.63, 10.49, 10.42, 10.38, 10.38, 10.49, 10.78, 11.14, 11.46, 11.64, 11.75, 11.78, 11.71,
      11.64, 11.6, 11.64, 11.82, 12, 11.96, 11.86, 11.68, 11.39, 11.06, 10.78]
    reserve_cost: 2
    reserve_max: 12
    ramp_up: 25
    ramp_down: 25
  - name: S4
    bus: 6
    p_max: 60
    linear_cost: [11.16, 11.01, 10.94, 10.9, 10.9, 11.01, 11.31, 11.69, 12.03, 12.22, 12.34, 12.37, 12.3,
      12.22, 12.18, 12.22, 12.41, 12.6, 12.56, 12.45, 12.26, 11.96, 11.62, 11.31]
    reserve_cost: 2.2
    reserve_max: 12
    ramp_up: 20
    ramp_down: 20
  - name: S5
    bus: 9
    p_max: 100
    linear_cost: [7.53, 7.43, 7.38, 7.35, 7.35, 7.43, 7.63, 7.89, 8.12, 8.24, 8.32, 8.35, 8.3, 8.24, 8.22,
      8.24, 8.37, 8.5, 8.47, 8.4, 8.27, 8.07, 7.84, 7.63]
    reserve_cost: 2.5
    reserve_max: 12
    ramp_up: 30
    ramp_down: 30
    energy_limit: 2000
  - name: S6
    bus: 11
    p_max: 60
    linear_cost: [10.9, 10.75, 10.68, 10.64, 10.64, 10.75, 11.05, 11.41, 11.75, 11.93, 12.04, 12.08, 12,
      11.93, 11.89, 11.93, 12.12, 12.3, 12.26, 12.15, 11.97, 11.67, 11.34, 11.05]
    reserve_cost: 1.2
    reserve_max: 12
    ramp_up: 20
    ramp_down: 20
  - name: S7
    bus: 13
    p_max: 60
    linear_cost: [11.87, 11.71, 11.63, 11.59, 11.59, 11.71, 12.03, 12.44, 12.8, 13, 13.12, 13.16, 13.08, 13,
      12.96, 13, 13.2, 13.4, 13.36, 13.24, 13.04, 12.72, 12.35, 12.03]
    reserve_cost: 1
    reserve_max: 12
    ramp_up: 20
    ramp_down: 20
consumers:
  - name: C1
    bus: 1
    demand: 12
    dispatchable_fraction: 0.3
    price: [19.5, 19.2, 19.1, 19, 19, 19.2, 19.8, 20.4, 21, 21.3, 21.5, 21.6, 21.5, 21.3, 21.3, 21.3, 21.7,
      22, 21.9, 21.7, 21.4, 20.9, 20.3, 19.8]
  - name: C2
    bus: 2
    demand: 22
    dispatchable_fraction: 0.3
    price: [19, 18.8, 18.7, 18.6, 18.6, 18.8, 19.3, 20, 20.5, 20.9, 21, 21.1, 21, 20.9, 20.8, 20.9, 21.2,
      21.5, 21.4, 21.2, 20.9, 20.4, 19.8, 19.3]
  - name: C3
    bus: 3
    demand: 102
    dispatchable_fraction: 0.3
    price: [18.6, 18.4, 18.2, 18.2, 18.2, 18.4, 18.9, 19.5, 20.1, 20.4, 20.6, 20.6, 20.5, 20.4, 20.3, 20.4,
      20.7, 21, 20.9, 20.7, 20.4, 19.9, 19.4, 18.9]
  - name: C4
    bus: 4
    demand: 30
    dispatchable_fraction: 0.3
    price: [18.2, 17.9, 17.8, 17.7, 17.7, 17.9, 18.4, 19, 19.6, 19.9, 20.1, 20.1, 20, 19.9, 19.8, 19.9,
      20.2, 20.5, 20.4, 20.3, 19.9, 19.5, 18.9, 18.4]
  - name: C5
    bus: 5
    demand: 12
    dispatchable_fraction: 0.3
    price: [17.7, 17.5, 17.4, 17.3, 17.3, 17.5, 18, 18.6, 19.1, 19.4, 19.6, 19.6, 19.5, 19.4, 19.3, 19.4,
      19.7, 20, 19.9, 19.8, 19.5, 19, 18.4, 18]
  - name: C6
    bus: 6
    demand: 14
    dispatchable_fraction: 0.3
    price: [17.3, 17, 16.9, 16.9, 16.9, 17, 17.5, 18.1, 18.6, 18.9, 19.1, 19.1, 19, 18.9, 18.9, 18.9, 19.2,
      19.5, 19.4, 19.3, 19, 18.5, 18, 17.5]
  - name: C7
    bus: 7
    demand: 14
    dispatchable_fraction: 0.3
    price: [16.8, 16.6, 16.5, 16.4, 16.4, 16.6, 17.1, 17.6, 18.1, 18.4, 18.6, 18.7, 18.5, 18.4, 18.4, 18.4,
      18.7, 19, 18.9, 18.8, 18.5, 18, 17.5, 17.1]
  - name: C8
    bus: 8
    demand: 42
    dispatchable_fraction: 0.3
    price: [16.4, 16.2, 16.1, 16, 16, 16.2, 16.6, 17.2, 17.7, 17.9, 18.1, 18.2, 18.1, 17.9, 17.9, 17.9,
      18.2, 18.5, 18.4, 18.3, 18, 17.6, 17.1, 16.6]
  - name: C9
    bus: 9
    demand: 28
    dispatchable_fraction: 0.3
    price: [15.9, 15.7, 15.6, 15.6, 15.6, 15.7, 16.2, 16.7, 17.2, 17.5, 17.6, 17.7, 17.6, 17.5, 17.4, 17.5,
      17.7, 18, 17.9, 17.8, 17.5, 17.1, 16.6, 16.2]
  - name: C10
    bus: 10
    demand: 22
    dispatchable_fraction: 0.3
    price: [15.5, 15.3, 15.2, 15.1, 15.1, 15.3, 15.7, 16.2, 16.7, 17, 17.1, 17.2, 17.1, 17, 16.9, 17, 17.2,
      17.5, 17.4, 17.3, 17, 16.6, 16.1, 15.7]
  - name: C11
    bus: 11
    demand: 10
    dispatchable_fraction: 0.3
    price: [15.1, 14.9, 14.8, 14.7, 14.7, 14.9, 15.3, 15.8, 16.2, 16.5, 16.6, 16.7, 16.6, 16.5, 16.4, 16.5,
      16.7, 17, 16.9, 16.8, 16.5, 16.1, 15.7, 15.3]
  - name: C12
    bus: 12
    demand: 12
    dispatchable_fraction: 0.3
    price: [14.6, 14.4, 14.3, 14.3, 14.3, 14.4, 14.8, 15.3, 15.8, 16, 16.2, 16.2, 16.1, 16, 16, 16, 16.3,
      16.5, 16.5, 16.3, 16.1, 15.7, 15.2, 14.8]
  - name: C13
    bus: 13
    demand: 18
    dispatchable_fraction: 0.3
    price: [14.2, 14, 13.9, 13.8, 13.8, 14, 14.4, 14.8, 15.3, 15.5, 15.7, 15.7, 15.6, 15.5, 15.5, 15.5,
      15.8, 16, 16, 15.8, 15.6, 15.2, 14.8, 14.4]
  - name: C14
    bus: 14
    demand: 20
    dispatchable_fraction: 0.3
    price: [13.7, 13.5, 13.5, 13.4, 13.4, 13.5, 13.9, 14.4, 14.8, 15, 15.2, 15.2, 15.1, 15, 15, 15, 15.3,
      15.5, 15.5, 15.3, 15.1, 14.7, 14.3, 13.9]
contracts:
  - name: B1
    seller_bus: 3
    buyer_bus: 10
    schedule: 15
    increment_price: 15
    increment_fraction: 0.5
    decrement_price: 7
    decrement_fraction: 0.5
  - name: B2
    seller_bus: 2
    buyer_bus: 6
    schedule: 10
    increment_price: 25
    increment_fraction: 0.5
    decrement_price: 6
    decrement_fraction: 0.5
