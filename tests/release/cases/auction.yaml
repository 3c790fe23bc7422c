# Invented.
kind: auction
demand: [52, 131, 177]
bids: offers.csv
demand_bids:
  - {name: smelter, p_max: 12, price: 24.5}
