"""Random instances, as in section 6.1 of the paper."""

from collections.abc import Iterator
from typing import Annotated, Self, overload

import numpy as np
from numpy.random import Generator
from pydantic import BeforeValidator, Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from carshare.common import limits
from carshare.common.arrays import Bools, Floats, Ints
from carshare.common.clock import MINUTES_PER_DAY, in_window, parse_window
from carshare.common.errors import InputError
from carshare.common.ranges import expand_ranges
from carshare.common.settings import Settings, checked
from carshare.common.typecheck import typechecked
from carshare.model.instance import Demands, Instance, Stations, TravelTimes

Share = Annotated[float, Field(ge=0, le=1)]
ExtraPlaces = Annotated[int, Field(ge=-limits.MAX_CAPACITY, le=limits.MAX_CAPACITY)]
HOUR_WEIGHTS = (5, 5, 5, 7, 10, 15, 20, 50, 80, 70, 60, 65, 70, 63, 55, 73, 90, 85, 80, 53, 25, 18, 10, 8)


class GeneratorSettings(Settings):
    """The city to draw. The defaults are the paper's, or its first author's where the paper gives none."""

    seed: NonNegativeInt = 0
    stations: Annotated[int, Field(ge=2)] = 50
    demands: NonNegativeInt = 500
    steps: Annotated[int, Field(ge=2)] = 144
    step_minutes: Annotated[int, Field(ge=1, le=MINUTES_PER_DAY)] = 10
    side_km: PositiveFloat = 100
    downtown_area_share: Annotated[float, Field(gt=0, lt=1)] = 0.1
    downtown_station_share: Share = 0.36
    min_capacity: NonNegativeInt = 6
    max_capacity: Annotated[int, Field(ge=0, le=limits.MAX_CAPACITY)] = 10
    hour_weights: Annotated[
        tuple[NonNegativeFloat, ...], BeforeValidator(expand_ranges), Field(min_length=24, max_length=24)
    ] = HOUR_WEIGHTS
    morning_rush: str = "07:00-09:00"
    evening_rush: str = "17:00-20:00"
    morning_inbound_share: Share = 0.8
    evening_outbound_share: Share = 0.6
    max_trip_km: PositiveFloat = 60
    speed_kmh: PositiveFloat = 70
    rush_penalty: PositiveFloat = 1.6
    extra_places: ExtraPlaces = 0
    paired_capacities: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        limits.check_instance_size("too large", self.stations, self.steps, self.demands)
        if self.min_capacity > self.max_capacity:
            raise ValueError("min_capacity is above max_capacity. Lower the one or raise the other.")
        if not self.step_weights().any():
            raise ValueError("hour_weights are 0 throughout the period. Give some hour a weight.")
        if self.longest_travel() >= self.steps:
            raise ValueError(
                f"crossing the area can take the whole period of {self.steps} steps. "
                "Raise steps, step_minutes or speed_kmh, or lower side_km."
            )
        return self

    def during(self, window: str) -> Bools:
        """Tell for each step whether it starts in a window of the day."""
        span = parse_window(window)
        minutes = (step * self.step_minutes % MINUTES_PER_DAY for step in range(self.steps))
        return np.array([in_window(minute, span) for minute in minutes])

    def step_weights(self) -> Floats:
        """Return the mean hour weight over the minutes of each step."""
        hours = np.arange(self.steps * self.step_minutes) // 60 % 24
        weights: Floats = np.array(self.hour_weights, float)[hours].reshape(self.steps, -1).mean(axis=1)
        return weights

    def km_per_step(self) -> Floats:
        """Return the distance driven in each step."""
        rush = self.during(self.morning_rush) | self.during(self.evening_rush)
        return self.speed_kmh * self.step_minutes / 60 / np.where(rush, self.rush_penalty, 1)

    def longest_travel(self) -> int:
        """Return the most steps that the area's diagonal can take, or the period if that is less."""
        driven = np.concatenate([[0], np.cumsum(np.tile(self.km_per_step(), 2))])
        arrival = np.searchsorted(driven, driven[: self.steps] + self.side_km * 2**0.5)
        return min(self.steps, int((arrival - np.arange(self.steps)).max()))

    def instance_name(self, index: int) -> str:
        """Name an instance after what it is drawn from."""
        return f"n{self.stations}-m{self.demands}-seed{self.seed}-{index:03d}"


