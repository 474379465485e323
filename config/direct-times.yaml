# The paper's result on solver time against graph density, measured as the paper did: one whole model for
# each solve. The sample is the first instance of the paper's study, its five strategies, and four cells.
study: direct-times
instances:
  - generate: {count: 1}
relocations: [20, 60]
vehicles: [20, 60]
method: direct
solver: cbc
time_limit: 300
