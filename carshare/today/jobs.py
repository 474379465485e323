"""A log's history, as the command, the Python function and a study's job make it."""

from pathlib import Path
from typing import TYPE_CHECKING

from carshare.common.errors import InputError
from carshare.common.typecheck import typechecked
from carshare.sources.history.fitting import fit_estimate, why_no_estimate
from carshare.sources.history.logged import LoggedDays
from carshare.sources.importer.inputs import Inputs
from carshare.sources.importer.jobs import source_with_frames
from carshare.sources.importer.messages import Messages
from carshare.sources.importer.reading import read_log
from carshare.sources.importer.settings import ANY_DAY, ImportSource
from carshare.tabular.frames import Frame
from carshare.today.result import HISTORY_FOLDER, History
from carshare.today.settings import BacktestSettings
from carshare.today.summing_up import history_with_estimate, history_without_estimate
from carshare.today.words import summary

if TYPE_CHECKING:
    import pandas as pd


@typechecked
def history(
    trips: "str | Path | pd.DataFrame | list[str | Path | pd.DataFrame]",
    stations: "str | Path | pd.DataFrame | None" = None,
    *,
    status: "str | Path | pd.DataFrame | list[str | Path | pd.DataFrame] | None" = None,
    out: str | Path | None = None,
    **settings: object,
) -> History:
    """Work out today's fleet and moves from a log, estimate the requests that it lacks, and print both.

    Parameters
    ----------
    trips, stations
        The log and the station table, as in `import_trips`. The log should have vehicle ids.
    status
        Snapshots of the stations' status: a table, or a folder or archive of GBFS `station_status.json`.
    out
        A folder to write the tables to.
    **settings
        The other keys of a study's `import` source, such as `walk_metres`, `return_metres` and `timezone`.

    Raises
    ------
    InputError
        If a file is wrong, or the log has no whole day.
    """
    for key in ("day", "days", "week", "weeks"):
        if key in settings:
            raise InputError(f"history: {key}: a history covers all the whole days of the log. Leave it out.")
    values = {"trips": trips, "stations": stations, "status": status, **settings, **ANY_DAY}
    source, frames = source_with_frames(values, "history")
    return history_of_source(source, None if out is None else Path(out), frames)


def history_of_source(
    source: ImportSource, out: Path | None, frames: dict[str, Frame] | None = None
) -> History:
    """Read the files of a source, make their history, write it to any folder `out`, and show the messages."""
    inputs = Inputs.of(source, frames)
    if out:
        HISTORY_FOLDER.check(out)
    messages = Messages()
    log = read_log(source, messages, inputs, with_vehicles=True)
    logged = LoggedDays.of(log)
    reason = why_no_estimate(log)
    if reason:
        result = history_without_estimate(logged)
    else:
        settings = BacktestSettings.of(source)
        result = history_with_estimate(logged, fit_estimate(log, settings.rules, Messages()), settings)
    messages.lines += summary(result)
    messages.warnings += [reason] if reason else result.warnings
    if out:
        result.write(out)
        messages.lines.append(f"Wrote {out}")
    messages.show()
    return result
