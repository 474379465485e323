"""A whole import of one period, as the command and the Python function do it."""

import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.common.typecheck import typechecked
from carshare.io.folder.write import INSTANCE_FOLDER
from carshare.model.instance import Instance
from carshare.sources.importer.estimating import estimate_of
from carshare.sources.importer.inputs import Inputs
from carshare.sources.importer.messages import Messages, option
from carshare.sources.importer.period import import_from_log
from carshare.sources.importer.reading import read_log
from carshare.sources.importer.settings import ImportSource
from carshare.tabular.frames import Frame

if TYPE_CHECKING:
    import pandas as pd


def import_source(source: ImportSource, out: Path | None, frames: dict[str, Frame] | None = None) -> Instance:
    """Import a source of one period. A name that is a key of `frames` stands for that frame."""
    period, *others = source.periods()
    if others:
        raise InputError("an import makes one instance. Give one day, or list several days in a study.")
    inputs = Inputs.of(source, frames)
    if out:
        _check_output(out, inputs)
    messages = Messages()
    is_estimated = source.demand == "estimated"
    log = read_log(source, messages, inputs, with_vehicles=is_estimated)
    estimate = estimate_of(log, source, messages) if is_estimated else None
    if source.status and not is_estimated:
        messages.lines.append(f"The snapshots add lost requests only with {option('demand', 'estimated')}")
    return import_from_log(log, period, period.name, out, messages, estimate=estimate)


@typechecked
def import_trips(
    trips: "str | Path | pd.DataFrame | list[str | Path | pd.DataFrame]",
    stations: "str | Path | pd.DataFrame | None" = None,
    *,
    day: str | date | None = None,
    week: str | date | None = None,
    out: str | Path | None = None,
    **settings: object,
) -> Instance:
    """Turn one day or week of an operator's trip log into an instance, printing the mapping and the counts.

    Parameters
    ----------
    trips
        The log: a file, a pattern such as `data/*.csv`, a DataFrame, or a list of them.
    stations
        The station table, as a file, a GBFS feed or a DataFrame. Without one, give `default_capacity`.
    day, week
        The day to take, or the first of seven days to take as one period.
    out
        A folder to write the instance to, with `dropped.csv`.
    **settings
        The other keys of a study's `import` source, such as `timezone`, `columns` and `step_minutes`.
        `travel_times` and `status` may be DataFrames too.

    Raises
    ------
    InputError
        If a file is wrong, or can be read in two ways. The message names the setting that fixes it.
    """
    if (day is None) == (week is None):
        raise InputError("import_trips: give either day or week, such as day='2024-05-13'.")
    values = {"trips": trips, "stations": stations, "days" if day else "weeks": day or week, **settings}
    source, frames = source_with_frames(values, where="import_trips")
    return import_source(source, None if out is None else Path(out), frames)


def source_with_frames(values: dict[str, object], where: str) -> tuple[ImportSource, dict[str, Frame]]:
    """Check the keys of a source, in which DataFrames may stand for files, and name each of them."""
    frames: dict[str, Frame] = {}
    named = {
        key: _with_frames_named(values[key], f"the {key} DataFrame", frames)
        for key in ("trips", "stations", "travel_times", "status")
        if key in values
    }
    return checked(ImportSource, values | named, where), frames


def _with_frames_named(value: object, name: str, frames: dict[str, Frame]) -> object:
    """Replace a DataFrame, or each in a list, by a name, under which it is put into `frames`."""
    if isinstance(value, list | tuple):
        return [_with_frames_named(item, f"{name} {number}", frames) for number, item in enumerate(value, 1)]
    pandas = sys.modules.get("pandas")  # Whoever has a DataFrame has imported pandas.
    if pandas is None or not isinstance(value, pandas.DataFrame):
        return value
    frames[name] = Frame(name, value)
    return name


def _check_output(out: Path, inputs: Inputs) -> None:
    """Refuse, before the long read, a folder in which the instance would replace a file of the user's."""
    for file in inputs.files:
        if file.name.lower() in INSTANCE_FOLDER.names and file.resolve().parent == out.resolve():
            raise InputError(f"{out}: writing the instance here would replace {file}. Choose another folder.")
    INSTANCE_FOLDER.check(out)
