"""The job that chooses one design. It imports no simulator, so a change to that does not run it again."""

from collections.abc import Sequence
from pathlib import Path

from carshare.live.days import aligned, load_days
from carshare.live.places.choosing import choose_design
from carshare.solver.progress import progress_lines
from carshare.study.design_settings import ChoosingSettings, store


def write_design(*, days: Sequence[Path], settings: ChoosingSettings, out: Path) -> None:
    """Choose the places for some packed days."""
    loaded = load_days(days)
    with progress_lines():
        design = choose_design(
            aligned(loaded, loaded[0]),
            settings.strategy,
            settings.cell,
            add=settings.add,
            move=settings.move,
            options=settings.options,
        )
    store(design, out)
    print(design)
