"""The search for the best design, and its proof."""

import math
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import count

import numpy as np

from carshare.common import limits
from carshare.common.arrays import Ints
from carshare.common.errors import SolverError, warn
from carshare.common.progress import Interrupted
from carshare.model.flow import OutOfTime
from carshare.planning.places.cuts import bound_on_all_designs
from carshare.planning.places.days import DaySolver, SolvedDesign
from carshare.planning.places.problem import DesignProblem
from carshare.planning.places.proposal import ProposedDesign, Proposer
from carshare.planning.places.relaxation import TrustRegion, rounded
from carshare.solver.gap import gap_for_solver, is_within
from carshare.solver.mip.isolated import IsolatedSolver
from carshare.solver.options import Options
from carshare.solver.progress import SolveProgress

# The search among fractional capacities ends within this share of the bound.
LP_GAP = 1e-4
# Once in this many rounds of that search, its best capacities are tried as whole numbers.
ROUNDS_BETWEEN_DESIGNS = 4
# Either search ends after this many rounds in a row that improve neither the design nor the bound.
PATIENCE = 10
# The whole program finishes the proof if it has at most this many arcs, and gets this long by default.
SMALL_ARCS = 50_000
SMALL_SECONDS = 120.0
# This share of a time limit is kept for dropping the places that bring nothing.
PRUNING_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class BestPlaces:
    """The best design found. The requests are totals over the days, and no design serves more than `bound`.

    `served_before` is on today's places, and `served_unlimited` with room for the fleet at every station.
    """

    capacity: list[int]
    served_before: int
    served_unlimited: int
    served: int
    bound: int
    status: str


def find_places(problem: DesignProblem, options: Options) -> BestPlaces:
    """Find the capacities that serve the most. Ctrl-C raises `Interrupted`, with the best design so far."""
    with closing(IsolatedSolver(options.solver)) as solver, closing(Proposer(options.solver)) as proposer:
        return DesignSearch(problem, options, solver, proposer).run()


