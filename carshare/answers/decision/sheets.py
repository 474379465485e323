"""What the recommended option's crew needs: the stock to aim for, and the command that lists moves."""

import glob
import os
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from carshare.answers.decision.crews import Candidate
from carshare.answers.decision.result import CrewSheet, StationTargets
from carshare.answers.decision.trials import POLICY, TrainedFold, Trials
from carshare.common.clock import format_clock
from carshare.io.digests import code_digest
from carshare.live.policies.built_in import STOCK_PRICES
from carshare.live.policies.levels import stock_levels

EXAMPLE_STOCK = "station_status.json"


def crew_sheets(candidate: Candidate, trials: Trials, *, flags: Sequence[str]) -> tuple[CrewSheet, ...]:
    """Make a sheet for each type of day. The folds of `trials` train on all days of their type.

    The `flags` give `dispatch` the strategy and the rules.
    """

    def tabulate() -> list[dict[str, object]]:
        return [_targets(trained).model_dump() for trained in trials.trained(candidate)]

    sheets = []
    stored = trials.cached(["sheets", candidate, code_digest(Path(__file__))], tabulate)
    for fold, targets in zip(trials.folds, stored, strict=True):
        sheet = CrewSheet.model_validate(targets)
        crew = [word for shift in candidate.shifts for word in ("--shift", shift)] or ["--relocations", "0"]
        folders = [trials.sample.folders[position] for position in trials.sample.positions(fold.train)]
        dispatch = [
            *("carshare", "dispatch"),
            *(word for days in as_patterns(folders) for word in ("--train", days)),
            *flags,
            *("--vehicles", str(candidate.vehicles), *crew),
            *("--time", sheet.hours[0] if sheet.hours else "08:00", "--stock", EXAMPLE_STOCK),
        ]
        sheets.append(sheet.model_copy(update={"dispatch": tuple(dispatch)}))
    return tuple(sheets)


def _targets(trained: TrainedFold) -> CrewSheet:
    """Tabulate a policy's stock levels for the hours in which it may relocate."""
    training = trained.evaluator.training
    working_steps = np.flatnonzero(training.scenario.may_relocate & bool(training.strategy.shifts)).tolist()
    hours = dict.fromkeys(format_clock(step * training.step_minutes // 60 * 60) for step in working_steps)
    levels_of = defaultdict(list)
    for level in stock_levels(trained.policy, training, trained.cell, STOCK_PRICES[POLICY]):
        if level.hour in hours:
            levels_of[level.station].append(level)
    stations = training.scenario.stations
    targets = [
        StationTargets(
            station=station,
            name=label,
            capacity=int(stations.capacity[position]),
            start=int(trained.policy.start[position]),
            low=tuple(level.bring_below for level in levels_of[station]),
            high=tuple(level.take_above for level in levels_of[station]),
        )
        for position, (station, label) in enumerate(zip(stations.ids, stations.labels, strict=True))
    ]
    return CrewSheet(day_type=trained.fold.day_type, hours=tuple(hours), stations=tuple(targets), dispatch=())


def as_patterns(folders: Sequence[Path]) -> list[str]:
    """Shorten a list of folders to patterns that match just those, in the same order.

    Neighbours that differ only in a last digit, as dates do, become one pattern such as `2024-05-0[6789]`.
    """
    patterns = []
    for stem, group in groupby(map(os.fspath, folders), key=lambda folder: folder[:-1]):
        alike = list(group)
        endings = "".join(folder[-1] for folder in alike)
        if len(alike) > 1 and endings.isdigit() and alike == sorted(alike):
            patterns.append(f"{glob.escape(stem)}[{endings}]")
        else:
            patterns += alike
    return patterns
