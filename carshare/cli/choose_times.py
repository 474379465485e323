"""`carshare choose-times`."""

import json
import sys
from dataclasses import asdict
from pathlib import Path

import click

from carshare.cli import options
from carshare.common.progress import EXIT_INTERRUPTED, Interrupted


@click.command("choose-times")
@click.argument("instances", type=options.PATH, nargs=-1, required=True)
@click.option("--rounds", type=int, required=True, metavar="K", help="The number of relocation rounds a day.")
@options.cell_options
@options.max_minutes_option
@options.route_options
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def command(
    *,
    instances: tuple[Path, ...],
    rounds: int,
    relocations: int,
    vehicles: int,
    max_minutes: int | None,
    routes: tuple[tuple[str, str], ...],
    within_zones: bool,
    as_json: bool,
) -> None:
    """Choose the times of a few relocation rounds, by a heuristic.

    The result never serves fewer than evenly spaced rounds. Several INSTANCES share one timetable.

    \b
        carshare choose-times monday tuesday --rounds 6 --relocations 40 --vehicles 40
    """
    from carshare.io.folder import read_instance
    from carshare.planning.timetable import choose_times

    days = [read_instance(folder) for folder in instances]
    try:
        found = choose_times(
            days,
            rounds,
            relocations,
            vehicles,
            max_minutes=max_minutes,
            routes=routes,
            within_zones=within_zones,
            progress=options.show_progress(),
        )
    except Interrupted as stop:
        if not stop.partial:
            raise
        if as_json:
            click.echo(json.dumps({"partial": True, "best_times_so_far": stop.partial}))
        else:
            times = ",".join(stop.partial)
            click.echo(f"\nInterrupted, so this is PARTIAL. The best times so far: --times {times}")
        sys.exit(EXIT_INTERRUPTED)
    if as_json:
        click.echo(json.dumps(asdict(found) | {"gap": found.gap}))
        return
    click.echo(
        f"Requests served, of {sum(day.requests for day in days)}:\n"
        f"{found.served:>8}  at the times chosen by the heuristic: --times {','.join(found.times)}\n"
        f"{found.served_evenly:>8}  at evenly spaced times: --times {','.join(found.even_times)}\n"
        f"{found.served_at_every_step:>8}  with relocation at every step\n"
        f"The gap to relocation at every step is {found.gap:.2%}, so no other times can gain more than that."
    )