@overload
def generate(
    index: int = 0, *, name: str | None = None, day: int = 0, days: int, **settings: object
) -> list[Instance]: ...
@overload
def generate(
    index: int = 0, *, name: str | None = None, day: int = 0, days: None = None, **settings: object
) -> Instance: ...
@typechecked
def generate(
    index: int = 0, *, name: str | None = None, day: int = 0, days: int | None = None, **settings: object
) -> Instance | list[Instance]:
    """Draw instance number `index` of a seeded series.

    Parameters
    ----------
    index
        Which city of the series. It depends on the settings and on this number alone.
    name
        The instance's name in results.
    day
        Which day of that city, from 0. All days have the same stations and travel times.
    days
        If given, return a list of this many days of the city.
    **settings
        The keys of a study's `generate` source, such as `seed`, `stations` and `demands`.
    """
    city = checked(GeneratorSettings, settings, "generate")
    for key, value in (("index", index), ("day", day)):
        if value < 0:
            raise InputError(f"generate: the {key} is {value}. Count instances and days from 0.")
    if days is not None and not 1 <= days <= limits.MAX_INSTANCES:
        raise InputError(f"generate: days is {days}. Give a number from 1 to {limits.MAX_INSTANCES:,}.")
    # The order of the draws is fixed, since a seed must give the same instance in every release.
    random = np.random.default_rng([city.seed, index])
    downtown = np.arange(city.stations) < round(city.downtown_station_share * city.stations)
    position = _draw_positions(random, city, downtown)
    width = len(str(city.stations - 1))
    ids = tuple(f"S{i:0{width}d}" for i in range(city.stations))
    zones = tuple("centre" if is_downtown else "suburb" for is_downtown in downtown)
    stations = Stations(ids, capacity=_draw_capacities(random, city), coordinates=position, zones=zones)
    stations = stations.with_extra_places(city.extra_places)

    distance = np.linalg.norm(position[:, None] - position[None], axis=2)
    travel = TravelTimes.of_steps(_travel_matrices(city, distance))
    near = (distance <= city.max_trip_km) & ~np.eye(city.stations, dtype=bool)
    series = name or city.instance_name(index)
    if city.demands and not near.any():
        raise InputError(
            f"instance {series}: no two stations are within max_trip_km of each other. Raise it."
        )

    def draw(day: int, name: str) -> Instance:
        # Day 0 continues the random numbers that drew the city. Each later day starts a new stream.
        stream = np.random.default_rng([city.seed, index, day]) if day else random
        origin, destination, step = _draw_requests(stream, city, downtown, near)
        demands = Demands.merged(origin, destination, step, travel.duration(origin, destination, step))
        source = {"generate": {"index": int(index), "day": int(day), **city.model_dump(mode="json")}}
        return Instance(name, city.steps, city.step_minutes, stations, demands, travel, source)

    if days is not None:
        return [draw(each, day_name(series, each)) for each in range(day, day + days)]
    if day and not name:
        return draw(day, day_name(series, day))
    return draw(day, series)


def day_name(city: str, day: int) -> str:
    """Name one day of a city."""
    return f"{city}-day{day:03d}"


def _draw_capacities(random: Generator, city: GeneratorSettings) -> Ints:
    if city.paired_capacities and city.min_capacity == city.max_capacity:
        # A choice of one value uses no random numbers, which would shift all later draws. Using some up
        # keeps the requests the same as with any other capacities.
        random.integers(0, 2, city.stations)
    return random.integers(city.min_capacity, city.max_capacity, city.stations, endpoint=True)


def _draw_positions(random: Generator, city: GeneratorSettings, downtown: Bools) -> Floats:
    """Place downtown stations in the central square, and the others in the four corners around it."""
    edge = city.side_km / 2
    band = edge * city.downtown_area_share**0.5
    low = np.where(downtown, 0, band)
    high = np.where(downtown, band, edge)
    offset = random.uniform(low[:, None], high[:, None], (city.stations, 2))
    position: Floats = np.round(offset * random.choice([-1, 1], offset.shape), 3)
    return position


def _travel_matrices(city: GeneratorSettings, distance: Floats) -> Iterator[Ints]:
    """Yield, for each departure step, the steps needed to cover each distance at each step's speed."""
    km_per_step = np.tile(city.km_per_step(), 2)  # A drive may end in the next period.
    longest = city.longest_travel()
    last_ahead = np.zeros(0)
    matrix = np.zeros(0, np.int64)
    for step in range(city.steps):
        ahead = km_per_step[step : step + longest]
        # Most steps have the same speeds ahead as the step before, and so the same matrix.
        if not np.array_equal(ahead, last_ahead):
            matrix = 1 + np.searchsorted(np.cumsum(ahead), distance)
            last_ahead = ahead
        yield matrix


def _draw_requests(
    random: Generator, city: GeneratorSettings, downtown: Bools, near: Bools
) -> tuple[Ints, Ints, Ints]:
    """Draw origins, destinations and steps. Choosing among near pairs equals redrawing the far ones."""
    weights = city.step_weights()
    step = random.choice(city.steps, city.demands, p=weights / weights.sum())
    direction_draw = random.random(city.demands)
    inbound = city.during(city.morning_rush)[step] & (direction_draw < city.morning_inbound_share)
    outbound = (
        city.during(city.evening_rush)[step] & (direction_draw < city.evening_outbound_share) & ~inbound
    )
    to_centre = near & ~downtown[:, None] & downtown[None]
    pair = np.zeros(city.demands, np.int64)
    others = ~inbound & ~outbound
    for requests, pairs in ((inbound, to_centre), (outbound, to_centre.T), (others, near)):
        # A city may have no near pair that leads downtown.
        choices = np.flatnonzero(pairs if pairs.any() else near)
        pair[requests] = random.choice(choices, requests.sum())
    origin, destination = np.divmod(pair, city.stations)
    return origin, destination, step
