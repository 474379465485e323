"""Every budget that a headline names is solved afresh, and must do what the headline says."""

import re
from statistics import mean

import pytest

from carshare import Strategy, generate, solve
from carshare.report.answers.best_case import best_case_answers
from carshare.report.crews import crew_table
from tests.report.synthetic import prices, read_results, write_solved

pytestmark = pytest.mark.slow

SMALL = {"stations": 6, "demands": 40, "steps": 24, "step_minutes": 60, "min_capacity": 6, "max_capacity": 9}
# Day 3 needs the most vehicles, and too few relocations for day 6.
DAYS = [generate(seed, name=f"day-{seed}", **SMALL) for seed in (1, 3, 6, 7)]
HOURLY, RARELY = Strategy(every=60), Strategy(every=360)
VEHICLES, RELOCATIONS, LEVEL = [2, 4, 6, 9, 12, 16], [0, 2, 6, 12], 0.75


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    layout = write_solved(
        tmp_path_factory.mktemp("solved"),
        DAYS,
        strategies=[{"every": 60}, {"every": 360}],
        vehicles=VEHICLES,
        relocations=RELOCATIONS,
        models=["ilp"],
        report={"service_level": LEVEL, "tolerated_loss": 0.1, "prices": prices(9, 25, 14)},
    )
    return best_case_answers(read_results(layout.root))


def named(text):
    """The (vehicles, relocations) that a text names."""
    found = [tuple(map(int, pair)) for pair in re.findall(r"(\d+) vehicles?\D+?(\d+) relocation", text)]
    assert found
    return found


def detail(answer, words):
    (line,) = [line for line in answer.details if words in line]
    return line


def served(vehicles, relocations, strategy=HOURLY):
    return [solve(day, strategy, relocations, vehicles, models="ilp").served[0] for day in DAYS]


def share(*budgets):
    return mean(served(*budgets)) / 40


def test_the_budgets_for_everyone_serve_every_request_of_every_day(given):
    ((vehicles, relocations),) = named(given["everyone"].sentence)
    assert served(vehicles, relocations) == [40] * 4
    assert min(served(vehicles - 1, 1000)) < 40


def test_the_fleet_reaches_the_level_and_no_smaller_one_tried_does(given):
    ((vehicles, relocations),) = named(given["fleet"].sentence)
    assert share(vehicles, relocations) >= LEVEL
    assert f"serves {share(vehicles, relocations):.1%}" in given["fleet"].sentence
    assert share(VEHICLES[VEHICLES.index(vehicles) - 1], RELOCATIONS[-1]) < LEVEL


def test_the_other_budgets_beside_the_fleet_reach_what_is_said_of_them(given):
    assert all(share(*budgets) >= LEVEL for budgets in named(detail(given["fleet"], "larger fleet")))
    (everywhere,) = named(detail(given["fleet"], "every scenario"))
    assert min(served(*everywhere)) >= LEVEL * 40


def test_the_sparser_strategy_loses_what_is_said_at_the_budgets_named(given):
    (line,) = [line for line in (*given["strategy"].details, *given["strategy"].warnings) if "With" in line]
    (budgets,) = named(line)
    loss = mean(
        1 - rare / full for rare, full in zip(served(*budgets, RARELY), served(*budgets), strict=True)
    )
    assert f"{loss:.2%} fewer trips" in line


def test_the_most_profitable_budgets_earn_what_is_said(given):
    for line in (given["profit"].sentence, detail(given["profit"], "Of the budgets")):
        ((vehicles, relocations),) = named(line)
        profit = 9 * mean(served(vehicles, relocations)) - 25 * vehicles - 14 * relocations
        assert float(re.search(r": (\S+) EUR", line)[1].replace("−", "-")) == pytest.approx(profit)
    assert share(vehicles, relocations) >= LEVEL


def test_the_fleet_beside_a_crew_reaches_the_level(tmp_path):
    crew = {"every": 60, "shifts": ["1@06:00-22:00"]}
    keys = {"vehicles": [3, 9], "relocations": [3], "models": ["ilp"], "report": {"service_level": LEVEL}}
    results = read_results(write_solved(tmp_path, DAYS[:1], strategies=[{"every": 60}, crew], **keys).root)
    (fleet,) = crew_table(results).fleet
    assert solve(DAYS[0], Strategy(**crew), 3, int(fleet), models="ilp").served[0] >= LEVEL * 40
