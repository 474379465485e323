"""`carshare join-answers`, a stage of a study."""

from pathlib import Path

import click

from carshare.io.files import read_json, write_json

NO_ANSWERS: dict[str, object] = {
    "best_case": None,
    "everyone": None,
    "live": None,
    "best_case_note": "Every strategy has shifts. Add one without, and its fleet is searched for exactly.",
    "live_note": "Live service was not simulated. That takes the key `live`, and three or more single days "
    "of one city.",
    "fleets": [],
    "grid_warnings": [],
    "plan": None,
}


@click.command("join-answers", hidden=True)
@click.argument("found", type=Path, nargs=-1)
@click.option("--service-level", type=float, required=True, help="The share of requests to serve.")
@click.option("--out", type=Path, required=True, help="The answers.json to write.")
def command(found: tuple[Path, ...], service_level: float, out: Path) -> None:
    """Put what the searches have FOUND into one file."""
    answers = {"service_level": service_level, **NO_ANSWERS}
    for file in found:
        answers |= read_json(file)
    write_json(out, answers)
