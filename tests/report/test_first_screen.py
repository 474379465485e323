"""The opening of studies that recommend nothing, and the best cases."""

import json
from dataclasses import replace
from statistics import mean

import pytest

from carshare import Strategy, generate
from carshare.answers.goals import ReportSettings
from carshare.report.answers.best_case import best_case_answers
from carshare.report.answers.trade_off import rate_sentence
from carshare.report.first_screen import first_screen
from carshare.report.summary import plain_summary
from carshare.study.config import StudyConfig
from tests.report import expected
from tests.report.browser import faults_in_browser
from tests.report.synthetic import (
    as_imported,
    build_report,
    cities,
    prices,
    read_groups,
    read_results,
    write_live,
    write_plan,
    write_results,
)

BUDGET = {"strategy": "BS", "every_minutes": 10, "relocations": 20}
FOUND = {
    "service_level": 0.7,
    "best_case": BUDGET | {"vehicles": 19, "served": 253, "demands": 360},
    "live": BUDGET | {"vehicles": 27, "served": 185, "demands": 260, "policy": "learned"},
    "fleets": [
        {"relocations": 0, "vehicles": None},
        {"relocations": 5, "vehicles": 26},
        BUDGET | {"vehicles": 19},
    ],
    "plan": BUDGET | {"instance": "city-1", "vehicles": 20},
}
DAYS = [as_imported(city) for city in cities(3, 4)]


@pytest.fixture
def answered(tmp_path):
    def write(days=DAYS, rows=None, level=0.7, **changes):
        report = {"service_level": level, "prices": prices(9, 8, 1)}
        layout = write_results(tmp_path, days, rows=rows, report=report)
        found = FOUND | changes
        if found["live"]:
            write_live(layout, ["city-1", "city-2"])
        (tmp_path / "answers.json").write_text(json.dumps(found))
        return read_results(tmp_path)

    return write


def summary(results):
    return plain_summary(first_screen(results), heading="")


def test_generated_cities_open_with_what_each_strategy_loses(answered, tmp_path):
    screen = first_screen(answered(cities(3, 4), [{"kind": "generate"}] * 3))
    losses = {name: f"{mean(values):.2f}%" for name, values in expected.distances(tmp_path).items()}
    assert screen.answer.sentence == (
        f"Against BS (every 10 min), the other strategies lose {losses['S2']} to {losses['S4']} of the trips."
    )
    assert "0 to 45 vehicles and 0 to 20 relocations a day" in screen.answer.details[0]
    assert [row[-1].text for row in screen.table.rows] == [losses["S2"], losses["S4"]]
    assert "paper" not in str(screen)
    assert screen.doubts == []


def test_the_papers_study_has_the_papers_figures_beside_its_own(study):
    screen = first_screen(
        study([generate(0, stations=3)], rows=[{"kind": "generate"}], **StudyConfig().as_plain())
    )
    assert screen.answer.sentence.endswith("The paper found 0.38% to 4.92%.")
    columns = dict(zip(screen.table.headings, zip(*screen.table.rows, strict=True), strict=True))
    assert [cell.text for cell in columns["The paper's LP"]] == ["0.40%", "1.07%", "2.56%", "5.15%"]
    assert [cell.text for cell in columns["The paper's ILP"]] == ["0.38%", "1.01%", "2.60%", "4.92%"]


def test_generated_cities_with_one_strategy_open_with_the_best_case(study):
    screen = first_screen(study(rows=[{"kind": "generate"}] * 3, strategies=[{"every": 60}]))
    assert screen.answer.question == "What would it take to serve 80% of requests, at best?"


def test_days_that_were_simulated_open_with_the_live_fleet_and_name_no_other(answered):
    answer = first_screen(answered()).answer
    assert "27 vehicles and 20 relocations a day serve 71.2% of logged trips" in answer.sentence
    assert "19 vehicles" not in str(answer)


def test_without_live_service_the_reader_is_told_why_and_not_to_buy_the_best_case(answered):
    answer = first_screen(answered(live=None, options_note="There are too few days.")).answer
    assert "19 vehicles and 20 relocations a day serve 70.3% of logged trips" in answer.sentence
    assert answer.warnings[0].startswith("This is a best case, and no fleet to buy.")
    assert answer.warnings[1] == "Nothing is recommended. There are too few days."


def test_an_unproven_search_does_not_claim_that_fewer_vehicles_fail(answered):
    claim = "one vehicle fewer is not enough"
    assert claim in str(best_case_answers(answered())["fleet"])
    answer = best_case_answers(answered(best_case=FOUND["best_case"] | {"proven": False}))["fleet"]
    assert answer.provisional
    assert claim not in str(answer)


