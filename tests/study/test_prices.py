"""The keys `objective` and `prices` of a study."""

import pytest

from carshare import InputError
from carshare.common.limits import MAX_BUDGET
from carshare.common.settings import checked
from carshare.model.objective import ProfitPrices
from carshare.study.catalogue import is_paper_study
from carshare.study.config import PAPER_BUDGETS, StudyConfig

PRICES = {"revenue_per_trip": 9, "cost_per_vehicle": 20, "cost_per_relocation": 3}


def config(**keys):
    return checked(StudyConfig, keys, "my.yaml")


def test_prices_are_stated_once_for_the_solves_and_the_report():
    study = config(objective="profit", prices={"revenue_per_minute": 0.3, "currency": "EUR"})
    assert study.profit_prices == ProfitPrices(revenue_per_minute=0.3)
    assert (study.report.prices.revenue_per_minute, study.report.prices.currency) == (0.3, "EUR")
    assert study.relocations == study.vehicles == (MAX_BUDGET,)
    assert "prices" not in study.as_plain()["report"]
    assert config(**study.as_plain()) == study
    assert config(objective="profit", report={"prices": PRICES}).profit_prices == ProfitPrices(**PRICES)


def test_prices_alone_leave_the_objective_as_it_is():
    assert config(prices=PRICES).profit_prices is None


def test_a_study_of_profit_is_not_compared_with_the_papers_figures():
    grid = {"relocations": PAPER_BUDGETS, "vehicles": PAPER_BUDGETS, "prices": PRICES}
    assert is_paper_study(config(**grid))
    assert not is_paper_study(config(**grid, objective="profit"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "prices: the objective profit needs them"),
        ({"prices": {"cost_per_vehicle": -1}}, "prices.cost_per_vehicle: -1 is not allowed"),
        ({"prices": {"cost_per_vehicle": "a lot"}}, "prices.cost_per_vehicle: 'a lot' is not allowed"),
        ({"prices": {"cost_per_vehicle": 0.1234567}}, "Round it"),
        ({"prices": PRICES, "report": {"prices": PRICES | {"cost_per_vehicle": 1}}}, "Keep only prices"),
        ({"prices": PRICES, "strategies": [{"shifts": ["1@06:00-12:00"]}]}, "only the direct method"),
        ({"prices": PRICES, "live": {}}, "live service needs fleets"),
    ],
)
def test_a_bad_study_of_profit_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        config(objective="profit", **keys)
