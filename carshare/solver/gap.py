"""The relative gap at which a solve may stop."""

from fractions import Fraction


def is_within(served: float | Fraction, bound: float | Fraction, gap: float) -> bool:
    """Tell whether a value is within a relative gap of its bound. With a gap of 0 this is exact."""
    return float(served) >= (1 - gap) * float(bound) if gap else served >= bound
