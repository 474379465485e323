"""The user's instance folders: those that a pattern matches, and those that a rule of theirs is to make."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, Self

from carshare.common.errors import InputError
from carshare.io.folder.header import MARKER
from carshare.model.tables.columns import TABLES

WILDCARD = re.compile(r"[*?[]")
FOLDER_FILES = (MARKER, *(f"{table}.{ending}" for table in TABLES for ending in ("csv", "parquet")))


class UpstreamRules:
    """The rules of a user's Snakefile that has loaded ours. `workflow` is Snakemake's object."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    @classmethod
    def of(cls, workflow: Any) -> Self | None:
        """Return the rules, or None if our Snakefile, which is being read, is the only one."""
        return cls(workflow) if len(workflow.included_stack) > 1 else None

    def named_folders(self) -> Iterator[Path]:
        """Yield the folders that the rules read so far list without wildcards, as input or output."""
        for rule in self._workflow.rules:
            for file in [*rule.input, *rule.output]:
                if not isinstance(file, str) or "{" in file:
                    continue
                path = Path(file)
                if path.name in FOLDER_FILES:
                    yield path.parent
                elif not path.suffix or getattr(file, "is_directory", False):
                    yield path

    def outputs_for(self, folder: Path) -> list[Path]:
        """List the outputs that make a folder: it or a folder that holds it, or else its own files."""
        outputs = [output for rule in self._workflow.rules for output in rule.output]
        made_folders = [output for output in outputs if output.is_directory]
        for path in [*reversed(folder.parents[:-1]), folder]:
            if any(output.match(str(path)) for output in made_folders):
                return [path]
        return [folder / name for name in FOLDER_FILES if self.makes(folder / name)]

    def makes(self, path: Path) -> bool:
        """Tell whether some rule has this output."""
        return any(rule.is_producer(str(path)) for rule in self._workflow.rules)


def is_pattern(text: str) -> bool:
    """Tell whether a `folder` is a pattern. A folder that really has such a name is not."""
    return bool(WILDCARD.search(text)) and not Path(text).expanduser().is_dir()


def matching_folders(text: str, upstream: UpstreamRules | None) -> dict[str, Path]:
    """Return the folders that a pattern matches, by their names from its first wildcard on.

    They are in natural order, so that `day-2` comes before `day-10`.
    """
    pattern = Path(text).expanduser()
    fixed_parts = next(number for number, part in enumerate(pattern.parts) if WILDCARD.search(part))
    # As in a shell, `**` is no more than `*`.
    wild_parts = "/".join(pattern.parts[fixed_parts:]).replace("**", "*")
    found = Path(*pattern.parts[:fixed_parts]).glob(wild_parts)
    # As in a shell, a wildcard passes over hidden folders, such as those of a write that was cut short.
    folders = {path for path in found if path.is_dir() and not path.name.startswith(".")}
    if upstream:
        folders.update(path for path in upstream.named_folders() if _matches(path, pattern))
    if not folders:
        raise InputError(
            f"folder: no folder matches {text}. Correct the pattern. If a rule of yours is to make the "
            "folders, list them as the input or the output of a rule that stands before carshare's."
        )
    named: dict[str, Path] = {}
    for folder in sorted(folders):
        name = "-".join(folder.parts[fixed_parts:])
        if name in named:
            raise InputError(f"folder: {named[name]} and {folder} would both be named {name}. Rename one.")
        named[name] = folder
    return {name: named[name] for name in sorted(named, key=_natural_order)}


def _matches(path: Path, pattern: Path) -> bool:
    return len(path.parts) == len(pattern.parts) and all(map(fnmatchcase, path.parts, pattern.parts))


def _natural_order(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
