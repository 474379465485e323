"""Which days, budgets and strategy a study's designs get."""

import pytest

from carshare import InputError
from carshare.model.flow import Cell
from carshare.study.design.jobs import DesignJobs
from carshare.study.study import load_study

CREW = {"name": "crew", "shifts": ["1@06:00-22:00"]}


def design_jobs(design, generate=None, **keys):
    config = {
        "instances": [{"generate": generate or {"count": 2, "days": 6}}],
        "strategies": [CREW, {"name": "hourly", "every": 60}],
        "relocations": [0, 20],
        "vehicles": [40, 10],
        "design": design,
    }
    study = load_study(config | keys)
    return DesignJobs(study, study.config.design, grid=study.config.budgets)


def test_the_first_days_of_one_city_choose_and_its_later_days_judge():
    jobs = design_jobs({"add": "10:30:10"})
    (split,) = jobs.splits
    assert (jobs.choosing_days, len(split.train), len(split.test)) == (split.train, 4, 2)
    assert [files.folder.name for files in jobs.gather_designs()] == [f"add{n}-move0" for n in (10, 20, 30)]
    settings = jobs.choose_places("10", "0")
    assert (settings.strategy.name, settings.cell) == ("hourly", Cell(20, 40))


def test_generated_cities_are_not_taken_for_the_days_of_one():
    jobs = design_jobs({"move": 5}, generate={"count": 5})
    assert (len(jobs.choosing_days), jobs.splits) == (1, [])


def test_prices_and_other_budgets_leave_the_jobs_of_a_design_as_they_are():
    plain = design_jobs({"add": [10]})
    priced = design_jobs({"add": [5, 10], "cost_per_place": 2}, prices={"revenue_per_trip": 8})
    assert priced.choose_places("10", "0") == plain.choose_places("10", "0")
    assert priced.judge_places() == plain.judge_places()


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"add": [10, -1]}, r"design\.add"),
        ({"add": [10, 10]}, "duplicate value of add"),
        ({}, "no place may change"),
        ({"add": 5, "strategy": "crew"}, "cannot have drivers' shifts"),
        ({"add": 5, "strategy": "daily"}, "design.strategy: .*: crew, hourly"),
        ({"add": 5, "cost_per_place": 2}, "nothing says what a trip earns"),
    ],
)
def test_a_wrong_key_is_refused(design, message):
    with pytest.raises(InputError, match=message):
        design_jobs(design)
