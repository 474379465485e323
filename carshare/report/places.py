"""The report's section on where to build places."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from carshare.answers.goals import Prices
from carshare.live.places.result import Design, Trial
from carshare.model.instance import Instance
from carshare.report.answers.answer import TextCell, TextTable
from carshare.report.design_text import (
    WHY_UNPROVEN,
    cautions,
    changes_sentence,
    interval,
    more_trips,
    unlimited_sentence,
)
from carshare.report.words import NOTHING, counted, listed, money, number, signed


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacesSection:
    """A study's designs, in the order of their budgets.

    `first_day` has their stations, and a mean request lasts `trip_minutes`. The designs serve the most
    requests even where the study `maximises_profit`.
    """

    designs: Sequence[Design]
    first_day: Instance
    trip_minutes: float
    prices: Prices | None = None
    cost_per_place: float | None = None
    maximises_profit: bool = False

    @property
    def is_live(self) -> bool:
        """Whether the designs were judged in live service."""
        return self.designs[0].live is not None

    @property
    def trip_revenue(self) -> float:
        """What a request of mean length earns."""
        prices = self.prices
        return prices.revenue_per_trip + prices.revenue_per_minute * self.trip_minutes if prices else 0.0

    @cached_property
    def shown(self) -> Design:
        """The design on the map: the one that pays best, or else gains most, and of equals the smallest."""
        changing = [design for design in self.designs if design.changes] or self.designs
        merit = trips_gained if self.cost_per_place is None else self.net_gain
        return max(changing, key=lambda design: (merit(design), -design.built))

    def net_gain(self, design: Design) -> float:
        """Return the revenue of the trips that a design gains, less the cost of each place that it builds."""
        return self.trip_revenue * trips_gained(design) - (self.cost_per_place or 0) * design.built

    def in_money(self, amount: float) -> str:
        """Write an amount in the study's currency."""
        return money(amount, self.prices.currency if self.prices else "")

    def sentences(self, per_period: str) -> list[str]:
        """Say what unlimited places would bring, and then what the shown design does."""
        design = self.shown
        unlimited = unlimited_sentence(design, per_period)
        if not design.changes:
            return [unlimited, "No change within the budgets was found that serves more in the best case."]
        where = "live" if self.is_live else "in the best case"
        brings = f"{more_trips(trips_gained(design))} {per_period} {where}"
        difference = self.in_money(abs(_rough(self.net_gain(design))))
        if self.cost_per_place is None:
            verdict = f"The budget that gains most is to {budget_name(design)}, with {brings}."
        elif self.net_gain(design) > 0:
            verdict = (
                f"The budget that pays best is to {budget_name(design)}. It serves {brings}, and earns "
                f"{difference} {per_period} more than its places cost."
            )
        else:
            verdict = (
                f"No budget pays. The closest is to {budget_name(design)}. It serves {brings}, and earns "
                f"{difference} {per_period} less than its places cost."
            )
        return [unlimited, verdict, changes_sentence(design), *cautions(design)]

    @property
    def warnings(self) -> list[str]:
        """What is not proven, and what the test days leave open."""
        warnings = [
            f"{budget_name(design).capitalize()}: {WHY_UNPROVEN[design.status].lower()}. In the best case, "
            f"another design may serve up to {counted(design.bound - design.served, 'more trip')} in "
            f"{counted(design.days, 'day')}."
            for design in self.designs
            if design.status != "optimal"
        ]
        live = self.shown.live
        gain = live.design.gain_over(live.today) if live and self.shown.changes else None
        if gain and gain.mean <= 0:
            warnings.append("Live, this design serves no more than today's places.")
        elif gain and (gain.low is None or gain.low <= 0):
            warnings.append("Its live gain may be chance: the test days are too few, or differ too much.")
        return warnings

    def budgets_table(self, per_period: str) -> TextTable:
        """Compare the budgets."""
        headings = ["Budget", "Built", "Taken away", "Best case"]
        if self.is_live:
            headings.append("Live")
        if self._has_even_spread:
            headings.append("Live, if spread evenly")
        if self.cost_per_place is not None:
            headings.append("Revenue less cost")
        notes = [f"Trips gained {per_period} over today's places."]
        live = self.shown.live
        if live and live.today.has_intervals:
            notes.append("Under each live figure is its 95% interval over the test days.")
        if self._has_even_spread:
            notes.append("An even spread adds as many places, in proportion to today's.")
        if self.cost_per_place is not None:
            notes.append(
                f"A trip earns {self.in_money(self.trip_revenue)}, and each place that is built or moved "
                f"costs {self.in_money(self.cost_per_place)} {per_period}."
            )
        return TextTable(
            label="Budgets of places",
            headings=headings,
            rows=[self._budget_row(design) for design in self.designs],
            note=" ".join(notes),
            marked=self.designs.index(self.shown),
        )

    @property
    def _has_even_spread(self) -> bool:
        return any(design.live and design.live.even for design in self.designs)

    def _budget_row(self, design: Design) -> list[TextCell]:
        row = [
            TextCell(budget_name(design).capitalize()),
            TextCell(number(design.built)),
            TextCell(number(design.removed)),
            TextCell(signed(best_case_gain(design)), "" if design.status == "optimal" else "not proven"),
        ]
        if design.live:
            row.append(_gain_cell(design.live.design, design.live.today))
        if design.live and self._has_even_spread:
            row.append(_gain_cell(design.live.even, design.live.today))
        if self.cost_per_place is not None:
            row.append(TextCell(self.in_money(_rough(self.net_gain(design)))))
        return row


def best_case_gain(design: Design) -> float:
    """Return the trips that a design gains in the best case, on a mean day of those that chose it."""
    return (design.served - design.served_before) / design.days


def trips_gained(design: Design) -> float:
    """Return the trips that a design gains on a mean day: live if it was judged, else in the best case."""
    return design.live.design.gain_over(design.live.today).mean if design.live else best_case_gain(design)


def budget_name(design: Design) -> str:
    """Write `add 30 and move 10`."""
    parts = [f"{verb} {count:,}" for verb, count in (("add", design.add), ("move", design.move)) if count]
    return listed(parts) or "change nothing"


def _rough(amount: float) -> float:
    """Drop the cents of an amount of 10 or more."""
    return round(amount) if abs(amount) >= 10 else amount


def _gain_cell(trial: Trial | None, today: Trial) -> TextCell:
    if trial is None:
        return TextCell(NOTHING)
    gain = trial.gain_over(today)
    return TextCell(signed(gain.mean), "" if trial == today else interval(gain))
