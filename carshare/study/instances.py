"""The instances of a study, as far as they are known before any is made."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.io.digests import values_digest
from carshare.io.folder import instance_files
from carshare.io.folder.header import read_header
from carshare.io.folder.read import folder_name
from carshare.io.places import read_places
from carshare.model.tables.columns import read_columns
from carshare.sources.generator import GeneratorSettings, day_name
from carshare.sources.importer.settings import ImportSource, PeriodSettings
from carshare.study.folders import UpstreamRules, is_pattern, matching_folders
from carshare.study.job_settings import FolderSettings
from carshare.study.own_code import OwnCode
from carshare.study.own_code_jobs import OwnCitySettings
from carshare.study.sources import FolderSource, GenerateSource, PythonSource, Source
from carshare.study.stations import ChangedInstanceSettings
from carshare.study.sweeps import Point, points_of


class CitySettings(GeneratorSettings):
    """One draw of the generator: the city of this `index`, on one `day` if it has several."""

    name: str
    index: int
    day: int | None = None


@dataclass(frozen=True, kw_only=True)
class NamedPeriod:
    """One day or week of a trip log."""

    name: str
    period: PeriodSettings


# The Snakemake rule that makes an instance, by the type of its settings.
RULES = {
    CitySettings: "generate_instance",
    NamedPeriod: "import_instance",
    FolderSettings: "read_instance",
    OwnCitySettings: "generate_own_instance",
    ChangedInstanceSettings: "add_places",
}


@dataclass(frozen=True, kw_only=True)
class StudyInstance:
    """An instance that a job is to make from `settings`.

    Attributes
    ----------
    kind, source_label
        Whether its entry in the config is `generate`, `import`, `python` or `folder`, and what tables call
        that entry.
    point, study_values
        The values that the entry's sweep gives it, and those of them that replace keys of the study.
    best_case
        What it has in common with its twins, the instances that differ from it only in live service.
    replicate
        What tells it from the others at its point: a city's number, a day's date, or a folder's name.
    day
        The number of a generated day, where the generator was given `days`.
    generated
        Whether a generator drew it. That may also be true of a folder.
    steps, step_minutes, stations
        Its period and its number of stations. Each is None where only a job can tell.
    log, log_key
        The trip log of an imported instance, and the digest under which the study keeps that log.
    original
        Where the config changes its stations, the instance as its source makes it.
    """

    settings: CitySettings | NamedPeriod | FolderSettings | OwnCitySettings | ChangedInstanceSettings
    kind: str
    source_label: str = ""
    point: Mapping[str, Any] = field(default_factory=dict)
    study_values: Mapping[str, float | None] = field(default_factory=dict)
    best_case: tuple[str, ...] = ()
    replicate: str = "0"
    day: int | None = None
    generated: bool = False
    steps: int | None = None
    step_minutes: int | None = None
    stations: int | None = None
    log: ImportSource | None = None
    log_key: str = ""
    original: "StudyInstance | None" = None

    @property
    def name(self) -> str:
        """What results call it."""
        return self.settings.name

    @property
    def period_minutes(self) -> int | None:
        """The length of its period, if that is known."""
        return self.steps * self.step_minutes if self.steps and self.step_minutes else None

    @property
    def own_folder(self) -> Path | None:
        """The user's folder from which it comes, if there is one."""
        settings = (self.original or self).settings
        return Path(settings.folder) if isinstance(settings, FolderSettings) else None

    @property
    def places_file(self) -> Path | None:
        """The user's table of its new capacities, if there is one."""
        if isinstance(self.settings, ChangedInstanceSettings):
            return self.settings.changes.places_file
        return None

    @property
    def rule(self) -> str:
        """The name of the Snakemake rule that makes it."""
        return RULES[type(self.settings)]


def instances_of(
    source: Source, label: str, upstream: UpstreamRules | None = None
) -> Iterator[StudyInstance]:
    """Yield the instances of one entry of `instances`. One more swept value renames none of them."""
    for point in points_of(source):
        if point.stations.places_file and not upstream:
            read_places(point.stations.places_file)  # Refuses a bad table before any job.
        for unnamed in _instances_at(point, source.name, upstream):
            instance = replace(
                _with_suffix(unnamed, _suffix(point.values)),
                source_label=label,
                point=point.values,
                study_values=point.study_values,
                best_case=(label, unnamed.name + _suffix(point.best_case_values)),
            )
            if point.stations.changes_anything:
                # The points that differ only in their changes share one original.
                original = _with_suffix(unnamed, _suffix(point.own_values) + f"-as-in-{label}")
                changed = ChangedInstanceSettings(name=instance.name, changes=point.stations)
                instance = replace(instance, settings=changed, original=original)
            yield instance


