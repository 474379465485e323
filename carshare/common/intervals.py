"""What confidence intervals need."""

from functools import cache

import numpy as np


@cache
def student_quantile(degrees: int) -> float:
    """Return the 97.5% quantile of Student's t distribution, or NaN with no degree of freedom."""
    if degrees < 1:
        return np.nan
    # With t = sqrt(degrees) × tan(angle), the density of the angle is proportional to a power of its cosine.
    edges = np.linspace(0, np.pi / 2, 100_001)
    middles = (edges[:-1] + edges[1:]) / 2
    mass = np.cumsum(np.cos(middles) ** (degrees - 1))
    angle = np.interp(0.95, mass / mass[-1], edges[1:])
    return float(np.sqrt(degrees) * np.tan(angle))
