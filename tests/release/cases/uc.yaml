# Invented. The best schedule is unique, and so are the prices of every rule.
kind: uc
demand: [83, 147, 191, 118]
units:
  - {name: base, p_min: 30, p_max: 100, no_load_cost: 130, linear_cost: 19.3, initial_hours: 8, initial_power: 70, ramp_up: 40}
  - {name: mid, p_min: 20, p_max: 70, cost_curve: [[20, 710], [45, 1385], [70, 2210]], startup_tiers: [[1, 170], [4, 430]], min_up_hours: 2, initial_hours: -2}
  - {name: peak, p_min: 5, p_max: 60, linear_cost: 47.1, startup_cost: 90}
renewables:
  - {name: wind, p_max: [11, 7, 3, 9], linear_cost: -2}
