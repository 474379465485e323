"""The settings of the jobs that choose and judge designs, and the files that they hand on."""

from dataclasses import dataclass
from pathlib import Path

from carshare.live.places.result import Trial
from carshare.model.flow import Cell
from carshare.model.live_rules import LiveRules
from carshare.model.strategy import Strategy
from carshare.solver.options import Options
from carshare.study.job_settings import SplitDays


@dataclass(frozen=True, kw_only=True)
class ChoosingSettings:
    """What one design is asked."""

    strategy: Strategy
    cell: Cell
    add: int
    move: int
    options: Options


@dataclass(frozen=True, kw_only=True)
class JudgingSettings:
    """How places are tried in live service."""

    splits: tuple[SplitDays, ...]
    strategy: Strategy
    cell: Cell
    seeds: tuple[int, ...]
    rules: LiveRules


@dataclass(frozen=True, kw_only=True)
class DesignFiles:
    """The file of a design, that of its trials if it has any, and the folder that people get."""

    chosen: Path
    trials: Path | None = None
    folder: Path


@dataclass(frozen=True, kw_only=True)
class ReferenceTrials:
    """The trials with which all designs of a study are compared."""

    today: Trial
    unlimited: Trial


@dataclass(frozen=True, kw_only=True)
class DesignTrials:
    """The trials of one design. One that changes nothing needs none of its own."""

    design: Trial | None
    even: Trial | None
