"""What a backtest depends on, beside the log and its estimate."""

from dataclasses import dataclass
from typing import Self

from carshare.model.live_rules import LiveRules
from carshare.sources.importer.settings import ImportSource, ModelSettings

# The keys that ask what would be if things were otherwise have no part in a backtest.
KEYS = {"step_minutes", "default_capacity", "speed_kmh", "detour", "rush_hours", "rush_penalty", "seed"}


@dataclass(frozen=True, kw_only=True)
class BacktestSettings:
    """How the days are made, and how far their customers walk."""

    days: ModelSettings
    rules: LiveRules

    @classmethod
    def of(cls, source: ImportSource) -> Self:
        """Take the settings from a source."""
        return cls(
            days=ModelSettings(**source.model_dump(include=KEYS)),
            rules=LiveRules(walk_metres=source.walk_metres, return_metres=source.return_metres),
        )
