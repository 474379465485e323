"""The memory and time that a job asks a scheduler for, and how many short ones are sent together.

`benchmarks/resources.py` holds the estimates against measured peaks.
"""

import math
from contextlib import suppress
from functools import cache
from typing import NamedTuple
from zipfile import BadZipFile

from carshare.io.packed import packed_counts
from carshare.model.strategy import Strategy
from carshare.study.study import Study

# A job also holds the Snakemake processes that start it on the node.
BASE_MB, START_SECONDS = 1000, 5
# Time varies far more than memory, with the node and the instance. Every submission also gets spare seconds.
TIME_MARGIN, SPARE_SECONDS, MAX_MINUTES = 5, 600, 24 * 60
# What each retry multiplies them by.
MEMORY_GROWTH, TIME_GROWTH = 2, 4
# Short jobs are sent together until they add up to this long, which is all that a lost submission can cost.
BUNDLE_SECONDS = 300
# What is assumed of an instance until its files have been read.
USUAL_STATIONS, USUAL_DEMANDS = 50, 500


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
    demands, travel_times = planned.settings.get("demands", USUAL_DEMANDS), stations**2
    if measured:
        with suppress(OSError, ValueError, KeyError, BadZipFile):
            stations, demands, travel_times = packed_counts(study.layout.arrays(instance)).values()
    rounds = _rounds(study.strategies[strategy], planned.steps, planned.step_minutes)
    return Size(stations * planned.steps, demands, rounds * stations * (stations - 1), travel_times)


@cache
def _rounds(strategy: Strategy, steps: int, step_minutes: int) -> int:
    return len(strategy.departure_steps(steps, step_minutes))


def decomposed_cost(size: Size, cells: int) -> Cost:
    """Estimate the cost of some cells by the decomposed method, which stores no relocation arc."""
    stored = size.nodes + size.demands
    megabytes = stored * 0.004 + size.travel_times * 1e-5
    return Cost(megabytes, math.sqrt(cells) * (stored * 6e-5 + size.relocation_arcs * 1.5e-7))


def search_cost(study: Study, strategy: str, size: Size, cells: int) -> Cost:
    """Estimate the cost of some cells by the default method, whose search for a crew takes far longer."""
    cost = decomposed_cost(size, cells)
    crew_seconds = math.sqrt(cells) * size.relocation_arcs * 1e-4 if study.strategies[strategy].shifts else 0
    return cost._replace(seconds=cost.seconds + crew_seconds)


def direct_cost(size: Size, seconds_allowed: float = math.inf) -> Cost:
    """Estimate the cost of one cell by the direct method."""
    arcs = size.nodes + size.demands + size.relocation_arcs
    return Cost(arcs * 0.006, arcs * 5e-5 + min(seconds_allowed, arcs * 5e-4))


def solving(study: Study, instance: str, strategy: str, measured: bool = True, **_: str) -> Cost:
    """Estimate a job that solves: a graph's grid, bundled by instance, or one cell, bundled by graph."""
    config, size = study.config, graph_size(study, instance, strategy, measured=measured)
    cells = config.budgets().size
    if config.method == "decomposed":
        cost, siblings = search_cost(study, strategy, size, cells), len(study.strategies)
    else:
        cost, siblings = direct_cost(size, len(config.models) * (config.time_limit or math.inf)), cells
    return cost._replace(bundle=max(1, min(siblings, int(BUNDLE_SECONDS / (START_SECONDS + cost.seconds)))))


def planning(study: Study, instance: str, strategy: str, **_: str) -> Cost:
    """Estimate a job that plans a cell, which solves it again with ever smaller budgets."""
    return search_cost(study, strategy, graph_size(study, instance, strategy), cells=25)


def reading(study: Study, trips: str) -> Cost:
    """Estimate a job that reads a trip log. Text is smaller in memory, and packed formats are larger."""
    megabytes = sum(
        file.stat().st_size / 1e6 * (2 if file.suffix.lower() in (".csv", ".tsv", ".txt") else 20)
        for file in study.logs[trips].input_files()
    )
    return Cost(megabytes, megabytes / 20)
