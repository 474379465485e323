"""How well `carshare history` recovers a known demand, and how long it takes on a large city.

python -m benchmarks.history [--only services others jersey-city scale]
"""

import argparse
import io
import logging
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

from benchmarks.measure import python, table_head, table_row
from benchmarks.speed import CHECKOUT, figures, measure_unit

if TYPE_CHECKING:
    import pandas as pd

    from carshare import History, Instance

SHARED = CHECKOUT.parent / "shared"
ANY_DISTANCE = 1e9
SERVICES: dict[str, dict[str, Any]] = {
    "busy": {},
    "short": {},
    "crowded": {},
    "small": {},
    "walkers": {"walk_metres": 400},
    "bikes": {"return_metres": ANY_DISTANCE},
}
# The estimator's constants were chosen on seeds below this one.
FIRST_SEED = 1000
SEEDS = 5
OTHERS: dict[str, dict[str, Any]] = {
    "70 vehicles at 30 stations": {},
    "Few vehicles": {"vehicles": 35, "moves_per_day": 8},
    "Few free places": {"vehicles": 125, "moves_per_day": 50},
    "Staff work at night": {"shift": (0, 5), "moves_per_day": 30},
    "Staff move at random": {"staff": "random", "moves_per_day": 30},
    "The last vehicle to come leaves first": {"pick": "last"},
    "Walks of 400 m": {"vehicles": 50, "side_km": 3, "walk_metres": 400, "return_metres": 400},
    "Shut at night, hourly snapshots": {"open_hours": (6, 22), "snapshot_minutes": 60},
    "Three trips a station and day": {"requests_per_day": 120, "vehicles": 50, "moves_per_day": 8},
    "Nothing is lost": {"vehicles": 1500, "capacities": (300, 300), "moves_per_day": 40},
}
JERSEY_CITY = SHARED / "operator-data/citibike_jc"
JERSEY_CITY_SETTINGS: dict[str, Any] = {"default_capacity": 20, "speed_kmh": 20}
RELOCATIONS = 20
TRAINING_DAYS = 20


@contextmanager
def quietly() -> Iterator[None]:
    """Hide what imports print, and their warnings."""
    logging.getLogger("carshare").setLevel(logging.ERROR)
    with redirect_stdout(io.StringIO()):
        yield


def from_each_source(trips: Any, stations: Any, status: Any, **settings: Any) -> list["History"]:
    """Make the history from the snapshots alone, and from the ids alone."""
    import carshare

    with quietly():
        return [
            carshare.history(trips, stations, status=status, columns={"vehicle_id": []}, **settings),
            carshare.history(trips, stations, **settings),
        ]


def errors(history: "History", truth: float) -> list[float]:
    """Return the errors of the range's low end, of the estimate and of the range's high end."""
    today = history.today
    estimates = (today.requests_low, today.requests, today.requests_high)
    return [(requests or 0) * today.days / truth - 1 for requests in estimates]


def services(_scratch: Path) -> None:
    """Estimate the demand of the six made-up logs."""
    import pandas as pd

    table_head("Service", "Source", "The log alone", "Error", "Range", "By station", "Backtest")
    covered = 0
    for name, settings in SERVICES.items():
        folder = SHARED / "made-up-logs" / name
        truth = pd.read_csv(folder / "true_requests.csv", index_col="station").requests
        files = (folder / "trips.csv.gz", folder / "stations.csv", folder / "status.csv.gz")
        for source, history in zip(("snapshots", "ids"), from_each_source(*files, **settings), strict=True):
            low, error, high = errors(history, truth.sum())
            covered += low <= 0 <= high
            stations = history.table("stations").set_index("station")
            assert history.backtest
            table_row(
                name,
                source,
                f"{stations.trips.sum() / truth.sum() - 1:+.0%}",
                f"{error:+.1%}",
                f"{low:+.1%} to {high:+.1%}",
                f"{(stations.requests - truth).abs().sum() / truth.sum():.1%}",
                f"{history.backtest.error:+.1%}",
            )
    print(f"\nThe truth lies inside the range in {covered} of {2 * len(SERVICES)}.")


