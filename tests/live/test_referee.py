"""Policies written in Python: what they are told, and what they may do."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings

from carshare import InputError, Strategy
from carshare.live.policy import AnsweredRequest, FreeDriver, SendDriver
from carshare.live.simulation import simulate
from tests.cases import hand_made, seeds
from tests.live.cases import random_days

DAY = hand_made([2, 1, 0], [(0, 1, 1, 2, 1)])
ANY_STEP, STAFFED = Strategy(every=240), Strategy(shifts=["1@00:00-12:00"])


class Scripted:
    def __init__(self, moves, start=(2, 0, 0)):
        self.moves, self.parked, self.seen = moves, start, []

    def start(self, service):
        self.service = service
        return self.parked

    def relocate(self, now):
        self.seen.append(now)
        return self.moves.get((now.day, now.step), [])


def test_a_policy_is_told_the_present_and_nothing_of_the_test_days():
    policy, earlier = Scripted({(1, 4): [(1, 0)]}), hand_made([2, 1, 0], [])
    run = simulate([DAY], Strategy(every=480), 3, 2, policy=policy, train=[earlier])
    assert (run.policy, run.served, run.relocations) == ("Scripted", 1, 1)
    assert policy.service.training == (earlier,)
    assert [now.relocations_left for now in policy.seen] == [3, 0, 3, 0, 3, 0]
    now = policy.seen[1]
    assert (now.parked.tolist(), now.free.tolist()) == ([1, 0, 0], [1, 0, 0])
    assert [each.requests for each in policy.seen[:2]] == [[], [AnsweredRequest(0, 1, 2, "served")]]
    assert all(array.base is None for array in (now.parked, now.free, now.driving))


def test_a_driver_starts_anywhere_and_must_then_travel():
    policy = Scripted({(1, 0): [(0, 1)], (1, 1): [SendDriver(1, 0)], (2, 0): [(1, 0, 1)]})
    run = simulate([DAY, DAY], STAFFED, None, 2, policy=policy)
    assert [now.drivers for now in policy.seen[:3]] == [
        [FreeDriver(1, "00:00-12:00", None, 3)],
        [FreeDriver(1, "00:00-12:00", 1, 2)],
        [],
    ]
    assert run.table("staff").drop(columns=["driver", "shift"]).to_numpy().tolist() == [
        [1, "drive", "A", "B", 0, 1],
        [1, "travel", "B", "A", 1, 2],
        [2, "drive", "B", "A", 0, 1],
    ]


@pytest.mark.parametrize(
    ("strategy", "moves", "message"),
    [
        (ANY_STEP, {0: [(1, 0)]}, "policy Scripted, day 1, step 0: .* no vehicle is parked at station 'B'"),
        (ANY_STEP, {0: [(0, 1), (0, 1)]}, "station 'B' has no free place"),
        (ANY_STEP, {0: [(0, 0)]}, "ends where it starts"),
        (ANY_STEP, {0: [(0, -1)]}, "names no station"),
        (ANY_STEP, {0: [("A", "B")]}, "no pair of whole numbers"),
        (ANY_STEP, {0: (0, 1)}, "no pair of whole numbers"),
        (ANY_STEP, {0: None}, "relocate gave None"),
        (ANY_STEP, {0: [(0, 1)], 1: [(1, 0)], 2: [(0, 1)]}, "relocations are spent"),
        (ANY_STEP, {0: [SendDriver(1, 1)]}, "driver 1 is not free"),
        (Strategy(every=480), {3: [(1, 0)]}, "lets none leave now"),
        (Strategy(every=240, max_minutes=60), {0: [(0, 1)]}, "longer than the strategy's max_minutes"),
        (STAFFED, {3: [(1, 0)]}, "no driver at station 'B'"),
        (STAFFED, {0: [SendDriver(1, 1)]}, "has not started yet"),
        (STAFFED, {0: [(0, 1)], 2: [SendDriver(1, 0)]}, "after the shift's end"),
    ],
)
def test_an_illegal_move_is_a_clear_error(strategy, moves, message):
    with pytest.raises(InputError, match=message):
        simulate([DAY], strategy, 2, 2, policy=Scripted({(1, step): moves[step] for step in moves}))


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (Scripted({}, [1, 1]), "each of the 3 stations"),
        (Scripted({}, [0.5, 0, 0]), "whole number"),
        (Scripted({}, [0, 0, 1]), "parks 1 at station 'C'"),
        (Scripted({}, [2, 1, 0]), "Park at most 2"),
        (Scripted, "is a class"),
        (object(), "policy: .* is not allowed"),
    ],
)
def test_a_bad_start_or_policy_is_refused(policy, message):
    with pytest.raises(InputError, match=message):
        simulate([DAY], ANY_STEP, 2, 2, policy=policy)


@settings(max_examples=15)
@given(seeds)
def test_whatever_the_referee_lets_through_replays_and_keeps_below_the_bound(seed):
    days, strategy, relocations, _ = random_days(seed, 2, staffed=seed % 2)
    capacity, random, moves = days[0].stations.capacity, np.random.default_rng(seed), {}

    def run(moves, bound=False):
        policy = Scripted(moves, capacity // 2 + capacity % 2)
        return simulate(days, strategy, relocations, capacity.sum(), policy=policy, bound=bound)

    for time in sorted(random.integers(0, 2 * days[0].steps, 25).tolist()):
        key, (first, second) = (
            (1 + time // days[0].steps, time % days[0].steps),
            random.integers(0, len(capacity), 2),
        )
        move = SendDriver(1 + first % 2, second) if random.random() < 0.3 else (first, second)
        with suppress(InputError):
            run(more := moves | {key: [*moves.get(key, []), move]})
            moves = more
    last = run(moves, bound=True)
    assert last.relocations == sum(
        not isinstance(move, SendDriver) for made in moves.values() for move in made
    )
    assert last.served <= last.hindsight_bound
