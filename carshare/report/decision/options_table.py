"""The table of options, each as a change from today."""

import math

from carshare.answers.decision.result import DAYS_IN_A_YEAR, Amounts, Baseline, Option
from carshare.answers.goals import HOURS_PER_RELOCATION
from carshare.report.answers.answer import TextCell, TextTable
from carshare.report.decision.choice import (
    Choice,
    crew_span,
    share_range,
    share_served,
    shown_change,
)
from carshare.report.words import counted, number, percent, signed

UNKNOWN = TextCell("unknown")


def options_table(choice: Choice) -> TextTable:
    """Give today a row, and each distinct option another."""
    today = choice.basis.baseline
    named = choice.distinct
    rows = [_option_row(choice, name, option) for name, option in named]
    marked = [option.recommended for _name, option in named].index(True)
    if today:
        rows.insert(0, _today_row(choice, today))
        marked += 1
    return TextTable(
        label="Options",
        headings=list(rows[0]),
        rows=[list(row.values()) for row in rows],
        note=" ".join(_notes(choice)),
        marked=marked,
    )


def _today_row(choice: Choice, today: Baseline) -> dict[str, TextCell]:
    relocations = UNKNOWN
    if today.relocations is not None:
        relocations = TextCell(choice.trips(today.relocations), "at least")
    return {
        "Option": TextCell("Today"),
        "Vehicles": _amount(today.vehicles),
        "Drivers": UNKNOWN,
        "Relocations a day": relocations,
        _share_heading(choice): _todays_share(choice, today),
        **_amounts(choice, today, today=None),
    }


def _todays_share(choice: Choice, today: Baseline) -> TextCell:
    share = choice.todays_share
    return UNKNOWN if share is None else TextCell(percent(share), "" if today.share is None else "estimated")


def _option_row(choice: Choice, name: str, option: Option) -> dict[str, TextCell]:
    today = choice.basis.baseline
    return {
        "Option": TextCell(name, "recommended" if option.recommended else ""),
        "Vehicles": _amount(option.vehicles, today.vehicles if today else None),
        "Drivers": TextCell(number(option.drivers), crew_span(option.shifts)),
        "Relocations a day": TextCell(choice.trips(option.relocations) if option.drivers else "0"),
        _share_heading(choice): TextCell(share_served(option), share_range(option)),
        **_amounts(choice, option, today=today),
    }


def _share_heading(choice: Choice) -> str:
    return f"Share of {choice.results.requests_noun}"


def _amounts(choice: Choice, row: Option | Baseline, *, today: Baseline | None) -> dict[str, TextCell]:
    """Give the trips, and with prices the cost and the profit, in a day and in a year."""
    decimals = {"trips": choice.trip_decimals}
    if choice.recommended.cost is not None:
        decimals |= {"cost": choice.money_decimals, "profit": choice.money_decimals}
    todays_year: Amounts | None = today.year if today else None
    cells = {}
    for measure, of_a_day in decimals.items():
        name = measure.capitalize()
        cells[f"{name} a day"] = _amount(getattr(row, measure), getattr(today, measure, None), of_a_day)
        of_a_year = _year_decimals(getattr(choice.recommended.year, measure))
        cells[f"{name} a year"] = _amount(
            getattr(row.year, measure), getattr(todays_year, measure, None), of_a_year
        )
    return cells


def _year_decimals(amount: float) -> int:
    """Give the decimals, 0 or fewer, that leave an amount three digits. A year is known no better."""
    digits = len(str(abs(round(amount))))
    return min(0, 3 - digits)


def _amount(value: float | None, today: float | None = None, decimals: int = 0) -> TextCell:
    """Write a value over its change from today. Negative `decimals` round to tens, hundreds and so on."""
    if value is None:
        return UNKNOWN
    shown = max(0, decimals)
    text = number(round(value, decimals), shown)
    if today is None:
        return TextCell(text)
    change = shown_change(value, today, decimals)
    return TextCell(text, signed(change, shown) if change else "as today")


def _notes(choice: Choice) -> list[str]:
    basis = choice.basis
    notes = []
    if basis.baseline:
        notes.append("Figures with a sign are changes from today.")
    notes.append(f"A year is {DAYS_IN_A_YEAR} such days, rounded.")
    if choice.recommended.cost is not None:
        currency = f", in {choice.results.currency}" if choice.results.currency else ""
        notes.append(f"Cost and profit count only vehicles and relocating{currency}.")
    if basis.baseline and basis.baseline.driver_hours and not basis.drivers_unpaid:
        minutes = counted(60 * HOURS_PER_RELOCATION, "minute")
        notes.append(f"Today's cost assumes {minutes} of a driver for each relocation.")
    if basis.vehicles_per_driver is not None:
        notes.append(
            f"With no prices given, a driver's eight hours are taken to cost {basis.vehicles_per_driver:g} "
            "times as much as a vehicle's day."
        )
    if not all(option.reached for option in choice.options):
        notes.append("A row that misses its goal is about the most that any fleet and crew tried can serve.")
    notes += _todays_trips_notes(choice)
    for name, option in choice.distinct:
        if option.given_up and not option.recommended:
            notes.append(f"“{name}” all but gives up {choice.given_up_stations(option)}.")
    return notes


def _todays_trips_notes(choice: Choice) -> list[str]:
    """Explain why the option for today's trips shows fewer than today."""
    today = choice.basis.baseline
    if today is None:
        return []
    target = next((option.target_trips for option in choice.options if option.goal == "as_today"), None)
    simulated = today.simulated_trips
    if target is not None and shown_change(target, today.trips, choice.trip_decimals) < 0:
        if simulated is not None and math.isclose(simulated, target, rel_tol=1e-3):
            why = "even today's fleet, run as advised, makes no more in the simulation"
        else:
            why = "the last few would take a fleet of any size"
        return [f"Today's trips count as kept from {choice.trips(target)} a day, since {why}."]
    return []
