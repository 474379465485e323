"""The relative gap at which a solve may stop."""

from fractions import Fraction

from carshare.model.flow import Solution


def is_within(objective: float | Fraction, bound: float | Fraction, gap: float) -> bool:
    """Tell whether a value is within a relative gap of its bound. With a gap of 0 this is exact."""
    return float(objective) >= (1 - gap) * float(bound) if gap else objective >= bound


def gap_for_solver(gap: float) -> float:
    """Return a little less than a gap, so that a solver's result is within the gap after any rounding."""
    return 0.999 * gap


def status_of(solution: Solution, gap: float) -> str:
    """Return a solution's status, which is `within_gap` where it is that but not optimal."""
    enough = solution.status != "optimal" and is_within(solution.objective, solution.bound, gap)
    return "within_gap" if enough else solution.status
