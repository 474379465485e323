"""`carshare dispatch`."""

import csv
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.cli.simulate import day_folders, train_option
from carshare.common.clock import MINUTES_PER_DAY, parse_clock
from carshare.common.errors import InputError


@click.command("dispatch")
@train_option
@click.option("--time", required=True, metavar="HH:MM", help="The time of day now.")
@click.option("--day", type=click.IntRange(1), default=1, help="The day of the period, if that is a week.")
@click.option(
    "--stock",
    type=options.PATH,
    required=True,
    help="A table of station and vehicles, or a GBFS station_status.json.",
)
@click.option("--stations", type=options.PATH, help="A GBFS station_information.json, to translate ids.")
@click.option(
    "--policy",
    type=click.Choice(["threshold", "learned"]),
    default="learned",
    show_default=True,
    help="What decides the relocations.",
)
@options.strategy_options
@click.option("--relocations", type=options.BUDGET, metavar="R", help="The most relocations in a period.")
@click.option(
    "--relocations-left",
    type=options.BUDGET,
    metavar="N",
    help="How many of those are unspent.  [default: as on a usual day]",
)
@click.option("--vehicles", type=options.BUDGET, metavar="C", help="The fleet.  [default: all in the stock]")
@click.option(
    "--driver-at",
    multiple=True,
    metavar="STATION",
    help="With --shift, where a free driver is. Repeat it for each.  [default: all free, anywhere]",
)
@click.option("--out", type=options.PATH, help="The CSV file to write.  [default: print the moves]")
def command(
    train: Sequence[Path],
    time: str,
    day: int,
    stock: Path,
    stations: Path | None,
    policy: str,
    relocations: int | None,
    relocations_left: int | None,
    vehicles: int | None,
    driver_at: Sequence[str],
    out: Path | None,
    **strategy: Any,
) -> None:
    """List the relocations to start now, the best first.

    Unless a strategy is given, they may start at any step.

    \b
        carshare dispatch --train 'days/04-*' --time 07:30 --stock station_status.json --relocations 60
    """
    from carshare.io.files import spreadsheet_text, write_csv
    from carshare.io.folder import read_instances
    from carshare.io.outputs import check_file, first_line
    from carshare.live.dispatching import HEADER, advise
    from carshare.live.experiment import Experiment
    from carshare.live.stock import read_stock

    if not (folders := day_folders(train)):
        raise InputError("the policy learns from training days, and none is given. Name some with --train.")
    minute = (day - 1) * MINUTES_PER_DAY + parse_clock(time) % MINUTES_PER_DAY
    if out:
        options.check_output(out, folders[0], endings=(".csv",))
        check_file(out, lambda file: first_line(file) == ",".join(HEADER))
    days = read_instances(folders)
    if not any(strategy.get(key) for key in ("every", "times", "windows", "shifts")):
        strategy["every"] = [days[0].step_minutes]
    experiment = Experiment(days, days, options.one_strategy(**strategy))
    now = read_stock(stock, days[0].stations, stations)
    in_stock = min(int(now.parked.sum() + now.inbound.sum()), experiment.places)
    cell = experiment.cell(relocations, in_stock if vehicles is None else vehicles)
    advice = advise(experiment, policy, cell, minute, now, relocations_left, driver_at)

    if out:
        write_csv(out, HEADER, advice.rows, for_people=True)
    else:
        rows = (
            [spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row] for row in advice.rows
        )
        csv.writer(sys.stdout, lineterminator="\n").writerows([HEADER, *rows])
    budget = (
        "" if relocations is None else f", with {advice.relocations_left} of {relocations} relocations left"
    )
    if advice.next_departure and not advice.rows:
        click.echo(f"No relocation may leave at {time}. The next may at {advice.next_departure}.", err=True)
    else:
        click.echo(f"Moves worth making at {time}{budget}: {len(advice.rows) or 'none'}.", err=True)
