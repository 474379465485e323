"""What the page says of today's service, and of the requests that it loses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from carshare.report.answers.answer import TextCell, TextTable
from carshare.report.answers.doubts import GRAVE, NOTABLE, SERIOUS, Doubt, finding_of, what_would_tell_more
from carshare.report.imports import capitalised
from carshare.report.results import Results
from carshare.report.words import counted, listed, number, percent
from carshare.today.result import Backtest, History, StationHistory

MOST_STATIONS_SHOWN = 8
# A day's trips get a decimal where they are fewer than this.
FEW_TRIPS = 100
# The first screen mentions the part of the estimate that rests on little data from this share on.
MUCH_ON_LITTLE_DATA = 0.1


@dataclass(frozen=True, kw_only=True)
class TodaySection:
    """The section on today. The `backtest` and its `stations` are empty where none was run."""

    sentences: Sequence[str]
    estimate: Sequence[str]
    warnings: Sequence[str]
    backtest: str
    backtest_warning: str
    stations: TextTable | None


def today_in_brief(
    *, vehicles: float | None, relocations: float | None, trips: float, share: float | None, decimals: int
) -> str:
    """Say what runs today and what it serves, as far as the files show it."""
    made = f"{number(trips, decimals)} trips a day"
    if share is not None:
        made += f", an estimated {percent(share)} of requests"
    if vehicles is None:
        return f"Customers make {made}. The files do not show the fleet."
    sentence = f"{counted(round(vehicles), 'vehicle')} make {made}."
    if relocations:
        sentence += (
            f" Staff make at least {number(relocations, decimals)} relocations a day between stations."
        )
    return sentence


def today_of_the_log(history: History) -> str:
    """Say the same of a mean day of the whole log."""
    today = history.today
    return today_in_brief(
        vehicles=today.vehicles,
        relocations=today.relocations,
        trips=today.trips,
        share=today.trips / today.requests if today.requests else None,
        decimals=_decimals(history),
    )


def today_section(results: Results) -> TodaySection | None:
    """Describe the log's days. With neither vehicle ids nor snapshots there is nothing to add."""
    history = results.history
    if history is None or not (history.from_ids or history.from_snapshots or history.warnings):
        return None
    days = f"the log's {counted(history.today.days, 'whole day')}, {history.first_day} to {history.last_day}"
    if history.today.days > len(results.instances):
        days += ", and not only those studied"
    backtest = history.backtest
    return TodaySection(
        sentences=[f"This section covers {days}.", *_fleet_sentences(history)],
        estimate=_estimate_sentences(results, history),
        warnings=[capitalised(warning) for warning in history.warnings],
        backtest=_backtest_sentence(backtest) if backtest else "",
        backtest_warning=_poor_fit_warning(backtest) if backtest and backtest.is_poor else "",
        stations=_stations_table(history) if history.today.requests is not None else None,
    )


def history_doubts(results: Results) -> Iterator[Doubt]:
    """Yield what to distrust in the estimate, and in the simulator's fit to the log."""
    history = results.history
    if history is None:
        return
    today = history.today
    backtest = history.backtest
    if backtest and backtest.is_poor:
        yield Doubt(
            GRAVE,
            f"The simulation fits the log poorly. With today's fleet it makes {_backtest_error(backtest)} "
            f"trips, and is {percent(backtest.station_error, 0)} off station by station.",
        )
    if not results.demand_is_logged and today.requests and today.requests_low and today.requests_high:
        text = f"The lost requests are an estimate, of {_lost_range(history)} a day."
        if (history.little_data_share or 0) >= MUCH_ON_LITTLE_DATA:
            text += f" {_little_data(history)}"
        width = (today.requests_high - today.requests_low) / today.requests
        yield Doubt(SERIOUS + width, f"{text} People who never look for a vehicle are not counted.")
    for warning in history.warnings:
        yield Doubt(NOTABLE, finding_of(capitalised(warning)))


