"""`carshare report`, a stage of a study."""

from pathlib import Path

import click

from carshare.io.files import read_json


@click.command("report", hidden=True)
@click.argument("part", type=click.Choice(["tables", "figures", "plans", "page"]))
@click.argument("results", type=Path)
@click.argument("plans", type=Path, nargs=-1)
@click.option("--folders", type=Path, help="A JSON file with the folder of each instance outside the study.")
def command(part: str, results: Path, plans: tuple[Path, ...], folders: Path) -> None:
    """Write one part of the report of the study in the folder RESULTS. PLANS are its plan.json files."""
    from carshare.study import reporting

    if part == "tables":
        reporting.write_tables(results)
    elif part == "figures":
        reporting.write_figures(results)
    elif part == "plans":
        reporting.write_plan_figures(results, *plans)
    else:
        reporting.write_report(results, *plans, folders=read_json(folders))
