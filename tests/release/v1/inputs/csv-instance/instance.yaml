format: 1
steps: 24
step_minutes: 60
source:
  import:
    first_day: '2024-05-07'
    days: 1
    rows: 11
    kept: 11
    travel_times: coordinates
    pairs:
      coordinates: 12
    speed_kmh: 10.0
    detour: 1.3
    rush_hours:
    - 07:00-09:00
    - 17:00-20:00
    rush_penalty: 1.6
    demand_scale: 3.0
    seed: 0
