"""What a greedy policy prefers, and the arrays with which its inner loops work.

A station's *stock* is the vehicles that are parked there or on their way to it, which is `Fleet.taken`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carshare.common.arrays import Bools, Floats, Ints

# No move gains this much. It stands for infinity, and gives no NaN when it is subtracted from itself.
NEVER = 1e30
NO_CLAIM = -1


class Preferences(NamedTuple):
    """What each move is worth, and the threshold that it must pass.

    A *level* stands for one stock of one station. Most stations have a level for each stock from 0 to their
    capacity. A very large one has levels for the two ends of that range, and one for all stocks between.

    Attributes
    ----------
    capacity
        The places of each station, as the levels count them.
    first_level
        Where each station's levels start, and at the end where the last station's stop.
    value
        By delay, step and level, the worth of one more vehicle that is booked now and arrives after that
        delay. The last delay stands for all longer ones, and a single step stands for all steps.
    highest_value
        By step and level, the highest `value` of any delay.
    price, usually_left
        The threshold is `price` while as many relocations are left as `usually_left[step]`. It rises when
        there are fewer, and falls when there are more.
    least_gain
        The threshold never falls below this. With NEVER, the policy makes no move at all.
    step_cost
        What a move costs for each step until its vehicle arrives.
    cover
        From 0 to 1, how much of a vehicle's worth at a station follows the stock of its neighbours.
    usual_trip
        A vehicle with less charge than this is not stock.
    low_charge, charging_worth
        Taking a vehicle to a charger is worth `charging_worth` if it is empty, and falls in a straight line
        to nothing at `low_charge`.
    stock_weight
        How much its worth as stock at the charger counts besides. A busy station cuts charging short.
    """

    capacity: Ints
    first_level: Ints
    value: NDArray[np.float32]
    highest_value: NDArray[np.float32]
    usually_left: Floats
    price: float
    least_gain: float
    step_cost: float
    cover: float = 0.0
    usual_trip: float = 0.0
    low_charge: float = 0.0
    charging_worth: float = 0.0
    stock_weight: float = 1.0


class Appraisals(NamedTuple):
    """What one kind of move is worth at each station.

    Attributes
    ----------
    loss
        What the station loses with one vehicle fewer.
    most_gain
        The most that it gains from one more, whatever the delay.
    next_level
        The level at which that vehicle is valued.
    gain_shift
        What the neighbours' stock adds to the value of that level.
    slot, longest_drive
        Which vehicle would leave, and for how many steps it may be driven.
    gain_weight
        What the value at the destination is multiplied by.
    """

    loss: Floats
    most_gain: Floats
    next_level: Ints
    gain_shift: Floats
    slot: Ints
    longest_drive: Ints
    gain_weight: float


class Claims(NamedTuple):
    """The moves that drivers mean to make once they can, and that no other driver should go after.

    `origin`, `destination` and `is_to_charge` are by driver. The others count those vehicles by station:
    the ones `leaving` as stock, the ones `leaving_to_charge`, and all that are `coming`.
    """

    origin: Ints
    destination: Ints
    is_to_charge: Bools
    leaving: Ints
    leaving_to_charge: Ints
    coming: Ints


class BestMove(NamedTuple):
    """The best move found so far, and the gain that another has `to_beat`. Each array has one element."""

    origin: Ints
    destination: Ints
    slot: Ints
    is_to_charge: Bools
    to_beat: Floats


class Chooser(NamedTuple):
    """A greedy policy's preferences, and the arrays with which it works in one simulation.

    Attributes
    ----------
    restocking, charging
        The appraisals of moving a station's fullest vehicle, and of taking a low one to a charger.
    stock
        By station, the stock without vehicles that are claimed or too empty.
    shortlist
        Working space for the stations that are worth a look as a destination.
    """

    preferences: Preferences
    restocking: Appraisals
    charging: Appraisals
    stock: Ints
    claims: Claims
    shortlist: Ints
    best: BestMove
