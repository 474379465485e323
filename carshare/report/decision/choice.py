"""The options of a study, and the words in which every part of the page speaks of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from carshare.answers.decision.result import Decision, Option
from carshare.model.shifts import parse_shifts
from carshare.report.results import Results
from carshare.report.words import chosen_percent, counted, listed, number, percent, some

# A day's trips or money get decimals where they are fewer than this.
SMALL_AMOUNT = 100
# An option that misses its target of trips is near it from this share of them on.
NEAR = 0.95


class NamedOption(NamedTuple):
    """An option, under the names of all the goals that lead to its fleet and crew."""

    name: str
    option: Option


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A study's `options`, the `recommended` one, and the `basis` on which they rest."""

    results: Results
    options: Sequence[Option]
    recommended: Option
    basis: Decision

    @classmethod
    def of(cls, results: Results) -> Self | None:
        """Take the options from a study's headline, if it has any."""
        headline = results.headline
        if headline is None or headline.decision is None or headline.recommended is None:
            return None
        return cls(
            results=results,
            options=headline.options,
            recommended=headline.recommended,
            basis=headline.decision,
        )

    @property
    def distinct(self) -> list[NamedOption]:
        """The options, with those of the same fleet and crew as one."""
        alike: dict[tuple[int, tuple[str, ...]], list[Option]] = {}
        for option in self.options:
            alike.setdefault((option.vehicles, option.shifts), []).append(option)
        named = []
        for options in alike.values():
            first, *others = map(goal_name, options)
            name = "; ".join([first, *(other.lower() for other in others)])
            named.append(NamedOption(name, max(options, key=lambda option: option.recommended)))
        return named

    @property
    def recommended_first(self) -> list[NamedOption]:
        """The `distinct` options, for a table whose later columns a phone does not show at once."""
        return sorted(self.distinct, key=lambda named: not named.option.recommended)

    @property
    def todays_share(self) -> float | None:
        """Today's trips as a share of the study's requests. Of logged trips, that is all."""
        today = self.basis.baseline
        if today is None or not self.basis.requests:
            return None
        return min(1, today.trips / self.basis.requests) if today.share is None else today.share

    @property
    def trip_decimals(self) -> int:
        """The decimals with which a day's trips are written."""
        return 1 if self.basis.requests < SMALL_AMOUNT else 0

    @property
    def money_decimals(self) -> int:
        """The decimals with which a day's money is written."""
        account = self.recommended.account
        return 2 if account and max(account.revenue, account.cost) < SMALL_AMOUNT else 0

    def trips(self, count: float) -> str:
        """Write a number of trips or requests in a day."""
        return number(count, self.trip_decimals)

    def money(self, amount: float) -> str:
        """Write an amount in a day, with its currency."""
        return f"{number(amount, self.money_decimals)} {self.results.currency}".strip()

    def given_up_stations(self, option: Option) -> str:
        """Name the stations that an option all but gives up, and say what it serves there."""
        stations = option.given_up
        requests = number(sum(station.requests for station in stations), 1)
        trips = number(sum(station.trips for station in stations), 1)
        return (
            f"{some([station.name for station in stations])}, where it serves {trips} of {requests} "
            f"{self.results.requests_noun} a day"
        )


def goal_name(option: Option) -> str:
    """Say what an option is for."""
    if option.goal == "profit":
        return "Most profit"
    if option.service_level is not None:
        level = chosen_percent(option.service_level)
        return f"Serve {level}" if option.reached else f"Short of {level}"
    if option.reached:
        return "Keep today's trips"
    is_near = option.trips >= NEAR * (option.target_trips or 0)
    return "Nearly today's trips" if is_near else "Short of today's trips"


def share_served(option: Option) -> str:
    """Write an option's share, so that it never seems to reach a level that it misses."""
    return percent(option.share, beside=None if option.reached else option.service_level)


def share_range(option: Option) -> str:
    """Write the range of an option's share."""
    return f"{percent(option.share_low)} to {percent(option.share_high)}"


def crew_size(drivers: int) -> str:
    """Write `2 drivers`, or `no driver`."""
    return counted(drivers, "driver") if drivers else "no driver"


def crew_hours(shifts: Sequence[str]) -> str:
    """Write `06:00-22:00` for a crew with one shift, and `2 at 06:00-14:00 and 1 at 14:00-22:00` for more."""
    parsed = parse_shifts(shifts)
    if len(parsed) == 1:
        return parsed[0].hours
    return listed([f"{shift.drivers} at {shift.hours}" for shift in parsed])


def crew_span(shifts: Sequence[str]) -> str:
    """Give the hours of a crew with one shift, or else count its shifts."""
    return f"in {len(shifts)} shifts" if len(shifts) > 1 else crew_hours(shifts)


def shown_change(value: float, before: float, decimals: int = 0) -> float:
    """Subtract two figures as they are printed, so that the reader's own sum comes out right."""
    return round(round(value, decimals) - round(before, decimals), decimals)
