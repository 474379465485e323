"""Where a study keeps each of its files."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

STATE = Path(".snakemake", "carshare")
INSTANCE_TABLES = ("stations", "demands", "travel_times")
PLAN_TABLES = (
    "moves.csv",
    "vehicles.csv",
    "work_list.csv",
    "stock.csv",
    "unserved.csv",
    "staff.csv",
    "drivers.html",
)


def slug(name: str) -> str:
    """Turn a name into a file name of letters, digits, `_` and `-`. Distinct names stay distinct."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,119}", name):
        return name
    readable = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:40]
    return f"{readable}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"


@dataclass(frozen=True)
class Layout:
    """The paths under `results/<study>`. Instances and strategies are given by their slugs."""

    root: Path

    @property
    def state(self) -> Path:
        """The folder of the study's lock and settings files, which are no results."""
        return STATE / "studies" / self.root.name

    @property
    def outdated(self) -> Path:
        """The folder of the instances and plans that have left the config."""
        return self.root / "outdated"

    @property
    def config(self) -> Path:
        """The effective config."""
        return self.root / "config.yaml"

    @property
    def versions(self) -> Path:
        """A JSON mapping of each program and library to its version."""
        return self.root / "versions.json"

    @property
    def solves(self) -> Path:
        """The solves table."""
        return self.root / "solves.parquet"

    @property
    def instances(self) -> Path:
        """One row for each instance: its source, replicate, folder and swept values."""
        return self.root / "instances.parquet"

    @property
    def graphs(self) -> Path:
        """The size of each graph: instance, strategy, nodes, arcs, relocation_steps, relocation_arcs."""
        return self.root / "graphs.parquet"

    @property
    def all_demands(self) -> Path:
        """What serves everyone: instance, strategy, feasible, min_vehicles, min_relocations, bottleneck."""
        return self.root / "all_demands.parquet"

    @property
    def answers(self) -> Path:
        """The headline figures."""
        return self.root / "answers.json"

    @property
    def best_case(self) -> Path:
        """The part of `answers` that assumes a day known in advance."""
        return self.root / "work" / "best-case.json"

    @property
    def recommended_plan(self) -> Path:
        """The folder of the plan for the budgets that the headline names."""
        return self.root / "plans" / "recommended"

    @property
    def grid(self) -> Path:
        """The budgets that `auto` stands for."""
        return self.root / "work" / "grid.json"

    @property
    def tables(self) -> Path:
        """The folder of the paper's tables."""
        return self.root / "tables"

    @property
    def figures(self) -> Path:
        """The folder of the figures."""
        return self.root / "figures"

    @property
    def report(self) -> Path:
        """The report."""
        return self.root / "report.html"

    @property
    def summary_text(self) -> Path:
        """The report's first screen, as plain text."""
        return self.root / "summary.txt"

    def instance(self, instance: str) -> Path:
        """An instance folder."""
        return self.root / "instances" / instance

    def arrays(self, instance: str) -> Path:
        """The same instance, for `load_instance`."""
        return self.root / "work" / instance / "instance.npz"

    def saturation(self, instance: str) -> Path:
        """The budgets beyond which an instance serves no more."""
        return self.root / "work" / instance / "saturation.json"

    def trip_log(self, key: str) -> Path:
        """The folder of a trip log that has been read."""
        return self.root / "imports" / key

    def summary(self, instance: str, strategy: str) -> Path:
        """One row of `graphs` and of `all_demands`."""
        return self._work(instance, strategy, "summary.json")

    def bundle(self, name: str) -> Path:
        """The empty file that marks a bundle of solves as done."""
        return self.root / "work" / f"{name}.done"

    def grid_solves(self, instance: str, strategy: str) -> Path:
        """The solves of one graph by the decomposed method."""
        return self._work(instance, strategy, "decomposed.json")

    def cell_solves(self, instance: str, strategy: str, relocations: int | str, vehicles: int | str) -> Path:
        """The solves of one cell by the direct method."""
        return self._work(instance, strategy, f"direct-R{relocations}-C{vehicles}.json")

    def plan(self, instance: str, strategy: str, relocations: int | str, vehicles: int | str) -> Path:
        """The folder of one cell's plan."""
        return self.root / "plans" / instance / strategy / f"R{relocations}-C{vehicles}"

    @property
    def logs(self) -> Path:
        """The folder of the jobs' logs."""
        return self.root / "logs"

    def log(self, rule: str, *names: str) -> Path:
        """The log of one job."""
        return self.logs.joinpath(*([rule] if names else []), f"{'.'.join(names) or rule}.log")

    def _work(self, instance: str, strategy: str, name: str) -> Path:
        return self.root / "work" / instance / strategy / name
