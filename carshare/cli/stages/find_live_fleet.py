"""`carshare find-live-fleet`, a stage of a study."""

import json
from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.common.limits import MAX_BUDGET
from carshare.io.files import read_json, write_text
from carshare.live.days import load_days
from carshare.live.sizing import smallest_live_fleet


@click.command("find-live-fleet", hidden=True)
@click.argument("question", type=Path)
@click.option("--best-case", type=Path, help="The JSON file of the best case, whose relocations are taken.")
@options.strategy_options
@click.option("--out", type=Path, required=True, help="The JSON file to write.")
def command(question: Path, best_case: Path | None, out: Path, **strategy: Any) -> None:
    """Search for the fleet that reaches a service level live, on the days in the JSON file QUESTION."""
    asked, chosen = read_json(question), options.one_strategy(**strategy)
    splits = []
    for train, test in asked["splits"]:
        days = load_days([Path(file) for file in (*train, *test)])
        splits.append((days[: len(train)], days[len(train) :]))
    level, policy, seed = asked["service_level"], asked["policy"], asked["seed"]

    def search(relocations: int) -> dict[str, Any] | None:
        fleet = smallest_live_fleet(splits, chosen, relocations, level, policy, seed)
        return {"relocations": relocations} | fleet._asdict() if fleet else None

    # Take the grid's next budget from the best case's, so that the report's curves pass through the answer.
    # Relocating is advised only where it saves a vehicle.
    most, best = max(asked["relocations"]), best_case and read_json(best_case)["best_case"]
    needed = max(1, best["relocations"]) if best else most
    usual = min((budget for budget in asked["relocations"] if budget >= needed), default=most)
    found = [search(0) if usual and 0 in asked["relocations"] else None]
    found += [search(usual) or (search(most) if usual < most else None)]
    budget = "any number of" if most == MAX_BUDGET else f"up to {most:,}"
    crew = " and the drivers of these shifts" if chosen.shifts else ""
    note = f"Live, no fleet serves {100 * level:g}% of requests with {budget} relocations a day{crew}."
    answer: dict[str, Any] = {"live": None, "live_note": note}
    if fleet := min(filter(None, found), key=lambda each: each["vehicles"], default=None):
        runs = [
            {"train": [day.name for day in train], "test": [day.name for day in test]}
            for train, test in splits
        ]
        named = {"strategy": chosen.name, "every_minutes": chosen.every_minutes}
        answer = {"live": named | fleet | {"policy": policy, "seed": seed, "runs": runs}, "live_note": None}
    write_text(out, json.dumps(answer))