@pytest.mark.parametrize("changes", [{"level": 0.999}, {"grid_warnings": ["The grid is far too coarse."]}])
def test_a_grid_that_misses_the_level_or_is_too_coarse_recommends_nothing(answered, changes):
    given = best_case_answers(answered(**changes))
    assert list(given) == ["fleet", "everyone"]
    assert given["fleet"].warnings[0].startswith("The grid")


def test_a_live_fleet_below_the_best_cases_comes_with_a_warning(answered):
    assert "may be too few" in summary(answered(live=FOUND["live"] | {"vehicles": 18}))
    assert "may be too few" not in summary(answered())


def test_with_shifts_alone_the_fleet_is_read_off_the_grid(answered):
    results = answered(best_case=None, live=None, plan=None)
    crews = [
        Strategy(name=each.name, shifts=[f"{n}@06:00-22:00"]) for n, each in enumerate(results.strategies, 1)
    ]
    answer = first_screen(replace(results, strategies=crews)).answer
    assert f"is {results.cell_for_level.max_vehicles} vehicles" in answer.sentence
    assert answer.details[-1].startswith("Every strategy has shifts")


def test_where_no_fleet_reaches_the_level_no_budget_is_named(answered):
    answer = first_screen(
        answered(level=0.999, service_level=0.999, best_case=None, live=None, plan=None)
    ).answer
    assert answer.sentence == "No fleet serves 99.9% with the relocations tried."


def test_the_summary_is_short_plain_text_however_many_warnings_there_are(answered):
    warnings = [f"the file '\x1b[2J{number}' is {'very ' * 100}odd." for number in range(50)]
    text = summary(answered([as_imported(day, warnings=warnings, assumed_capacity=4) for day in DAYS]))
    assert len(text.splitlines()) < 25
    assert all(line.isprintable() and len(line) <= 100 for line in text.splitlines())
    assert "1. Every share here is of logged trips." in text
    assert "2. The files give no number of parking places for 4 of 4 stations" in text
    assert "3. The file" in text


def test_a_warning_loses_its_folders_and_its_flags(answered):
    warning = f"{'/a folder' * 50}/trips.csv holds two towns, 3 km apart. To take one, use --town 'A/B.'."
    screen = first_screen(answered([as_imported(day, warnings=[warning]) for day in DAYS]))
    assert screen.doubts[1] == "trips.csv holds two towns, 3 km apart."


def test_strategies_are_compared_in_the_smallest_cell_that_holds_the_best_case(answered):
    assert "With 30 vehicles and 20 relocations" in str(best_case_answers(answered())["strategy"])


def test_what_is_said_of_no_relocation_holds_for_every_policy_with_a_budget_of_0(answered):
    results = answered(level=0.5)
    runs = results.live.query("policy == 'learned' and max_relocations == 0 and strategy == 'BS'")
    totals = runs.groupby("max_vehicles")[["served", "demands"]].sum()
    fleet = totals.index[totals.served >= 0.5 * totals.demands].min()
    assert first_screen(results).answer.details[1].endswith(f"fleet tried that does so is {fleet}.")


def test_what_the_best_case_cannot_do_without_relocation_is_not_claimed_of_live_service(answered):
    details = best_case_answers(answered())["fleet"].details
    assert "no schedule that ends as it began gets there. A live service may" in " ".join(details)
    assert "At best, these are enough too: 26 vehicles and 5 relocations." in details


def test_relocations_that_save_no_vehicle_are_not_offered(answered):
    fleets = [{"relocations": relocations, "vehicles": 19} for relocations in (0, 5, 20)]
    results = answered(best_case=FOUND["best_case"] | {"relocations": 0}, fleets=fleets)
    assert "enough too" not in str(best_case_answers(results)["fleet"])


def test_the_best_case_says_what_no_relocation_costs_and_what_more_would_save(answered):
    fleets = [{"relocations": moves, "vehicles": fleet} for moves, fleet in ((0, 31), (80, 12))]
    said = " ".join(best_case_answers(answered(fleets=fleets))["fleet"].details)
    assert "enough too: 31 vehicles and 0 relocations; 12 vehicles and 80 relocations." in said