def others(_scratch: Path) -> None:
    """Estimate the demand of made-up services on which nothing was tuned."""
    import numpy as np

    from benchmarks.made_up import MadeUpOperator

    table_head(
        "Service", "The log alone", "Snapshots: mean", "worst", "in range", "Ids: mean", "worst", "in range"
    )
    for number, (title, settings) in enumerate(OTHERS.items()):
        of_log = []
        runs = []
        for seed in range(SEEDS):
            operator = MadeUpOperator(seed=FIRST_SEED + SEEDS * number + seed, **settings)
            files = operator.run(days=28)
            walking = {"walk_metres": operator.walk_metres, "return_metres": operator.return_metres}
            histories = from_each_source(files.trips, files.stations, files.status, **walking)
            of_log.append(len(files.trips) / len(files.requests) - 1)
            runs.append([errors(history, len(files.requests)) for history in histories])
        cells = []
        for low, error, high in np.transpose(runs, (1, 2, 0)):
            # The figures of a mean day are rounded, so a range of no width may miss by a hair.
            covered = np.sum((low <= 1e-4) & (high >= -1e-4))
            cells += [f"{error.mean():+.1%}", f"{max(error, key=abs):+.1%}", f"{covered} of {SEEDS}"]
        table_row(title, f"{np.mean(of_log):+.0%}", *cells)


def jersey_city(_scratch: Path) -> None:
    """Take Jersey City's month as the truth, and judge fleets by the log of a simulated operator."""
    import carshare

    stations = JERSEY_CITY / "station_information.json"
    strategy = carshare.Strategy(every=60)

    def shares(days: list["Instance"]) -> list[str]:
        train = days[:TRAINING_DAYS]
        runs = [
            carshare.simulate(days[TRAINING_DAYS:], strategy, RELOCATIONS, vehicles, train=train, bound=False)
            for vehicles in (150, 250, 300)
        ]
        return [f"{run.served / run.demands:.1%}" for run in runs]

    with quietly():
        truth = _april(JERSEY_CITY / "JC-202104-citibike-tripdata.csv.gz", stations, demand="logged")
        operator = carshare.simulate(truth, strategy, RELOCATIONS, 150, train=truth, bound=False)
    trips, status = _files_of(operator.table("start"), operator.table("events"), truth[0])
    table = truth[0].table("stations")
    table_head("Demand", "Requests", "150 vehicles", "250 vehicles", "300 vehicles")
    sources: dict[str, dict[str, Any]] = {
        "The log alone": {"demand": "logged"},
        "From snapshots": {"demand": "estimated", "status": status, "columns": {"vehicle_id": []}},
        "From ids": {"demand": "estimated"},
    }
    table_row("The truth", f"{sum(day.requests for day in truth):,}", *shares(truth))
    for title, settings in sources.items():
        with quietly():
            days = _april(trips, table, keep_stations="all", **settings)
        table_row(title, f"{sum(day.requests for day in days):,}", *shares(days))


def _april(trips: Any, stations: Any, **settings: Any) -> list["Instance"]:
    """Import each day of April 2021, reading the files and fitting the estimate only once."""
    from carshare.sources.importer.estimating import estimate_of
    from carshare.sources.importer.inputs import Inputs
    from carshare.sources.importer.jobs import source_with_frames
    from carshare.sources.importer.messages import Messages
    from carshare.sources.importer.period import cut_period
    from carshare.sources.importer.reading import read_log

    values = {"trips": trips, "stations": stations, "days": "2021-04-01..2021-04-30"}
    source, frames = source_with_frames(values | JERSEY_CITY_SETTINGS | settings, "Jersey City")
    log = read_log(source, Messages(), Inputs.of(source, frames), with_vehicles=True)
    estimate = estimate_of(log, source, Messages()) if source.demand == "estimated" else None
    return [
        cut_period(log, day, day.name, Messages(), estimate=estimate).instance for day in source.periods()
    ]


