# All figures are invented.
kind: uc
name: tour
description: A day on three buses, with wind behind a weak line, a battery in the city and two reserves
lines:
  - {name: hills-plain, from: hills, to: plain, reactance: 0.1, limit: 160}
  - {name: hills-city, from: hills, to: city, reactance: 0.1, limit: 125}
  - {name: plain-city, from: plain, to: city, reactance: 0.1, limit: 220}
consumers:
  - name: homes
    bus: city
    demand: [150, 140, 135, 135, 140, 160, 200, 235, 250, 245, 240, 235, 230, 230, 235, 250, 285, 325, 340, 320,
      285, 240, 195, 165]
  - {name: mill, bus: plain, demand: 60}
renewables:
  - name: wind
    bus: hills
    p_max: [230, 240, 245, 240, 225, 205, 180, 150, 125, 110, 100, 95, 90, 85, 80, 70, 60, 50, 50, 65, 95, 135,
      175, 205]
units:
  - {name: coal, bus: plain, p_min: 60, p_max: 180, linear_cost: 24, no_load_cost: 300, startup_cost: 4000,
    min_up_hours: 8, min_down_hours: 6, ramp_up: 60, ramp_down: 60, initial_hours: 12, initial_power: 60}
  - {name: gas, bus: plain, p_min: 40, p_max: 120, linear_cost: 41, no_load_cost: 200, startup_cost: 900,
    min_up_hours: 3, ramp_up: 180, ramp_down: 180}
  - {name: peaker, bus: city, p_min: 10, p_max: 60, linear_cost: 85, startup_cost: 150}
stores:
  - {name: battery, bus: city, charge_max: 40, discharge_max: 40, energy_max: 160, initial_energy: 40,
    charge_efficiency: 0.92, discharge_efficiency: 0.95, discharge_cost: 2}
reserves:
  - {name: spinning, requirement: 30, response_minutes: 10, counts_toward: [standby]}
  - {name: standby, requirement: 50, offline: true, shortfall_price: 300}
reserve_offers:
  - {unit: coal, reserve: spinning, price: 3}
  - {unit: gas, reserve: spinning, price: 2}
  - {unit: battery, reserve: spinning, price: 1}
  - {unit: peaker, reserve: standby, price: 0.5}
