"""A small service, which the tests write out in many formats."""

import csv
from datetime import datetime

from carshare.sources.importer.jobs import import_trips

DAY = "2024-05-13"
STATIONS = [
    ("101", "Gare du Nord", 48.8809, 2.3553, 12),
    ("102", "Opéra", 48.8719, 2.3316, 8),
    ("103", "Place d'Italie", 48.8313, 2.3556, 5),
    ("104", "Unused Street", 48.8462, 2.3372, 9),
]
STATION_HEADER = ["station_id", "name", "lat", "lon", "capacity"]
TRIP_HEADER = ["start_time", "end_time", "origin", "destination"]
TRIPS = [
    (datetime(2024, 5, 12, 23, 50), datetime(2024, 5, 13, 0, 20), 0, 1),
    (datetime(2024, 5, 13, 0, 0), datetime(2024, 5, 13, 0, 10), 0, 1),
    (datetime(2024, 5, 13, 8, 5), datetime(2024, 5, 13, 8, 21), 1, 2),
    (datetime(2024, 5, 13, 12, 30), datetime(2024, 5, 13, 12, 30), 2, 2),
    (datetime(2024, 5, 13, 23, 55), datetime(2024, 5, 14, 0, 35), 2, 0),
]
# Origin, destination, step and duration of the trips of DAY, worked out from the rounding rules.
REQUESTS = [("101", "102", 0, 1), ("102", "103", 48, 3), ("103", "103", 75, 1), ("103", "101", 143, 5)]


def write(path, header, rows, encoding="utf-8", **dialect):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, **dialect).writerows([header, *rows])
    return path


def fields(start, end, origin, destination):
    """Everything that some operator's row says about a trip."""
    seconds = int((end - start).total_seconds())
    values = {"start": start, "end": end, "seconds": seconds, "minutes": seconds // 60, "span": end - start}
    for side, station in (("o", STATIONS[origin]), ("d", STATIONS[destination])):
        values |= {f"{side}_{key}": value for key, value in zip(STATION_HEADER, station, strict=True)}
        values |= {side: station[0]}
    return values


def write_trips(path, layout=None, trips=TRIPS, **dialect):
    """Write trips under the headers of `layout`, which maps each to a format string over `fields`."""
    layout = layout or dict(zip(TRIP_HEADER, ("{start}", "{end}", "{o}", "{d}"), strict=True))
    rows = [[cell.format(**fields(*trip)) for cell in layout.values()] for trip in trips]
    return write(path, list(layout), rows, **dialect)


def run(folder, trips=None, stations=None, header=TRIP_HEADER, station_header=STATION_HEADER, **settings):
    """Import DAY. `trips` and `stations` are rows or paths, and `stations=False` is no table."""
    if trips is None:
        trips = write_trips(folder / "trips.csv")
    elif isinstance(trips, list) and isinstance(trips[0], list | tuple):
        trips = write(folder / "trips.csv", header, trips)
    if stations is None or isinstance(stations, list):
        stations = write(folder / "stations.csv", station_header, stations or STATIONS)
    return import_trips(trips, stations or None, **({} if "week" in settings else {"day": DAY}) | settings)


def trip(origin, destination, start="08:00", end="08:10", day=DAY):
    return [f"{day} {start}", f"{day} {end}", origin, destination]


def requests(instance):
    ids, demands = instance.stations.ids, instance.demands
    rows = zip(
        demands.origin, demands.destination, demands.step, demands.duration, demands.count, strict=True
    )
    return [(ids[o], ids[d], step, duration) for o, d, step, duration, count in rows for _ in range(count)]


def dropped(folder):
    with (folder / "dropped.csv").open() as file:
        return {row["reason"]: int(row["rows"]) for row in csv.DictReader(file)}
