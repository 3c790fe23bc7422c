# Invented. The best schedule is unique, and so are the dual prices.
kind: uc
name: Genève
description: half hours, with reserve
period_minutes: 30
demand: load.csv
reserve_fraction: 0.12
units:
  - {name: coal, p_min: 40, p_max: 120, no_load_cost: 210, linear_cost: 17.7, must_run: true, initial_hours: 5, initial_power: 90, ramp_fraction: 0.9}
  - {name: gas, p_min: 15, p_max: 65, no_load_cost: 95, linear_cost: 31.9, startup_cost: 120, cold_start_cost: 80, cooling_hours: 2, initial_hours: -3, min_down_hours: 1, startup_limit: 55, shutdown_limit: 60}
