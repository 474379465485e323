"""`carshare history`."""

from pathlib import Path

import click

from carshare.cli.import_log import ROLES, flag_of, import_options, source_keys
from carshare.common.settings import checked
from carshare.sources.importer.settings import ANY_DAY, ImportSource


@click.command("history", epilog=ROLES)
@click.option(
    "--out", metavar="FOLDER", type=click.Path(path_type=Path), required=True, help="The folder to write."
)
@import_options
def command(out: Path, **flags: object) -> None:
    """Show today's fleet and moves, and the requests that a log lacks.

    It covers all the whole days of the log, and needs vehicle ids in it, or snapshots of the stations with
    --status. The files are read as by `carshare import`.
    """
    from carshare.today.jobs import history_of_source

    history_of_source(checked(ImportSource, source_keys(flags) | ANY_DAY, where="", rename=flag_of), out)
