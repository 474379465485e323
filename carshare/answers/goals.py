"""The keys of a study's `report` section. Changing one solves no grid again."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, field_serializer, model_validator

from carshare.common.clock import MINUTES_PER_DAY, format_clock, parse_window
from carshare.common.limits import MAX_BUDGET
from carshare.common.settings import Settings

# Without prices, one vehicle fewer is taken to be worth this many more relocations.
DEFAULT_VEHICLE_WORTH = 5
# Where only drivers' hours have a price, a relocation is taken to last this long, with the way to its start.
HOURS_PER_RELOCATION = 0.5
# `vehicles_per_driver` speaks of a driver who works this many hours.
HOURS_PER_DRIVER = 8
MAX_SERVICE_LEVELS = 8
MAX_SHIFTS = 12
# Each price by the minute or hour, with the price that it makes optional.
REPLACED_BY_TIME = {
    "revenue_per_minute": "revenue_per_trip",
    "cost_per_relocation_minute": "cost_per_relocation",
    "cost_per_driver_hour": "cost_per_relocation",
}


def _check_share(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f"{value:g} is not a share. Give a number from 0 to 1, such as 0.05 for 5%.")
    return value


def _check_currency(text: str) -> str:
    if len(text) > 10 or not text.isprintable():
        raise ValueError(f"{text!r:.40} cannot be a currency. Give a short sign or code, such as EUR.")
    return text.strip()


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _check_distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    repeated = [value for value in values if values.count(value) > 1]
    if repeated:
        raise ValueError(f"{repeated[0]} is listed twice. List it once.")
    return values


def _standard_hours(text: str) -> str:
    if "@" in text:
        raise ValueError(
            f"{text!r:.40} has a number of drivers, which the study searches for. Give only the hours, such "
            "as '06:00-14:00'."
        )
    start, end = parse_window(text)
    return f"{format_clock(start)}-{'24:00' if end % MINUTES_PER_DAY == 0 else format_clock(end)}"


Share = Annotated[float, AfterValidator(_check_share)]
Price = Annotated[float, Field(ge=0, le=1e12)]
ServiceLevels = Annotated[
    tuple[float, ...],
    Field(min_length=1, max_length=MAX_SERVICE_LEVELS),
    BeforeValidator(_as_list, json_schema_input_type=float | list[float]),
    AfterValidator(lambda levels: tuple(map(_check_share, levels))),
    AfterValidator(_check_distinct),
]
ShiftHours = Annotated[
    tuple[Annotated[str, AfterValidator(_standard_hours)], ...],
    Field(min_length=1, max_length=MAX_SHIFTS),
    BeforeValidator(_as_list),
    AfterValidator(_check_distinct),
]


class Prices(Settings):
    """What a trip earns, and what a vehicle (for one period, usually a day) and a relocation cost.

    Crews also pay `cost_per_driver_hour`. A price for each trip or relocation may be left out where one by
    the minute or hour is given.
    """

    revenue_per_trip: Price
    cost_per_vehicle: Price
    cost_per_relocation: Price
    revenue_per_minute: Price = 0
    cost_per_relocation_minute: Price = 0
    cost_per_driver_hour: Price | None = None
    currency: Annotated[str, AfterValidator(_check_currency)] = ""

    @model_validator(mode="before")
    @classmethod
    def _paid_by_time(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        optional = [key for by_time, key in REPLACED_BY_TIME.items() if values.get(by_time) is not None]
        return dict.fromkeys(optional, 0) | values

    @property
    def relocation_cost_without_shifts(self) -> float:
        """What a relocation costs where no shifts say how many hours the drivers work."""
        return self.cost_per_relocation or HOURS_PER_RELOCATION * (self.cost_per_driver_hour or 0)


class Goals(Settings):
    """What the searches are asked.

    Parameters
    ----------
    service_levels
        The shares of all requests to serve, under the key `service_level`. Each gets an option.
    shifts
        The hours in which the options' drivers may work. By default the study chooses some.
    vehicles_per_driver
        Without prices, how many vehicles cost as much as a driver who works eight hours a day.
    prices
        With these, the report also says which budgets earn most, and they decide how the best case trades
        vehicles for relocations.
    """

    service_levels: ServiceLevels = Field(default=(0.8,), alias="service_level")
    shifts: ShiftHours | None = None
    vehicles_per_driver: Annotated[float, Field(gt=0, le=1e6)] = 10
    prices: Prices | None = None

    @field_serializer("service_levels")
    def _one_as_a_number(self, levels: tuple[float, ...]) -> float | list[float]:
        return levels[0] if len(levels) == 1 else list(levels)

    @property
    def service_level(self) -> float:
        """The first level, which the best case is for and the recommendation keeps to."""
        return self.service_levels[0]

    @property
    def vehicle_worth(self) -> float:
        """How many more relocations one vehicle fewer is worth. `MAX_BUDGET` stands for any number."""
        if self.prices is None:
            return DEFAULT_VEHICLE_WORTH
        relocation_cost = self.prices.relocation_cost_without_shifts
        if relocation_cost == 0:
            return MAX_BUDGET
        return min(self.prices.cost_per_vehicle / relocation_cost, MAX_BUDGET)


class ReportSettings(Goals):
    """What the report is asked: the goals, and these keys, which no search reads.

    Parameters
    ----------
    tolerated_loss
        The share of the baseline's trips that a sparser strategy may lose on average.
    style
        A Matplotlib style file for the figures.
    """

    tolerated_loss: Share = 0.02
    style: str | None = None
