"""The study's job that finds the options: the files that it reads and writes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from carshare.answers.decision.days import Sample
from carshare.answers.decision.deciding import decide
from carshare.answers.decision.printing import write_sheets
from carshare.answers.decision.result import DecisionOutcome
from carshare.answers.decision.settings import NOT_WHOLE_DAYS, DayFiles, DecisionSettings
from carshare.common.clock import MINUTES_PER_DAY
from carshare.common.errors import InputError
from carshare.io.cache import Cache
from carshare.io.digests import files_digest
from carshare.io.packed import load_instance
from carshare.live.days import aligned, load_days
from carshare.model.instance import Instance
from carshare.today.result import read_history

DAYS_DIFFER = "Options are found for days with the same stations, places and steps, and these days differ."


def find_options(
    settings: DecisionSettings, *, history: Path | None, out: Path, page: Path, table: Path
) -> None:
    """Write a `DecisionOutcome`, and the crew's sheets as a `page` and a `table`.

    `history` is the folder with the history of the days' log, if they have one.
    """
    outcome = _outcome(settings, history, Cache.beside(out))
    write_sheets(outcome, page=page, table=table)
    outcome.write(out)


def _outcome(settings: DecisionSettings, history: Path | None, cache: Cache) -> DecisionOutcome:
    days = load_days([files.packed for files in settings.days])
    if days[0].steps * days[0].step_minutes != MINUTES_PER_DAY:
        return DecisionOutcome(note=NOT_WHOLE_DAYS)
    try:
        days = aligned(days, days[0])
    except InputError:
        return DecisionOutcome(note=DAYS_DIFFER)
    sample = _sample(days, settings.days, separate_weekends=settings.separate_weekends)
    today = read_history(history).today_on(filter(None, sample.dates)) if history else None
    return decide(sample, settings, today=today, cache=cache)


def _sample(days: Sequence[Instance], files: Sequence[DayFiles], *, separate_weekends: bool) -> Sample:
    """Gather what the days' imports have recorded, and the other levels of their demand."""
    records = [_import_record(day) for day in days]
    other_levels = {
        level: [
            replace(day, demands=load_instance(of_day.other_levels[level]).demands)
            for day, of_day in zip(days, files, strict=True)
        ]
        for level in files[0].other_levels
    }
    return Sample(
        days=days,
        folders=[of_day.folder for of_day in files],
        dates=[date.fromisoformat(str(record["first_day"])) if record else None for record in records],
        logged_trips=[record["kept"] for record in records] if all(records) else None,
        is_estimated=all(record.get("demand") == "estimated" for record in records),
        other_levels=other_levels,
        separate_weekends=separate_weekends,
        digest=files_digest(
            file for of_day in files for file in (of_day.packed, *of_day.other_levels.values())
        ),
    )


def _import_record(day: Instance) -> dict[str, Any]:
    """Return what the importer recorded of a day, or nothing for a folder that a user wrote."""
    record = day.source.get("import")
    return record if isinstance(record, dict) and {"first_day", "kept"} <= record.keys() else {}
