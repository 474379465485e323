"""Writing an instance folder."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import yaml

from carshare.files import atomic_folder, write_csv
from carshare.folder.header import FORMAT, MARKER, TABLES
from carshare.instance import Instance, Stations, TravelTimes


def write_instance(instance: Instance, path: str | Path, dropped: Mapping[str, int] | None = None) -> None:
    """Write an instance as a folder of CSV tables, whole or not at all.

    Parameters
    ----------
    instance
        What to write.
    path
        The folder. An instance already there is replaced, and other files stay.
    dropped
        The number of a log's rows left out for each reason, to be written to `dropped.csv`.
    """
    header: dict[str, object] = {"format": FORMAT, "steps": instance.steps}
    header["step_minutes"] = instance.step_minutes
    if instance.source:
        header["source"] = json.loads(json.dumps(dict(instance.source), default=str))
    ids, demands = np.array(instance.stations.ids, object), instance.demands
    requests = {
        "origin": ids[demands.origin],
        "destination": ids[demands.destination],
        "step": demands.step,
        "count": demands.count,
        "duration": demands.duration,
    }
    outdated = ["dropped.csv", *(f"{table}.parquet" for table in TABLES)]
    with atomic_folder(Path(path), MARKER, outdated) as folder:
        for name, columns in (("stations", _station_columns(instance.stations)), ("demands", requests)):
            write_csv(folder / f"{name}.csv", list(columns), zip(*columns.values(), strict=True))
        _write_travel_times(folder / "travel_times.csv", instance.travel, instance.stations)
        if dropped is not None:
            write_csv(folder / "dropped.csv", ("reason", "rows"), dropped.items())
        text = yaml.safe_dump(header, sort_keys=False, allow_unicode=True)
        (folder / MARKER).write_text(text, encoding="utf-8")


def _station_columns(stations: Stations) -> dict[str, list[object]]:
    columns: dict[str, list[object]] = {"station": [*stations.ids], "capacity": stations.capacity.tolist()}
    if stations.names is not None:
        columns["name"] = [*stations.names]
    if stations.coordinates is not None:
        for name, axis in ({"lat": 1, "lon": 0} if stations.geographic else {"x_km": 0, "y_km": 1}).items():
            columns[name] = [
                "" if np.isnan(value) else value for value in stations.coordinates[:, axis].tolist()
            ]
    return columns


def _write_travel_times(path: Path, travel: TravelTimes, stations: Stations) -> None:
    """Write a row for each pair, and one more at each step where that pair's time changes."""
    ids = np.array(stations.ids, object)
    steps = np.flatnonzero(np.diff(travel.table_of_step, prepend=-1))
    varies = len(steps) > 1

    def rows() -> Iterator[tuple[object, ...]]:
        for origin, name in enumerate(stations.ids):
            times = travel.tables[travel.table_of_step[steps], origin].T.astype(np.int64)
            changes = np.diff(times, axis=1, prepend=-1) != 0
            changes[origin] = False
            destination, change = np.nonzero(changes)
            from_step = [steps[change].tolist()] if varies else []
            yield from zip(
                [name] * len(change), ids[destination], *from_step, times[changes].tolist(), strict=True
            )

    write_csv(path, ["origin", "destination", *(["from_step"] if varies else []), "duration"], rows())
