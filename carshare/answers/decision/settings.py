"""What the search for the options is asked. The Snakefile imports this, so it imports little."""

from dataclasses import dataclass, field
from pathlib import Path

from carshare.answers.goals import Goals
from carshare.model.live_rules import PLAIN_RULES, LiveRules
from carshare.model.strategy import Strategy
from carshare.sources.history.today import Level

NOT_WHOLE_DAYS = "Options are found for whole single days, and these periods are not."


@dataclass(frozen=True, kw_only=True)
class DayFiles:
    """A day's packed instance, and the folder by which a command names it.

    With estimated demand, `other_levels` has the same day at the `low` and the `high` end of the estimate.
    """

    packed: Path
    folder: Path
    other_levels: dict[Level, Path] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class DecisionSettings:
    """The days, rules and goals of a decision.

    Attributes
    ----------
    strategy, strategy_name
        When and where the crews may relocate, without any shifts, and what the study calls that.
    flags
        The strategy and the rules, as `dispatch` takes them.
    more_hours
        The hours of the study's own crews, which are tried beside the usual ones unless `goals` lists some.
    """

    days: tuple[DayFiles, ...]
    strategy: Strategy
    strategy_name: str
    rules: LiveRules = PLAIN_RULES
    flags: tuple[str, ...] = ()
    goals: Goals
    more_hours: tuple[str, ...] = ()
    separate_weekends: bool = True
    seed: int = 0
