# Every key of release 1.
study: released
instances:
  - name: city
    generate:
      count: 1
      seed: 3
      stations: 6
      demands: 40
      steps: 24
      step_minutes: 60
      side_km: 80
      downtown_area_share: 0.2
      downtown_station_share: 0.4
      min_capacity: 1
      max_capacity: 3
      hour_weights: [1, 1, 1, 1, 1, 2, 3, 9, 9, 5, 4, 4, 5, 4, 4, 5, 7, 9, 8, 5, 3, 2, 1, 1]
      morning_rush: "07:00-10:00"
      evening_rush: "16:00-19:00"
      morning_inbound_share: 0.7
      evening_outbound_share: 0.5
      max_trip_km: 70
      speed_kmh: 50
      rush_penalty: 1.5
  - folder: csv-instance
  - {folder: parquet-instance, name: from parquet}
  - import:
      trips: trips.csv
      stations: stations.csv
      travel_times: driving.csv
      columns: {start_time: t0, end_time: t1, origin: a, destination: b, station: code, name: label,
                capacity: n, lat: north, lon: east, travel_origin: p, travel_destination: q, travel_time: r}
      date_order: dmy
      timezone: Europe/Paris
      utc: true
      travel_time_unit: minutes
      encoding: utf-8
      step_minutes: 60
      default_capacity: 2
      keep_stations: all
      speed_kmh: 12
      detour: 1.4
      rush_hours: ["07:00-09:00"]
      rush_penalty: 2
      demand_scale: 1.5
      seed: 4
      days: [2024-05-10..2024-05-11]
      weekdays_only: true
  - import:
      trips: rentals.csv
      columns: {start_date: d0, start_time: t0, duration: length, origin: a, destination: b,
                origin_lat: ay, origin_lon: ax, destination_lat: by, destination_lon: bx}
      duration_unit: minutes
      default_capacity: 3
      step_minutes: 60
      weeks: [2024-05-06]
  - name: split
    import:
      trips: [rentals.csv]
      columns: {start_date: d0, start_time: t0, end_date: d1, end_time: t1, origin: a, destination: b}
      stations: stations-plain.csv
      step_minutes: 60
      days: [2024-05-08]
strategies:
  - {name: BS, every: 60}
  - {name: mixed, every: 120, windows: ["22:00-06:00"], times: ["13:00"], max_minutes: 120}
relocations: [0, 3]
vehicles: [2, 5]
models: [lp, ilp]
method: decomposed
solver: highs
time_limit: 600
plans:
  - {instance: city-000, strategy: mixed, relocations: 3, vehicles: 5}
report:
  service_level: 0.5
  tolerated_loss: 0.05
  prices: {revenue_per_trip: 12, cost_per_vehicle: 20, cost_per_relocation: 4, currency: EUR}
