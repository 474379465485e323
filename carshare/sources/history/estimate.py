"""The estimate of a log's lost requests, its folder, and the drawing of a period's share of them."""

import json
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from typing import Any, Self

import numpy as np

from carshare.common.arrays import Bools, Floats, Ints
from carshare.io.files import atomic_folder, read_json
from carshare.sources.history.logged import LoggedDays
from carshare.sources.history.timeline import Minutes, Timeline, unpacked
from carshare.sources.history.today import Level
from carshare.sources.importer.log import TRIP, Log, Records, records, usable
from carshare.sources.importer.times.units import DAY, EPOCH, HOUR, MINUTE

MARKER = "estimate.json"
# A lost request lasts as long as a logged trip from within this time of it.
NEARBY = 14 * DAY
# Of those trips, about so many at most are looked at.
MOST_TRIPS = 50_000
# That is a trip of the same pair, or one of so many trips over the next shorter and longer distances.
LIKE_TRIPS = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """What a log's ids and snapshots show. Hours run over its whole `days`, and stations are its `rows`."""

    days: Ints
    rows: Ints
    no_vehicle: Floats
    no_place: Floats
    """The expected lost requests of each cause, by hour and origin."""
    low: float
    high: float
    """The ends of the range of all lost requests, as multiples of their estimate."""
    little_data_share: float
    empty: Minutes
    full: Minutes
    """When a customer may have found no vehicle, or no place, within reach of each station."""
    full_share: Floats
    attraction: Floats
    pair: Floats
    needs_place: Bools
    """These say where the lost requests were going, as in `RateModel`."""
    hours_empty: Floats
    hours_full: Floats
    vehicles: Floats
    relocations: Floats
    stock: Ints
    moves: Records
    """These four are as in `Operation`."""
    from_ids: bool
    from_snapshots: bool
    has_stale_capacities: bool
    warnings: tuple[str, ...]

    def save(self, folder: Path) -> None:
        """Write the estimate, whole or not at all."""
        plain = {}
        with atomic_folder(folder, MARKER) as partial:
            for field in fields(self):
                value = getattr(self, field.name)
                if isinstance(value, np.ndarray):
                    np.save(partial / f"{field.name}.npy", value)
                else:
                    plain[field.name] = value
            (partial / MARKER).write_text(json.dumps(plain), encoding="utf-8")

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Open the folder of `save`."""
        values: dict[str, Any] = read_json(folder / MARKER)
        values["warnings"] = tuple(values["warnings"])
        for name in {field.name for field in fields(cls)} - set(values):
            values[name] = np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r"))
        return cls(**values)

    def scale(self, level: Level) -> float:
        """Return the lost requests at a level, as a multiple of their estimate."""
        return {"low": self.low, "middle": 1, "high": self.high}[level]

    def lost_requests(
        self, log: Log, first_day: date, length: int, seed: int, level: Level = "middle"
    ) -> Records:
        """Draw a `TRIP` for each lost request of some days, in the order of the starts.

        A day that the log does not cover whole gets none. A higher level only adds requests.
        """
        logged = LoggedDays(log=log, timeline=Timeline(self.days), rows=self.rows)
        first = (first_day - EPOCH).days
        drawn = [np.zeros(0, TRIP)]
        for number in np.flatnonzero((first <= self.days) & (self.days < first + length)):
            # Each date has its own stream, so a day gets the same requests alone as within a week.
            ordinal = EPOCH.toordinal() + self.days[number]
            random = np.random.default_rng([seed, ordinal, 1])
            requests = self._draw_day(int(number), logged, random)
            is_kept = random.random(len(requests)) * self.high < self.scale(level)
            drawn.append(requests[is_kept])
        requests = np.concatenate(drawn)
        return np.asarray(requests[np.argsort(requests["start"], kind="stable")])

    def _draw_day(self, number: int, logged: LoggedDays, random: np.random.Generator) -> Records:
        """Draw the requests of one day at the high level."""
        midnight = self.days[number] * DAY
        hours_of_day = slice(24 * number, 24 * number + 24)
        expected = np.stack([self.no_vehicle[hours_of_day], self.no_place[hours_of_day]], axis=1)
        stations = np.arange(len(self.rows))
        parts = []
        for hour, (no_vehicle, no_place) in enumerate(_share_out(expected * self.high, random), 24 * number):
            origin = np.repeat(stations, no_vehicle)
            destination = _choose(self.pair[origin] * self.attraction[hour], random)
            parts.append((hour, origin, destination, self.empty[hour, origin]))

            origin = np.repeat(stations, no_place)
            to_full = self.attraction[hour] * self.full_share[hour]
            destination = _choose(self.pair[origin] * self.needs_place[origin] * to_full, random)
            parts.append((hour, origin, destination, self.full[hour, destination]))

        hours, origins, destinations, minutes = zip(*parts, strict=True)
        origin = np.concatenate(origins)
        destination = np.concatenate(destinations)
        start = midnight + np.repeat(hours, list(map(len, origins))) % 24 * HOUR
        nearby = logged.log.between(midnight - NEARBY, midnight + DAY + NEARBY)
        nearby = nearby[usable(nearby)]
        nearby = nearby[:: 1 + len(nearby) // MOST_TRIPS]
        minute = _choose(unpacked(np.concatenate(minutes)), random)
        # Where the log rounds its starts, these are rounded alike, so that a duration covers as many steps.
        grain = np.gcd(HOUR, np.gcd.reduce(nearby["start"]))
        start += (minute * MINUTE + MINUTE // 2) // grain * grain
        elapsed = _durations(logged, nearby, origin, destination, random)
        return records(TRIP, start, elapsed, self.rows[origin], self.rows[destination])


def _share_out(expected: Floats, random: np.random.Generator) -> Ints:
    """Draw counts that clump as real requests do, and whose total is the expected one, rounded by lot."""
    weights = expected.astype(float).ravel()
    counts = np.zeros(len(weights), np.int64)
    possible = weights > 0
    if possible.any():
        total = int(weights.sum() + random.random())
        counts[possible] = random.multinomial(total, weights[possible] / weights.sum())
    return counts.reshape(expected.shape)


def _choose(weights: Floats | Bools, random: np.random.Generator) -> Ints:
    """Draw a column for each row, by its weight."""
    reached = np.cumsum(weights, axis=1, dtype=float)
    return np.asarray((reached > random.random((len(reached), 1)) * reached[:, -1:]).argmax(axis=1))


def _durations(
    logged: LoggedDays, trips: Records, origin: Ints, destination: Ints, random: np.random.Generator
) -> Ints:
    """Give each request the duration of one of the log's `trips` that is like it."""
    count = len(logged.rows)

    def likeness(origin: Ints, destination: Ints) -> Ints:
        metres = np.ceil(1000 * logged.km(origin, destination)).astype(np.int64)
        return np.asarray((metres * count + origin) * count + destination)

    # An instance of a day takes no trip that lasts about as long.
    fits_a_day = trips["elapsed"] < DAY - 2 * HOUR
    trips = logged.renumbered(trips[fits_a_day] if fits_a_day.any() else trips)
    keys = likeness(trips["origin"], trips["destination"])
    order = np.argsort(keys, kind="stable")
    wanted = likeness(origin, destination)
    first = (np.searchsorted(keys[order], wanted) - LIKE_TRIPS).clip(0)
    end = (np.searchsorted(keys[order], wanted, "right") + LIKE_TRIPS).clip(max=len(keys))
    return np.asarray(trips["elapsed"][order[random.integers(first, end)]].clip(MINUTE))
