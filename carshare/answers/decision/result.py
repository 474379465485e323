"""The options of a study of real days, and all that the page says of them.

Counts and money are for a mean day, in which weekdays weigh 5/7 and weekends 2/7. Money is None without
prices. A share is of all requests, from 0 to 1.
"""

from typing import Literal

from carshare.answers.stored import SearchResult

DAYS_IN_A_YEAR = 365

GoalName = Literal["as_today", "service_level", "profit"]
Reason = Literal["cheapest", "most_profit", "closest_to_today", "closest"]
DayType = Literal["weekday", "weekend", "all"]


class Amounts(SearchResult):
    """Trips and money over some time."""

    trips: float
    cost: float | None = None
    profit: float | None = None


class Change(Amounts):
    """An option less today. A field is None where today's figure is unknown."""

    vehicles: int | None = None
    relocations: float | None = None
    share: float | None = None


class Account(SearchResult):
    """A day's revenue, and the three parts of its cost."""

    revenue: float
    vehicles: float
    relocations: float
    drivers: float

    @property
    def cost(self) -> float:
        """All three parts together."""
        return self.vehicles + self.relocations + self.drivers

    @property
    def profit(self) -> float:
        """The revenue less the cost."""
        return self.revenue - self.cost


class Baseline(Amounts):
    """Today's service on the days and with the weights of the options, which are compared with it.

    Attributes
    ----------
    vehicles, relocations
        None where the operator's files do not show them.
    share
        None where the study has only the logged trips, all of which were served.
    driver_hours
        What today's relocations are taken to need, since no log shows the crew.
    simulated_trips
        What today's fleet serves in the simulator, with as many relocations as today.
    account
        None without prices, or where today's fleet is unknown.
    """

    vehicles: int | None = None
    relocations: float | None = None
    share: float | None = None
    driver_hours: float | None = None
    simulated_trips: float | None = None
    account: Account | None = None
    year: Amounts


class StationService(SearchResult):
    """The requests that start at a station, and how many of them become trips."""

    station: str
    name: str
    town: str | None = None
    requests: float
    trips: float
    given_up: bool = False


class TownService(SearchResult):
    """The same for all stations of a town."""

    town: str
    stations: int
    requests: float
    trips: float


class Fold(SearchResult):
    """One simulation, by the names of its days.

    A policy learns from `train`, and runs `warm_up` and then `test`. Only the test days count, with the
    `weights` that they have in a mean day.
    """

    day_type: DayType
    train: tuple[str, ...]
    warm_up: tuple[str, ...]
    test: tuple[str, ...]
    weights: tuple[float, ...]


class Option(Amounts):
    """A fleet and a crew, run live under the `learned` policy on days that it has not seen.

    Attributes
    ----------
    goal, service_level, target_trips
        What the option is for. The level is set for the goal `service_level`, and the target for `as_today`.
        That is today's trips, but at most the baseline's `simulated_trips` and 98% of the requests.
    reached
        False if no fleet and crew reach the goal. The option is then the cheapest of those that come closest.
    shifts, drivers, driver_hours
        The crew of each day, such as `2@06:00-14:00`, its people and its paid hours. It may be empty.
    share_low, share_high
        The share to expect over as many other days, from the low and the high estimate of demand alike.
    margin_of_days
        How much of that range, on either side, is due to the days. The rest is due to the estimate.
    allowance
        The share that was taken off the simulated one, because these days chose the option.
    share_weekday, share_weekend
        None where the study has no such day.
    share_limit
        For the recommended option, the proven most that its fleet could serve with as many relocations, were
        every request known in advance. It is None where no bound holds.
    change, change_in_year
        The difference from today, in a day and in a year.
    towns
        Empty where the service has one town.
    """

    goal: GoalName
    service_level: float | None = None
    target_trips: float | None = None
    reached: bool = True
    recommended: bool = False
    vehicles: int
    shifts: tuple[str, ...] = ()
    drivers: int = 0
    driver_hours: float = 0
    relocations: float
    share: float
    share_low: float
    share_high: float
    margin_of_days: float = 0
    allowance: float = 0
    share_weekday: float | None = None
    share_weekend: float | None = None
    share_worst_day: float
    share_limit: float | None = None
    account: Account | None = None
    year: Amounts
    change: Change | None = None
    change_in_year: Amounts | None = None
    stations: tuple[StationService, ...] = ()
    towns: tuple[TownService, ...] = ()

    @property
    def given_up(self) -> list[StationService]:
        """The stations that the option all but gives up, the busiest first."""
        abandoned = [station for station in self.stations if station.given_up]
        return sorted(abandoned, key=lambda station: -station.requests)


class FleetCurve(SearchResult):
    """The `shares` that one crew serves with each of some fleets, which ascend."""

    shifts: tuple[str, ...]
    drivers: int
    vehicles: tuple[int, ...]
    shares: tuple[float, ...]


class StationTargets(SearchResult):
    """What the crew aims for at a station, in each of the sheet's hours: from `low` to `high` vehicles.

    `start` is how many to park there at first.
    """

    station: str
    name: str
    capacity: int
    start: int
    low: tuple[int, ...]
    high: tuple[int, ...]


class CrewSheet(SearchResult):
    """What the recommended option's crew needs on one type of day.

    `hours` are those in which a driver works. `dispatch` has the words of the command, to be run in the
    study's folder. Its last four words give the time and the stock, which the user replaces.
    """

    day_type: DayType
    hours: tuple[str, ...]
    stations: tuple[StationTargets, ...]
    dispatch: tuple[str, ...]


class Decision(SearchResult):
    """What the options rest on, and what goes with them.

    Attributes
    ----------
    reason
        Why one option is recommended. It is the `cheapest`, or with prices the `most_profit`, of those that
        reach `required_level`, and that serve today's trips if `keeps_today`. Where today's trips are out
        of reach, and that option would lose more of them than need be, it is the `closest_to_today`. If no
        goal is reached, it is the `closest`.
    demand, requests, requests_low, requests_high
        Whether the days hold only the `logged` trips or `estimated` requests, and how many those are.
    weekdays, weekend_days, weekends_apart
        The days of each type, and whether each type has a policy of its own.
    strategy, rules, within_zones
        The strategy's name, walking and batteries in words or else "", and whether drivers keep to a zone.
    vehicles_per_driver
        Without prices, how many vehicles cost as much as a driver's eight hours.
    drivers_unpaid
        Whether there are prices, but none for a driver's hour.
    shifts_tried, most_drivers_tried
        The hours of the shifts, and the largest crew before more drivers stopped paying.
    curves
        Those of no driver and of each option's crew, the smallest crew first. Each option lies on its curve.
    folds, seed
        With these, `simulate` gives each option's figures again.
    """

    reason: Reason
    required_level: float | None = None
    keeps_today: bool = False
    baseline: Baseline | None = None
    demand: Literal["logged", "estimated"]
    requests: float
    requests_low: float | None = None
    requests_high: float | None = None
    days: int
    weekdays: int
    weekend_days: int
    weekends_apart: bool
    strategy: str
    rules: str = ""
    within_zones: bool = False
    vehicles_per_driver: float | None = None
    drivers_unpaid: bool = False
    shifts_tried: tuple[str, ...]
    most_drivers_tried: int
    curves: tuple[FleetCurve, ...]
    sheets: tuple[CrewSheet, ...]
    folds: tuple[Fold, ...]
    seed: int


class DecisionOutcome(SearchResult):
    """What the search for the options found. Where it found none, the `note` says why."""

    options: tuple[Option, ...] = ()
    decision: Decision | None = None
    note: str | None = None
