"""The choices of how to solve."""

from dataclasses import dataclass, field, fields
from functools import cache
from importlib.util import find_spec
from typing import Any, Literal, get_args

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.model.objective import ProfitPrices

ModelName = Literal["lp", "ilp"]
METHODS = ("decomposed", "direct")
MODELS: tuple[str, ...] = get_args(ModelName)
SOLVERS = ("highs", "cbc", "gurobi")
LP_WITH_SHIFTS = "models: with shifts, only the direct method solves the LP. Choose it, or add ilp."
PROFIT_WITH_SHIFTS = "method: with shifts, only the direct method maximises profit. Choose it."


def _option(default: Any, *, help: str, metavar: str | None = None, choices: tuple[str, ...] = ()) -> Any:
    return field(default=default, metadata={"help": help, "metavar": metavar, "choices": choices})


@dataclass(frozen=True)
class Options:
    """How to solve.

    Each field is also a key of a study and a flag of `carshare solve`, and a change of it solves again.
    """

    method: str = _option("decomposed", choices=METHODS, help="Both are exact.")
    solver: str = _option("highs", choices=SOLVERS, help="What python-mip calls.")
    time_limit: float | None = _option(
        None, metavar="SECONDS", help="The time allowed for each cell and model."
    )
    gap: float = _option(
        0.0,
        metavar="SHARE",
        help="Stop within this share of the bound, such as 0.001 for 0.1%, rather than prove the optimum.",
    )

    def __post_init__(self) -> None:
        for option in fields(self):
            choices = option.metadata["choices"]
            value = getattr(self, option.name)
            if choices and value not in choices:
                raise InputError(f"there is no {option.name} {value!r}. Choose from {', '.join(choices)}.")
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(f"the time limit is {self.time_limit}. Give a number of seconds greater than 0.")
        if not 0 <= self.gap < 1:
            raise InputError(
                f"the gap is {self.gap}. Give a share from 0 to below 1, such as 0.001 for 0.1%."
            )
        check_available(self.solver)

    @property
    def runs_until_proven(self) -> bool:
        """Whether neither a gap nor a time limit ends a search."""
        return not self.gap and self.time_limit is None


@dataclass(frozen=True, kw_only=True)
class GridSettings:
    """What to solve on a graph, and how. Every pair of `relocations` and `vehicles` is a cell.

    With `prices` the objective is profit, and without them the trips served.
    """

    relocations: tuple[int, ...]
    vehicles: tuple[int, ...]
    models: tuple[str, ...]
    options: Options
    prices: ProfitPrices | None = None

    def __post_init__(self) -> None:
        for key in ("relocations", "vehicles"):
            budgets = tuple(limits.check_budget(key, value) for value in getattr(self, key))
            limits.check_listed(key, budgets)
            object.__setattr__(self, key, budgets)
        limits.check_listed("models", self.models)
        for model in self.models:
            if model not in MODELS:
                raise InputError(f"models: there is no model {model!r}. Choose from {', '.join(MODELS)}.")
        limits.check_cells("relocations × vehicles", len(self.relocations) * len(self.vehicles))


@cache
def check_available(solver: str) -> None:
    """Refuse a solver that is not installed. Only Gurobi is loaded for this, to try its licence too."""
    if solver == "gurobi":
        from carshare.solver.mip.loading import new_model

        new_model(solver)
    elif not find_spec(f"{solver}box"):
        raise InputError(f"solver {solver} is not installed. Run 'pip install {solver}box', or name another.")
