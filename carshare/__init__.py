"""Exact, fast planning of fleet size and relocations for one-way carsharing.

The names in `__all__` are the public API. Submodules are internal, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from carshare.common.errors import InputError, SolverError
    from carshare.io.folder import read_instance, write_instance
    from carshare.live.places.designing import design
    from carshare.live.places.result import Design
    from carshare.live.policy import MoveVehicle, Policy, SendDriver, Service, Situation
    from carshare.live.simulation import Simulation, simulate
    from carshare.model.instance import Instance
    from carshare.model.strategy import Strategy
    from carshare.planning.bottlenecks import Bottleneck
    from carshare.planning.everyone import AllDemands, all_demands
    from carshare.planning.modelling import BuiltModel, build_model
    from carshare.planning.plans import Plan, plan
    from carshare.planning.timetable import Timetable, choose_times
    from carshare.report.plotting import plot
    from carshare.solver.solves import solve
    from carshare.sources.generator import generate
    from carshare.sources.importer.jobs import import_trips
    from carshare.today.jobs import history
    from carshare.today.result import History

__version__ = "0.2.0"

__all__ = [
    "AllDemands",
    "Bottleneck",
    "BuiltModel",
    "Design",
    "History",
    "InputError",
    "Instance",
    "MoveVehicle",
    "Plan",
    "Policy",
    "SendDriver",
    "Service",
    "Simulation",
    "Situation",
    "SolverError",
    "Strategy",
    "Timetable",
    "all_demands",
    "build_model",
    "choose_times",
    "design",
    "generate",
    "history",
    "import_trips",
    "plan",
    "plot",
    "read_instance",
    "simulate",
    "solve",
    "write_instance",
]

# A name is imported on first use, so that a short job loads only what it needs.
HOMES = {
    "common.errors": ("InputError", "SolverError"),
    "io.folder": ("read_instance", "write_instance"),
    "sources.generator": ("generate",),
    "sources.importer.jobs": ("import_trips",),
    "live.places.designing": ("design",),
    "live.places.result": ("Design",),
    "today.jobs": ("history",),
    "today.result": ("History",),
    "live.policy": ("MoveVehicle", "Policy", "SendDriver", "Service", "Situation"),
    "live.simulation": ("Simulation", "simulate"),
    "model.instance": ("Instance",),
    "planning.bottlenecks": ("Bottleneck",),
    "planning.everyone": ("AllDemands", "all_demands"),
    "planning.modelling": ("BuiltModel", "build_model"),
    "planning.plans": ("Plan", "plan"),
    "planning.timetable": ("Timetable", "choose_times"),
    "report.plotting": ("plot",),
    "solver.solves": ("solve",),
    "model.strategy": ("Strategy",),
}


def __getattr__(name: str) -> object:
    for home, names in HOMES.items():
        if name in names:
            return getattr(import_module(f"carshare.{home}"), name)
    raise AttributeError(f"module 'carshare' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
