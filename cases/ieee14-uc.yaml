# Reactances are those of the IEEE 14-bus test system (University of Washington power systems test case
# archive), as listed in pglib-opf v23.07 (CC BY 4.0); resistances and taps are left out.
# All other figures are invented.
kind: uc
name: ieee14-uc
description: A day on 14 buses, in which the lines and the loss of one of them each commit another unit
load_scale: [0.62, 0.58, 0.56, 0.55, 0.555, 0.59, 0.66, 0.76, 0.85, 0.9, 0.93, 0.94, 0.92, 0.905, 0.89,
  0.91, 0.95, 1, 0.99, 0.96, 0.915, 0.83, 0.74, 0.665]
reserve_fraction: 0.05
lines:
  - {name: 1-2, from: 1, to: 2, reactance: 0.05917, limit: 130, emergency_limit: 190}
  - {name: 1-5, from: 1, to: 5, reactance: 0.22304, limit: 130, emergency_limit: 190}
  - {name: 2-3, from: 2, to: 3, reactance: 0.19797, limit: 90, emergency_limit: 110}
  - {name: 2-4, from: 2, to: 4, reactance: 0.17632, limit: 90, emergency_limit: 110}
  - {name: 2-5, from: 2, to: 5, reactance: 0.17388, limit: 90, emergency_limit: 110}
  - {name: 3-4, from: 3, to: 4, reactance: 0.17103, limit: 60, emergency_limit: 70}
  - {name: 4-5, from: 4, to: 5, reactance: 0.04211, limit: 110, emergency_limit: 140}
  - {name: 4-7, from: 4, to: 7, reactance: 0.20912, limit: 60, emergency_limit: 75}
  - {name: 4-9, from: 4, to: 9, reactance: 0.55618, limit: 40, emergency_limit: 50}
  - {name: 5-6, from: 5, to: 6, reactance: 0.25202, limit: 37, emergency_limit: 75}
  - {name: 6-11, from: 6, to: 11, reactance: 0.1989, limit: 40, emergency_limit: 50}
  - {name: 6-12, from: 6, to: 12, reactance: 0.25581, limit: 40, emergency_limit: 50}
  - {name: 6-13, from: 6, to: 13, reactance: 0.13027, limit: 40, emergency_limit: 50}
  - {name: 7-8, from: 7, to: 8, reactance: 0.17615, limit: 60, emergency_limit: 75}
  - {name: 7-9, from: 7, to: 9, reactance: 0.11001, limit: 60, emergency_limit: 75}
  - {name: 9-10, from: 9, to: 10, reactance: 0.0845, limit: 40, emergency_limit: 50}
  - {name: 9-14, from: 9, to: 14, reactance: 0.27038, limit: 40, emergency_limit: 50}
  - {name: 10-11, from: 10, to: 11, reactance: 0.19207, limit: 40, emergency_limit: 50}
  - {name: 12-13, from: 12, to: 13, reactance: 0.19988, limit: 40, emergency_limit: 50}
  - {name: 13-14, from: 13, to: 14, reactance: 0.34802, limit: 40, emergency_limit: 50}
contingencies: [1-2, 1-5, 2-3, 2-4, 2-5, 3-4, 4-5, 4-7, 4-9, 5-6]
units:
  - {name: coal, bus: 1, p_min: 60, p_max: 170, no_load_cost: 300, linear_cost: 16, startup_cost: 4000,
    min_up_hours: 8, min_down_hours: 8, initial_hours: 24, initial_power: 130}
  - {name: combined-cycle, bus: 2, p_min: 35, p_max: 130, no_load_cost: 190, linear_cost: 25,
    startup_cost: 900, min_up_hours: 4, min_down_hours: 4}
  - {name: city-turbine, bus: 3, p_min: 15, p_max: 60, no_load_cost: 120, linear_cost: 41, startup_cost: 350,
    min_up_hours: 2}
  - {name: valley-turbine, bus: 6, p_min: 10, p_max: 45, no_load_cost: 90, linear_cost: 46, startup_cost: 250,
    min_up_hours: 2}
  - {name: diesel, bus: 8, p_min: 5, p_max: 30, no_load_cost: 60, linear_cost: 88, startup_cost: 80}
renewables:
  - name: wind
    bus: 5
    p_max: [34, 36, 37, 35, 33, 30, 26, 22, 18, 15, 13, 12, 12, 14, 15, 14, 11, 8, 7, 9, 14, 20, 26, 31]
consumers:
  - {name: C2, bus: 2, demand: 22}
  - {name: city, bus: 3, demand: 96}
  - {name: C4, bus: 4, demand: 46}
  - {name: C5, bus: 5, demand: 8}
  - {name: C6, bus: 6, demand: 12}
  - {name: C9, bus: 9, demand: 28}
  - {name: C10, bus: 10, demand: 9}
  - {name: C11, bus: 11, demand: 4}
  - {name: C12, bus: 12, demand: 7}
  - {name: C13, bus: 13, demand: 14}
  - {name: C14, bus: 14, demand: 16}
