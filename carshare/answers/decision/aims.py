"""What an option is for, and which of some candidates meets that best."""

from typing import NamedTuple

import numpy as np

from carshare.answers.decision.result import GoalName
from carshare.common.arrays import Floats

# Where a goal is out of reach, a candidate comes close if its share is within this much of the highest.
# The very highest would take a crew of any size.
CLOSE = 0.01
# A share that is worked out in floating point may fall this far short of the level that it equals.
SHARE_ROUNDING = 1e-12


class Scores(NamedTuple):
    """The figures of a mean day, by candidate."""

    share: Floats
    cost: Floats
    profit: Floats


class Aim(NamedTuple):
    """A goal, with the `share` of requests to serve at the least cost. The most profit has none."""

    goal: GoalName
    share: float | None = None

    def is_served_by(self, share: float) -> bool:
        """Tell whether a share of the requests is enough."""
        return self.share is None or share >= self.share - SHARE_ROUNDING

    def best(self, scores: Scores, *, close: float = CLOSE) -> int:
        """Return the position of the first best candidate, or else of the cheapest that comes `close`."""
        if self.share is None:
            return int(scores.profit.argmax())
        enough = scores.share >= self.share - SHARE_ROUNDING
        if not enough.any():
            enough = scores.share >= scores.share.max() - close
        return int(np.where(enough, scores.cost, np.inf).argmin())