class DesignSearch:
    """Holds the best design and the least proven bound, from today's places on."""

    def __init__(
        self, problem: DesignProblem, options: Options, solver: IsolatedSolver, proposer: Proposer
    ) -> None:
        if options.method == "direct":
            limits.check_arcs(f"the {len(problem.graphs)} days together", problem.count_arcs(), "direct")
        self._problem = problem
        self._choices = problem.choices
        self._options = options
        self._proposer = proposer
        self._days = DaySolver(problem, solver)
        self._progress = SolveProgress()
        seconds = options.time_limit or math.inf
        self._pruning_deadline = time.monotonic() + seconds
        self._search_deadline = time.monotonic() + (1 - PRUNING_SHARE) * seconds

        # Every design is measured against these two, so a time limit does not cut them short.
        with self._progress.tracking("Solving the days on today's places, and on unlimited ones"):
            self._today = self._days.solve(self._choices.today)
            room_for_all = np.maximum(self._choices.today, problem.ample_places)
            self._unlimited = self._days.solve(room_for_all)
        unproven = sum(int(day.solution.bound) for day in self._today.days) - self._today.served
        if unproven:
            warn(
                f"today's places may serve up to {unproven:,} more requests than were found in the time "
                "that a day gets, so a design may gain that many fewer than it seems to."
            )
        self._best = self._today
        widest = self._unlimited if self._choices.most_changes else self._today
        self._bound = sum(int(day.solution.bound) for day in widest.days)
        self._tried = {self._today.capacity.tobytes()}
        # This becomes true once no design can serve as many with fewer changes.
        self._has_fewest_changes = self._best.served == self._bound

    def run(self) -> BestPlaces:
        """Search until the design is proven or within the gap, or no more can be done."""
        try:
            with self._progress.tracking("Choosing places"):
                timed_out = self._search()
            with self._progress.tracking("Dropping the places that bring nothing"), suppress(OutOfTime):
                self._prune()
        except KeyboardInterrupt:
            raise Interrupted(self._result("interrupted")) from None
        return self._result("time_limit" if timed_out else "feasible")

    def _search(self) -> bool:
        """Run the method, and tell whether the time limit stopped it."""
        self._show_progress()
        is_direct = self._options.method == "direct"
        with suppress(OutOfTime):
            if not is_direct and not self._is_done():
                self._search_fractions()
                self._search_whole_places()
            if self._is_done():
                return False
            is_small = self._problem.count_arcs() <= SMALL_ARCS
            if is_direct or (is_small and self._options.time_limit):
                self._solve_whole(self._search_deadline)
            elif is_small:
                self._solve_whole(time.monotonic() + SMALL_SECONDS)
        return time.monotonic() >= self._search_deadline

    def _is_done(self) -> bool:
        gap = self._options.gap
        return is_within(self._best.served, self._bound, gap) and (gap > 0 or self._has_fewest_changes)

    def _search_fractions(self) -> None:
        """Solve the LP over all designs, and try its capacities rounded now and then."""
        region = TrustRegion(self._choices, self._days, self._proposer)
        idle_rounds = 0
        for number in count(1):
            before = (math.floor(region.served), self._bound)
            region.step(self._search_deadline)
            self._tighten_bound()
            idle_rounds = idle_rounds + 1 if before == (math.floor(region.served), self._bound) else 0
            is_last = idle_rounds == PATIENCE or self._bound - region.served < max(1, LP_GAP * self._bound)
            may_suffice = is_within(region.served, self._bound, self._options.gap)
            if is_last or may_suffice or number % ROUNDS_BETWEEN_DESIGNS == 1:
                self._try(rounded(region.centre, self._choices), self._search_deadline)
            if is_last or self._is_done():
                return

    def _search_whole_places(self) -> None:
        """Try the integer master's designs: those next to the best first, and then any."""
        idle_rounds = 0
        while not self._is_done() and idle_rounds < PATIENCE:
            best = self._best
            bound = self._bound
            proposal = self._propose(radius=1) or self._propose(radius=None)
            if not proposal:
                return
            self._try(proposal.capacity, self._search_deadline)
            self._tighten_bound()
            # A master that has outgrown its limit takes long in each round, and will prove nothing.
            if self._best is best and not proposal.finished:
                return
            idle_rounds = idle_rounds + 1 if self._best is best and self._bound == bound else 0

    def _propose(self, *, radius: int | None) -> ProposedDesign | None:
        """Return a new design within the radius that the cuts allow to be better, if the master finds one."""
        choices = self._choices
        allowed = choices.near(self._best.capacity, radius) if radius else choices.whole_range
        proposal = self._proposer.solve_master(
            self._days.cuts, choices, allowed, deadline=self._search_deadline
        )
        if not proposal:
            return None
        if proposal.finished and not radius:
            self._accept_optimum(proposal)
        hoped_for = sum(self._days.most_served(proposal.capacity))
        is_new = proposal.capacity.tobytes() not in self._tried
        return proposal if is_new and hoped_for >= self._needed_by(proposal.capacity) else None

    def _tighten_bound(self) -> None:
        if self._best.served < self._bound:
            cuts = self._days.cuts
            weights = self._proposer.weigh_cuts(cuts, self._choices, deadline=self._pruning_deadline)
            self._accept_bound(bound_on_all_designs(cuts, weights, self._choices))

    def _solve_whole(self, deadline: float) -> None:
        gap = gap_for_solver(self._options.gap)
        proposal = self._proposer.solve_whole(self._problem, gap=gap, deadline=deadline)
        if not proposal and deadline == math.inf:
            raise SolverError(
                "the solver found no design, though today's places are one. Name another solver."
            )
        if not proposal:
            return
        # The solver's flows are not used. The days are solved again on its places, and checked.
        self._try(proposal.capacity, math.inf)
        if proposal.finished and gap:
            self._accept_bound(math.floor(proposal.served / (1 - gap) + 1e-9))
        elif proposal.finished:
            self._accept_optimum(proposal)

    def _accept_optimum(self, proposal: ProposedDesign) -> None:
        """Take the bound from a program over all designs that the solver has finished."""
        self._accept_bound(proposal.served)
        best_possible = (proposal.served, -self._choices.changes(proposal.capacity))
        self._has_fewest_changes = self._rank(self._best) >= best_possible

    def _accept_bound(self, bound: int) -> None:
        self._bound = min(self._bound, bound)
        self._show_progress()

    def _try(self, capacity: Ints, deadline: float) -> None:
        """Solve the days on a design, and keep it if it is better."""
        if capacity.tobytes() in self._tried:
            return
        self._tried.add(capacity.tobytes())
        if not self._choices.allows(capacity):
            raise SolverError("the solver proposed places beyond the budgets. Name another solver.")
        solved = self._days.solve_if_reaching(
            capacity, self._needed_by(capacity), known=self._best, deadline=deadline, all_cuts=True
        )
        self._best = solved or self._best
        self._show_progress()

    def _needed_by(self, capacity: Ints) -> int:
        """Return what a design must serve to be better than the best, which it may be by fewer changes."""
        changes_fewer = self._choices.changes(capacity) < self._choices.changes(self._best.capacity)
        return self._best.served if changes_fewer else self._best.served + 1

    def _rank(self, design: SolvedDesign) -> tuple[int, int]:
        """Order designs by the requests served, and then by the fewest changes."""
        return design.served, -self._choices.changes(design.capacity)

    def _prune(self) -> None:
        """Drop new places one at a time, until each that is left serves some request."""
        while not self._has_fewest_changes:
            start = self._best
            for station in np.flatnonzero(start.capacity > self._choices.today).tolist():
                self._prune_station(station)
            # The places that go back to their stations can make further new ones needless.
            returned = self._choices.with_places_returned(self._best.capacity)
            if (returned == self._best.capacity).all():
                return
            # The flows still fit, but may no longer be the best.
            self._best = self._best._replace(capacity=returned)
            self._best = self._solve_if_no_worse(returned) or self._best

    def _prune_station(self, station: int) -> None:
        while self._best.capacity[station] > self._choices.today[station]:
            smaller = self._best.capacity.copy()
            smaller[station] -= 1
            solved = self._solve_if_no_worse(smaller)
            if not solved:
                return
            self._best = solved

    def _solve_if_no_worse(self, capacity: Ints) -> SolvedDesign | None:
        best = self._best
        return self._days.solve_if_reaching(
            capacity, best.served, known=best, deadline=self._pruning_deadline, all_cuts=False
        )

    def _show_progress(self) -> None:
        self._progress.update("design", self._best.served, self._bound)

    def _result(self, unproven_status: str) -> BestPlaces:
        """Check the best design, without the new places on which no vehicle ever stands."""
        choices = self._choices
        in_use = np.minimum(self._best.capacity, np.maximum(choices.today, self._best.parked))
        design = self._best._replace(capacity=choices.with_places_returned(in_use))
        self._days.check(design)
        cuts_allow = sum(self._days.most_served(design.capacity))
        if not choices.allows(design.capacity) or design.served > min(self._bound, cuts_allow):
            raise SolverError(
                "a design breaks its budgets or its bound. Name another solver, and report this."
            )
        if design.served == self._bound:
            status = "optimal"
        elif is_within(design.served, self._bound, self._options.gap):
            status = "within_gap"
        else:
            status = unproven_status
        return BestPlaces(
            capacity=design.capacity.tolist(),
            served_before=self._today.served,
            served_unlimited=max(self._unlimited.served, design.served),
            served=design.served,
            bound=self._bound,
            status=status,
        )
