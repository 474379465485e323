# Five weekdays of Bay Area Bike Share, from its raw files. The data belongs to its publisher and is not
# part of the project: it is read from ../shared, beside the checkout.
study: bay-area-days
instances:
  - import:
      trips: ../shared/operator-data/bayarea/201309_trip_data.csv
      stations: ../shared/operator-data/bayarea/201402_station_data.csv
      days: [2013-09-09..2013-09-13]
      speed_kmh: 15
      rush_hours: []
strategies:
  - {name: BS, every: 10}
  - {name: S2, every: 60}
  - {name: S4, every: 240}
relocations: [0, 25, 50, 100, 150, 200]
vehicles: [25, 50, 75, 100, 125, 150, 200]
plans:
  - {instance: "2013-09-12", strategy: S2, relocations: 50, vehicles: 100}
