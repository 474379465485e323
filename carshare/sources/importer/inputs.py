"""The tables that an import reads: files, or DataFrames in their place."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from carshare.sources.importer.paths import existing, files_or_folders, matching_files
from carshare.sources.importer.settings import LogSettings
from carshare.tabular.frames import Frame
from carshare.tabular.opening import Source


@dataclass(frozen=True)
class Inputs:
    """The log, the station table, the travel times and the snapshots of the stations' status."""

    trips: list[Source]
    stations: Source | None
    travel_times: Source | None
    status: list[Source]

    @classmethod
    def of(cls, settings: LogSettings, frames: Mapping[str, Frame] | None = None) -> Self:
        """Find the files, before any long read. A name that is a key of `frames` stands for that frame."""
        frames = frames or {}

        def source(name: str | None) -> Source | None:
            if name is None:
                return None
            return frames[name] if name in frames else existing(name)

        trip_files = matching_files(name for name in settings.trips if name not in frames)
        trip_frames = [frames[name] for name in settings.trips if name in frames]
        status_files = files_or_folders(name for name in settings.status or () if name not in frames)
        status_frames = [frames[name] for name in settings.status or () if name in frames]
        return cls(
            trips=[*trip_files, *trip_frames],
            stations=source(settings.stations),
            travel_times=source(settings.travel_times),
            status=[*status_files, *status_frames],
        )

    @property
    def files(self) -> list[Path]:
        """Those of the tables that are files."""
        sources = (*self.trips, self.stations, self.travel_times, *self.status)
        return [source for source in sources if isinstance(source, Path)]
