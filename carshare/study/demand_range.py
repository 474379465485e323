"""The days of a study at both ends of their estimate of demand, on which its options are run too."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from carshare.io.packed import load_instance, save_instance
from carshare.sources.history.today import Level
from carshare.sources.importer.settings import PeriodSettings


@dataclass(frozen=True, kw_only=True)
class EstimatedDay:
    """A day's packed instance, how it was cut from its log, and the file to write for each other level."""

    packed: Path
    period: PeriodSettings
    out: dict[Level, Path]


def draw_demand_range(days: Sequence[EstimatedDay], *, log: Path) -> None:
    """Write each day again with the requests of each other level. `log` is the folder of the stored log."""
    from carshare.sources.importer.period import demands_at_level

    for day in days:
        instance = load_instance(day.packed)
        for level, out in day.out.items():
            save_instance(replace(instance, demands=demands_at_level(log, day.period, level)), out)
