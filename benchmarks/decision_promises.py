"""Give a study only the log and snapshots of a made-up service, and run its options on the true demand.

`benchmarks.decision` runs this, with a folder to work in. More arguments choose among the services.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import carshare
from benchmarks.made_up import MONDAY, MadeUpOperator
from benchmarks.measure import python, table_head, table_row
from carshare.answers.decision.result import DecisionOutcome, Option
from carshare.sources.importer.inputs import Inputs
from carshare.sources.importer.jobs import source_with_frames
from carshare.sources.importer.messages import Messages
from carshare.sources.importer.period import cut_period
from carshare.sources.importer.reading import read_log

NEW_DAYS = 56
# Each service has the days of its log. Nothing in carshare was tuned on these seeds.
SERVICES = {
    "busy": (MadeUpOperator(seed=101), 28),
    "short": (MadeUpOperator(stations=20, vehicles=25, requests_per_day=300, moves_per_day=5, seed=102), 28),
    "walkers": (MadeUpOperator(vehicles=50, side_km=4, walk_metres=400, return_metres=400, seed=103), 28),
    "one week": (MadeUpOperator(stations=20, vehicles=45, requests_per_day=250, seed=104), 7),
}


def run_study(operator: MadeUpOperator, days: int, folder: Path) -> Path:
    """Find the options from the operator's files, and return the folder of the results."""
    operator.run(days).write(folder)
    files = ["--trips=trips.csv", "--stations=stations.csv", "--status=status.csv"]
    walking = [f"--walk-metres={operator.walk_metres}", f"--return-metres={operator.return_metres}"]
    python(folder, "-m", "carshare", "init", *files, *walking)
    python(folder, "-m", "carshare", "run", "--cores", 2, "--", "results/trips/crew/sheet.html")
    return folder / "results" / "trips"


def true_days(operator: MadeUpOperator) -> list[carshare.Instance]:
    """Draw new days of all requests, served or not."""
    files = operator.run(NEW_DAYS, seed=1)
    dates = f"{MONDAY.date()}..{files.requests.started_at.max().date()}"
    source, frames = source_with_frames(
        {"trips": files.requests, "stations": files.stations, "days": dates}, ""
    )
    log = read_log(source, Messages(), Inputs.of(source, frames))
    return [cut_period(log, period, period.name, Messages()).instance for period in source.periods()]


def true_share(
    option: Option,
    operator: MadeUpOperator,
    *,
    train: Sequence[carshare.Instance],
    days: Sequence[carshare.Instance],
) -> float:
    """Run an option on new days back to back, under one policy that has learned from the study's days."""
    run = carshare.simulate(
        days,
        carshare.Strategy(every=10, shifts=option.shifts),
        relocations=None if option.shifts else 0,
        vehicles=option.vehicles,
        train=train,
        bound=False,
        walk_metres=operator.walk_metres,
        return_metres=operator.return_metres,
    )
    return run.served / run.demands


def main(scratch: Path, chosen: Sequence[str]) -> None:
    """Print each option's promise beside what it serves."""
    table_head("Service", "Option", "Vehicles", "Drivers", "Promised", "Range", "Served", "Points off")
    for name in chosen or SERVICES:
        operator, days = SERVICES[name]
        results = run_study(operator, days, scratch / name)
        train = [carshare.read_instance(folder) for folder in sorted((results / "instances").iterdir())]
        new_days = true_days(operator)
        for option in DecisionOutcome.read(results / "work" / "options.json").options:
            served = true_share(option, operator, train=train, days=new_days)
            table_row(
                name,
                f"{option.goal}, recommended" if option.recommended else option.goal,
                option.vehicles,
                option.drivers,
                f"{option.share:.1%}",
                f"{option.share_low:.1%} to {option.share_high:.1%}",
                f"{served:.1%}",
                f"{100 * (served - option.share):+.1f}",
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
