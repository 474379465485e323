from statistics import mean, stdev

import numpy as np
import pandas as pd
import pytest

from carshare.common.intervals import student_quantile
from carshare.report.answers.best_case import best_case_answers
from carshare.report.answers.groups import sweep_section
from carshare.report.figures.draw import draw_figure
from tests.report.browser import faults_in_browser
from tests.report.synthetic import (
    as_imported,
    build_report,
    cities,
    figures_of,
    read_groups,
    swept,
    write_results,
    write_tables,
)

T_OF_THREE = 4.302653  # From a printed table, for two degrees of freedom.


def interval(values):
    margin = T_OF_THREE * stdev(values) / len(values) ** 0.5
    return pytest.approx([mean(values), mean(values) - margin, mean(values) + margin], abs=1e-4)


def ends(row, measure):
    return list(row[[f"{measure}{end}_percent" for end in ("", "_low", "_high")]].iloc[0])


def written(root, count=3, **values):
    instances, rows = swept(count, **values)
    write_results(root, instances, rows=rows)
    write_tables(root)
    solves = pd.read_parquet(root / "solves.parquet").query("model == 'ilp'").merge(pd.DataFrame(rows))
    return pd.read_csv(root / "tables/sweep.csv"), solves.assign(share=100 * solves.served / solves.demands)


@pytest.mark.parametrize(
    ("degrees", "printed"), [(1, 12.706), (2, 4.303), (9, 2.262), (29, 2.045), (9999, 1.960)]
)
def test_students_quantiles_are_those_of_printed_tables(degrees, printed):
    assert student_quantile(degrees) == pytest.approx(printed, abs=6e-4)


def test_shares_and_their_paired_changes_have_intervals_over_the_replicates(tmp_path):
    table, solves = written(tmp_path, speed=[20, 30], extra_places=[2, 0])
    cell = "strategy == 'S2' and max_vehicles == 30 and max_relocations == 5"
    point, reference = "speed == 30 and extra_places == 2", "speed == 20 and extra_places == 0"
    here, there = (solves.query(cell).query(each).share.to_numpy() for each in (point, reference))
    row = table.query(cell).query(point)
    assert list(row.replicates) == [3]
    assert ends(row, "share") == interval(here)
    assert ends(row, "share_change") == interval(here - there)


def test_a_row_without_budgets_has_the_loss_as_a_mean_over_all_cells(tmp_path):
    table, solves = written(tmp_path, speed=[20, 30])
    served = solves.query("speed == 30").pivot(
        index=["replicate", "max_vehicles", "max_relocations"], columns="strategy", values="served"
    )
    losses = (100 * (1 - served.S4 / served.BS)).fillna(0).groupby("replicate").mean()
    assert ends(table.query("speed == 30 and strategy == 'S4' and max_vehicles.isna()"), "loss") == interval(
        losses
    )


def test_the_days_of_one_generated_city_are_one_replicate(tmp_path):
    instances, rows = swept(6, speed=[20, 30])
    rows = [
        row | {"replicate": str(int(row["replicate"]) // 2), "day": int(row["replicate"]) % 2} for row in rows
    ]
    write_results(tmp_path, instances, rows=rows)
    write_tables(tmp_path)
    assert set(pd.read_csv(tmp_path / "tables/sweep.csv").replicates) == {3}


def test_a_small_loss_is_not_passed_off_as_enough_where_the_level_is_missed(tmp_path):
    instances, rows = swept(1, demand_scale=[1, 8])
    write_results(tmp_path, instances, rows=rows, served=lambda rows: rows.demands / (1 + 3 * rows.number))
    section = sweep_section(read_groups(tmp_path))
    assert section["findings"][-1].startswith("At 1 point, marked in the table, no budget tried reaches")
    assert [name for name, _ in section["losses"]] == [
        "demand_scale = 1",
        "demand_scale = 8 (service level missed)",
    ]


def test_one_replicate_gives_a_mean_and_no_interval(tmp_path):
    table, _ = written(tmp_path, 1, speed=[20, 30])
    assert table.share_percent.notna().all()
    assert table.share_low_percent.isna().all()


def test_the_table_goes_when_the_sweep_does(tmp_path):
    written(tmp_path, speed=[20, 30])
    write_results(tmp_path)
    write_tables(tmp_path)
    assert not (tmp_path / "tables/sweep.csv").exists()


@pytest.mark.parametrize(
    "first", [{"kind": "generate"}, {"kind": "import", "source": "x", "demand_scale": 4}]
)
def test_other_instances_change_no_answer_and_no_table(study, tmp_path, first):
    def served(rows):
        return np.minimum(rows.demands, rows.max_vehicles * (4 - rows.position) + rows.max_relocations)

    *days, other = map(as_imported, cities(3))
    real = [{"kind": "import"}] * 2
    alone = best_case_answers(study(days, served=served, rows=real))
    write_tables(tmp_path)
    table = pd.read_csv(tmp_path / "tables/table3.csv").mean_distance_percent
    assert best_case_answers(study([*days, other], served=served, rows=[*real, first])) == alone
    write_tables(tmp_path)
    assert pd.read_csv(tmp_path / "tables/table3.csv").mean_distance_percent.equals(table)
    assert "covers only 2 days (city-0 to city-1)" in (tmp_path / "tables/table3.md").read_text()


def test_each_value_of_a_second_key_gets_a_panel_and_a_third_is_held(tmp_path):
    table, _ = written(tmp_path, speed=[30, 20], rush=["early", "late"], extra_places=[2, 0])
    figure = draw_figure(figures_of(tmp_path)["sweep_loss.speed"], read_groups(tmp_path))
    assert [axes.get_title() for axes in figure.axes] == ["rush = early", "rush = late"]
    rows = table.query("rush == 'late' and extra_places == 0 and strategy == 'S2' and max_vehicles.isna()")
    assert list(figure.axes[1].lines[0].get_ydata()) == pytest.approx(list(rows.loss_percent)[::-1], abs=1e-6)


@pytest.mark.slow
def test_the_page_of_two_sweeps_says_what_it_covers_and_reads_well(tmp_path):
    first = swept(2, demands=[250, 500, 1000], rush=["<b>$x$", str(list(range(24)))])
    second = swept(1, "other", hours=["07:00-09:00", "06:00-10:00"])
    rows = first[1] + second[1]
    layout = write_results(tmp_path, first[0] + second[0], rows=rows)
    build_report(layout)
    page = layout.report.read_text(encoding="utf-8")
    assert "covers only 2 generated scenarios with demands = 250 and rush = &lt;b&gt;$x$ (city)" in page
    promised = [name for name in figures_of(tmp_path) if name.startswith("sweep_")]
    assert "sweep_share_change.hours.2" in promised
    assert {file.stem for file in layout.figures.glob("sweep_*.png")} == set(promised)
    assert faults_in_browser(layout.report) == []
