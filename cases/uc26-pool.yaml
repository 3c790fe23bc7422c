# Data: M. Madrigal, Optimization Models and Techniques for Implementation and Pricing of Electricity
# Markets, PhD thesis, University of Waterloo, 2000, section 5.3.
extends: uc26.yaml
name: uc26-pool
description: The 26 units as a pool auction, without reserve and with every unit off at the start
reserve_fraction: 0
override:
  units:
    "*": {initial_hours: -100}
