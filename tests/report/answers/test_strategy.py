import pytest

from carshare.report.answers.strategy import strategy_answer
from tests.report import expected

ALLOWS = {"BS": "every 10 min", "S2": "every 60 min", "S4": "every 240 min"}


@pytest.mark.parametrize("percent", [0.1, 2, 10])
def test_the_sentence_holds_the_values_of_the_solves_table(study, tmp_path, percent):
    answer = strategy_answer(study(report={"tolerated_loss": percent / 100}))
    assert answer.sentence == expected.strategy_sentence(tmp_path, percent, ALLOWS)


def test_the_sparsest_strategy_need_not_be_listed_last(study):
    strategies = [{"every": 10}, {"times": ["03:00"]}, {"every": 60}]
    answer = strategy_answer(study(strategies=strategies, report={"tolerated_loss": 1}))
    assert "is at 03:00: on average" in answer.sentence


def test_a_loss_beyond_the_tolerance_at_the_recommended_budgets_brings_a_warning(study):
    def served(rows):
        return (rows.max_vehicles == 45) * (rows.demands - rows.demands / 10 * (rows.position > 0))

    answer = strategy_answer(study(served=served, report={"tolerated_loss": 0.05}))
    assert answer.sentence.endswith("on average it serves 2.50% fewer trips.")
    assert answer.warnings == [
        "With 45 vehicles and 0 relocations it serves 10.00% fewer trips, which is beyond the tolerated loss."
    ]


@pytest.mark.parametrize("strategies", [[{"every": 60}], [{"every": 60}, {"every": 10}]])
def test_with_no_sparser_strategy_there_is_no_answer(study, strategies):
    assert strategy_answer(study(strategies=strategies)) is None
