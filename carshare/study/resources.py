"""The memory and time that a job asks a scheduler for, and how many short ones are sent together.

`benchmarks/resources.py` holds the estimates against measured peaks.
"""

import math
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from carshare.common.errors import InputError
from carshare.io.packed import packed_counts, packed_header
from carshare.model.strategy import Strategy
from carshare.study.instances import CitySettings
from carshare.study.study import Study

# A job also holds the Snakemake processes that start it on the node.
BASE_MB = 1000
START_SECONDS = 5
# Time varies far more than memory, with the node and the instance. Every submission also gets spare seconds.
TIME_MARGIN = 5
SPARE_SECONDS = 600
MAX_MINUTES = 24 * 60
# What each retry multiplies them by.
MEMORY_GROWTH = 2
TIME_GROWTH = 4
# Short jobs are sent together until they add up to this long, which is all that a lost submission can cost.
BUNDLE_SECONDS = 300
# What is assumed of an instance until its files have been read.
USUAL_STATIONS = 50
USUAL_DEMANDS = 500
USUAL_STEPS = 144
# The rows of snapshots are short, so they take more memory for their size than trips, up to their limit.
STATUS_GROWTH = 4
MOST_STATUS_MB = 4000
MAX_SEARCH_THREADS = 4
# Forking the jobs from one process pays with this many grids, each expected to take at most so long.
MANY_GRIDS = 20
SHORT_SECONDS = 10


class Size(NamedTuple):
    """The counts of a graph on which the cost of solving depends. `demands` counts arcs."""

    nodes: int
    demands: int
    relocation_arcs: int
    travel_times: int


class Cost(NamedTuple):
    """The expected memory beyond `BASE_MB` and the expected time of a job, and the jobs in its submission."""

    megabytes: float
    seconds: float
    bundle: int = 1

    def mem_mb(self, attempt: int) -> int:
        """Return the memory to ask for."""
        return math.ceil((BASE_MB + self.megabytes) * math.pow(MEMORY_GROWTH, attempt - 1))

    def runtime(self, attempt: int) -> int:
        """Return the minutes to ask for. Those of a bundle's jobs are added up."""
        seconds = TIME_MARGIN * (START_SECONDS + self.seconds) + SPARE_SECONDS / self.bundle
        return math.ceil(min(seconds / 60 * math.pow(TIME_GROWTH, attempt - 1), MAX_MINUTES / self.bundle))


def graph_size(study: Study, instance: str, strategy: str, *, measured: bool = True) -> Size:
    """Estimate the size of a graph from its instance, or from the config while that is not yet made."""
    planned = study.instances[instance]
    stations = planned.stations or USUAL_STATIONS
    drawn = (planned.original or planned).settings
    demands = drawn.demands if isinstance(drawn, CitySettings) else USUAL_DEMANDS
    counts = {"stations": stations, "demands": demands, "travel_times": stations**2}
    period = {"steps": planned.steps, "step_minutes": planned.step_minutes}
    if measured:
        with suppress(OSError, InputError):
            counts = packed_counts(study.layout.packed(instance))
            period = period if planned.steps else packed_header(study.layout.packed(instance))
    steps = period["steps"] or USUAL_STEPS
    rounds = steps
    if period["step_minutes"]:
        with suppress(InputError):  # The job of the graph says what is wrong.
            rounds = _rounds(study.strategies[strategy], steps, period["step_minutes"])
    return Size(
        nodes=counts["stations"] * steps,
        demands=counts["demands"],
        relocation_arcs=rounds * counts["stations"] * (counts["stations"] - 1),
        travel_times=counts["travel_times"],
    )


@cache
def _rounds(strategy: Strategy, steps: int, step_minutes: int) -> int:
    return len(strategy.departure_steps(steps, step_minutes))


def decomposed_cost(size: Size, cells: int) -> Cost:
    """Estimate the cost of some cells by the decomposed method, which stores no relocation arc."""
    stored = size.nodes + size.demands
    return Cost(
        megabytes=stored * 0.004 + size.travel_times * 1e-5,
        seconds=math.sqrt(cells) * (stored * 6e-5 + size.relocation_arcs * 1.5e-7),
    )


def search_cost(study: Study, strategy: str, size: Size, cells: int) -> Cost:
    """Estimate the cost of some cells by the default method, whose search for a crew takes far longer."""
    cost = decomposed_cost(size, cells)
    crew_seconds = math.sqrt(cells) * size.relocation_arcs * 1e-4 if study.strategies[strategy].shifts else 0
    return cost._replace(seconds=cost.seconds + crew_seconds)


def direct_cost(size: Size, seconds_allowed: float = math.inf) -> Cost:
    """Estimate the cost of one cell by the direct method."""
    arcs = size.nodes + size.demands + size.relocation_arcs
    return Cost(megabytes=arcs * 0.006, seconds=arcs * 5e-5 + min(seconds_allowed, arcs * 5e-4))


