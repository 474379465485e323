"""`carshare dispatch`."""

import csv
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from carshare.cli import options
from carshare.cli.live_options import rule_options, take_rules
from carshare.cli.simulate import day_folders, train_option
from carshare.common.clock import MINUTES_PER_DAY, parse_clock
from carshare.common.errors import InputError, warn
from carshare.model.live_rules import PLAIN_RULES

if TYPE_CHECKING:
    from carshare.live.dispatching import Advice

UNKNOWN_CHARGES = (
    "Dispatch does not know the vehicles' charges. It counts every parked vehicle as usable, and lists no "
    "move to a charger."
)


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
@click.option(
    "--stations",
    type=options.PATH,
    help="A station table or GBFS station_information.json, to translate ids.",
)
@click.option(
    "--column", metavar="ROLE=NAME", multiple=True, help="Name a column of the stock. May be repeated."
)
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
@rule_options
@click.option("--out", type=options.PATH, help="The CSV file to write.  [default: print the moves]")
def command(
    *,
    train: Sequence[Path],
    time: str,
    day: int,
    stock: Path,
    stations: Path | None,
    column: Sequence[str],
    policy: str,
    relocations: int | None,
    relocations_left: int | None,
    vehicles: int | None,
    driver_at: Sequence[str],
    out: Path | None,
    **flags: Any,
) -> None:
    """List the relocations to start now, the best first.

    Unless a strategy is given, they may start at any step. The roles for --column are station, vehicles,
    inbound, free, disabled, capacity, installed, renting and returning. The policy is trained with
    walking and batteries as in simulate, but this command does not know the vehicles' charges.

    \b
        carshare dispatch --train 'days/04-*' --time 07:30 --stock station_status.json --relocations 60
    """
    from carshare.io.files import write_csv
    from carshare.io.folder import read_instances
    from carshare.io.outputs import OutputFile, first_line
    from carshare.live.dispatching import HEADER, advise
    from carshare.live.evaluator import Evaluator
    from carshare.live.stock import read_stock
    from carshare.sources.importer.messages import Messages

    rules = take_rules(flags)
    folders = day_folders(train)
    if not folders:
        raise InputError("the policy learns from training days, and none is given. Name some with --train.")
    minute = (day - 1) * MINUTES_PER_DAY + parse_clock(time) % MINUTES_PER_DAY
    moves_file = OutputFile(recognises=lambda file: first_line(file) == ",".join(HEADER))
    if out:
        options.check_output(out, folders[0], endings=(".csv",))
        moves_file.check(out)
    days = read_instances(folders)
    messages = Messages()
    now = read_stock(
        stock, days[0], station_table=stations, columns=_named_columns(column), messages=messages
    )

    if not any(flags.get(key) for key in ("every", "times", "windows", "shifts")):
        flags["every"] = [days[0].step_minutes]
    evaluator = Evaluator(
        test_days=days, training_days=days, strategy=options.one_strategy(**flags), rules=rules
    )
    if vehicles is None:
        vehicles = min(int(now.parked.sum() + now.inbound.sum()), evaluator.places)
    advice = advise(
        evaluator,
        policy=policy,
        cell=evaluator.cell(relocations, vehicles),
        minute=minute,
        stock=now,
        relocations_left=relocations_left,
        drivers_at=driver_at,
    )

    # Standard output holds only the moves, so that it can be piped.
    for line in messages.lines:
        click.echo(line, err=True)
    for warning in dict.fromkeys(messages.warnings):
        warn(warning)
    if out:
        with moves_file.write(out) as temporary:
            write_csv(temporary, HEADER, advice.rows, for_people=True)
    else:
        _print_csv([HEADER, *advice.rows])
    if rules != PLAIN_RULES or days[0].stations.chargers is not None:
        click.echo(UNKNOWN_CHARGES, err=True)
    click.echo(_summary(advice, time, relocations), err=True)


def _named_columns(flags: Sequence[str]) -> dict[str, list[str]]:
    columns = {}
    for flag in flags:
        role, _, header = flag.partition("=")
        role = role.strip()
        if not header:
            raise InputError(f"--column {flag}: write a role and a header, as in --column vehicles=Cars.")
        if role in columns:
            raise InputError(f"--column {role} is given twice. Name one column, or a sum as in {role}=A+B.")
        columns[role] = [header]
    return columns


def _print_csv(rows: Sequence[Sequence[object]]) -> None:
    from carshare.io.files import spreadsheet_text

    writer = csv.writer(sys.stdout, lineterminator="\n")
    for row in rows:
        writer.writerow(spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row)


def _summary(advice: "Advice", time: str, relocations: int | None) -> str:
    if advice.next_departure and not advice.rows:
        return f"No relocation may leave at {time}. The next may at {advice.next_departure}."
    budget = (
        "" if relocations is None else f", with {advice.relocations_left} of {relocations} relocations left"
    )
    return f"Moves worth making at {time}{budget}: {len(advice.rows) or 'none'}."
