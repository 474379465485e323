"""The instances of a study, as far as they are known before any is made."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.io.folder import instance_files
from carshare.io.folder.header import read_header
from carshare.io.folder.read import folder_name
from carshare.io.folder.tables import read_columns
from carshare.sources.importer.settings import ImportSource
from carshare.study.config import Source
from carshare.study.fingerprints import settings_digest


class StudyInstance(NamedTuple):
    """An instance to be made by a job of this `kind` from these `settings`.

    `stations` is None where only a job can count them. `trips` is the key of an imported instance's log.
    """

    name: str
    kind: str
    settings: dict[str, Any]
    steps: int
    step_minutes: int
    stations: int | None = None
    trips: str = ""


def instances_of(source: Source) -> Iterator[StudyInstance]:
    """Yield the instances of one entry of `instances`."""
    if city := source.generate:
        settings = city.model_dump(mode="json", exclude={"count"}, exclude_defaults=True)
        for index in range(city.count):
            name = f"{source.name}-{index:03d}" if source.name else city.instance_name(index)
            yield StudyInstance(
                name, "generate", settings | {"index": index}, city.steps, city.step_minutes, city.stations
            )
    elif log := source.imported:
        log.input_files()  # Refuses a file that is missing.
        key = log_key(log)
        for period, settings in log.period_settings().items():
            name = f"{source.name}-{period}" if source.name else period
            yield StudyInstance(name, "import", settings, log.steps, log.step_minutes, trips=key)
    elif source.folder is not None:
        folder = Path(source.folder).expanduser()
        header_file, stations_file, *_ = instance_files(folder)
        header, stations = read_header(header_file), _count_stations(stations_file)
        limits.check_instance_size(str(stations_file), stations or 0, header.steps)
        name = source.name or folder_name(folder)
        yield StudyInstance(
            name, "folder", {"folder": str(folder)}, header.steps, header.step_minutes, stations
        )


def _count_stations(path: Path) -> int | None:
    """Count the rows of a stations table. A bad one fails in its own job, so that other instances go on."""
    try:
        return len(read_columns(path, limits.MAX_NODES)["station"])
    except (InputError, OSError):
        return None


def log_key(source: ImportSource) -> str:
    """Name a trip log after how it is read, so that sources which differ only in their days share it."""
    return settings_digest(source.log_settings() | {"trips": source.trips})
