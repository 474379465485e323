import pytest

from carshare.report.answers.fleet import fleet_answer, worth_sentence
from carshare.sources.generator import generate
from tests.report import expected
from tests.report.synthetic import change_rows, cities, read_results


def linear(rows):
    return rows.max_vehicles + 2 * rows.max_relocations


@pytest.mark.parametrize("percent", [30, 55, 80, 90, 100])
def test_the_sentence_holds_the_values_of_the_solves_table(study, tmp_path, percent):
    results = study(report={"service_level": percent / 100})
    assert fleet_answer(results).sentence == expected.fleet_sentence(tmp_path, percent)


def test_a_level_that_is_met_exactly_is_reached(study):
    results = study(cities(1), served=linear, report={"service_level": 0.55})
    answer = fleet_answer(results)
    assert "is 30 vehicles: with 20 relocations" in answer.sentence
    assert answer.details == [
        "That is 70 of 100 requests.",
        "A larger fleet gets there with fewer relocations: 45 vehicles and 5 relocations.",
    ]


def test_the_level_counts_all_requests_together_and_the_worst_instance_is_named_too(study):
    answer = fleet_answer(study(cities(2), served=linear, report={"service_level": 0.45}))
    assert answer.sentence.endswith("is 10 vehicles: with 20 relocations a day it serves 45.5%.")
    assert answer.details[:2] == [
        "Over the 2 scenarios, the share served ranges from 41.7% to 50.0%.",
        "Of those tried, 30 vehicles and 20 relocations reach 45% in every scenario.",
    ]


def test_reaching_the_level_with_the_smallest_fleet_tried_brings_a_warning(study):
    answer = fleet_answer(study(vehicles=[30, 45], report={"service_level": 0.1}))
    assert answer.warnings == ["No smaller fleet was tried, so fewer vehicles may do."]


def test_a_level_within_an_unproven_bound_is_not_called_out_of_reach(study, layout):
    study(cities(1), served=linear, report={"service_level": 0.9})
    change_rows(layout.solves, "served == 85", status="time_limit", bound=95)
    answer = fleet_answer(read_results(layout.root))
    assert answer.sentence.startswith("No budget tried")
    assert answer.provisional
    assert "may yet get there" in answer.warnings[0]


def test_an_instance_without_requests_needs_no_vehicle(study):
    assert "no vehicle is needed" in fleet_answer(study([generate(0, stations=3, demands=0)])).sentence


def test_worth_is_per_vehicle_and_per_relocation_however_far_apart_the_budgets(study):
    assert worth_sentence(study(cities(1), served=linear, report={"service_level": 0.55})) == (
        "Around 30 vehicles and 20 relocations, each vehicle from 30 to 45 adds 1.00 trips a day "
        "and each relocation from 5 to 20 adds 2.00 trips a day."
    )


def test_a_single_cell_says_nothing_of_worth(study):
    assert worth_sentence(study(vehicles=[10], relocations=[5])) == ""
