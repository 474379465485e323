"""What to distrust in the data."""

import re
from textwrap import shorten

from carshare.report.answers.answer import Answer
from carshare.report.imports import import_warnings, relocation_times
from carshare.report.results import Results
from carshare.report.words import chosen_percent, counted, listed

QUESTION = "What should you distrust in the data?"
MOST_WARNINGS, LONGEST_WARNING = 3, 240
FOLDERS = re.compile(r"^\S*/(?=[^/\s]+\.\w)")  # Of the file with which a warning starts.


def doubts_answer(results: Results) -> Answer:
    """Give the first few of the imports' warnings, and what the imports assumed."""
    if results.group.generated:
        return Answer(QUESTION, "Generated data", "Stations and requests were drawn at random.")
    if not (records := results.imports):
        sentence = (
            "These instances did not come from the importer, so nothing is known of how they were made."
        )
        return Answer(QUESTION, "Not checked", sentence)
    sentence = "The log holds only the trips that were served, so real demand may be higher."
    details = []
    trips = sum(record.rows - record.excluded for record in records.values())
    if lost := trips - sum(record.kept for record in records.values()):
        details.append(f"{lost:,} of {counted(trips, 'trip')} in the log could not be used.")
    if scales := sorted({record.demand_scale for record in records.values()} - {1}):
        details.append(
            f"Demand was scaled to {listed([chosen_percent(scale) for scale in scales])} of the log."
        )
    if assumed := max(record.assumed_capacity for record in records.values()):
        details.append(f"The number of places is assumed at {counted(assumed, 'station')}.")
    if times := relocation_times(records.values()):
        details.append(f"Relocation times come from {times}.")
    warnings = import_warnings(records)
    shown = [_shortened(warning) for warning in warnings[:MOST_WARNINGS]]
    if shown != warnings:
        details.append("The report's section “The data” has all warnings in full.")
    return Answer(
        QUESTION, counted(len(warnings), "warning") if warnings else "No warnings", sentence, details, shown
    )


def _shortened(warning: str) -> str:
    """Leave out the file's folders, and the sentences or else the words that are beyond the limit."""
    text = shorten(FOLDERS.sub("", warning), LONGEST_WARNING, placeholder=" …")
    sentences, stop, _ = text.rpartition(". ")
    return f"{sentences}." if stop and text.endswith("…") else text