def solving_grid(study: Study, instance: str, strategy: str, *, measured: bool = True) -> Cost:
    """Estimate a job that solves a graph's grid. The grids of one instance may be bundled."""
    size = graph_size(study, instance, strategy, measured=measured)
    cost = search_cost(study, strategy, size, study.config.budgets().size)
    return _bundled(cost, alike_jobs=len(study.strategies))


def solving_cell(study: Study, instance: str, strategy: str, *, measured: bool = True, **_: str) -> Cost:
    """Estimate a job that solves one cell directly. The cells of one graph may be bundled."""
    config = study.config
    size = graph_size(study, instance, strategy, measured=measured)
    cost = direct_cost(size, len(config.models) * (config.options.time_limit or math.inf))
    return _bundled(cost, alike_jobs=config.budgets().size)


def solving_own_model(study: Study, instance: str, strategy: str, **_: str) -> Cost:
    """Estimate a job that solves or plans one cell of the user's own model. It is sent alone."""
    cost = solving_cell(study, instance, strategy)
    return Cost(megabytes=2 * cost.megabytes, seconds=4 * cost.seconds)


def _bundled(cost: Cost, alike_jobs: int) -> Cost:
    fitting = int(BUNDLE_SECONDS / (START_SECONDS + cost.seconds))
    return cost._replace(bundle=max(1, min(alike_jobs, fitting)))


def has_many_short_solves(study: Study) -> bool:
    """Tell whether much of a study's time would go to starting its solving jobs."""
    if study.solves_directly or len(study.graphs) < MANY_GRIDS:
        return False
    return all(solving_grid(study, *graph, measured=False).seconds <= SHORT_SECONDS for graph in study.graphs)


def sampling(study: Study) -> Cost:
    """Estimate the job that solves the cross-check's cells, on the smallest graph."""
    costs = (solving_cell(study, *graph, measured=False) for graph in study.graphs)
    one_cell = min(costs, key=lambda cost: cost.megabytes)
    cells = study.config.cross_check if isinstance(study.config.cross_check, int) else 1
    return Cost(megabytes=one_cell.megabytes, seconds=cells * one_cell.seconds)


def simulating(study: Study, split: str, strategy: str, **_: str) -> Cost:
    """Estimate a job of live service, as four grids on one graph of all the split's days."""
    days = [*study.splits[split].train, *study.splits[split].test]
    one_day = graph_size(study, days[0], strategy)
    all_days = Size._make(len(days) * count for count in one_day)
    cost = decomposed_cost(all_days, study.config.live_budgets().size)
    return cost._replace(seconds=4 * cost.seconds)


def designing(study: Study, days: list[str], strategy: str) -> Cost:
    """Estimate a job that chooses or judges a design. Choosing solves each day some tens of times."""
    one_day = graph_size(study, days[0], strategy)
    return decomposed_cost(Size._make(len(days) * count for count in one_day), cells=200)


def planning(study: Study, instance: str, strategy: str, **_: str) -> Cost:
    """Estimate a job that plans a cell, which solves it again with ever smaller budgets."""
    return search_cost(study, strategy, graph_size(study, instance, strategy), cells=25)


def generating(study: Study, instance: str) -> Cost:  # noqa: ARG001 (every estimate takes these)
    """Estimate a job of the user's own generator, of which nothing is known."""
    return Cost(megabytes=1000, seconds=60)


def reading(study: Study, trips: str) -> Cost:
    """Estimate a job that reads a trip log. Text is smaller in memory, and packed formats are larger."""
    megabytes = 0.0
    status_megabytes = 0.0
    status_files = set(study.logs[trips].status_files())
    for file in study.logs[trips].input_files():
        growth = 2 if file.suffix.lower() in (".csv", ".tsv", ".txt") else 20
        if file in status_files:
            status_megabytes += STATUS_GROWTH * growth * file.stat().st_size / 1e6
        else:
            megabytes += growth * file.stat().st_size / 1e6
    megabytes += min(status_megabytes, MOST_STATUS_MB)
    return Cost(megabytes=megabytes, seconds=megabytes / 20)


def recounting(study: Study, trips: str) -> Cost:
    """Estimate the history of a trip log, whose backtest holds the events of all its days."""
    read = reading(study, trips)
    return Cost(megabytes=1000 + 2 * read.megabytes, seconds=60 + 5 * read.seconds)


def search_threads(study: Study, workflow: Any) -> int:
    """Return the threads that the headline's search asks for. Half the cores are left to the solves."""
    return _usable_by_the_search(study, cores=(workflow.resource_settings.cores or 1) // 2)


def search_processes(study: Study, workflow: Any, threads: int) -> int:
    """Return the processes that the search starts, given the `threads` that Snakemake has granted.

    On a cluster, `--cores` is meant for one submission, and yet caps the threads of local jobs too. The
    search then takes the local cores, which the solves leave idle.
    """
    if workflow.local_exec:
        return threads
    return _usable_by_the_search(study, cores=workflow.resource_settings.local_cores or 1)


def _usable_by_the_search(study: Study, cores: int) -> int:
    return max(1, min(cores, len(study.headline_instances), MAX_SEARCH_THREADS))
