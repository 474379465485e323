"""`carshare all-demands`."""

import json
from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

import click

from carshare.cli import options

SHOWN = 20


@click.command("all-demands")
@options.instance_argument
@options.strategy_options
@click.option("--json", "as_json", is_flag=True, help="Print JSON, and any bottlenecks on standard error.")
@click.option("--out", type=options.PATH, help="Also write every bottleneck to this .csv file.")
def command(instance: Path, as_json: bool, out: Path | None, **strategy: Any) -> None:
    """Find the smallest fleet that serves every request.

    Where no fleet does, name the stations and times at the bottleneck.

    \b
        carshare all-demands my-day --every 60
    """
    from carshare.io.files import write_csv
    from carshare.io.outputs import check_file, first_line
    from carshare.planning.bottlenecks import Bottleneck
    from carshare.planning.everyone import all_demands

    chosen = options.one_strategy(**strategy)
    header = [key.name for key in fields(Bottleneck)]
    if out:
        options.check_output(out, instance, endings=(".csv",))
        check_file(out, lambda file: first_line(file) == ",".join(header))
    day = options.open_instance(instance)
    answer = all_demands(day, chosen)
    if out:
        write_csv(out, header, map(astuple, answer.bottlenecks), for_people=True)
    if as_json:
        click.echo(json.dumps(answer.totals()))
    elif answer.feasible:
        click.echo(
            f"All {day.requests} requests can be served. The smallest fleet is {answer.min_vehicles} "
            f"vehicles, and it needs {answer.min_relocations} relocations."
        )
    if not answer.feasible:
        lines = [f"  {bottleneck}" for bottleneck in answer.bottlenecks[:SHOWN]]
        if len(answer.bottlenecks) > SHOWN:
            lines.append(f"  and {len(answer.bottlenecks) - SHOWN} more; --out lists them all")
        verdict = f"No fleet serves all {day.requests} requests with relocation {chosen.describe()}:"
        click.echo("\n".join([verdict, *lines]), err=as_json)
