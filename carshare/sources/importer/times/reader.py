"""How the times of one column are to be read."""

from dataclasses import dataclass
from typing import Self

from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.times.clocks import bare_clock_style, with_colons
from carshare.sources.importer.times.date_format import read_formatted
from carshare.sources.importer.times.months import Languages, languages_of
from carshare.sources.importer.times.stamps import NO_CLOCK, Stamps, read_stamps


@dataclass(frozen=True)
class TimeReader:
    """By the user's `pattern` if the column fits it, else by recognising each cell's spelling."""

    pattern: str | None
    languages: Languages
    bare_clock: int | None

    @classmethod
    def of(cls, cells: list[str], settings: LogSettings, *, clock: bool = False, hours: bool = False) -> Self:
        """Choose from a column's first cells. If it may hold a `clock` time alone, that may lack a colon."""
        languages = (settings.date_language,) if settings.date_language else languages_of(cells)
        if pattern := settings.date_format:
            stamps = read_formatted(cells[:100], pattern, languages)
            if (stamps.dated | (stamps.clock != NO_CLOCK)).any():
                return cls(pattern, languages, None)
        return cls(None, languages, bare_clock_style(cells, hours=hours) if clock else None)

    def read(self, texts: list[str]) -> Stamps:
        """Read some of the column's cells."""
        if self.pattern:
            return read_formatted(texts, self.pattern, self.languages)
        return read_stamps(with_colons(texts, self.bare_clock), self.languages)
