# Invented.
kind: auction
tie_break: pro-rata
period_minutes: 15
demand: 70
bids:
  - {name: A, p_max: 60, linear_cost: 20}
  - {name: B, p_max: 40, linear_cost: 20}
  - {name: C, p_max: 40, linear_cost: 31}
