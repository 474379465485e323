"""What to distrust most. These sentences name no flag and no key, since a director reads them."""

import re
from collections.abc import Iterable, Iterator
from textwrap import shorten
from typing import NamedTuple

from carshare.report.imports import import_warnings, relocation_times
from carshare.report.results import Results
from carshare.report.words import chosen_percent, counted, listed, number, percent, some

MOST_DOUBTS = 3
LONGEST_WARNING = 200
# A warning may start with a file's path. This matches the folders in that path.
LEADING_FOLDERS = re.compile(r"^.*/(?=[^/]+?\.\w)")
SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
FLAG = re.compile(r"(?<![\w-])--[a-z]")
# The importer's warnings of which this module speaks in its own words.
SAID_OTHERWISE = ("MUCH OF THE LOG IS LOST", "The log covers only part of")
# A warning with these words is about rows that may be wrongly counted as demand.
FALSE_DEMAND = "no customer's trip"
STAFF_DRIVES = (
    "Some rows of the log may be drives of the staff, or otherwise no customer's trip. They are counted, so "
    "the demand may be overstated."
)

# These are the stakes of doubts whose size nobody has measured.
FOREMOST = 1.0
GRAVE = 0.3
SERIOUS = 0.1
NOTABLE = 0.03
SLIGHT = 0.01


class Doubt(NamedTuple):
    """A reason for distrust. Its `stake` is roughly the share of the requests that it may concern."""

    stake: float
    text: str


def worst_doubts(doubts: Iterable[Doubt]) -> list[str]:
    """Keep the few with the most at stake."""
    ranked = sorted(doubts, key=lambda doubt: doubt.stake, reverse=True)
    # The importer and the history may give the same warning.
    return list(dict.fromkeys(doubt.text for doubt in ranked))[:MOST_DOUBTS]


def data_doubts(results: Results, *, relocates: bool = True) -> Iterator[Doubt]:
    """Yield what the imports lost and assumed. Driving times matter only to an answer that `relocates`."""
    records = results.imports.values()
    if not records:
        return
    if results.demand_is_logged:
        yield Doubt(
            GRAVE,
            "Every share here is of logged trips. People who found no vehicle left no trace in the log, so "
            f"the share of real demand is lower. {what_would_tell_more(results)}",
        )
    partial = [name for name, record in results.imports.items() if record.partial]
    if partial:
        yield Doubt(
            FOREMOST, f"The trip log covers only part of {some(partial)}, so the demand is understated."
        )
    trips = sum(record.rows - record.excluded for record in records)
    lost = trips - sum(record.kept for record in records)
    if lost:
        yield Doubt(
            FOREMOST if any(record.much_lost for record in records) else lost / trips,
            f"Of {counted(trips, 'trip')} on the days studied, {number(lost)} ({percent(lost / trips)}) "
            "could not be used, and are missing from the demand.",
        )
    scales = sorted({record.demand_scale for record in records} - {1})
    if scales:
        scaled = listed([chosen_percent(scale) for scale in scales])
        yield Doubt(FOREMOST, f"Demand was scaled to {scaled} of what the log shows, which is an assumption.")
    assumed = max(record.assumed_capacity for record in records)
    if assumed:
        stations = max(instance.stations for instance in results.instances)
        yield Doubt(
            SERIOUS * assumed / stations,
            f"The files give no number of parking places for {number(assumed)} of "
            f"{counted(stations, 'station')}, so it was assumed.",
        )
    sources_of_times = relocation_times(records)
    if sources_of_times and relocates:
        yield Doubt(SLIGHT, f"The time that a relocation takes comes from {sources_of_times}.")


def warning_doubts(results: Results) -> Iterator[Doubt]:
    """Yield what the importer's warnings find."""
    for warning in import_warnings(results.imports):
        if FALSE_DEMAND in warning:
            yield Doubt(2 * SERIOUS, STAFF_DRIVES)
        elif not warning.startswith(SAID_OTHERWISE):
            yield Doubt(NOTABLE, finding_of(warning))


def what_would_tell_more(results: Results) -> str:
    """Say what would show the requests that the log lacks."""
    if results.history and results.history.today.requests is not None:
        return "These files allow an estimate of the lost requests, which the study was told not to use."
    return "A file of the stations' status over time, or vehicle ids in the log, would show what was lost."


def finding_of(warning: str) -> str:
    """Keep what a warning finds, without its file's folders and without its advice to the analyst."""
    finding, *_advice = SENTENCE_END.split(warning)
    finding, *_flags = FLAG.split(LEADING_FOLDERS.sub("", finding) if finding[:1] in "/.~" else finding)
    return shorten(finding, LONGEST_WARNING, placeholder=" …")
