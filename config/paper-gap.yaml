# Does a fault in the first author's generator explain why our distances lie above the paper's?
# See docs/paper.md.
study: paper-gap
instances:
  - generate: {count: 30}
    sweep: {morning_inbound_share: [0, 0.8], evening_outbound_share: [0, 0.6]}
models: [lp]
