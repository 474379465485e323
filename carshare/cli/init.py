"""`carshare init`."""

from pathlib import Path
from typing import Any

import click

from carshare.cli.import_log import ROLES, flag_of, import_options, source_keys
from carshare.cli.run import bundled
from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.io.files import write_text
from carshare.sources.importer.settings import ANY_DAY, ImportSource

CONFIG = Path("config.yaml")


@click.command("init", epilog=ROLES)
@click.option("--day", metavar="YYYY-MM-DD", multiple=True, help="Take this day, or the range FIRST..LAST.")
@click.option("--week", metavar="YYYY-MM-DD", multiple=True, help="Take seven days as one period.")
@import_options
def command(day: tuple[str, ...], week: tuple[str, ...], **flags: Any) -> None:
    """Write a commented config.yaml, which `carshare run` runs as it is.

    With --trips it is a study of that log's whole days, up to the latest four weeks, and the other flags are
    those of `carshare import`. The demand is estimated if vehicle ids or --status allow it. Without --trips,
    it is a small study of generated cities that shows every key.

    \b
        carshare init --trips trips.csv --stations stations.csv
    """
    if CONFIG.exists() or CONFIG.is_symlink():
        raise InputError(f"{CONFIG} exists already. Move it away, or run this in another folder.")
    keys = source_keys(flags)
    periods = {key: list(given) for key, given in (("days", day), ("weeks", week)) if given}
    if "trips" in keys:
        write_text(CONFIG, _config_for_log(keys, periods))
        click.echo(f"Wrote {CONFIG}. Start the study with `carshare run`.")
    elif keys or periods:
        raise InputError("these flags say how to read a trip log. Name it with --trips FILE.")
    else:
        write_text(CONFIG, bundled("workflow/starter.yaml").read_text(encoding="utf-8"))
        click.echo(f"Wrote {CONFIG}. Edit it, then start the study with `carshare run`.")


def _config_for_log(keys: dict[str, Any], periods: dict[str, list[str]]) -> str:
    """Read the log, say what it holds, and make sure that each period of the config can be imported."""
    from carshare.sources.importer.messages import Messages
    from carshare.sources.importer.reading import read_log
    from carshare.study.starter import choose_days, choose_demand, describe_proposals, try_periods
    from carshare.study.starter_config import starter_config

    def source_with(choices: dict[str, Any]) -> ImportSource:
        return checked(ImportSource, keys | choices, where="", rename=flag_of)

    # All the flags are checked before the log is read, for which any day will do.
    source = source_with(periods or ANY_DAY)
    messages = Messages()
    log = read_log(source, messages, with_vehicles=True)
    periods = periods or {"days": choose_days(log, messages)}
    source = source_with(periods | {"demand": keys.get("demand") or choose_demand(log, messages)})
    try_periods(log, source, messages)
    describe_proposals(log, messages)
    messages.show()
    return starter_config(source, log, given_keys=set(keys))


# Unlike `carshare import`, this command can do without --trips.
for option in command.params:
    option.required = False