def _instances_at(
    point: Point, prefix: str | None, upstream: UpstreamRules | None
) -> Iterator[StudyInstance]:
    match point.settings:
        case GenerateSource():
            return _cities(point.settings, prefix, swept=point.values)
        case PythonSource():
            return _own_cities(point.settings, prefix)
        case ImportSource():
            return _periods(point.settings, prefix)
        case FolderSource():
            return _folders(point.settings, prefix, upstream)


def _with_suffix(instance: StudyInstance, suffix: str) -> StudyInstance:
    name = instance.name + suffix
    if isinstance(instance.settings, CitySettings):
        return replace(instance, settings=instance.settings.model_copy(update={"name": name}))
    return replace(instance, settings=replace(instance.settings, name=name))


def _cities_and_days(source: GenerateSource | PythonSource) -> Iterator[tuple[int, int | None]]:
    count = source.count * (source.days or 1)
    limits.check_limit("count × days", count, limits.MAX_INSTANCES, "instances", "Lower either.")
    return product(range(source.count), range(source.days) if source.days else [None])


def _cities(
    source: GenerateSource, prefix: str | None, *, swept: Mapping[str, Any]
) -> Iterator[StudyInstance]:
    generator_settings = source.model_dump(include=set(GeneratorSettings.model_fields))
    # Equal capacities take no random numbers, which would give this point other requests than the others.
    if source.min_capacity == source.max_capacity and swept.keys() & {"min_capacity", "max_capacity"}:
        generator_settings["paired_capacities"] = True
    for index, day in _cities_and_days(source):
        city = f"{prefix}-{index:03d}" if prefix else source.instance_name(index)
        name = city if day is None else day_name(city, day)
        yield StudyInstance(
            settings=CitySettings(name=name, index=index, day=day, **generator_settings),
            steps=source.steps,
            step_minutes=source.step_minutes,
            kind="generate",
            replicate=str(index),
            day=day,
            generated=True,
            stations=source.stations,
        )


def _own_cities(source: PythonSource, prefix: str | None) -> Iterator[StudyInstance]:
    generator = OwnCode.model_validate({"function": source.function, "with": source.arguments})
    for index, day in _cities_and_days(source):
        city = f"{prefix or generator.name}-{index:03d}"
        name = city if day is None else day_name(city, day)
        settings = OwnCitySettings(name=name, generator=generator, index=index, day=day)
        generator.check_call(**settings.keywords)
        yield StudyInstance(settings=settings, kind="python", replicate=str(index), day=day, generated=True)


def _periods(source: ImportSource, prefix: str | None) -> Iterator[StudyInstance]:
    source.input_files()  # Refuses a file that is missing.
    # A log is keyed by how it is read, so that sources which differ only in their days share it.
    log_key = values_digest(source.log_settings() | {"trips": source.trips})
    for period in source.periods():
        name = f"{prefix}-{period.name}" if prefix else period.name
        yield StudyInstance(
            settings=NamedPeriod(name=name, period=period),
            steps=source.steps,
            step_minutes=source.step_minutes,
            kind="import",
            replicate=str(period.first_day),
            log=source,
            log_key=log_key,
        )


def _folders(
    source: FolderSource, name: str | None, upstream: UpstreamRules | None
) -> Iterator[StudyInstance]:
    if not is_pattern(source.folder):
        folder = Path(source.folder).expanduser()
        yield _folder(folder, name or folder_name(folder), upstream)
        return
    for match, folder in matching_folders(source.folder, upstream).items():
        yield replace(_folder(folder, f"{name}-{match}" if name else match, upstream), replicate=match)


def _folder(folder: Path, name: str, upstream: UpstreamRules | None) -> StudyInstance:
    """Describe a folder's instance. A bad header stops the study, whose strategies are checked on it."""
    unread = StudyInstance(settings=FolderSettings(name=name, folder=str(folder)), kind="folder")
    try:
        header_file, stations_file, *_ = instance_files(folder)
        header = read_header(header_file)
    except InputError:
        # A rule may yet make the folder. That is known only when Snakemake has read all the rules.
        if upstream:
            return unread
        raise
    stations = _count_stations(stations_file)
    limits.check_instance_size(str(stations_file), stations or 0, header.steps)
    return replace(
        unread,
        steps=header.steps,
        step_minutes=header.step_minutes,
        generated="generate" in (header.source or {}),
        stations=stations,
    )


def _suffix(values: Mapping[str, Any]) -> str:
    return "".join(f"-{key}-{_short(value)}" for key, value in values.items())


def _short(value: object) -> str:
    """Write a swept value for a name: a number or a word as it is, and anything else as its digest."""
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return text if re.fullmatch(r"[\w.:-]{1,30}", text) else values_digest(value)[:8]


def _count_stations(path: Path) -> int | None:
    """Count the rows of a stations table. A bad one fails in its own job, so that other instances go on."""
    try:
        return len(read_columns(path, limits.MAX_NODES)["station"])
    except (InputError, OSError):
        return None
