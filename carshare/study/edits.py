"""Keeping a user's edits of a study's files. Snakemake deletes a job's outputs before it runs the job.

Before a run, every file that is not known to be as a job wrote it is linked into `kept/`. After the run,
the links to files that are still in place are removed. What remains is what the run would have lost.
"""

import filecmp
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from carshare.io.files import read_json, write_json
from carshare.io.outputs import FileState, OutputFile, OutputFolder, file_checksum
from carshare.study.cleanup import numbered_names
from carshare.study.layout import Layout

# The folders of a study whose files are for people. So are the files at its top.
FOLDERS_FOR_PEOPLE = ("instances", "history", "graphs", "plans", "designs", "crew", "tables", "figures")
# A folder with one of these files records its own checksums there.
MARKERS = ("instance.yaml", "plan.json", "history.json")


def record_outputs(outputs: Iterable[Path], log: Path) -> None:
    """Record the checksums of the files for people that a script has written, under its log's name."""
    layout = Layout.of_log(log)
    checksums = {
        str(file.relative_to(layout.root)): file_checksum(file)
        for output in outputs
        for file in _files_in(output)
        if _is_for_people(layout, file) and not _marker_of(file.parent)
    }
    if checksums:
        write_json(layout.checksums / log.relative_to(layout.logs).with_suffix(".json"), checksums)


def protect(layout: Layout) -> dict[Path, Path]:
    """Link each file that may have been edited into `kept/`, and map the files to their links."""
    return {file: _link(file, layout.kept / file.relative_to(layout.root)) for file in _maybe_edited(layout)}


def release(links: dict[Path, Path]) -> list[Path]:
    """Remove the links to files that are still the same, and list the others."""
    kept = []
    for file, link in links.items():
        if _same(file, link):
            link.unlink()
            with suppress(OSError):  # The folders go once they are empty.
                os.removedirs(link.parent)
        else:
            kept.append(link)
    return kept


def _maybe_edited(layout: Layout) -> Iterator[Path]:
    """Yield the files for people that match no checksum: their folder's, a script's, or one beside them."""
    by_scripts = {
        layout.root / name: checksum
        for record in sorted(layout.checksums.rglob("*.json"), key=os.path.getmtime)
        for name, checksum in read_json(record).items()
    }
    for folder in _folders_for_people(layout):
        files = [file for file in folder.glob("[!.]*") if file.is_file()]
        marker = _marker_of(folder)
        if marker:
            states = OutputFolder(marker.name, [file.name for file in files]).states(folder)
            yield from (file for file, state in states.items() if state is not FileState.UNTOUCHED)
            continue
        for file in files:
            if file in by_scripts:
                untouched = file_checksum(file) == by_scripts[file]
            else:
                untouched = OutputFile(recognises=lambda _: False).state(file) is FileState.UNTOUCHED
            if not untouched:
                yield file


def _folders_for_people(layout: Layout) -> Iterator[Path]:
    yield layout.root
    for name in FOLDERS_FOR_PEOPLE:
        yield from (layout.root / name).glob("**/")


def _link(file: Path, wanted: Path) -> Path:
    """Give a file a second name, which is numbered if other content has the wanted one."""
    link = next(name for name in numbered_names(wanted) if not name.exists() or _same(file, name))
    if not link.exists():
        link.parent.mkdir(parents=True, exist_ok=True)
        try:
            link.hardlink_to(file)
        except OSError:
            shutil.copy2(file, link)
    return link


def _same(file: Path, link: Path) -> bool:
    if not (file.is_file() and link.is_file()):
        return False
    return file.samefile(link) or filecmp.cmp(file, link, shallow=False)


def _marker_of(folder: Path) -> Path | None:
    return next((folder / name for name in MARKERS if (folder / name).is_file()), None)


def _is_for_people(layout: Layout, file: Path) -> bool:
    return file.parent == layout.root or file.relative_to(layout.root).parts[0] in FOLDERS_FOR_PEOPLE


def _files_in(output: Path) -> list[Path]:
    return [file for file in [output, *output.rglob("*")] if file.is_file()]
