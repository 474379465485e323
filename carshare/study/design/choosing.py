"""The job that chooses one design. It imports no simulator, so a change to that does not run it again."""

from collections.abc import Sequence
from pathlib import Path

from carshare.io.typed_json import write_typed
from carshare.live.days import aligned, load_days
from carshare.live.places.choosing import choose_design
from carshare.solver.progress import progress_lines
from carshare.study.design.job_settings import ChoosingSettings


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
    write_typed(out, design)
    print(design)
