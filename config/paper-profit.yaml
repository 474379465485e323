# The paper finds that relocating every 2 hours loses under 3% of the trips. Does that hold for profit?
# The cities, strategies and grid are the paper's, with fewer cities. The prices are made up. See docs/paper.md.
study: paper-profit
objective: profit
prices:
  revenue_per_trip: 2
  revenue_per_minute: 0.3
  cost_per_vehicle: 25
  cost_per_relocation: 1.5
  cost_per_relocation_minute: 0.2
instances:
  - name: city
    generate: {count: 10}
    sweep: {cost_per_vehicle: [25, 50]}
models: [lp]   # the LP is proven at once, and within 0.1% of the ILP
headline: false
report: {tolerated_loss: 0.03}
