from carshare.report.answers.everyone import everyone_answer, everyone_in_brief, everyone_rows
from tests.report import expected
from tests.report.synthetic import change_rows, read_results

IMPOSSIBLE = {"feasible": False, "min_vehicles": None, "min_relocations": None, "bottleneck": "A is full."}


def test_the_sentence_names_the_most_that_any_instance_needs_of_each_budget(study, tmp_path):
    results = study()
    assert everyone_answer(results).sentence == expected.everyone_sentence(tmp_path)
    assert everyone_in_brief(results) == "56 vehicles, 90 relocations"


def test_an_instance_that_no_fleet_can_serve_is_named_with_its_bottleneck(study, layout):
    study()
    change_rows(layout.all_demands, "instance == 'city-2'", **IMPOSSIBLE)
    answer = everyone_answer(read_results(layout.root))
    assert answer.sentence == (
        "No repeating schedule, however large its fleet, serves all requests in 1 of the 3 scenarios "
        "under BS (every 10 min)."
    )
    assert answer.details == [
        "53 vehicles and 90 relocations a day serve all of the rest.",
        "The obstacle in city-2: A is full.",
    ]


def test_each_strategy_gets_the_range_over_the_instances_that_it_can_serve(study, layout):
    study()
    change_rows(layout.all_demands, "strategy == 'S4' or min_vehicles == 57", **IMPOSSIBLE)
    assert list(everyone_rows(read_results(layout.root).all_demands).values()) == [
        ("3 of 3", "50 to 56", "88 to 90"),
        ("2 of 3", "51 to 54", "90 to 91"),
        ("0 of 3", "–", "–"),
    ]
