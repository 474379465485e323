from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from carshare import Strategy
from carshare.answers.goals import Prices, ReportSettings
from carshare.common.limits import MAX_BUDGET
from carshare.io.files import write_csv
from carshare.report.answers.best_case import best_case_answers
from carshare.report.answers.profit import best_account
from carshare.report.crews import crew_table
from carshare.report.plans import PlannedCell
from carshare.report.tables import TableSubject, solves_tables
from carshare.sources.generator import generate
from tests.report.synthetic import build_report, change_rows, cities, study_figure, write_results

PRICES = {"revenue_per_trip": 10, "cost_per_vehicle": 1, "cost_per_driver_hour": 4}
SHIFTS = {"free": [], "three": ["3@06:00-16:00"], "one": ["1@06:00-16:00"], "night": ["1@22:00-06:00"]}
ADDED = {"free": 30, "three": 20, "one": 12, "night": 5}


@pytest.fixture
def staffed(study):
    """Relocating adds a fixed number of trips under each strategy. Those with shifts have only ILP rows."""

    def build(names=tuple(SHIFTS), relocations=(0, 20), prices=PRICES):
        results = study(
            cities(1, 3),
            served=lambda rows: rows.max_vehicles + rows.strategy.map(ADDED) * (rows.max_relocations > 0),
            strategies=[{"name": name, "every": 60} for name in names],
            relocations=list(relocations),
        )
        return replace(
            results,
            settings=ReportSettings(service_level=0.55, prices=prices),
            strategies=[Strategy(name, 60, shifts=SHIFTS[name]) for name in names],
            solves=results.solves.query("model == 'ilp' or strategy == 'free'").assign(relocations=7),
            all_demands=results.all_demands.query("strategy == 'free'"),
        )

    return build


def test_each_added_driver_is_counted_from_the_next_smaller_crew_with_the_same_hours(staffed):
    table = crew_table(staffed()).set_index("strategy")
    assert dict(table.trips) == {"one": 42, "night": 35, "three": 50}
    assert dict(table.gain) == {"one": 12, "night": 5, "three": 4}
    assert dict(table.fleet.fillna(0)) == {"one": 45, "night": 0, "three": 45}


def test_without_a_cell_of_no_relocation_the_first_driver_has_no_gain(staffed):
    assert list(crew_table(staffed(relocations=[20])).gain.isna()) == [True, True, False]


def test_every_hour_of_a_shift_is_paid_and_the_best_crew_is_named(staffed):
    results = staffed()
    assert [best.profit for best in crew_table(results).best] == [
        570 - 45 - 40,
        500 - 45 - 32,
        650 - 45 - 120,
    ]
    answer = best_case_answers(results)["profit"]
    assert "leaves out the drivers' pay" in answer.warnings[-1]
    assert answer.details[-1].endswith("with 45 vehicles and 20 relocations: 485 a day.")


def test_with_no_limit_on_relocations_those_made_are_paid_and_none_is_printed(staffed):
    results = staffed(["one", "three"], [MAX_BUDGET], PRICES | {"cost_per_relocation": 2})
    items = best_account(results.baseline_cells, results.settings.prices)[2:]
    assert items == [("Relocations", 7, -2, -14), ("Drivers' hours", 10, -4, -40)]
    given = best_case_answers(results)
    assert "45 vehicles and unlimited relocations" in given["profit"].sentence
    assert "000,000" not in str(given)
    assert "everyone" not in given


def test_a_cost_per_relocation_is_needed_unless_drivers_are_paid_by_the_hour():
    with pytest.raises(ValueError, match="cost_per_relocation"):
        Prices(revenue_per_trip=1, cost_per_vehicle=1)


def test_a_crew_is_not_offered_as_a_rarer_way_to_relocate(staffed):
    assert "strategy" not in best_case_answers(staffed())


def test_a_baseline_with_shifts_has_no_lp_table_and_is_not_said_to_serve_everyone(staffed):
    results = staffed(["one", "free"])
    assert [table.name for table in solves_tables(results.solves, TableSubject.of(results))] == ["table3"]
    assert (
        best_case_answers(results)["everyone"].details[0]
        == "This is under free (every 60 min), with no limit on staff."
    )


def test_the_figure_starts_at_no_crew_and_shows_the_gap_of_an_unproven_solve(staffed):
    results = staffed()
    three = results.solves.strategy == "three"
    solves = results.solves.assign(
        status=np.where(three, "feasible", "optimal"), bound=lambda rows: rows.served + 3 * three
    )
    day, _, bound, free = study_figure("crew_size", replace(results, solves=solves)).axes[0].lines
    assert day.get_xydata().tolist() == [[0, 30], [1, 42], [3, 50]]
    assert bound.get_xydata().tolist() == [[3, 53]]
    assert list(free.get_ydata()) == [60, 60]


def test_a_drivers_day_holds_the_legs_and_the_shift_in_hours(tmp_path):
    (city,) = cities(1, 3)
    ends = city.stations.ids[:2]
    legs = [(1, "22:00-06:00", "drive", *ends, 141, 6, 4), (1, "22:00-06:00", "travel", *ends, 3, 9, "")]
    header = ["driver", "shift", "kind", "origin", "destination", "step", "duration", "vehicle"]
    write_csv(tmp_path / "staff.csv", header, legs)
    expected = [[1, "drive", 23.5, 1.0], [1, "travel", 0.5, 1.5], [1, "shift", 22.0, 8.0]]
    spans = PlannedCell(tmp_path, {}, city).driver_spans()
    pd.testing.assert_frame_equal(spans, pd.DataFrame(expected, columns=spans.columns))


def test_the_time_for_a_crew_is_not_passed_off_as_that_of_its_graph(staffed):
    results = staffed()
    axes = study_figure("solver_time", results).axes[0]
    assert {len(line.get_xdata()) for line in axes.lines} == {1}
    assert (
        "includes the planning of drivers" in solves_tables(results.solves, TableSubject.of(results))[1].note
    )


def test_the_page_rounds_a_crews_upper_bound_up(tmp_path):
    city = generate(0, name="city", stations=3, demands=300)
    strategies = [{"name": "crew", "every": 60, "shifts": SHIFTS["one"]}]
    layout = write_results(
        tmp_path, [city], strategies=strategies, models=["ilp"], relocations=[20], vehicles=[30]
    )
    change_rows(layout.solves, "strategy == 'crew'", status="feasible", served=90, bound=100)
    build_report(layout)
    # The nearest tenth, 33.3%, would lie below the 100 of 300 requests that may be served.
    assert "≤ 33.4%" in layout.report.read_text(encoding="utf-8")
