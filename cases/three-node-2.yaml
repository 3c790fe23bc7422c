extends: three-node-1.yaml
name: three-node-2
description: S2 offers at 12 $/MWh, so the contract's seller buys 5 MW from the market
override:
  suppliers: {S2: {linear_cost: 12}}
