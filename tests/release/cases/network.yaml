# Invented.
kind: network
base_mva: 50
buses: [{name: 1, reference_angle_degrees: 0}, 2, {name: NO, shunt: 1.5}]
reserve: [8, 11]
lines:
  - {name: a, from: 1, to: 2, reactance: 0.1, limit: 45, resistance: 0.01, tap: 1.05}
  - {from: 2, to: NO, reactance: 0.2, shift_degrees: 1, angle_min_degrees: -30, angle_max_degrees: 20}
  - {from: 1, to: NO, reactance: 0.15}
suppliers:
  - {name: S, bus: 1, p_max: [120, 130], linear_cost: [10, 11], quadratic_cost: 0.02, no_load_cost: 7, reserve_cost: 2, reserve_max: 5, ramp_up: 60, ramp_down: 60, initial_power: 40}
  - {name: T, bus: NO, p_max: 80, cost_curve: [[0, 0], [10, 230], [80, 2400]], reserve_cost: 3.5, energy_limit: 150}
consumers:
  - {name: C, bus: 2, demand: [53, 88], price: 36, dispatchable_fraction: 0.25}
contracts:
  - {name: K, seller_bus: NO, buyer_bus: 1, schedule: 10, increment_price: 80, decrement_price: 15, increment_fraction: 0.5, decrement_fraction: 0.2}
