"""`carshare design`."""

import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.cli.live_options import rule_options, take_rules
from carshare.cli.simulate import day_folders
from carshare.common.progress import EXIT_INTERRUPTED, Interrupted


@click.command("design")
@click.argument("days", type=options.PATH, nargs=-1, required=True, metavar="DAY...")
@options.strategy_options
@options.cell_options
@click.option(
    "--add", type=options.BUDGET, default=0, metavar="PLACES", help="The most by which all places may grow."
)
@click.option(
    "--move",
    type=options.BUDGET,
    default=0,
    metavar="PLACES",
    help="The most of today's places to take away.",
)
@options.solving_option("method")
@options.solver_option
@click.option("--time-limit", type=float, metavar="SECONDS", help="After this, keep the best design so far.")
@options.gap_option
@click.option(
    "--test",
    type=options.PATH,
    multiple=True,
    metavar="DAY",
    help="Another day, on which to judge the design live, or a pattern in quotes. Repeat it for more.",
)
@click.option(
    "--seeds",
    type=options.numbers,
    default="0,1,2",
    show_default=True,
    metavar="SEED,...",
    help="The orders of the test days' requests.",
)
@rule_options
@click.option("--out", type=options.PATH, required=True, help="The folder to write.")
def command(
    *,
    days: Sequence[Path],
    test: Sequence[Path],
    relocations: int,
    vehicles: int,
    add: int,
    move: int,
    seeds: list[int],
    out: Path,
    **flags: Any,
) -> None:
    """Choose where to add or move parking places, and prove that no other choice serves more.

    Each DAY is an instance folder, and all of them choose the design. Without --gap or --time-limit, the
    search goes on while it makes progress. Ctrl-C keeps the best design so far. Walking and batteries hold
    only on the --test days.

    \b
        carshare design 04-* --test '05-*' --every 60 --relocations 30 --vehicles 120 --add 30 --out new
    """
    from carshare.io.folder import read_instances
    from carshare.live.places.designing import design
    from carshare.live.places.result import DESIGN_FOLDER
    from carshare.report.design_text import design_summary

    solving = options.take_options(flags)
    rules = take_rules(flags)
    strategy = options.one_strategy(**flags)
    folders = day_folders(days)
    options.check_output(out, folders[0])
    DESIGN_FOLDER.check(out)
    instances = read_instances([*folders, *day_folders(test)])
    was_interrupted = False
    try:
        chosen = design(
            instances[: len(folders)],
            strategy,
            relocations=relocations,
            vehicles=vehicles,
            add=add,
            move=move,
            test=instances[len(folders) :],
            seeds=seeds,
            progress=True,
            **asdict(solving),
            **asdict(rules),
        )
    except Interrupted as stopped:
        chosen = stopped.partial
        was_interrupted = True
    chosen.write(out)
    click.echo("\n".join(design_summary(chosen)))
    click.echo(f"The new capacities are in {out / 'places.csv'}.")
    if was_interrupted:
        sys.exit(EXIT_INTERRUPTED)
