"""The threshold policy: a low and a high stock level for each station, as operators use them."""

import numpy as np

from carshare.live.greedy import NEVER
from carshare.live.simulator import Greedy, preferring
from carshare.live.training import Choices, Training
from carshare.model.flow import Cell

LOW_SHARES = (0.1, 0.01, 0.2, 0.3, 0.4, 0.5)
HIGH_SHARES = (0.5, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9, 0.99)
# A move earns 1 for leaving a station above its high level, and 1 for reaching one below its low level.
BOTH_ENDS, EITHER_END = 1.5, 0.5
# These break ties, for the fuller origin, the emptier destination and the shorter way. Together they are
# less than a half, so that they never decide whether a move is made, unless a driver must come a long way.
FILL_WEIGHT, DISTANCE_WEIGHT = 0.1, 0.39


def train_threshold(training: Training, cell: Cell) -> Greedy:
    """Tune the levels, as shares of capacity, and whether a move needs both ends beyond theirs or one."""
    capacity, level = training.capacity, training.levels(cell.max_vehicles)
    station = np.repeat(np.arange(len(capacity)), np.diff(level))
    stock, top = np.arange(level[-1]) - level[station], np.diff(level)[station] - 1
    rules = training.horizon.rules(cell.max_relocations)
    longest = max(1, int(rules.tables.max()))
    longest += int(rules.alone[longest] + rules.wait.max()) if rules.staffed else 0

    def variant(low: float, high: float, least_gain: float, haste: float, fleet: int) -> Greedy:
        lowest = np.ceil(low * top)
        value = (stock < lowest) * 1.0 - (stock >= np.maximum(lowest, np.floor(high * top)))
        value -= FILL_WEIGHT * stock / np.maximum(top, 1)
        cost = haste * DISTANCE_WEIGHT / longest
        return Greedy(
            training.parked(fleet), preferring(capacity, level, value[None, None], least_gain, cost)
        )

    choices: Choices = {
        "high": HIGH_SHARES,
        "low": LOW_SHARES,
        "least_gain": (BOTH_ENDS, EITHER_END, NEVER),
        "haste": (1, 2, 4) if rules.staffed else (1,),
        "fleet": training.fleets(cell.max_vehicles),
    }
    if not cell.max_relocations:
        choices = {name: listed if name == "fleet" else listed[:1] for name, listed in choices.items()}
    # Each kind of rule wants other levels, so a search from one kind would never reach the other.
    tuned = [
        variant(**training.tuned(cell, variant, {**choices, "least_gain": (kind,)}, rounds=2))
        for kind in choices["least_gain"]
    ]
    return max(tuned, key=lambda policy: training.score(cell, policy))
