# What does going electric cost us, and how many chargers do we need? See docs/walking-and-batteries.md.
# Each range runs live with each number of chargers, on the same city and days. `null` is today's fleet.
study: electric
title: Going electric
instances:
  - name: city
    generate: {count: 1, days: 15, stations: 30, demands: 300, side_km: 30, speed_kmh: 30}
    sweep: {range_km: [null, 80, 160], total_chargers: [4, 8, 16, 32]}
strategies:
  - {every: 60}
relocations: [20]
vehicles: [40, 80, 120]
models: [ilp]
headline: false
live:
  policies: [learned]
  km_per_hour: 30
  charge_km_per_hour: 40
  training_share: 0.4
  bound: false
report: {service_level: 0.75}
