"""Clearing a study's folder of what is not a result of its present config."""

import os
import shutil
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

from carshare.io.files import PARTIAL
from carshare.study.layout import Layout

# The results that exist only while the config asks for them, and the file by which each folder is known.
OPTIONAL = {
    "instances/*": "instance.yaml",
    "history/*": "history.json",
    "plans/*/*/*": "plan.json",
    "plans/recommended": "plan.json",
    "figures/plans": "",
    "crew": "sheet.html",
    "designs/*": "design.json",
    "designs.csv": "",
    "live.parquet": "",
    "answers.json": "",
    "graphs/*/*": "arcs.parquet",
}


def remove_leftovers(layout: Layout) -> None:
    """Remove the temporary files and folders of jobs that were killed."""
    for path in list(layout.root.rglob(f"{PARTIAL}*")):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink(missing_ok=True)


def set_aside_outdated(layout: Layout, needed: Iterable[Path]) -> list[Path]:
    """Move the optional results that hold none of the `needed` paths to `outdated/`, and list them."""
    resolved = {path.resolve() for path in needed}
    current = resolved | {folder for path in resolved for folder in path.parents}
    outdated = [
        path
        for pattern, marker in OPTIONAL.items()
        for path in sorted(layout.root.glob(pattern))
        if (path / marker).exists() and path.resolve() not in current
    ]
    for path in outdated:
        names = numbered_names(layout.outdated / path.relative_to(layout.root))
        os.renames(path, next(name for name in names if not name.exists()))
    return outdated


def numbered_names(wanted: Path) -> Iterator[Path]:
    """Yield a name, and then the same with 2, 3 and so on before its ending, so that a file still opens."""
    yield wanted
    for number in count(2):
        yield wanted.with_stem(f"{wanted.stem}.{number}")
