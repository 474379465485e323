"""The instances of a study, as far as they are known before any is made."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.io.folder import instance_files
from carshare.io.folder.header import read_header
from carshare.io.folder.read import folder_name
from carshare.io.folder.tables import read_columns
from carshare.sources.generator import day_name
from carshare.sources.importer.settings import ImportSource
from carshare.study.fingerprints import settings_digest
from carshare.study.sources import GenerateSource, Source, SourceSettings


@dataclass(frozen=True)
class StudyInstance:
    """An instance that a job is to make from `settings`, at one `point` of the sweep of a `source`.

    `stations` is None where only a job can count them, and `log` is the trip log of an imported instance.
    """

    name: str
    settings: dict[str, Any]
    steps: int
    step_minutes: int
    replicate: str = "0"
    generated: bool = False
    stations: int | None = None
    day: int | None = None
    log: ImportSource | None = None
    trips: str = ""
    kind: str = ""
    source: str = ""
    point: Mapping[str, Any] = field(default_factory=dict)

    @property
    def made_by(self) -> str:
        """The kind of job that makes it. A folder with extra places is a `copy`, written by the study."""
        return "copy" if self.kind == "folder" and self.settings["extra_places"] else self.kind


def instances_of(source: Source, label: str) -> Iterator[StudyInstance]:
    """Yield the instances of one entry of `instances`. Their names do not depend on the other points."""
    for point, settings in source.points():
        suffix = "".join(f"-{key}-{_short(value)}" for key, value in point.items())
        for each in _at_point(settings, source.name, point):
            yield replace(each, name=each.name + suffix, kind=source.kind, source=label, point=point)


def _at_point(
    source: SourceSettings, prefix: str | None, point: Mapping[str, Any]
) -> Iterator[StudyInstance]:
    if isinstance(source, GenerateSource):
        city = source.model_dump(mode="json", exclude={"count", "days"}, exclude_defaults=True)
        if source.min_capacity == source.max_capacity and point.keys() & {"min_capacity", "max_capacity"}:
            city["paired_capacities"] = True
        limits.check_limit(
            "count × days",
            source.count * (source.days or 1),
            limits.MAX_INSTANCES,
            "instances",
            "Lower either.",
        )
        for index, day in product(range(source.count), range(source.days) if source.days else [None]):
            name = f"{prefix}-{index:03d}" if prefix else source.instance_name(index)
            name, settings = name if day is None else day_name(name, day), city | {"index": index, "day": day}
            yield StudyInstance(
                name, settings, source.steps, source.step_minutes, str(index), True, source.stations, day
            )
    elif isinstance(source, ImportSource):
        source.input_files()  # Refuses a file that is missing.
        key = log_key(source)
        for period, settings in source.period_settings().items():
            name = f"{prefix}-{period}" if prefix else period
            yield StudyInstance(
                name,
                settings,
                source.steps,
                source.step_minutes,
                settings["first_day"],
                log=source,
                trips=key,
            )
    else:
        folder = Path(source.folder).expanduser()
        header_file, stations_file, *_ = instance_files(folder)
        header, stations = read_header(header_file), _count_stations(stations_file)
        limits.check_instance_size(str(stations_file), stations or 0, header.steps)
        name = prefix or folder_name(folder)
        settings = {"folder": str(folder), "extra_places": source.extra_places}
        generated = "generate" in (header.source or {})
        yield StudyInstance(name, settings, header.steps, header.step_minutes, "0", generated, stations)


def _short(value: object) -> str:
    """Write a swept value for a name: a number or a word as it is, and anything else as its digest."""
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return text if re.fullmatch(r"[\w.:-]{1,30}", text) else settings_digest(value)[:8]


def _count_stations(path: Path) -> int | None:
    """Count the rows of a stations table. A bad one fails in its own job, so that other instances go on."""
    try:
        return len(read_columns(path, limits.MAX_NODES)["station"])
    except (InputError, OSError):
        return None


def log_key(source: ImportSource) -> str:
    """Name a trip log after how it is read, so that sources which differ only in their days share it."""
    return settings_digest(source.log_settings() | {"trips": source.trips})
