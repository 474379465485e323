# The study of Carlier, Munier-Kordon and Klaudel (2015). These are also the values of keys left out.
study: paper
instances:
  - generate: {count: 30, seed: 0, stations: 50, demands: 500}
strategies:  # the first is the baseline
  - {name: BS, every: 10}
  - {name: S1, every: 30}
  - {name: S2, every: 60}
  - {name: S3, every: 120}
  - {name: S4, every: 240}
relocations: [0, 10, 20, 30, 40, 50, 60, 70, 80]
vehicles: [0, 10, 20, 30, 40, 50, 60, 70, 80]
models: [lp, ilp]
method: decomposed
