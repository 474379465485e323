"""What confidence intervals need."""

from functools import cache

import numpy as np


@cache
def student_quantile(degrees: int, *, coverage: float = 0.95) -> float:
    """Return the t such that Student's distribution has this `coverage` from -t to t.

    With no degree of freedom, it is NaN.
    """
    if degrees < 1:
        return np.nan
    # With t = sqrt(degrees) × tan(angle), the density of the angle is proportional to a power of its cosine.
    edges = np.linspace(0, np.pi / 2, 100_001)
    middles = (edges[:-1] + edges[1:]) / 2
    mass = np.cumsum(np.cos(middles) ** (degrees - 1))
    angle = np.interp(coverage, mass / mass[-1], edges[1:])
    return float(np.sqrt(degrees) * np.tan(angle))
