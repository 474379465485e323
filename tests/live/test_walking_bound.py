"""The hindsight bound for customers who walk, against an LP with a node of its own for each request."""

import math
from collections import defaultdict
from dataclasses import asdict, replace

import mip
import numpy as np
import pytest

from carshare import Strategy, simulate
from carshare.live import bound
from carshare.live.bound import hindsight_bounds
from carshare.live.hindsight.walking import Walks
from carshare.live.hindsight.windows import WindowSize
from carshare.live.scenario import Scenario
from carshare.model.flow import Cell
from carshare.model.live_rules import LiveRules
from carshare.solver.mip.loading import new_model
from tests.live.cases import random_days, town
from tests.zones import may_relocate, with_random_routes


def walking_case(seed, *, staffed=False):
    """Days whose stations lie along a road, some at the same spot. Every other case has routes."""
    days, free, relocations, vehicles = random_days(seed, 3, staffed)
    zoned, routed = with_random_routes(days[0], free, seed)
    random = np.random.default_rng([seed, 2])
    along = random.integers(0, 5, len(zoned.stations)) / 4
    stations = replace(zoned.stations, coordinates=np.column_stack([along, 0 * along]))
    rules = LiveRules(
        walk_metres=random.choice([0, 250, 500, 500]), return_metres=random.choice([0, 250, 500, 1e9])
    )
    days = [replace(day, stations=stations) for day in days]
    return days, routed if seed % 2 else free, rules, Cell(relocations, max(1, vehicles))


def whole_lp(days, strategy, rules, cell):
    model = new_model("highs")
    steps = days[0].steps
    capacity = days[0].stations.capacity.tolist()
    stations = range(len(capacity))
    metres = 1000 * days[0].stations.coordinates[:, 0]
    balance = defaultdict(list)

    def reaches(station, other, walk):
        # With 0 metres nobody walks, not even to another station at the same spot.
        return abs(metres[station] - metres[other]) <= walk if walk else station == other

    def arc(tail, head, most=mip.INF):
        flow = model.add_var(ub=most)
        balance[tail].append(-flow)
        balance[head].append(flow)
        return flow

    end = (len(days) + 1) * steps
    fleet = [arc("outside", (station, 0), capacity[station]) for station in stations]
    for station in stations:
        for now in range(end):
            arc((station, now), (station, now + 1) if now + 1 < end else "outside", capacity[station])
    served = []
    moved = []
    for number, day in enumerate(days):
        asked = day.demands
        for row in range(len(asked)):
            now = number * steps + asked.step[row]
            served.append(arc(("start", number, row), ("end", number, row), int(asked.count[row])))
            for station in stations:
                if reaches(station, asked.origin[row], rules.walk_metres):
                    arc((station, now), ("start", number, row))
                if reaches(station, asked.destination[row], rules.dropoff_metres):
                    arc(("end", number, row), (station, now + asked.duration[row]))
        for step in strategy.departure_steps(steps, day.step_minutes):
            now = number * steps + step
            for (origin, destination), duration in np.ndenumerate(
                day.travel.tables[day.travel.table_of_step[step]]
            ):
                is_short = 0 < int(duration) * day.step_minutes <= (strategy.max_minutes or math.inf)
                if is_short and may_relocate(day, strategy, origin, destination):
                    moved.append(arc((origin, now), (destination, now + int(duration))))
    for flows in balance.values():
        model += mip.xsum(flows) == 0
    model += mip.xsum(fleet) <= cell.max_vehicles
    if moved:
        model += mip.xsum(moved) <= cell.max_relocations * len(days)
    model.objective = mip.maximize(mip.xsum(served))
    assert model.optimize() == mip.OptimizationStatus.OPTIMAL
    return model.objective_value


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_is_the_lp_rounded_down_in_any_windows(seed):
    days, strategy, rules, cell = walking_case(seed)
    cells = [cell, cell._replace(max_relocations=0)]
    expected = [math.floor(whole_lp(days, strategy, rules, each) + 1e-6) for each in cells]
    for size in (None, WindowSize(own=1, ahead=0), WindowSize(own=days[0].steps, ahead=2)):
        assert hindsight_bounds(Scenario(days, strategy, rules), cells, window_size=size) == expected


@pytest.mark.parametrize("seed", range(12))
def test_no_run_exceeds_its_bound_or_leaves_the_routes(seed):
    days, strategy, rules, cell = walking_case(seed, staffed=seed % 3 == 0)
    if seed % 4 == 0:
        rules = replace(rules, range_km=60, km_per_hour=20, charge_km_per_hour=10)
    scenario = Scenario(days, strategy, rules)
    (at_once,) = hindsight_bounds(scenario, [cell])
    (day_by_day,) = hindsight_bounds(scenario, [cell], max_nodes=1)
    position = days[0].stations.ids.index
    for policy in ("none", "threshold", "plan", "learned"):
        run = simulate(days, strategy, *cell, policy=policy, train=days, bound=False, **asdict(rules))
        assert run.served <= min(at_once, day_by_day)
        for move in run.table("events").query("kind == 'relocation'").itertuples():
            assert may_relocate(days[0], strategy, position(move.origin), position(move.destination))


def test_walking_beats_the_bound_without_it():
    days = town(2, side_km=3)
    walking = simulate(days, Strategy(every=60), 0, 45, policy="none", walk_metres=1500)
    plain = simulate(days, Strategy(every=60), 0, 45, policy="none")
    assert plain.hindsight_bound < walking.served <= walking.hindsight_bound


def test_returning_anywhere_adds_at_most_one_arc_for_each_station_and_step():
    (day,) = town(1, demands=5000)
    arcs = Walks(day.stations, LiveRules(return_metres=1e9)).count_arcs(day.demands)
    assert 0 < arcs <= len(day.stations) * (day.steps + day.demands.duration.max())


def test_too_many_walks_give_no_bound_and_say_why(monkeypatch, caplog):
    monkeypatch.setattr(bound, "MAX_WALKING_ARCS", 10)
    run = simulate(town(1), Strategy(every=60), 0, 20, policy="none", walk_metres=9000)
    assert run.hindsight_bound is None
    assert "no hindsight bound, since walking would add" in caplog.text
