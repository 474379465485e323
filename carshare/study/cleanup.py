"""Clearing a study's folder of what is not a result of its present config."""

import os
import shutil
from collections.abc import Iterable
from itertools import chain, count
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
        os.renames(path, _unused_name(layout.outdated / path.relative_to(layout.root)))
    return outdated


def _unused_name(wanted: Path) -> Path:
    numbered = (wanted.with_name(f"{wanted.name}.{number}") for number in count(2))
    return next(name for name in chain([wanted], numbered) if not name.exists())
