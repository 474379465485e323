# A carshare study. `carshare run` in this folder runs it, and after an edit redoes only what changed.
# Keys left out take the values of the paper's study. Paths count from this folder.

study: my-study  # the results go to results/my-study/; start with report.html
title: My study  # the report's heading

# The days to plan. List any number of these kinds.
instances:
  # Random cities, drawn as in the paper.
  - generate: {count: 2, seed: 0, stations: 20, demands: 150}
  # A folder with instance.yaml and the tables stations, demands and travel_times.
  # - folder: data/some-instance
  # An operator's trip log and station table, as one instance for each day.
  # - import:
  #     trips: data/trips.csv
  #     stations: data/stations.csv
  #     days: [2024-03-04..2024-03-08]
  #     demand: logged  # estimated adds the lost requests, which vehicle ids or status snapshots show

# When relocations may leave, in minutes. The first is the baseline with which the others are compared.
strategies:
  - {name: any-time, every: 10}
  - {name: hourly, every: 60}
  - {name: night, every: 60, windows: ["22:00-06:00"]}
  # - {name: twice, times: ["05:00", "14:00"], max_minutes: 30}

objective: served  # or profit, at the prices below
# prices: {revenue_per_trip: 12, cost_per_vehicle: 25, cost_per_relocation: 8, currency: EUR}

# Each pair of budgets is solved: the most relocations in a day (R), and the most vehicles (C).
relocations: [0, 10, 20, 40]
vehicles: [10, 20, 30, 40]

# Pairs for which every vehicle's moves are written out, by default on the first instance.
plans:
  - {strategy: hourly, relocations: 20, vehicles: 20}

models: [lp, ilp]  # the linear relaxation, and the model with whole vehicles
method: decomposed  # or direct: the same optima from the whole model, far more slowly
solver: highs  # or cbc, or gurobi if you have it
# time_limit: 60  # seconds for each solve, after which the best solution and its bound are kept
# gap: 0.001  # stop each solve within 0.1% of its bound, which saves time on large cities
cross_check: auto  # how many cells python-mip solves again on the whole model: auto, a number or all

# Live service: first come, first served, for each city with 3 days or more (`days: 30` in generate).
# live:
#   policies: [threshold, learned]  # also plan; none is always run
#   seeds: [0, 1, 2]  # the orders of the requests within a step
#   training_share: 0.67  # the first days train, and the others test
#   separate_weekends: true
#   folders: false  # true takes the folder sources as the days of one city
#   bound: true  # the most that hindsight could serve
#   walk_metres: 300  # how far customers walk from an empty or a full station
#   range_km: 150  # for electric vehicles, with the next two keys
#   km_per_hour: 24  # the charge that an hour on the way uses
#   charge_km_per_hour: 12  # the charge that an hour at a charger adds

# The stations that should get more parking places, for each number of places to add.
# design: {add: [10, 20]}

headline: true  # false skips the searches for the fleet that meets the report's goals

# What the report is asked. A change here solves nothing again.
report:
  service_level: 0.8  # the share of all requests to serve
  tolerated_loss: 0.02  # the share of the baseline's trips that a sparser strategy may lose
