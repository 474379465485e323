# The paper finds that relocating every 2 hours loses under 3% of the trips. Where does that stop holding?
# The grid is the paper's, and so are the cities but for the keys swept. See docs/sweeps.md.
study: sweep
instances:
  - name: city
    generate: {count: 10}
    sweep: {demands: [250, 500, 1000, 2000], extra_places: [-4, 0, 4]}
  - name: traffic
    generate: {count: 10}
    sweep: {speed_kmh: [20, 35, 70, 140]}
strategies:
  - {name: BS, every: 10}
  - {name: S3, every: 120}
models: [ilp]
report: {tolerated_loss: 0.03}
