"""Running python-mip in a process of its own.

CBC and HiGHS can overrun their time limits, ignore Ctrl-C and crash. Behind a pipe they can be stopped, and
a crash becomes an error message.
"""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from carshare.common.errors import InputError, SolverError
from carshare.common.processes import Worker, WorkerDiedError
from carshare.solver.mip.program import Outcome, Program

if TYPE_CHECKING:
    import mip

# A solver is stopped once it is late by this many seconds plus this share of its limit.
GRACE_SECONDS = 2.0
GRACE_SHARE = 0.1
# A solver may take a limit of 0 for no limit at all.
LEAST_SECONDS = 0.01


class IsolatedSolver:
    """Solves programs in a worker process, which starts when first needed.

    `processor_seconds` is what the worker has spent on building and solving them. For a worker that had to
    be stopped, the time on the clock stands in.
    """

    def __init__(self, solver: str) -> None:
        self._solver_name = solver
        self._worker: Worker | None = None
        self.processor_seconds = 0.0

    def solve(self, program: Program, seconds: float = math.inf, *, building_counts: bool = False) -> Outcome:
        """Solve within `seconds`, which run from the start of building the model if `building_counts`."""
        try:
            outcome = self._solve(program, seconds, building_counts=building_counts)
        except BaseException:
            # After Ctrl-C the worker would go on solving, and its reply would be taken for the next one's.
            self.close()
            raise
        self.processor_seconds += outcome.seconds
        return outcome

    def close(self) -> None:
        """Stop the worker."""
        if self._worker:
            self._worker.stop()
            self._worker = None

    def _solve(self, program: Program, seconds: float, *, building_counts: bool) -> Outcome:
        start = time.monotonic()
        build_by = start + seconds if building_counts else math.inf
        try:
            worker = self._started_worker()
            if time.monotonic() >= build_by:
                return Outcome.nothing_found(0.0)
            worker.send("build", program)
            self.processor_seconds += worker.receive(build_by)
            if building_counts:
                seconds = max(LEAST_SECONDS, build_by - time.monotonic())
            start = time.monotonic()
            worker.send("optimise", seconds)
            outcome: Outcome = worker.receive(start + seconds * (1 + GRACE_SHARE) + GRACE_SECONDS)
        except WorkerDiedError as died:
            raise SolverError(
                f"the solver crashed with exit code {died.exit_code}. Give it more memory, or name another "
                f"solver. Its last output: {died.last_output}"
            ) from None
        except TimeoutError:
            self.close()
            return Outcome.nothing_found(time.monotonic() - start)
        return outcome

    def _started_worker(self) -> Worker:
        """Return a worker that has loaded python-mip. Stopping it earlier would only repeat that wait."""
        if not self._worker:
            self._worker = Worker(_SolverInWorker(self._solver_name))
            self._worker.send("load")
            self._worker.receive()
        return self._worker


class _SolverInWorker:
    """The worker's side. Python-mip is imported in the methods, so that only the worker loads it."""

    def __init__(self, solver: str) -> None:
        self._solver_name = solver
        # This holds at most one model, from `build` until `optimise` takes it out.
        self._built: list[tuple[mip.Model, list[mip.Var], Program]] = []

    def load(self) -> None:
        from carshare.solver.mip import loading

        loading.new_model(self._solver_name)

    def build(self, program: Program) -> float:
        """Write the model, and return the processor time that this took."""
        from carshare.solver.mip import loading, python_mip

        start = time.process_time()
        with as_solver_errors():
            model = loading.new_model(self._solver_name)
            self._built.append((model, python_mip.write_model(model, program), program))
        return time.process_time() - start

    def optimise(self, seconds: float) -> Outcome:
        """Solve the model that was built, and let go of it."""
        from carshare.solver.mip import python_mip

        model, flow, program = self._built.pop()
        with as_solver_errors():
            return python_mip.optimise(model, flow, program, seconds)


@contextmanager
def as_solver_errors() -> Iterator[None]:
    """Turn whatever python-mip raises, such as a `MemoryError`, into a message with a fix."""
    try:
        yield
    except (InputError, SolverError):
        raise
    except Exception as error:
        raise SolverError(
            f"the solver failed with {error!r}. Give it more memory, or name another solver."
        ) from None
