kind: auction
name: auction-two-sided
description: Invented data. Offers with start-up costs meet a fixed demand and three demand bids.
demand: [20, 60]
bids:
  - {name: hydro, p_max: 50, linear_cost: 5}
  - {name: coal, p_max: 100, p_min: 40, startup_cost: 400, linear_cost: 20}
  - {name: gas, p_max: 60, startup_cost: 60, linear_cost: 45}
demand_bids:
  - {name: smelter, p_max: 60, price: 60}
  - {name: mill, p_max: 30, price: 25}
  - {name: pumps, p_max: 40, price: 12}
