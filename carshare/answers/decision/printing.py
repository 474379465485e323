"""The crew's sheets as a page to print, and as a table."""

import shlex
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from carshare.answers.decision.result import CrewSheet, DecisionOutcome, Option
from carshare.io.files import write_csv, write_text
from carshare.model.shifts import parse_shifts

STYLE = """
@page { size: A4; margin: 12mm; }
body { font: 10pt/1.3 system-ui, sans-serif; margin: 1.5em auto; max-width: 60em; padding: 0 1em; }
section + section { break-before: page; margin-top: 3em; }
h1 { font-size: 1.4em; margin: 0; }
p { margin: 0.3em 0; }
pre { overflow-wrap: anywhere; white-space: pre-wrap; }
div { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin-top: 0.7em; width: 100%; }
th, td { border-bottom: 1px solid #bbb; padding: 0.15em 0.4em; text-align: center; white-space: nowrap; }
thead th { border-bottom: 2px solid #000; }
th:first-child { min-width: 9em; overflow-wrap: anywhere; text-align: left; white-space: normal; }
tbody th { font-weight: normal; }
tr { break-inside: avoid; }
@media print { body { font-size: 8.5pt; margin: 0; padding: 0; } section + section { margin-top: 0; } }
"""
DAY_TYPES = {"weekday": "Monday to Friday", "weekend": "Saturday and Sunday", "all": "every day"}
# So many hours fit across a page.
HOURS_ON_A_PAGE = 8
HEADER = ("day_type", "station", "name", "capacity", "start", "hour", "low", "high")


def write_sheets(outcome: DecisionOutcome, *, page: Path, table: Path) -> None:
    """Write the recommended option's sheets. Without options, the page says why there are none."""
    sheets = outcome.decision.sheets if outcome.decision else ()
    option = next((option for option in outcome.options if option.recommended), None)
    if option:
        sections = [section for sheet in sheets for section in _sections(sheet, option)]
    else:
        sections = [f"<p>{escape(outcome.note or '')}</p>"]
    head = (
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>The stock to aim for</title>\n<style>{STYLE}</style>"
    )
    write_text(page, "\n".join([head, *sections, "</html>\n"]))
    write_csv(table, HEADER, list(_table_rows(sheets)), for_people=True)


def _table_rows(sheets: Sequence[CrewSheet]) -> Iterator[tuple[object, ...]]:
    """Yield a row for each station and hour. Without drivers, a station has one row, with no hour."""
    for sheet in sheets:
        for station in sheet.stations:
            of_station = (sheet.day_type, station.station, station.name, station.capacity, station.start)
            if not sheet.hours:
                yield (*of_station, "", "", "")
            for target in zip(sheet.hours, station.low, station.high, strict=True):
                yield (*of_station, *target)


def _sections(sheet: CrewSheet, option: Option) -> Iterator[str]:
    """Yield a page for each run of hours."""
    columns = range(len(sheet.hours))
    pages = [columns[first : first + HOURS_ON_A_PAGE] for first in columns[::HOURS_ON_A_PAGE]] or [columns]
    for page in pages:
        yield "\n".join(
            [
                "<section>",
                f"<h1>The stock to aim for, {DAY_TYPES[sheet.day_type]}</h1>",
                f"<p>{_instructions(option)}</p>",
                f"<div>{_table(sheet, page)}</div>",
                _command(sheet) if option.shifts else "",
                "</section>",
            ]
        )


def _instructions(option: Option) -> str:
    fleet = f"This is for a fleet of {option.vehicles:,}"
    start = "“At first” is how many to park there on the first day."
    if not option.shifts:
        return f"{fleet} and no driver, so nothing is moved. {start}"
    crew = " and ".join(f"{shift.drivers} on {shift.hours}" for shift in parse_shifts(option.shifts))
    return (
        f"{fleet}, with these drivers: {crew}. Count the vehicles parked at a station and those on their way "
        "to it. Bring one where there are fewer than the first number, and take it from a station that has "
        f"more than the second. {start}"
    )


def _table(sheet: CrewSheet, columns: range) -> str:
    headings = ["Station", "Places", "At first", *(sheet.hours[column] for column in columns)]
    lines = ["<table>", f"<thead><tr>{''.join(f'<th>{heading}</th>' for heading in headings)}</tr></thead>"]
    for station in sorted(sheet.stations, key=lambda station: station.name.casefold()):
        ranges = [_range(station.low[column], station.high[column]) for column in columns]
        cells = "".join(f"<td>{cell}</td>" for cell in (station.capacity, station.start, *ranges))
        lines.append(f"<tr><th>{escape(station.name)}</th>{cells}</tr>")
    return "\n".join([*lines, "</table>"])


def _range(low: int, high: int) -> str:
    return str(low) if low == high else f"{low}–{high}"


def _command(sheet: CrewSheet) -> str:
    return (
        "<p>For the best moves at any moment, run this in the study's folder, with the time and the stock "
        f"of that moment.</p>\n<pre>{escape(shlex.join(sheet.dispatch))}</pre>"
    )
