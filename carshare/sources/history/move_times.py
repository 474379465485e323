"""When staff moved each vehicle. The ids give only a window, within which a time is drawn by its likelihood.

A vehicle is unlikely to have stood for hours where customers came and took others, or where it was alone and
nobody took it. Nor did it hold the last place of a station to which trips were then booked. Each move is
drawn in turn, given all the others: a Gibbs sampler.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools, Floats, Ints
from carshare.kernels import Kernel
from carshare.sources.history.exposure import Shortage, Shortages, defied_by_hour
from carshare.sources.history.logged import NOWHERE, LoggedDays
from carshare.sources.history.operation import MOVE
from carshare.sources.history.timeline import WHOLE_HOUR
from carshare.sources.importer.log import Records, records
from carshare.sources.importer.times.units import DAY, HOUR, MINUTE

# Moves happen at ticks, which are this far apart unless stations times ticks would be too many.
TICK_MINUTES = (15, 30, 60)
MOST_TICKS = 5_000_000
# A vehicle that stands longer than this may have been taken away, so it is not counted on to fill a place.
SURELY_THERE = 7 * DAY
# Ids miss some moves, so a trip to a station that seems full is never less likely than this.
LEAST_LEAK = 0.02
# A station of unknown capacity gets so many places, which 32 bits can still count.
NEVER_FULL = 2**30


class _Change(NamedTuple):
    """Events at stations, and what each adds to the parked vehicles and to the free places."""

    station: Ints
    time: Ints
    parked: Ints | int = 0
    free: Ints | int = 0


class _Segments(NamedTuple):
    """Each station's time, cut at every tick and every event. The last station stands for nowhere."""

    first: Ints
    """The segment that begins at each tick, by station and tick."""
    hours: NDArray[np.float32]
    parked: NDArray[np.int32]
    free: NDArray[np.int32]
    """The places that are neither occupied nor reserved."""
    ends_in_pickup: Bools
    ends_in_booking: Bools


class _Windows(NamedTuple):
    """The moves. Each happens at its `tick`, from `earliest` to `latest`."""

    origin: Ints
    destination: Ints
    earliest: Ints
    latest: Ints
    tick: Ints
    places: Ints
    """1 if the vehicle counts as filling a place, and else 0."""


class _Odds(NamedTuple):
    """The terms of the log-likelihood."""

    ticks_per_hour: int
    pickup_rate: Floats
    booking_rate: Floats
    """By station and hour, the trips that an empty or a full station would stop."""
    overbooking: Floats
    """By station, the log of the chance that a trip is booked while it seems full."""
    one_more: Floats
    """By stock, the log of the chance that a customer does not choose one more vehicle."""
    of_tick: Floats
    """By tick, the log of how much staff favour that time of day."""