def test_a_strategy_with_its_own_model_is_labelled_with_it_and_is_not_called_sparser(study):
    strategies = [{"every": 60}, {"name": "capped", "every": 60, "model": "mine.py:constrain"}]
    table = first_screen(study(rows=[{"kind": "generate"}] * 3, strategies=strategies)).table
    assert table.rows[0][0].text.startswith("capped (every 60 min, ")
    assert "constrain" in table.rows[0][0].text
    assert "fewer arcs" not in table.note


def test_trips_that_could_not_be_used_are_counted_without_the_rows_that_were_no_trips(answered):
    days = [as_imported(day, kept=78, excluded=20) for day in DAYS]
    assert (
        first_screen(answered(days))
        .doubts[1]
        .startswith("Of 240 trips on the days studied, 6 (2.5%) could not")
    )


def test_a_live_fleet_that_was_judged_on_quiet_days_carries_a_warning(answered):
    assert first_screen(answered()).answer.warnings == []
    busy = as_imported(generate(0, name="city-0", stations=4, demands=400))
    assert first_screen(answered([busy, *DAYS[1:]])).answer.warnings == [
        "This was judged on 2 days with 130 requests on average, against 220 over all days. "
        "A usual day may need more vehicles."
    ]


def test_the_answers_belong_to_the_headlines_instances_alone(answered, tmp_path):
    answered(rows=[{"kind": "generate"}, {"kind": "import"}, {"kind": "import"}])
    assert [bool(each.headline) for each in read_groups(tmp_path)] == [False, True]


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        (None, "assumption that one vehicle fewer is worth 5 more relocations"),
        ({"cost_per_vehicle": 28, "cost_per_relocation": 12}, "is worth 2.33 more relocations."),
        ({"cost_per_vehicle": 1, "cost_per_relocation": 400}, "is worth 0.0025 more relocations."),
        ({"cost_per_vehicle": 28, "cost_per_relocation": 0}, "relocations cost nothing"),
        ({"cost_per_vehicle": 0, "cost_per_relocation": 12}, "vehicles cost nothing"),
        (
            {"cost_per_vehicle": 30, "cost_per_driver_hour": 20},
            "3 more relocations, if a relocation costs 30 min",
        ),
    ],
)
def test_the_best_case_says_at_what_rate_vehicles_were_traded(answered, costs, words):
    settings = ReportSettings(service_level=0.7, prices=costs and {"revenue_per_trip": 9, **costs})
    assert words in best_case_answers(replace(answered(), settings=settings))["fleet"].details[-1]


@pytest.mark.parametrize(
    ("each", "words"), [(0, "whatever their minutes cost"), (14, "leaving out the cost of their minutes")]
)
def test_the_best_case_says_that_it_leaves_out_a_cost_by_the_minute(each, words):
    costs = {"cost_per_vehicle": 28, "cost_per_relocation": each, "cost_per_relocation_minute": 1}
    assert words in rate_sentence(ReportSettings(prices={"revenue_per_trip": 9, **costs}))


def test_without_a_headline_the_live_fleet_is_read_off_the_grid_and_the_key_is_named(answered):
    results = replace(answered(), headline=None)
    answer = first_screen(results).answer
    runs = results.live.query("policy == 'learned' and strategy == 'BS'")
    totals = runs.groupby(["max_vehicles", "max_relocations"])[["served", "demands"]].sum()
    fleet, relocations = totals.index[totals.served >= 0.7 * totals.demands].min()
    assert f"{fleet} vehicles and {relocations} relocations a day serve" in answer.sentence
    assert "Set `headline: true`" in answer.warnings[-1]


def test_without_a_headline_a_live_grid_that_misses_the_level_says_so(answered):
    answer = first_screen(replace(answered(level=0.999), headline=None)).answer
    assert "no fleet tried does so" in answer.sentence


def test_without_a_headline_or_live_service_the_grids_fleet_comes_first(answered):
    answer = first_screen(replace(answered(live=None), headline=None)).answer
    assert answer.sentence.startswith("The smallest fleet tried")
    assert "`headline: true`" in answer.warnings[-1]


@pytest.mark.slow
def test_an_operators_page_puts_the_best_cases_plan_first_and_reads_well(answered, layout):
    answered([replace(day, stations=replace(day.stations, coordinates=None)) for day in DAYS])
    build_report(layout, [write_plan(layout, DAYS[0], "BS", 3), write_plan(layout, DAYS[1], "BS", 20)])
    page = layout.report.read_text(encoding="utf-8")
    assert page.index("Best case for 70%") < page.index("3 vehicles and 3 relocations")
    assert "A plan and its sheets replay a past day" in page
    assert "27 vehicles" in (layout.root / "summary.txt").read_text()
    assert faults_in_browser(layout.report) == []
