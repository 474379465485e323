"""`carshare import`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.sources.importer.setting_types import Unit
from carshare.sources.importer.settings import OPTIONAL_ROLES, Columns, ImportSource

Command = TypeVar("Command", bound=Callable[..., Any])
UNITS = click.Choice(get_args(Unit))


def _setting(key: str, text: str, **details: Any) -> Callable[[Any], Any]:
    """Make the flag of a key of `ImportSource`, which checks the value and holds the default."""
    default = ImportSource.model_fields[key].default
    if isinstance(default, tuple):
        default = ",".join(default)
    if default is not None and default is not False and default != "":
        text += f"  [default: {default}]"
    return click.option(flag_of(key), help=text, **details)


def flag_of(key: str) -> str:
    """Spell a key of `ImportSource`, such as `days[0]` or `columns.origin`, as its flag."""
    key = key.partition("[")[0]
    if key in ("days", "weeks"):
        return f"--{key.removesuffix('s')}"
    return "--" + key.replace("_", "-").replace("columns.", "column ")


def _columns(pairs: list[str]) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for pair in pairs:
        written_role, equals, header = pair.partition("=")
        role = written_role.strip().replace("-", "_")
        headers = columns.setdefault(role, [])
        if header:
            headers.append(header)
        elif not (equals and role in OPTIONAL_ROLES):
            raise InputError(f"--column {pair}: write a role and a header, as in --column 'origin=From'.")
    return columns


_OPTIONS = [
    click.option(
        "--trips", metavar="FILE...", multiple=True, required=True, help="The log: files or patterns."
    ),
    click.argument("more_trips", nargs=-1, metavar=""),
    _setting("stations", "The station table, or GBFS station_information.json.", metavar="FILE"),
    click.option("--column", metavar="ROLE=NAME", multiple=True, help="Name a column. Repeat for each."),
    _setting(
        "keep", "Take only rows with this value. May be repeated.", metavar="COLUMN=VALUE", multiple=True
    ),
    _setting(
        "drop", "Leave out rows with this value. May be repeated.", metavar="COLUMN=VALUE", multiple=True
    ),
    _setting("max_speed_kmh", "Leave out rows that are faster in a straight line.", metavar="X"),
    _setting("town", "Of several towns, take that of this station.", metavar="STATION"),
    _setting("match_metres", "Match trips by their coordinates to stations this near.", metavar="X"),
    _setting("zone_metres", "With no stations, use square zones of this side.", metavar="X"),
    _setting("date_format", "The spelling of times, as for strptime.", metavar="FORMAT"),
    _setting(
        "date_language", "Of month names that two languages share.", type=click.Choice(["pl", "hr", "cs"])
    ),
    _setting("timezone", "The service's time zone, such as Europe/Paris.", metavar="ZONE"),
    _setting("utc", "Times without an offset are in UTC.", is_flag=True),
    _setting(
        "date_order",
        "How to read 01/02/2024.",
        type=click.Choice(["dmy", "mdy", "ymd"], case_sensitive=False),
    ),
    _setting("duration_unit", "The unit of the trips' durations.", type=UNITS),
    _setting("encoding", "The encoding of text files, if not detected.", metavar="NAME"),
    _setting("step_minutes", "The length of a step.", metavar="N"),
    _setting("default_capacity", "For stations with no capacity, or in use with 0.", metavar="N"),
    _setting("extra_places", "Places to add to every station.", metavar="N"),
    _setting(
        "keep_stations",
        "Those that the log or the period touches, or all.",
        type=click.Choice(["log", "period", "all"]),
    ),
    _setting("travel_times", "Driving times between stations.", metavar="FILE"),
    _setting("travel_time_unit", "Their unit, if the header names none.", type=UNITS),
    _setting("speed_kmh", "Driving speed, for times from coordinates.", metavar="X"),
    _setting("detour", "Road distance over the straight line.", metavar="X"),
    _setting("rush_hours", "Windows of slower driving, or 'none'.", metavar="WINDOWS"),
    _setting("rush_penalty", "How many times longer driving then takes.", metavar="X"),
    _setting(
        "status",
        "Snapshots of the stations' stock: a table, or a folder or archive of station_status.json.",
        metavar="FILE",
        multiple=True,
    ),
    _setting("status_timezone", "The zone of their times, if it is not the log's.", metavar="ZONE"),
    _setting("walk_metres", "How far customers walk from an empty station.", metavar="M"),
    _setting(
        "return_metres", "How far from a full station they return.  [default: --walk-metres]", metavar="M"
    ),
    _setting(
        "demand",
        "The logged trips, or also the estimated lost requests, as init chooses where it can.",
        type=click.Choice(["logged", "estimated"]),
    ),
    _setting("demand_scale", "Requests for each trip, to explore growth.", metavar="X"),
    _setting("seed", "The seed of the lost requests and of that scaling.", metavar="N"),
]
ROLES = f"Roles for --column: {', '.join(Columns.model_fields)}."


def import_options(function: Command) -> Command:
    """Give a command the flags that name a log's files and say how to read them."""
    for decorate in reversed(_OPTIONS):
        function = decorate(function)
    return function


def source_keys(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Turn the values of `import_options` into the keys of an `import` source, without those not given."""
    keys: dict[str, Any] = {
        key: list(value) if isinstance(value, tuple) else value for key, value in flags.items()
    }
    keys["trips"] += keys.pop("more_trips")
    keys["columns"] = _columns(keys.pop("column"))
    keys = {key: value for key, value in keys.items() if value or value == ""}
    if "rush_hours" in keys:
        windows = keys["rush_hours"]
        keys["rush_hours"] = [] if windows.lower() in ("", "none") else windows.split(",")
    return keys


@click.command("import", epilog=ROLES)
@click.option("--day", metavar="YYYY-MM-DD", help="The day to take.")
@click.option("--week", metavar="YYYY-MM-DD", help="The first of seven days to take as one period.")
@click.option(
    "--out", metavar="FOLDER", type=click.Path(path_type=Path), required=True, help="The instance to write."
)
@import_options
def command(day: str | None, week: str | None, out: Path, **flags: object) -> None:
    """Turn a day of an operator's trip log into an instance.

    Files may be CSV, Excel, Parquet or JSON, also zipped or gzipped. Columns are recognised from their names
    and values. The mapping chosen is printed, with the rows kept and dropped.
    """
    from carshare.sources.importer.jobs import import_source

    if (day is None) == (week is None):
        raise InputError("give either --day or --week, such as --day 2024-05-13.")
    period = {"weeks": week} if day is None else {"days": day}
    source = checked(ImportSource, source_keys(flags) | period, where="", rename=flag_of)
    import_source(source, out)
