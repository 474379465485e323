"""Simulating today's fleet and moves on the estimated demand, to see whether that gives the logged trips."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.limits import MAX_BUDGET
from carshare.live.evaluator import Evaluator
from carshare.live.events import SERVED, TRIP
from carshare.live.policies.greedy import in_proportion
from carshare.live.policy import Service, Situation
from carshare.model.instance import Instance
from carshare.model.strategy import Strategy
from carshare.sources.history.estimate import Estimate
from carshare.sources.history.logged import LoggedDays
from carshare.sources.importer.log import Records, usable
from carshare.sources.importer.messages import Messages
from carshare.sources.importer.period import cut_period, demands_of
from carshare.sources.importer.settings import ModelSettings, PeriodSettings
from carshare.sources.importer.times.units import DAY, HOUR, MINUTE
from carshare.today.result import Backtest
from carshare.today.settings import BacktestSettings

# A move leaves this long before the files show it to have arrived.
USUAL_DRIVE = 15 * MINUTE
# If its origin is empty or its destination full, it waits up to this long.
PATIENCE = 12 * HOUR
# The fit is poor if the total, or the stations together, are off by more than this share beyond chance.
POOR_TOTAL = 0.08
POOR_BY_STATION = 0.12
# A fleet is unsteady if its smallest day has less than this share of its largest.
STEADY_FLEET = 0.8
# Rows that were left out are named as a cause if a smaller share of all rows are trips.
FEWEST_KEPT = 0.95


class _DueMove(NamedTuple):
    """A move, with the position on the timeline at which it arrived."""

    time: int
    origin: int
    destination: int


class TodaysMoves:
    """A policy that parks the vehicles where they stood, and makes each move once it is due and possible."""

    def __init__(self, stock: Ints, moves: Records) -> None:
        self._stock = stock
        self._moves = sorted(_DueMove(*move) for move in moves.tolist())

    def start(self, service: Service) -> Ints:
        """Park the fleet as it stood at first. Any other vehicles go to the free places."""
        self._step_length = service.step_minutes * MINUTE
        self._to_come = deque(self._moves)
        self._waiting: list[_DueMove] = []
        capacity = service.stations.capacity
        parked = np.minimum(self._stock, capacity)
        missing = service.max_vehicles - int(parked.sum())
        if missing <= 0:
            return in_proportion(parked, service.max_vehicles)
        return parked + in_proportion(capacity - parked, missing)

    def relocate(self, now: Situation) -> Iterator[tuple[int, int]]:
        """Yield the moves that are due and possible."""
        position = (now.day - 1) * DAY + now.step * self._step_length
        while self._to_come and self._to_come[0].time - USUAL_DRIVE < position + self._step_length:
            self._waiting.append(self._to_come.popleft())
        parked = now.parked.tolist()
        free = now.free.tolist()
        still_waiting = []
        for move in self._waiting:
            time, origin, destination = move
            if origin == destination:
                continue
            if parked[origin] and free[destination]:
                parked[origin] -= 1
                free[origin] += 1
                free[destination] -= 1
                yield origin, destination
            elif position < time + PATIENCE:
                still_waiting.append(move)
        self._waiting = still_waiting


def simulate_today(logged: LoggedDays, estimate: Estimate, settings: BacktestSettings) -> Ints:
    """Return the trips that today's fleet and moves serve of the estimated demand, by day and pickup."""
    vehicles = round(float(np.nanmean(estimate.vehicles)))
    days = _estimated_days(logged, estimate, settings.days, vehicles)
    evaluator = Evaluator(days, [], Strategy(every=settings.days.step_minutes), rules=settings.rules)
    cell = evaluator.cell(MAX_BUDGET, min(vehicles, evaluator.places))
    policy = TodaysMoves(np.asarray(estimate.stock), np.asarray(estimate.moves))
    events = evaluator.simulate(policy, cell, seed=settings.days.seed).events
    trips = events.select((events.kind == TRIP) & (events.outcome == SERVED))
    served = np.zeros((len(days), len(logged.rows)), np.int64)
    np.add.at(served, (trips.day, trips.pickup), 1)
    return served


def _estimated_days(
    logged: LoggedDays, estimate: Estimate, settings: ModelSettings, vehicles: int
) -> list[Instance]:
    """Make each whole day as an import would, with one table of travel times for all."""
    log = logged.log
    values = settings.model_dump()
    # A station of unknown capacity is never full in the estimate either.
    values["default_capacity"] = settings.default_capacity or vehicles
    periods = [PeriodSettings(first_day=day, **values) for day in logged.timeline.dates]
    busiest = int(logged.pickups.reshape(len(periods), -1).sum(axis=1).argmax())
    city = cut_period(log, periods[busiest], "today", Messages()).instance
    in_instance = logged.station_of(np.arange(len(log.stations)))
    days = []
    for period, day in zip(periods, logged.timeline.days.tolist(), strict=True):
        rows = log.between(day * DAY, (day + 1) * DAY)
        lost = estimate.lost_requests(log, period.first_day, 1, settings.seed)
        demands = demands_of(np.concatenate([rows[usable(rows)], lost]), in_instance, period)
        days.append(replace(city, name=period.name, demands=demands))
    return days


def judged(served: Ints, logged: LoggedDays, estimate: Estimate, settings: BacktestSettings) -> Backtest:
    """Set what `simulate_today` served beside the log's trips."""
    trips = logged.pickups.sum(axis=0)
    total = int(trips.sum())
    difference = served.sum(axis=0) - trips
    # Of each station's trips, about the square root would differ between two runs of the same service.
    is_poor = abs(difference.sum()) > POOR_TOTAL * total + np.sqrt(total)
    is_poor |= np.abs(difference).sum() > POOR_BY_STATION * total + np.sqrt(trips).sum() / 2
    causes = _likely_causes(logged, estimate, settings) if is_poor else []
    return Backtest(
        trips=total,
        served=int(served.sum()),
        station_error=round(float(np.abs(difference).sum() / total), 4),
        is_poor=bool(is_poor),
        likely_causes=tuple(causes),
    )


def _likely_causes(logged: LoggedDays, estimate: Estimate, settings: BacktestSettings) -> list[str]:
    causes = []
    capacity = logged.stations.capacity
    fleet = estimate.vehicles[~np.isnan(estimate.vehicles)]
    if estimate.has_stale_capacities or ((capacity > 0).all() and fleet.mean() > capacity.sum()):
        causes.append("Stations held more vehicles than their capacities allow, so those may be out of date.")
    if settings.rules.dropoff_metres == 0:
        causes.append(
            "The simulation turns away a customer whose destination is full. Real ones may go to a station "
            "nearby, as in bike share."
        )
    if fleet.min() < STEADY_FLEET * fleet.max():
        causes.append(
            f"The fleet varied from {fleet.min():,.0f} to {fleet.max():,.0f} vehicles, and the simulation "
            "keeps it at its mean."
        )
    if len(logged.trips) < FEWEST_KEPT * logged.timeline.covers(logged.log.trips["start"]).sum():
        causes.append("Many rows of the log were left out, and they moved vehicles too.")
    step_minutes = settings.days.step_minutes
    if np.median(logged.trips["elapsed"]) < step_minutes * MINUTE:
        causes.append(
            f"Most trips are shorter than a step of {step_minutes} minutes, to which they are rounded up."
        )
    causes.append("Staff may make moves that the files do not show, or make them at other times.")
    return causes
