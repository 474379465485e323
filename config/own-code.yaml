# A study with a generator, a model and a policy of one's own. Running it runs the code in own_code.py.
study: own-code
instances:
  - python: {function: config/own_code.py:make_valley, days: 3, with: {villages: 5}}
strategies:
  - {name: hourly, every: 60}
  - {name: one at a time, every: 60, model: {function: config/own_code.py:limit_departures, with: {most: 1}}}
relocations: [24]
vehicles: [6, 12]
live: {policies: [learned, config/own_code.py:FillTheEmptiest], seeds: [0]}
