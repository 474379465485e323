"""A made-up operator whose true demand is known. It runs by the second, by the rules of live service.

    operator = MadeUpOperator(stations=20, vehicles=40, seed=1)
    files = operator.run(days=28)
    files.write(folder)     # trips.csv, stations.csv, status.csv and true_requests.csv

It shares no code with carshare, so that it can judge what carshare makes of its files.
"""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from carshare.common.arrays import Floats, Ints

HOUR = 3600
DAY = 24 * HOUR
MONDAY = pd.Timestamp("2025-05-05")
KM_PER_DEGREE = 111.195
SPEED_KMH = 22


class OperatorFiles(NamedTuple):
    """An operator's tables, and the truth that they do not show."""

    trips: pd.DataFrame
    stations: pd.DataFrame
    status: pd.DataFrame
    requests: pd.DataFrame
    """Every request, served or not, in the columns of a trip log without vehicles."""
    moves: int

    def write(self, folder: Path) -> None:
        """Write the three tables, and the true requests by origin."""
        folder.mkdir(parents=True, exist_ok=True)
        self.trips.to_csv(folder / "trips.csv", index=False)
        self.stations.to_csv(folder / "stations.csv", index=False)
        self.status.to_csv(folder / "status.csv", index=False)
        truth = self.requests.start_station_id.value_counts().reindex(self.stations.station_id, fill_value=0)
        truth.rename_axis("station").rename("requests").to_csv(folder / "true_requests.csv")


class _Requests(NamedTuple):
    """Requests in the order of their starts. Times are seconds from the first midnight."""

    start: Ints
    end: Ints
    origin: Ints
    destination: Ints


@dataclass(frozen=True, kw_only=True)
class MadeUpOperator:
    """A city of homes and offices, with a fleet and staff. The `seed` fixes the city and its rates."""

    stations: int = 30
    vehicles: int = 70
    requests_per_day: float = 400
    moves_per_day: int = 20
    capacities: tuple[int, int] = (4, 9)
    side_km: float = 7
    walk_metres: float = 0
    return_metres: float = 0
    shift: tuple[int, int] = (6, 22)
    """The hours between which staff move vehicles."""
    open_hours: tuple[int, int] = (0, 24)
    staff: Literal["balancing", "random"] = "balancing"
    """Balancing staff move from a station that is among the fullest to one among the emptiest."""
    pick: Literal["random", "first", "last"] = "random"
    """Which of a station's vehicles is taken: any, or the first or the last to have come."""
    snapshot_minutes: int = 10
    seed: int = 0

    def run(self, days: int, *, seed: int = 0) -> OperatorFiles:
        """Serve some days from a Monday. Another `seed` gives other days of the same city."""
        requests = self._draw_requests(days, np.random.default_rng([self.seed, seed, 1]))
        service = _Service(self, np.random.default_rng([self.seed, seed, 2]))
        service.serve(requests, days)
        ids = np.array([f"S{station:02}" for station in range(self.stations)])

        def as_log(start: Ints, end: Ints, origin: Ints, destination: Ints) -> pd.DataFrame:
            times = {"started_at": _as_time(start), "ended_at": _as_time(end)}
            return pd.DataFrame(times | {"start_station_id": ids[origin], "end_station_id": ids[destination]})

        vehicle, *trip_columns = np.array(service.trips).T
        trips = as_log(*trip_columns)
        trips.insert(0, "vehicle_id", [f"V{number:03}" for number in vehicle])
        east_km, north_km = self.points.T
        stations = {
            "station_id": ids,
            "capacity": self.capacity,
            "lat": (1 + north_km / KM_PER_DEGREE).round(6),
            "lon": (10 + east_km / KM_PER_DEGREE).round(6),
        }
        times = np.arange(len(service.parked_snapshots)) * self.snapshot_minutes * 60
        status = {
            "time": _as_time(np.repeat(times, self.stations)),
            "station_id": np.tile(ids.astype(object), len(times)),
            "num_vehicles_available": np.concatenate(service.parked_snapshots),
            "num_docks_available": np.concatenate(service.free_snapshots),
        }
        return OperatorFiles(
            trips, pd.DataFrame(stations), pd.DataFrame(status), as_log(*requests), service.moves
        )

    @cached_property
    def points(self) -> Floats:
        """Each station's kilometres to the east and to the north."""
        return np.random.default_rng([self.seed, 3]).uniform(0, self.side_km, (self.stations, 2))

    @cached_property
    def km(self) -> Floats:
        """The straight lines between stations."""
        return np.asarray(np.linalg.norm(self.points[:, None] - self.points, axis=2))

    @cached_property
    def capacity(self) -> Ints:
        """Each station's places."""
        fewest, most = self.capacities
        return np.random.default_rng([self.seed, 4]).integers(fewest, most + 1, self.stations)

    def _draw_requests(self, days: int, random: np.random.Generator) -> _Requests:
        city = np.random.default_rng([self.seed, 5])
        size = city.lognormal(0, 0.5, self.stations)
        homes = city.beta(1, 1, self.stations)
        pull = np.exp(-self.km / 3) * city.gamma(4, 1 / 4, self.km.shape)
        pull *= size[:, None] * size * city.lognormal(0, 0.25, self.stations)
        np.fill_diagonal(pull, pull.diagonal() / 3)

        hours = np.arange(24) + 0.5
        is_open = (self.open_hours[0] < hours) & (hours < self.open_hours[1])

        def peak(hour: float, width: float) -> Floats:
            curve = (np.exp(-(((hours - hour) / width) ** 2) / 2) + 0.02) * is_open
            return np.asarray(curve / curve.sum())

        to_work = pull * homes[:, None] * (1 - homes)
        # Each purpose has its pairs of stations, its hours, and its share of a weekday and of a weekend day.
        purposes = [
            (to_work, peak(8, 1.2), 0.27, 0.03),
            (to_work.T, peak(17.7, 1.5), 0.27, 0.03),
            (pull, peak(14, 4.5), 0.46, 0.64),
        ]
        weather = random.lognormal(0, 0.12, days)
        is_weekend = np.arange(days) % 7 >= 5
        starts = []
        pairs = []
        for weights, by_hour, on_weekdays, on_weekends in purposes:
            by_day = self.requests_per_day * weather * np.where(is_weekend, on_weekends, on_weekdays)
            hour = np.repeat(np.arange(days * 24), random.poisson(np.outer(by_day, by_hour)).ravel())
            starts.append(hour * HOUR + random.integers(0, HOUR, len(hour)))
            pairs.append(random.choice(weights.size, len(hour), p=weights.ravel() / weights.sum()))
        order = np.argsort(np.concatenate(starts), kind="stable")
        start = np.concatenate(starts)[order]
        origin, destination = np.divmod(np.concatenate(pairs)[order], self.stations)
        seconds = self.km[origin, destination] * 1.3 / SPEED_KMH * HOUR + random.gamma(2, 240, len(start))
        return _Requests(start, start + 60 + seconds.astype(np.int64), origin, destination)


