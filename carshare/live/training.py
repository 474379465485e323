"""What all policies and budgets share of the training days, and tuning by simulating them."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.common.clock import MINUTES_PER_DAY
from carshare.live.days import request_times
from carshare.live.simulator import Greedy, Horizon, in_proportion
from carshare.model.flow import Cell
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy

# The kernel's width where each station has this many requests. As in kernel density estimation, it narrows
# with the fifth root of their number.
SMOOTHING_MINUTES, AT_REQUESTS = 65, 200
# A station's own requests outweigh the city's daily profile once a smoothing window holds this many.
PRIOR_REQUESTS = 1
# Few training days are repeated, so that the start matters little. Of very many, the latest are simulated.
SIMULATED_DAYS = 20
MAX_SIMULATED_NODES = 10_000_000
# Stations have a level for each stock, unless that makes more levels in a period than this.
MAX_LEVELS = 3_000_000
LEVELS_AT_LEAST = 40

Choices = Mapping[str, Sequence[float]]


class Training:
    """The training days under one strategy."""

    def __init__(self, days: Sequence[Instance], strategy: Strategy) -> None:
        self.days, self.strategy = days, strategy
        self.steps = days[0].steps
        self.step_minutes = days[0].step_minutes
        self.stations = len(days[0].stations)
        length = math.ceil(
            SIMULATED_DAYS * MINUTES_PER_DAY / max(MINUTES_PER_DAY, self.steps * self.step_minutes)
        )
        length = min(max(length, len(days)), MAX_SIMULATED_NODES // (self.steps * self.stations))
        self.horizon = Horizon([days[back % len(days)] for back in range(-length, 0)], strategy)
        self.capacity = self.horizon.capacity
        in_a_day = min(1, MINUTES_PER_DAY / (self.steps * self.step_minutes))
        seen = sum(day.requests for day in days) * in_a_day / self.stations
        self._width: float = SMOOTHING_MINUTES * (AT_REQUESTS / max(seen, 10)) ** 0.2

    def levels(self, vehicles: int) -> Ints:
        """Return where each station's levels of stock start in a table of values, and where the last end."""
        most = min(2 * vehicles + 2, max(LEVELS_AT_LEAST, MAX_LEVELS // (self.steps * self.stations)))
        return np.append(0, np.cumsum(np.minimum(self.capacity, most) + 1))

    def smoothed(self, counts: Floats) -> Floats:
        """Smooth the last axis round the clock, with a Gaussian kernel."""
        smooth = np.fft.irfft(np.fft.rfft(counts) * self._kernel, self.steps)
        return np.ascontiguousarray(smooth)

    @cached_property
    def _kernel(self) -> Floats:
        steps = np.arange(self.steps)
        minutes = np.minimum(steps, self.steps - steps) * self.step_minutes
        weights = np.exp(-0.5 * (minutes / self._width) ** 2)
        return np.fft.rfft(weights / weights.sum()).real

    def total(self, station: Ints, step: Ints, weights: Floats) -> Floats:
        """Add weights up by station and step, and smooth them."""
        sums = np.bincount(station * self.steps + step, weights, self.stations * self.steps)
        return self.smoothed(sums.reshape(self.stations, self.steps).astype(float))

    def mean(self, station: Ints, step: Ints, values: Floats, weights: Floats) -> Floats:
        """Average values by station and step. Where there are few, lean on the whole city's."""
        sums, counts = self.total(station, step, values * weights), self.total(station, step, weights)
        overall = sums.sum() / max(counts.sum(), 1e-9)
        city = (sums.sum(axis=0) + self._prior * overall) / (counts.sum(axis=0) + self._prior)
        return np.asarray((sums + self._prior * city) / (counts + self._prior))

    @property
    def _prior(self) -> float:
        return PRIOR_REQUESTS * self.step_minutes / (math.sqrt(2 * math.pi) * self._width)

    @cached_property
    def rates(self) -> tuple[Floats, Floats, Floats]:
        """The expected inbound, outbound and round-trip requests, by station and step."""
        asked = [day.demands for day in self.days]
        origin, destination, step, count = (
            np.concatenate([getattr(day, key) for day in asked])
            for key in ("origin", "destination", "step", "count")
        )
        one_way = count * (origin != destination).astype(float)
        rates = []
        for station, weights in ((destination, one_way), (origin, one_way), (origin, count - one_way)):
            own = np.maximum(self.total(station, step, weights), 0)
            size = own.sum(axis=1) + 1
            usual = np.outer(size / size.sum(), own.sum(axis=0))
            rates.append(usual * (own + self._prior) / (usual + self._prior) / len(self.days))
        return rates[0], rates[1], rates[2]

    @cached_property
    def on_the_way(self) -> tuple[Floats, Floats]:
        """The mean duration of inbound requests and of round trips, by station and step."""
        requests = self.horizon.requests(0)
        step, returns = request_times(requests) % self.steps, requests.origin == requests.destination
        duration = requests.duration.astype(float)
        one_way, round_trip = (
            self.mean(requests.destination, step, duration, kind.astype(float))
            for kind in (~returns, returns)
        )
        return one_way, round_trip

    def fleets(self, vehicles: int) -> list[int]:
        """List the fleet sizes worth trying. A crowded service serves more with fewer vehicles."""
        places = int(self.capacity.sum())
        return [vehicles, *(size for tenths in range(9, 2, -1) if (size := places * tenths // 10) < vehicles)]

    def parked(self, vehicles: int) -> Ints:
        """Park a fleet in proportion to capacity."""
        return in_proportion(self.capacity, vehicles)

    def score(self, cell: Cell, policy: Greedy) -> tuple[int, int]:
        """Rank a policy: the best serves the most on the training days, and then relocates the least."""
        run = policy.run(self.horizon, cell.max_relocations, seed=1)
        return run.served, -int(run.record.relocations.sum())

    def tuned(
        self, cell: Cell, policy: Callable[..., Greedy], choices: Choices, rounds: int = 1
    ) -> dict[str, Any]:
        """Choose the arguments of `policy` by coordinate search, from the first choice of each."""
        best, scores = {name: values[0] for name, values in choices.items()}, {}

        def score(arguments: dict[str, Any]) -> tuple[int, int]:
            if (key := tuple(arguments.values())) not in scores:
                scores[key] = self.score(cell, policy(**arguments))
            return scores[key]

        for name in [name for name in choices if len(choices[name]) > 1] * rounds:
            best = max([best, *(best | {name: value} for value in choices[name])], key=score)
        return best
