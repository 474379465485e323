# The paper finds that relocating every 2 hours loses under 3% of the trips. Does that hold for profit?
# The cities and the strategies are the paper's, and the prices are made up. See docs/paper.md.
study: paper-profit
objective: profit
prices:
  revenue_per_trip: 2
  revenue_per_minute: 0.3
  cost_per_vehicle: 25
  cost_per_relocation: 1.5
  cost_per_relocation_minute: 0.2
# This is the paper's grid. Without these two lines, only the prices limit the fleet and the relocations.
relocations: 0:80:10
vehicles: 0:80:10
models: [lp]
headline: false
report: {tolerated_loss: 0.03}
