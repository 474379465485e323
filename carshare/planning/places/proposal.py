"""Asking python-mip for designs. It runs in a worker process, which a time limit or Ctrl-C can stop."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from carshare.common.arrays import Floats, Ints
from carshare.common.processes import Worker
from carshare.model.flow import OutOfTime
from carshare.planning.places.cuts import Cut
from carshare.planning.places.problem import CapacityRange, Choices, DesignProblem
from carshare.solver.mip.isolated import GRACE_SECONDS, GRACE_SHARE, as_solver_errors


class ProposedDesign(NamedTuple):
    """A design and what a program lets it serve, unchecked. It is the program's optimum if `finished`."""

    capacity: Ints
    served: int
    finished: bool


class Proposer:
    """Calls the functions of `programs.py` in a worker, which starts when first needed."""

    def __init__(self, solver: str) -> None:
        self._solver = solver
        self._worker: Worker | None = None

    def solve_whole(self, problem: DesignProblem, *, gap: float, deadline: float) -> ProposedDesign | None:
        """Solve the whole program, to within a relative gap."""
        seconds = deadline - time.monotonic()
        proposal: ProposedDesign | None = self._call(
            "solve_whole", deadline, problem, gap=gap, seconds=seconds
        )
        return proposal

    def solve_master(
        self, cuts: Sequence[Cut], choices: Choices, allowed: CapacityRange, *, deadline: float
    ) -> ProposedDesign | None:
        """Solve the master within a range of capacities."""
        seconds = deadline - time.monotonic()
        proposal: ProposedDesign | None = self._call(
            "solve_master", deadline, cuts, choices, allowed, seconds=seconds
        )
        return proposal

    def solve_relaxed_master(
        self, cuts: Sequence[Cut], choices: Choices, allowed: CapacityRange, *, deadline: float
    ) -> Floats:
        """Return the fractional capacities of the master's LP within a range."""
        capacity: Floats = self._call("solve_relaxed_master", deadline, cuts, choices, allowed)
        return capacity

    def weigh_cuts(self, cuts: Sequence[Cut], choices: Choices, *, deadline: float) -> Floats:
        """Return the dual of each cut in the master's LP."""
        weights: Floats = self._call("weigh_cuts", deadline, cuts, choices)
        return weights

    def close(self) -> None:
        """Stop the worker."""
        if self._worker:
            self._worker.stop()
            self._worker = None

    def _call(self, function: str, deadline: float, *arguments: object, **keywords: object) -> Any:
        seconds = deadline - time.monotonic()
        if seconds <= 0:
            raise OutOfTime
        self._worker = self._worker or Worker(_call_in_worker)
        self._worker.send("__call__", function, arguments, keywords | {"solver": self._solver})
        try:
            return self._worker.receive(deadline + seconds * GRACE_SHARE + GRACE_SECONDS)
        except TimeoutError:
            self.close()
            raise OutOfTime from None


def _call_in_worker(function: str, arguments: Sequence[object], keywords: dict[str, object]) -> object:
    from carshare.planning.places import programs  # Only the worker loads python-mip.

    with as_solver_errors():
        return getattr(programs, function)(*arguments, **keywords)
