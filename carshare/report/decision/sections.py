"""What follows from the options: service by station and town, the crew's needs, money, and the limit."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from carshare.answers.decision.result import CrewSheet, StationService, TownService
from carshare.report.answers.answer import TextCell, TextTable
from carshare.report.answers.best_case import what_budgets_serve
from carshare.report.decision.choice import Choice, crew_hours, crew_size, share_served
from carshare.report.decision.money import MoneySection, money_section
from carshare.report.words import NOTHING, counted, listed, number, percent, percent_at_most

MOST_STATIONS_SHOWN = 8
DAY_TYPE_NAMES = {"weekday": "Weekdays", "weekend": "Weekends", "all": "Every day"}


@dataclass(frozen=True, kw_only=True)
class ServiceSection:
    """Who is served. `worst` has the stations that lose most, and `stations` all, if there are more."""

    sentences: Sequence[str]
    given_up: Sequence[str]
    towns: TextTable | None
    worst: TextTable
    stations: TextTable | None


@dataclass(frozen=True, kw_only=True)
class SheetExcerpt:
    """The busiest stations of the crew's sheet for one type of day, and the `command` for such days."""

    table: TextTable
    command: str


@dataclass(frozen=True, kw_only=True)
class DecisionSections:
    """All that the page shows of the options below its first screen."""

    service: ServiceSection
    has_crew: bool
    crew: str
    sheets: Sequence[SheetExcerpt]
    money: MoneySection | None
    distance_to_the_limit: str


def decision_sections(choice: Choice) -> DecisionSections:
    """Write the sections."""
    return DecisionSections(
        service=_service_section(choice),
        has_crew=choice.recommended.drivers > 0,
        crew=_crew_sentence(choice),
        sheets=_sheet_excerpts(choice),
        money=money_section(choice),
        distance_to_the_limit=_distance_to_the_limit(choice),
    )


def _service_section(choice: Choice) -> ServiceSection:
    """Give each option's share by town and by station, and name the stations that any gives up."""
    named = choice.recommended_first
    requested = [station for station in choice.recommended.stations if station.requests]
    requested.sort(key=lambda station: station.trips - station.requests)
    by_option = [{station.station: station for station in option.stations} for _name, option in named]
    rows = [
        _service_row(station.name, [stations[station.station] for stations in by_option])
        for station in requested
    ]
    of_each_town = zip(*(option.towns for _name, option in named), strict=True)
    town_rows = [_service_row(towns[0].town, towns) for towns in of_each_town]
    given_up = [
        f"“{name}” all but gives up {listed([station.name for station in option.given_up])}."
        for name, option in named
        if option.given_up
    ]
    return ServiceSection(
        sentences=_service_sentences(choice, has_given_up=bool(given_up)),
        given_up=given_up,
        towns=_service_table(choice, "Town", town_rows) if town_rows else None,
        worst=_service_table(choice, "Station", rows[:MOST_STATIONS_SHOWN]),
        stations=_service_table(choice, "Station", rows) if len(rows) > MOST_STATIONS_SHOWN else None,
    )


def _service_sentences(choice: Choice, *, has_given_up: bool) -> list[str]:
    option = choice.recommended
    overall = f"The recommendation serves {share_served(option)} of {choice.results.requests_noun}"
    if option.share_weekday is not None and option.share_weekend is not None:
        overall += (
            f": {percent(option.share_weekday)} on weekdays and {percent(option.share_weekend)} at weekends"
        )
    sentences = [
        f"Each of the {counted(choice.basis.days, 'day')} was simulated with rules learned from other days, "
        "and with no reset of the vehicles at night.",
        f"{overall}.",
        f"The worst single day had {percent(option.share_worst_day)}.",
        "In the tables, a trip counts where it starts.",
    ]
    if not has_given_up:
        sentences.append("No option gives up a station.")
    return sentences


def _service_row(name: str, by_option: Sequence[StationService | TownService]) -> list[TextCell]:
    requests = by_option[0].requests
    shares = [percent(served.trips / requests, 0) if requests else NOTHING for served in by_option]
    return [TextCell(name), TextCell(number(requests, 1)), *map(TextCell, shares)]


def _service_table(choice: Choice, place: str, rows: Sequence[Sequence[TextCell]]) -> TextTable:
    options = [
        name + (" (recommended)" if option.recommended else "") for name, option in choice.recommended_first
    ]
    requests = f"{choice.results.requests_noun.capitalize()} a day"
    return TextTable(label=f"Service by {place.lower()}", headings=[place, requests, *options], rows=rows)


def _crew_sentence(choice: Choice) -> str:
    """Say who works when, and how much they move."""
    option = choice.recommended
    if not option.drivers:
        return "The recommendation needs no driver. Its vehicles are parked once, and left alone."
    return (
        f"The recommendation has {crew_size(option.drivers)} each day ({crew_hours(option.shifts)}), for "
        f"{counted(option.driver_hours, 'paid hour')} and {choice.trips(option.relocations)} relocations."
    )


def _sheet_excerpts(choice: Choice) -> list[SheetExcerpt]:
    """Show each of the crew's sheets for the busiest stations."""
    requests = {station.station: station.requests for station in choice.recommended.stations}
    # With no driver, nobody parks the vehicles anew for the weekend.
    sheets = choice.basis.sheets if choice.recommended.drivers else choice.basis.sheets[:1]
    return [
        SheetExcerpt(
            table=_sheet_table(sheet, requests),
            command=shlex.join(sheet.dispatch),
        )
        for sheet in sheets
    ]


def _sheet_table(sheet: CrewSheet, requests: dict[str, float]) -> TextTable:
    busiest = sorted(sheet.stations, key=lambda station: -requests.get(station.station, 0))
    rows = []
    for station in busiest[:MOST_STATIONS_SHOWN]:
        levels = zip(station.low, station.high, strict=True)
        stocks = [f"{low}–{high}" for low, high in levels]
        texts = [station.name, number(station.capacity), number(station.start), *stocks]
        rows.append([TextCell(text) for text in texts])
    days = DAY_TYPE_NAMES[sheet.day_type]
    excerpt = f"These are the {len(rows)} busiest of {counted(len(busiest), 'station')}."
    return TextTable(
        label=f"{days}: the stock to aim for, by hour" if sheet.hours else "Vehicles to park",
        headings=["Station", "Places", "At first", *(hour.removesuffix(":00") for hour in sheet.hours)],
        rows=rows,
        note=excerpt if len(busiest) > len(rows) else "",
    )


def _distance_to_the_limit(choice: Choice) -> str:
    """Say how far the recommendation is from what perfect foresight could do, if that is known."""
    option = choice.recommended
    results = choice.results
    if option.share_limit is not None:
        limit = percent_at_most(option.share_limit)
        points = float(limit.removesuffix("%")) - round(100 * option.share, 1)
        return (
            f"On the days simulated, and with the recommendation's vehicles and relocations, that limit is "
            f"{limit} of {results.requests_noun}. The recommendation serves {share_served(option)}, which "
            f"is {number(points, 1)} points below it."
        )
    best = results.headline.best_case if results.headline else None
    if best is None:
        return ""
    return (
        f"With perfect foresight, {what_budgets_serve(results, best)}. The recommendation takes "
        f"{counted(option.vehicles, 'vehicle')} to serve {share_served(option)}, since it knows no request "
        "in advance and turns nobody away."
    )
