"""The report of a real run."""

import re
from html import unescape
from pathlib import Path
from statistics import mean

import pytest
import yaml

from carshare import Strategy, read_instance, solve
from carshare.sources.importer.jobs import import_trips
from tests.report import expected
from tests.report.browser import faults_in_browser
from tests.report.synthetic import prices

pytestmark = pytest.mark.slow

QUICK = Path(__file__).resolve().parents[2] / "config" / "quick.yaml"
ALLOWS = {"BS": "every 10 min", "hourly": "every 60 min", "night": "every 60 min in 22:00-06:00"}
REPORT_JOBS = {"store_config", "write_table1", "write_tables", "draw_figures", "write_report"}
SEARCH_JOBS = {"find_best_case", "plan_best_case", "join_answers", "draw_plans"}


@pytest.fixture(scope="module")
def quick(module_project):
    """The quick study, with prices."""
    report = {"service_level": 0.6, "tolerated_loss": 0.05, "prices": prices(9, 20, 6)}
    module_project.config = yaml.safe_load(QUICK.read_text(encoding="utf-8")) | {"report": report}
    module_project.run()
    return module_project


def page(project):
    return (project.results / "report.html").read_text(encoding="utf-8")


def headlines(project):
    return [unescape(sentence) for sentence in re.findall('<p class="sentence">(.*?)</p>', page(project))]


def expected_headlines(project):
    root, settings = project.results, project.config["report"]
    losses = [mean(values) for name, values in expected.distances(root).items() if name != "BS"]
    return [
        f"Against BS (every 10 min), the other strategies lose {min(losses):.2f}% to {max(losses):.2f}% of "
        "the trips.",
        expected.best_case_sentence(root),
        expected.everyone_sentence(root),
        expected.profit_sentence(root, settings["prices"]),
    ]


def test_the_headlines_hold_the_values_of_the_solves_table(quick):
    assert headlines(quick) == expected_headlines(quick)
    assert expected.strategy_sentence(quick.results, 5, ALLOWS) in page(quick)


def test_every_budget_beside_the_best_case_reaches_the_level_and_one_vehicle_fewer_does_not(quick):
    card = page(quick).partition('id="answer-fleet"')[2].partition("</article>")[0]
    named = {tuple(map(int, pair)) for pair in re.findall(r"(\d+) vehicles and (\d+) relocation", card)}
    days = [read_instance(folder) for folder in (quick.results / "instances").iterdir()]
    assert len(named) > 1
    for vehicles, relocations in named:
        grid = (Strategy(every=10), relocations, [vehicles - 1, vehicles])
        fewer, enough = sum(solve(day, *grid, models="ilp").served for day in days)
        assert fewer < 0.6 * 300 <= enough


def test_the_report_opens_offline_and_reads_well_on_a_desktop_and_a_phone(quick):
    assert "Where vehicles run out and pile up" in page(quick)
    assert (quick.results / "report.html").stat().st_size < 5_000_000
    assert faults_in_browser(quick.results / "report.html") == []


def test_snakemakes_own_report_holds_the_figures_tables_and_plans(quick):
    quick.run("--report", "snakemake.html")
    made = (quick.folder / "snakemake.html").read_text(encoding="utf-8")
    for name in ("service_curves.pdf", "profit.png", "table3.csv", "R20-C20.map.png", "report.html"):
        assert name in made


@pytest.mark.parametrize(
    ("change", "jobs"),
    [({"service_level": 0.75}, REPORT_JOBS | SEARCH_JOBS), ({"prices": prices(12, 20, 6)}, REPORT_JOBS)],
)
def test_a_new_service_level_or_price_rebuilds_the_report_and_solves_no_cell(quick, change, jobs):
    before, solves = headlines(quick), (quick.results / "solves.parquet").stat().st_mtime_ns
    quick.config["report"] |= change
    assert set(quick.run()) == jobs
    assert (quick.results / "solves.parquet").stat().st_mtime_ns == solves
    assert before != headlines(quick) == expected_headlines(quick)


def test_a_folder_that_was_imported_earlier_shows_what_was_dropped(project):
    trips, stations = project.folder / "trips.csv", project.folder / "stations.csv"
    stations.write_text("station_id,capacity,lat,lon\nA,5,50.63,5.57\nB,5,50.64,5.59\n")
    rows = [
        f"2024-05-13 1{n}:00,2024-05-13 1{n}:20,{pair}" for n, pair in enumerate(["A,B", "B,A"] * 3 + ["A,C"])
    ]
    trips.write_text("\n".join(["start_time,end_time,start_station_id,end_station_id", *rows]))
    import_trips(trips, stations, day="2024-05-13", out=project.folder / "my day")
    project.config |= {"study": "Liège 2024", "instances": [{"folder": "my day"}]}
    project.run()
    assert "unknown station</td><td>1</td>" in page(project)
    assert "Of 7 trips on the days studied, 1 (14.3%) could not be used" in page(project)
    assert "at an assumed 30 km/h" in page(project)
