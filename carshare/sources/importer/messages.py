"""What an import tells its user."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

from carshare.common.errors import warn


@dataclass
class Messages:
    """Findings and warnings. They are shown once a stage has succeeded, so that an error stands alone."""

    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _recorded_as: dict[str, str] = field(default_factory=dict)

    def warn_privately(self, warning: str, *, recorded_as: str) -> None:
        """Add a warning that may quote vehicles' ids or customers' data, which no report may show."""
        self.warnings.append(warning)
        self._recorded_as[warning] = recorded_as

    def recorded_warnings(self) -> tuple[str, ...]:
        """Return the warnings as an instance and a report may have them."""
        return tuple(self._recorded_as.get(warning, warning) for warning in self.warnings)

    def show(self) -> None:
        """Print the findings, and log the warnings."""
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        # A console may be unable to show the letters of some station's name.
        printable = "\n".join(self.lines).encode(encoding, "backslashreplace").decode(encoding)
        print(printable, flush=True)
        for warning in dict.fromkeys(self.warnings):
            warn(warning)


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, such as '1 row' or '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(texts: Sequence[str], most: int = 5) -> str:
    """Quote the first few of a user's texts."""
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(repr(text[:80]) for text in texts[:most]) + more


def some_files(names: Sequence[str]) -> str:
    """Name the first of some files, and count the others."""
    return names[0] if len(names) == 1 else f"{names[0]} and {counted(len(names) - 1, 'more file')}"


def option(key: str, value: str) -> str:
    """Spell a setting for a message, both as a flag and as a key of a study."""
    return f"--{key.replace('_', '-')} {value} (in a study, {key}: {value})"


def column_option(role: str) -> str:
    """Spell the setting that names a column, for a message."""
    return f"--column {role}=NAME (in a study, columns: {{{role}: NAME}})"


DATE_FORMAT = option("date_format", "'%d/%m/%Y %H:%M'")
