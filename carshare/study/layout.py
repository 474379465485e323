"""Where a study keeps each of its files."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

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


def plan_tables(folder: Path) -> list[Path]:
    """List the files of a plan's folder, apart from its `plan.json`."""
    return [folder / name for name in PLAN_TABLES]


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

    @classmethod
    def of_study(cls, name: str) -> Self:
        """Return the layout of a study in the working folder."""
        return cls(Path("results", name))

    @classmethod
    def of_log(cls, log: Path) -> Self:
        """Return the layout of the study to which a job's log belongs."""
        return cls(next(folder.parent for folder in log.parents if folder.name == "logs"))

    @property
    def state(self) -> Path:
        """The folder of the study's lock and settings files, which are no results."""
        return STATE / "studies" / self.root.name

    @property
    def outdated(self) -> Path:
        """The folder of the instances and plans that have left the config."""
        return self.root / "outdated"

    @property
    def kept(self) -> Path:
        """The folder of the files that a run replaced, although the user may have edited them."""
        return self.root / "kept"

    @property
    def work(self) -> Path:
        """The folder of what one stage hands to the next."""
        return self.root / "work"

    @property
    def checksums(self) -> Path:
        """The folder in which scripts record what they wrote."""
        return self.work / "written.checksums"

    @property
    def settings_dates(self) -> Path:
        """The date at which each job's settings last changed."""
        return self.work / "settings.json"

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
    def cross_check(self) -> Path:
        """The solves that were repeated on the whole model."""
        return self.root / "cross_check.csv"

    @property
    def sample_solves(self) -> Path:
        """The direct solves of the cross-check's sample."""
        return self.work / "sample.json"

    @property
    def live(self) -> Path:
        """The table of live service."""
        return self.root / "live.parquet"

    @property
    def answers(self) -> Path:
        """The headline figures."""
        return self.root / "answers.json"

    @property
    def best_case(self) -> Path:
        """The part of `answers` that assumes a day known in advance."""
        return self.work / "best-case.json"

    @property
    def live_fleet(self) -> Path:
        """The part of `answers` that is about live service."""
        return self.work / "live-fleet.json"

    @property
    def options(self) -> Path:
        """The part of `answers` that has the options of a study of real days."""
        return self.work / "options.json"

    @property
    def crew_sheet(self) -> Path:
        """The stock that the recommended option's crew aims for, as a page to print."""
        return self.root / "crew" / "sheet.html"

    @property
    def crew_stock(self) -> Path:
        """The same as a table."""
        return self.root / "crew" / "stock.csv"

    @property
    def recommended_plan(self) -> Path:
        """The folder of the plan for the budgets that the headline names."""
        return self.root / "plans" / "recommended"

    @property
    def designs(self) -> Path:
        """One row for each design of places."""
        return self.root / "designs.csv"

    def design(self, add: int, move: int) -> Path:
        """The folder of one design."""
        return self.root / "designs" / f"add{add}-move{move}"

    def chosen_design(self, add: int | str, move: int | str) -> Path:
        """A design before it is judged."""
        return self.work / "design.jobs" / f"chosen-add{add}-move{move}.json"

    def design_trials(self, add: int | str, move: int | str) -> Path:
        """What a design and an even spread serve live."""
        return self.work / "design.jobs" / f"trials-add{add}-move{move}.json"

    @property
    def reference_trials(self) -> Path:
        """What today's places and unlimited ones serve live."""
        return self.work / "design.jobs" / "reference.json"

    @property
    def design_series(self) -> Path:
        """All designs with their trials, for the report."""
        return self.work / "design.jobs" / "series.json"

    @property
    def grid(self) -> Path:
        """The budgets that `auto` stands for."""
        return self.work / "grid.json"

    @property
    def tables(self) -> Path:
        """The folder of the paper's tables."""
        return self.root / "tables"

    @property
    def figures(self) -> Path:
        """The folder of the figures."""
        return self.root / "figures"

    @property
    def captions(self) -> Path:
        """The folder of the figures' captions for Snakemake's own report."""
        return self.work / "figure.captions"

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

    def instance_tables(self, instance: str, *, imported: bool = False) -> list[Path]:
        """The tables in the folder of an instance that the study makes."""
        names = [*INSTANCE_TABLES, "dropped"] if imported else INSTANCE_TABLES
        return [self.instance(instance) / f"{name}.csv" for name in names]

    def packed(self, instance: str) -> Path:
        """The same instance, for `load_instance`."""
        return self.work / instance / "instance.npz"

    def packed_at(self, instance: str, level: str) -> Path:
        """The same instance at the `low` or the `high` end of its estimate of demand."""
        return self.work / instance / f"instance.{level}.npz"

    def saturation(self, instance: str) -> Path:
        """The budgets beyond which an instance serves no more."""
        return self.work / instance / "saturation.json"

    def trip_log(self, key: str) -> Path:
        """The folder of a trip log that has been read."""
        return self.root / "imports" / key

    def history(self, key: str) -> Path:
        """The folder with the history of a trip log, for `read_history`."""
        return self.root / "history" / key

    def graph(self, instance: str, strategy: str) -> Path:
        """A time-expanded graph, for `load_graph`."""
        return self._work(instance, strategy, "graph.npz")

    def arcs(self, instance: str, strategy: str) -> Path:
        """The table of a graph's arcs."""
        return self.root / "graphs" / instance / strategy / "arcs.parquet"

    def graph_all_demands(self, instance: str, strategy: str) -> Path:
        """One graph's row of `all_demands`."""
        return self._work(instance, strategy, "all-demands.json")

    def simulations(self, split: str, strategy: str, policy: str) -> Path:
        """The simulations of one policy on one split of days."""
        return self.work / f"live.{split}" / strategy / f"{policy}.json"

    def hindsight_bounds(self, split: str, strategy: str) -> Path:
        """The hindsight bounds of one split of days."""
        return self.work / f"live.{split}" / strategy / "bounds.json"

    def bundle(self, name: str) -> Path:
        """The empty file that marks a bundle of solves as done."""
        return self.work / f"{name}.done"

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
        if not names:
            return self.logs / f"{rule}.log"
        return self.logs / rule / f"{'.'.join(names)}.log"

    def benchmark(self, rule: str, *names: str) -> Path:
        """Snakemake's measurements of one job."""
        return self.root / "benchmarks" / rule / f"{'.'.join(names)}.tsv"

    def _work(self, instance: str, strategy: str, name: str) -> Path:
        return self.work / instance / strategy / name
