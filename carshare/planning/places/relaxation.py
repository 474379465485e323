"""The search among fractional capacities, which comes before that among whole ones.

At whole capacities the duals are degenerate, and a cut promises too much for one more place. In a large city
even a step of one place at every station is then too long. Between whole numbers the slopes are sharp.
"""

from fractions import Fraction

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.planning.places.cuts import daily_bounds
from carshare.planning.places.days import DaySolver
from carshare.planning.places.problem import Choices
from carshare.planning.places.proposal import Proposer

# Capacities are multiples of one over this, so that the days can still be solved in whole numbers.
PARTS_OF_A_PLACE = 16
FIRST_RADIUS = 2.0
LEAST_RADIUS = 2 / PARTS_OF_A_PLACE
# The region widens after a step that brings this share of what the cuts promised.
GOOD_SHARE = 0.5


class TrustRegion:
    """Lets the master's LP move within a `radius` of the best capacities so far, which are its `centre`.

    Without that limit, the master leaps from one extreme to another. `served` is the centre's LP value.
    """

    def __init__(self, choices: Choices, days: DaySolver, proposer: Proposer) -> None:
        self._choices = choices
        self._days = days
        self._proposer = proposer
        self.centre: Floats = choices.today.astype(float)
        self.served = self._promised(choices.today * PARTS_OF_A_PLACE)
        self._radius = FIRST_RADIUS

    def step(self, deadline: float) -> None:
        """Solve the days' LPs on the master's next capacities, and move there if they serve more."""
        days = self._days
        allowed = self._choices.near(self.centre, self._radius)
        relaxed = self._proposer.solve_relaxed_master(days.cuts, self._choices, allowed, deadline=deadline)
        parts = rounded(relaxed, self._choices, parts=PARTS_OF_A_PLACE)
        capacity = parts / PARTS_OF_A_PLACE
        promised_gain = self._promised(parts) - self.served
        days.solve_lps(parts, scale=PARTS_OF_A_PLACE, deadline=deadline)
        gain = self._promised(parts) - self.served
        if gain <= 0:
            self._radius = max(LEAST_RADIUS, self._radius / 2)
            return
        reached_edge = np.abs(capacity - self.centre).max() >= self._radius
        if reached_edge and gain >= GOOD_SHARE * promised_gain:
            self._radius *= 2
        self.centre = capacity
        self.served += gain

    def _promised(self, parts: Ints) -> Fraction:
        """Return what the cuts allow on all days. Where the LPs have been solved, that is their value."""
        return Fraction(sum(daily_bounds(self._days.cuts, parts, scale=PARTS_OF_A_PLACE)), PARTS_OF_A_PLACE)


def rounded(capacity: Floats, choices: Choices, *, parts: int = 1) -> Ints:
    """Round capacities to whole numbers of parts of a place, within both budgets."""
    change = (capacity.clip(0, choices.most) - choices.today) * parts
    removed = _by_largest_remainders(-change.clip(max=0), most=choices.move * parts)
    built = _by_largest_remainders(change.clip(min=0), most=choices.add * parts + int(removed.sum()))
    return choices.today * parts + built - removed


def _by_largest_remainders(amounts: Floats, *, most: int) -> Ints:
    """Round each amount up or down, so that their sum is about the same, and no more than `most`."""
    whole = np.floor(amounts).astype(np.int64)
    left_over = min(most, round(amounts.sum())) - int(whole.sum())
    whole[np.argsort(whole - amounts, kind="stable")[: max(0, left_over)]] += 1
    return whole