def _decimals(history: History) -> int:
    return 1 if (history.today.requests or history.today.trips) < FEW_TRIPS else 0


def _fleet_sentences(history: History) -> list[str]:
    """Say how the fleet and the relocations were counted. The first screen has the figures."""
    if history.today.vehicles is None:
        return []
    sentences = ["Today's fleet is the vehicles in service on a mean day, which may be fewer than are owned."]
    if history.today.relocations is not None:
        sentences.append("Its relocations are those that the files show, so there may well be more.")
    return sentences


def _estimate_sentences(results: Results, history: History) -> list[str]:
    today = history.today
    if today.requests is None:
        return [f"These files cannot show how many requests were lost. {what_would_tell_more(results)}"]
    sources = []
    if history.from_snapshots:
        sources.append("snapshots of the stations' status")
    if history.from_ids:
        sources.append("the vehicles' whereabouts in the log")
    lacking = "no vehicle or no free place" if any(row.no_place for row in history.hours) else "no vehicle"
    lost = number(today.requests - today.trips, _decimals(history))
    sentences = [
        f"An estimated {lost} requests a day ({_lost_range(history)}) are lost, because a station has "
        f"{lacking}.",
        _little_data(history),
        "The estimate is what each station's usual demand would have brought while it was empty or full, as "
        f"{listed(sources)} show.",
        "It leaves out people who never look for a vehicle, and places without a station.",
    ]
    if results.demand_is_logged:
        sentences.append("The rest of this page does not use the estimate: its shares are of logged trips.")
    return sentences


def _lost_range(history: History) -> str:
    today = history.today
    ends = [today.requests_low or today.trips, today.requests_high or today.trips]
    return " to ".join(number(requests - today.trips, _decimals(history)) for requests in ends)


def _little_data(history: History) -> str:
    share = percent(history.little_data_share or 0, 0)
    return f"Of them, {share} rest on little data, from quiet stations or gaps in the files."


def _backtest_sentence(backtest: Backtest) -> str:
    verdict = (
        "" if backtest.is_poor else " That is a fair fit, and a change from today may be off by as much."
    )
    return (
        "As a check, the log's own fleet and relocations were replayed on the estimated requests. They make "
        f"{number(backtest.served)} trips against the log's {number(backtest.trips)}, which is "
        f"{_backtest_error(backtest)}. Station by station, the differences add up to "
        f"{percent(backtest.station_error)} of the trips.{verdict}"
    )


def _backtest_error(backtest: Backtest) -> str:
    return f"{percent(abs(backtest.error))} {'more' if backtest.error > 0 else 'fewer'}"


def _poor_fit_warning(backtest: Backtest) -> str:
    return " ".join(["This fit is poor, so the simulated shares may be as far off.", *backtest.likely_causes])


def lost_requests(station: StationHistory) -> float:
    """Count the requests that a station lost on all days."""
    return max(0, (station.requests or 0) - station.trips)


def _stations_table(history: History) -> TextTable:
    days = history.today.days

    def daily(total: float | None) -> TextCell:
        return TextCell("unknown" if total is None else number(total / days, 1))

    worst = sorted(history.stations, key=lost_requests, reverse=True)[:MOST_STATIONS_SHOWN]
    totals: dict[str, list[float | None]] = {
        "Requests lost": [lost_requests(station) for station in worst],
        "Hours empty": [station.hours_empty for station in worst],
        "Hours full": [station.hours_full for station in worst],
        "Trips in the log": [station.trips for station in worst],
        "Trips in the check": [station.served for station in worst],
    }
    known = {heading: column for heading, column in totals.items() if set(column) != {None}}
    rows = [
        [TextCell(station.name or station.station), *map(daily, row)]
        for station, *row in zip(worst, *known.values(), strict=True)
    ]
    return TextTable(
        label="The stations that lose most",
        headings=["Station", *known],
        rows=rows,
        note="Figures are for a mean day, and a request counts where it starts.",
    )
