"""The tables that an import reads: files, or DataFrames in their place."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from carshare.io.tabular.frames import Frame
from carshare.io.tabular.opening import Source
from carshare.sources.importer.paths import existing, matching_files
from carshare.sources.importer.settings import LogSettings


@dataclass(frozen=True)
class Inputs:
    """The log, the station table and the travel times."""

    trips: list[Source]
    stations: Source | None
    travel_times: Source | None

    @classmethod
    def of(cls, settings: LogSettings, frames: Mapping[str, Frame] | None = None) -> Self:
        """Find the files, before any long read. A name that is a key of `frames` stands for that frame."""
        frames = frames or {}
        files = matching_files([name for name in settings.trips if name not in frames])
        trips: list[Source] = [*files, *(frames[name] for name in settings.trips if name in frames)]
        stations, travel_times = (
            frames.get(name) or existing(name) if name else None
            for name in (settings.stations, settings.travel_times)
        )
        return cls(trips, stations, travel_times)