class MoveSampler:
    """The stock of each station over time, under one draw of the moves' times."""

    def __init__(self, logged: LoggedDays, stays: Records, random: np.random.Generator) -> None:
        self._logged = logged
        self._random = random
        stations = len(logged.rows)
        fitting = (
            each for each in TICK_MINUTES if stations * logged.timeline.hours * 60 <= each * MOST_TICKS
        )
        self._tick = next(fitting, TICK_MINUTES[-1]) * MINUTE
        self._ticks = logged.timeline.end // self._tick

        origin, destination = (
            np.where(stays[end] == NOWHERE, stations, stays[end]) for end in ("first_station", "last_station")
        )
        earliest = stays["start"] // self._tick + 1
        latest = (stays["end"] - 1) // self._tick
        is_drawn = (origin != destination) & (earliest <= latest)
        tick = random.integers(earliest[is_drawn], latest[is_drawn] + 1)
        places = (stays["end"] - stays["start"] <= SURELY_THERE).astype(np.int64)
        self._windows = _Windows(
            origin=origin[is_drawn],
            destination=destination[is_drawn],
            earliest=earliest[is_drawn],
            latest=latest[is_drawn],
            tick=tick,
            places=places[is_drawn],
        )
        # A move whose window holds no tick is put in its middle.
        is_brief = (origin != destination) & ~is_drawn
        brief = records(MOVE, (stays["start"] + stays["end"]) // 2, origin, destination)[is_brief]
        self._brief_moves = brief
        changes = {
            "reservation": _Change(origin, stays["booked"], free=-places),
            "arrival": _Change(origin, stays["start"], parked=1),
            "taken away": _Change(brief["origin"], brief["time"], parked=-1, free=places[is_brief]),
            "brought": _Change(brief["destination"], brief["time"], parked=1, free=-places[is_brief]),
        }
        self._cut_into_segments(
            changes, departures=_Change(destination, stays["end"], parked=-1, free=places)
        )

    def _cut_into_segments(self, changes: dict[str, _Change], departures: _Change) -> None:
        logged = self._logged
        stations = len(logged.rows) + 1
        span = logged.timeline.end + 1
        bookings = logged.one_way_trips
        ticks = _Change(np.arange(stations)[:, None], np.arange(self._ticks + 1) * self._tick)
        # Events of one instant take place in this order, so a trip meets the stock from before it left.
        named = {
            "booking": _Change(bookings["destination"], bookings["start"]),
            **changes,
            "tick": ticks,
            "pickup": _Change(logged.trips["origin"], logged.trips["start"]),
            "departure": departures,
        }
        events = list(named.values())
        keys = [(event.station.astype(np.int64) * span + event.time).ravel() for event in events]
        order = np.argsort(np.concatenate(keys), kind="stable")

        def column(values: list[Ints | int], kind: type) -> NDArray[np.int32]:
            parts: list[NDArray[np.int32]] = [
                np.broadcast_to(value, key.shape).astype(kind)
                for value, key in zip(values, keys, strict=True)
            ]
            return np.asarray(np.concatenate(parts)[order])

        number = column(list(range(len(events))), np.int8)
        is_kind = {name: number == list(named).index(name) for name in ("booking", "tick", "pickup")}
        self._station, self._start = np.divmod(np.concatenate(keys)[order], span)
        self._end = np.maximum(self._start, np.roll(self._start, -1))
        capacity = np.append(logged.stations.capacity, 0)
        capacity = np.where(capacity > 0, capacity, NEVER_FULL).clip(max=NEVER_FULL)
        first = np.flatnonzero(is_kind["tick"]).reshape(stations, -1)
        parked = column([event.parked for event in events], np.int32)
        free = column([event.free for event in events], np.int32)
        windows = self._windows
        for station, vehicles in ((windows.origin, -1), (windows.destination, 1)):
            np.add.at(parked, first[station, windows.tick], vehicles)
            np.add.at(free, first[station, windows.tick], -vehicles * windows.places)
        # Every stay ends, so each station's sums are back at 0 where the next station's begin.
        self._segments = _Segments(
            first=first,
            hours=((self._end - self._start) / HOUR).astype(np.float32),
            parked=np.cumsum(parked, dtype=np.int32),
            free=(capacity[self._station] + np.cumsum(free)).astype(np.int32),
            ends_in_pickup=np.roll(is_kind["pickup"], -1),
            ends_in_booking=np.roll(is_kind["booking"], -1),
        )

    def redraw(self, *, pickup_rates: Floats, booking_rates: Floats, leak: Floats, sweeps: int) -> None:
        """Draw each move's time again, some `sweeps` times. Rates are by hour and station."""
        windows = self._windows
        segments = self._segments
        stock = np.arange(1, len(windows.tick) + segments.parked.max() + 2)
        hour_of_day = np.arange(self._ticks) * self._tick // HOUR % 24
        moves_of_hour = np.bincount(hour_of_day[windows.tick], minlength=24)
        odds = _Odds(
            ticks_per_hour=HOUR // self._tick,
            pickup_rate=np.pad(pickup_rates.T, ((0, 1), (0, 0))).copy(),
            booking_rate=np.pad((booking_rates * (1 - leak)).T, ((0, 1), (0, 0))).copy(),
            overbooking=np.log(np.append(leak, 1).clip(LEAST_LEAK)),
            one_more=np.append(0, np.log(stock / (stock + 1))),
            of_tick=np.log(moves_of_hour + 1)[hour_of_day],
        )
        noise = self._random.gumbel(size=4 * self._ticks + 10_000)
        for _ in range(sweeps):
            offsets = self._random.integers(len(noise) - self._ticks, size=len(windows.tick))
            _sweep(segments, windows, odds, noise, offsets)

    def shortages(self) -> Shortages:
        """Return when the stations were empty and full."""
        segments = self._segments
        has_capacity = self._logged.stations.capacity > 0
        return Shortages(
            empty=self.low_stock(at_most=0),
            full=self._shortage(segments.free <= 0, segments.ends_in_booking, has_capacity),
        )

    def low_stock(self, *, at_most: int) -> Shortage:
        """Return when the stations had `at_most` so many vehicles."""
        segments = self._segments
        everywhere = np.ones(len(self._logged.rows), bool)
        return self._shortage(segments.parked <= at_most, segments.ends_in_pickup, everywhere)

    def _shortage(self, is_short: Bools, ends_in_trip: Bools, is_known: Bools) -> Shortage:
        logged = self._logged
        short = np.flatnonzero(is_short & (self._station < len(is_known)))
        minutes = logged.timeline.minutes(
            len(is_known), self._station[short], self._start[short], self._end[short]
        )
        defied = short[ends_in_trip[short]]
        return Shortage(
            minutes=minutes,
            known=np.broadcast_to(WHOLE_HOUR * is_known, minutes.shape),
            defied=defied_by_hour(logged, self._station[defied], self._end[defied]),
        )

    def moves(self) -> Records:
        """Return each `MOVE` between two stations."""
        windows = self._windows
        drawn = records(MOVE, windows.tick * self._tick, windows.origin, windows.destination)
        moves = np.concatenate([self._brief_moves, drawn])
        return np.asarray(moves[np.maximum(moves["origin"], moves["destination"]) < len(self._logged.rows)])

    def first_stock(self) -> Ints:
        """Return the vehicles that are parked at each station when the first day begins."""
        return self._segments.parked[self._segments.first[:-1, 0]].astype(np.int64)


@Kernel
def _sweep(segments: _Segments, windows: _Windows, odds: _Odds, noise: Floats, offsets: Ints) -> None:
    """Draw each move's tick. The greatest log-likelihood plus Gumbel noise is a draw by the likelihood."""
    for move in range(len(windows.tick)):
        origin = windows.origin[move]
        destination = windows.destination[move]
        places = windows.places[move]
        old_tick = windows.tick[move]
        best_tick = old_tick
        best_score = -np.inf
        gain_by_waiting = 0.0
        for tick in range(windows.earliest[move], windows.latest[move] + 1):
            # The segments count the vehicle where the last draw put it, so it is taken out of them here.
            at_origin = 1 if tick < old_tick else 0
            at_destination = 1 - at_origin
            score = gain_by_waiting + odds.of_tick[tick] + noise[offsets[move] + tick]
            if segments.free[segments.first[destination, tick]] + places * at_destination <= 0:
                score += odds.overbooking[destination]
            if score > best_score:
                best_score = score
                best_tick = tick
            gain_by_waiting += _gain(segments, odds, origin, tick, at_origin, places)
            gain_by_waiting -= _gain(segments, odds, destination, tick, at_destination, places)
        later = 1 if best_tick > old_tick else -1
        first = min(old_tick, best_tick)
        last = max(old_tick, best_tick)
        _add_vehicles(segments, origin, first, last, later, places)
        _add_vehicles(segments, destination, first, last, -later, places)
        windows.tick[move] = best_tick


@Kernel
def _gain(segments: _Segments, odds: _Odds, station: int, tick: int, counted: int, places: int) -> float:
    """Return what a vehicle, which may be `counted` there, adds to a station's log-likelihood in a tick."""
    hour = tick // odds.ticks_per_hour
    gain = 0.0
    for segment in range(segments.first[station, tick], segments.first[station, tick + 1]):
        others = segments.parked[segment] - counted
        if others <= 0:
            gain -= odds.pickup_rate[station, hour] * segments.hours[segment]
        elif segments.ends_in_pickup[segment]:
            gain += odds.one_more[others]
        free = segments.free[segment] + counted
        if places and free == 1:
            gain += odds.booking_rate[station, hour] * segments.hours[segment]
        if places and free <= 1 and segments.ends_in_booking[segment]:
            gain += odds.overbooking[station]
    return gain


@Kernel
def _add_vehicles(segments: _Segments, station: int, first: int, last: int, count: int, places: int) -> None:
    for segment in range(segments.first[station, first], segments.first[station, last]):
        segments.parked[segment] += count
        segments.free[segment] -= count * places