def _as_time(seconds: Ints) -> pd.DatetimeIndex:
    return MONDAY + pd.to_timedelta(seconds, unit="s")


class _Service:
    """The fleet while it runs. A booking reserves a place at its destination."""

    def __init__(self, operator: MadeUpOperator, random: np.random.Generator) -> None:
        self.operator = operator
        self.random = random
        places = np.repeat(np.arange(operator.stations), operator.capacity)
        self.parked: list[list[int]] = [[] for _ in range(operator.stations)]
        self.free: list[int] = operator.capacity.tolist()
        for vehicle, station in enumerate(random.choice(places, operator.vehicles, replace=False)):
            self.parked[station].append(vehicle)
            self.free[station] -= 1
        self.under_way: list[tuple[int, int, int]] = []
        self.pickups = self._within(operator.walk_metres)
        self.dropoffs = self._within(operator.return_metres)
        self.trips: list[tuple[int, int, int, int, int]] = []
        self.moves = 0
        self.parked_snapshots: list[Ints] = []
        self.free_snapshots: list[Ints] = []

    def serve(self, requests: _Requests, days: int) -> None:
        operator = self.operator
        first, last = (hour * HOUR for hour in operator.shift)
        midnights = np.repeat(np.arange(days) * DAY, operator.moves_per_day)
        move_times = (midnights + self.random.integers(first, last, len(midnights))).tolist()
        snapshot_times = range(0, days * DAY, operator.snapshot_minutes * 60)
        agenda: Iterable[tuple[int, str, list[int]]] = heapq.merge(
            ((time, "snapshot", []) for time in snapshot_times),
            ((time, "move", []) for time in sorted(move_times)),
            ((time, "request", rest) for time, *rest in np.column_stack(requests).tolist()),
            key=lambda item: item[0],
        )
        for now, what, details in agenda:
            while self.under_way and self.under_way[0][0] <= now:
                _, vehicle, station = heapq.heappop(self.under_way)
                self.parked[station].append(vehicle)
            if what == "request":
                self._answer(now, *details)
            elif what == "move":
                self._move(now)
            else:
                self.parked_snapshots.append(self._stock())
                self.free_snapshots.append(np.array(self.free))

    def _within(self, metres: float) -> list[list[int]]:
        km = self.operator.km
        nearest_first = np.argsort(km, axis=1, kind="stable")
        return [row[km[station, row] * 1000 <= metres].tolist() for station, row in enumerate(nearest_first)]

    def _stock(self) -> Ints:
        return np.array(list(map(len, self.parked)))

    def _answer(self, now: int, end: int, origin: int, destination: int) -> None:
        pickup = next((station for station in self.pickups[origin] if self.parked[station]), None)
        open_stations = (each for each in self.dropoffs[destination] if self.free[each] or each == pickup)
        dropoff = next(open_stations, None)
        if pickup is not None and dropoff is not None:
            self.trips.append((self._leave(pickup, dropoff, end), now, end, pickup, dropoff))

    def _move(self, now: int) -> None:
        operator = self.operator
        stock = self._stock()
        rank = self.random.random(operator.stations)
        if operator.staff == "balancing":
            rank = stock / operator.capacity + 0.3 * rank
        origin = int(np.where(stock > 0, rank, -np.inf).argmax())
        destination = int(np.where(np.array(self.free) > 0, rank, np.inf).argmin())
        if stock[origin] and self.free[destination] and origin != destination:
            seconds = 120 + operator.km[origin, destination] * 1.3 / SPEED_KMH * HOUR
            self._leave(origin, destination, now + int(seconds))
            self.moves += 1

    def _leave(self, origin: int, destination: int, end: int) -> int:
        """Send a vehicle on its way, and return its number."""
        parked = self.parked[origin]
        positions = {"random": int(self.random.random() * len(parked)), "first": 0, "last": -1}
        vehicle = parked.pop(positions[self.operator.pick])
        self.free[origin] += 1
        self.free[destination] -= 1
        heapq.heappush(self.under_way, (end, vehicle, destination))
        return vehicle
