# A first result in under half a minute: two small cities, three strategies and 16 cells.
study: quick
instances:
  - generate: {count: 2, stations: 20, demands: 150}
strategies:
  - {name: BS, every: 10}
  - {name: hourly, every: 60}
  - {name: night, every: 60, windows: ["22:00-06:00"]}
relocations: [0, 10, 20, 40]
vehicles: [10, 20, 30, 40]
plans:
  - {strategy: hourly, relocations: 20, vehicles: 20}