def _files_of(
    start: "pd.DataFrame", events: "pd.DataFrame", city: "Instance"
) -> tuple["pd.DataFrame", "pd.DataFrame"]:
    """Turn a simulation into a log with vehicle ids, and a snapshot at the start of each step."""
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(0)
    free = dict(zip(city.stations.ids, city.stations.capacity.tolist(), strict=True))
    parked: dict[str, list[int]] = {station: [] for station in free}
    for vehicle, station in enumerate(np.repeat(start.station, start.vehicles)):
        parked[station].append(vehicle)
        free[station] -= 1
    step_length = pd.Timedelta(minutes=city.step_minutes)
    of_step = dict(list(events.groupby((events.day - 1) * city.steps + events.step)))
    arriving: dict[int, list[tuple[int, str]]] = {}
    trips = []
    status = []
    for now in range(30 * city.steps):
        time = pd.Timestamp("2021-04-01") + now * step_length
        for vehicle, station in arriving.pop(now, []):
            parked[station].append(vehicle)
        status += [(time + pd.Timedelta(seconds=1), each, len(parked[each]), free[each]) for each in free]
        in_turn = of_step[now].to_dict("records") if now in of_step else []
        for turn, event in enumerate(in_turn):
            if event["kind"] == "trip" and event["outcome"] != "served":
                continue
            origin, destination = event["origin"], event["destination"]
            vehicle = parked[origin].pop(random.integers(len(parked[origin])))
            free[origin] += 1
            free[destination] -= 1
            arriving.setdefault(now + event["duration"], []).append((vehicle, destination))
            if event["kind"] == "trip":
                started = (time + step_length * (turn + 1) / (len(in_turn) + 1)).floor("s")
                trips.append(
                    (f"V{vehicle}", started, time + event["duration"] * step_length, origin, destination)
                )
    return (
        pd.DataFrame(
            trips, columns=["vehicle_id", "started_at", "ended_at", "start_station_id", "end_station_id"]
        ),
        pd.DataFrame(status, columns=["time", "station_id", "num_vehicles_available", "num_docks_available"]),
    )


def scale(scratch: Path) -> None:
    """Time the command on a month of 1,100 stations."""
    unit = measure_unit(scratch)
    # A child's peak memory starts from its parent's, so the files are made in another process.
    with ProcessPoolExecutor(1) as pool:
        trips = pool.submit(write_large_city, scratch).result()
    table_head(f"1,100 stations, {trips:,} trips", "Seconds", "Units", "Peak GiB")
    command = ["-m", "carshare", "history", "--trips", "trips.csv", "--stations", "stations.csv"]
    cases = {"Ids, and snapshots every 10 minutes": ["--status", "status.csv"], "Ids alone": []}
    # The first run after installing compiles the kernels.
    python(scratch, *command[:3], "--trips", CHECKOUT / "config/example/trips.csv", "--out", "example")
    for title, flags in cases.items():
        table_row(title, *figures(python(scratch, *command, *flags, "--out", "history"), unit))


def write_large_city(folder: Path) -> int:
    """Write the files of a large city, and return its number of trips."""
    from benchmarks.made_up import MadeUpOperator

    operator = MadeUpOperator(
        stations=1100, vehicles=3700, requests_per_day=25_200, moves_per_day=1100, side_km=20
    )
    files = operator.run(days=30)
    files.write(folder)
    return len(files.trips)


# The timed part comes first, while this process is still small.
PARTS: dict[str, Callable[[Path], None]] = {
    "scale": scale,
    "services": services,
    "others": others,
    "jersey-city": jersey_city,
}


def main() -> None:
    """Run the parts that are asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS))
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory() as scratch:
        for name, part in PARTS.items():
            if name in chosen:
                part(Path(scratch))


if __name__ == "__main__":
    main()
