"""`carshare report`, a stage of a study."""

import json
from pathlib import Path

import click


@click.command("report", hidden=True)
@click.argument("part", type=click.Choice(["tables", "figures", "plans", "page"]))
@click.argument("results", type=Path)
@click.argument("plans", type=Path, nargs=-1)
@click.option("--folders", type=Path, help="A JSON file with the folder of each instance outside the study.")
def command(part: str, results: Path, plans: tuple[Path, ...], folders: Path) -> None:
    """Write one part of the report of the study in the folder RESULTS. PLANS are its plan.json files."""
    from carshare.report import page, tables
    from carshare.report.figures import draw

    if part == "tables":
        tables.write_tables(results)
    elif part == "figures":
        draw.draw_study(results)
    elif part == "plans":
        draw.draw_plans(results, *plans)
    else:
        page.write_report(results, *plans, folders=json.loads(folders.read_bytes()))
