"""The jobs that judge a study's designs in live service, and gather them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from carshare.io.files import write_csv
from carshare.io.packed import load_instance
from carshare.io.typed_json import read_typed, write_typed
from carshare.live.days import aligned, load_days
from carshare.live.places.result import Design, DesignSeries, PlaceTrials, write_design_files
from carshare.live.places.trials import Judge, TrialDays
from carshare.study.design.job_settings import (
    DesignFiles,
    DesignTrials,
    JudgingSettings,
    ReferenceTrials,
)

BEST_CASE_COLUMNS = ("add", "move", "built", "removed", "days", "served_before", "served", "bound", "status")
LIVE_COLUMNS = ("live_today", "live_design", "live_even", "live_unlimited")


def write_reference_trials(*, settings: JudgingSettings, out: Path) -> None:
    """Try today's places and unlimited ones."""
    judge = _judge(settings)
    write_typed(out, ReferenceTrials(today=judge.today(), unlimited=judge.unlimited()))


def write_design_trials(*, chosen: Path, settings: JudgingSettings, out: Path) -> None:
    """Try a design, and an even spread of as many more places."""
    design = read_typed(chosen, Design)
    judge = _judge(settings)
    capacity = np.array(design.new_capacity)
    of_design = judge.design(capacity) if design.changes else None
    write_typed(out, DesignTrials(design=of_design, even=judge.even(capacity)))


def gather_designs(
    all_files: Sequence[DesignFiles], *, reference: Path | None, days: Sequence[Path], table: Path, out: Path
) -> None:
    """Write each design's folder, the `table` of all, and the file `out` for the report."""
    designs = []
    for files in all_files:
        design = read_typed(files.chosen, Design)
        if reference and files.trials:
            design = replace(design, live=_joined(reference, files.trials))
        write_design_files(design, files.folder)
        designs.append(design)
    write_csv(table, [*BEST_CASE_COLUMNS, *LIVE_COLUMNS], map(_row, designs))

    requests = 0
    minutes = 0
    for day in map(load_instance, days):
        requests += day.requests
        minutes += int(day.demands.duration @ day.demands.count) * day.step_minutes
    first_day = load_instance(days[0]).name
    series = DesignSeries(
        designs=tuple(designs), first_day=first_day, trip_minutes=minutes / max(requests, 1)
    )
    write_typed(out, series)


def _judge(settings: JudgingSettings) -> Judge:
    # The designs list the stations in the order of the first day that chose them.
    first = load_instance(settings.splits[0].train[0])
    splits = [
        TrialDays(train=aligned(load_days(split.train), first), test=aligned(load_days(split.test), first))
        for split in settings.splits
    ]
    return Judge(
        splits=splits,
        strategy=settings.strategy,
        cell=settings.cell,
        seeds=settings.seeds,
        rules=settings.rules,
    )


def _joined(reference_file: Path, trials_file: Path) -> PlaceTrials:
    reference = read_typed(reference_file, ReferenceTrials)
    own = read_typed(trials_file, DesignTrials)
    return PlaceTrials(
        today=reference.today,
        unlimited=reference.unlimited,
        even=own.even,
        design=own.design or reference.today,
    )


def _row(design: Design) -> list[object]:
    trials = design.live.by_name() if design.live else {}
    live = {f"live_{name}": round(trial.served, 2) for name, trial in trials.items()}
    return [*(getattr(design, column) for column in BEST_CASE_COLUMNS), *map(live.get, LIVE_COLUMNS)]
