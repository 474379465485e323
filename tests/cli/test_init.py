import re
from pathlib import Path

import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

from benchmarks.made_up import MadeUpOperator
from carshare.cli import main
from carshare.study.config import StudyConfig
from carshare.study.study import load_study


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written():
    assert CliRunner().invoke(main, ["init"]).exit_code == 0
    return Path("config.yaml").read_text(encoding="utf-8")


def test_the_config_is_a_study_as_it_is():
    assert len(load_study(yaml.safe_load(written())).instances) == 2


def test_the_examples_in_its_comments_are_valid_and_show_every_key():
    values = yaml.safe_load(re.sub(r"(?m)^( *)# (?=- | +\w+:|\w+: [\d{]|\w+:$)", r"\1", written()))
    assert len(StudyConfig.model_validate(values).instances) == 3
    assert values.keys() == StudyConfig.model_fields.keys()


def test_a_config_that_exists_is_kept():
    Path("config.yaml").write_text("mine")
    result = CliRunner().invoke(main, ["init"])
    assert (result.exit_code, Path("config.yaml").read_text()) == (2, "mine")
    assert "config.yaml exists already" in result.stderr


def write_log(first, days, name="Fahrten 2024.csv"):
    """Write 24 trips a day between two stations, and one more that spills over midnight."""
    starts = pd.date_range(first, periods=24 * days + 1, freq="h") + pd.Timedelta(minutes=7)
    ends = {"start station": ["A", "B"] * 12 * days + ["A"], "end station": ["B", "A"] * 12 * days + ["B"]}
    pd.DataFrame({"start": starts, "end": starts + pd.Timedelta(minutes=21), **ends}).to_csv(
        name, index=False
    )
    return name


def init(*arguments):
    return CliRunner().invoke(main, ["init", *map(str, arguments)])


def test_a_log_gets_its_latest_four_whole_weeks_a_grid_that_fits_and_no_generated_city():
    result = init("--trips", write_log("2024-03-01", 40), "--default-capacity", 3, "--step-minutes", 45)
    assert "Taken: 28 days (2024-03-13..2024-04-09), with 2 stations and 672 trips" in result.stdout
    study = load_study(yaml.safe_load(Path("config.yaml").read_text()))
    assert [row["instance"] for row in study.instance_rows] == [
        str(day.date()) for day in pd.date_range("2024-03-13", "2024-04-09")
    ]
    assert {each.settings.period.default_capacity for each in study.instances.values()} == {3}
    assert [strategy.every for strategy in study.strategies.values()] == [45]
    assert (study.config.study, study.config.vehicles, study.config.relocations) == (
        "Fahrten-2024",
        "auto",
        "auto",
    )
    assert study.config.live is not None
    assert study.config.title == "Fleet study of Fahrten 2024"


@pytest.mark.parametrize("name", ["010.csv", "no.csv", "a: {b}, #c.csv", "---.csv"])
def test_a_files_name_stays_text_and_two_days_get_no_live_service(name):
    assert init(f"--trips={write_log('2024-03-01', 2, name)}", "--default-capacity", 3).exit_code == 0
    config = load_study(yaml.safe_load(Path("config.yaml").read_text())).config
    assert (config.instances[0].imported.trips, config.live) == ((name,), None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--trips", "log.csv"], "--default-capacity N"),
        (
            ["--trips", "log.csv", "--default-capacity", 3, "--day", "2023-01-01"],
            "no trips start on 2023-01-01",
        ),
        (["--stations", "log.csv"], "--trips FILE"),
    ],
)
def test_what_would_stop_the_run_stops_init_and_no_config_is_left(arguments, message):
    write_log("2024-03-01", 2, "log.csv")
    result = init(*arguments)
    assert (result.exit_code, Path("config.yaml").exists()) == (2, False)
    assert message in result.stderr


FILES = MadeUpOperator(stations=6, vehicles=10, requests_per_day=100, moves_per_day=5).run(days=4)
TWO_FILES = ("--trips", "trips.csv", "--stations", "stations.csv")


def config_for(files, *flags):
    files.write(Path())
    result = init(*TWO_FILES, *flags)
    assert result.exit_code == 0, result.output
    return load_study(yaml.safe_load(Path("config.yaml").read_text())).config, result.stdout


@pytest.mark.parametrize(
    ("vehicle_id", "flags", "demand", "said"),
    [
        (FILES.trips["vehicle_id"], [], "estimated", "lost requests"),
        (FILES.trips["vehicle_id"], ["--demand", "logged"], "logged", "Taken: 4 days"),
        (FILES.trips["vehicle_id"], ["--column", "vehicle_id="], "logged", "no vehicle ids"),
        (FILES.trips.index, [], "logged", "only the logged trips, since"),
        (FILES.trips.index, ["--status", "status.csv"], "estimated", "lost requests"),
    ],
)
def test_the_demand_is_estimated_where_the_files_allow_it(vehicle_id, flags, demand, said):
    config, output = config_for(FILES._replace(trips=FILES.trips.assign(vehicle_id=vehicle_id)), *flags)
    assert config.instances[0].imported.demand == demand
    assert said in output


def without_comment_marks():
    text = re.sub(r"(?m)^( *)# (?=- | *\w+:)", r"\1", Path("config.yaml").read_text())
    return load_study(yaml.safe_load(text)).config


def test_live_service_gets_the_walking_given_and_the_pace_of_the_log():
    hours = (FILES.trips["ended_at"] - FILES.trips["started_at"]) / pd.Timedelta(hours=1)
    files = FILES._replace(trips=FILES.trips.assign(distance_m=18_000 * hours))
    config_for(files, "--demand", "logged", "--walk-metres", 250)
    config = without_comment_marks()
    assert (config.live.walk_metres, config.live.km_per_hour) == (250, 18)


def test_the_examples_in_the_comments_of_a_logs_config_are_valid():
    config_for(FILES, "--demand", "logged")
    config = without_comment_marks()
    assert (len(config.strategies), config.live.range_km, config.report.prices.currency) == (2, 150, "EUR")


@pytest.mark.parametrize(
    ("zones", "within_zones", "routes"),
    [(None, True, 0), (list("aabccc"), False, 5), (list("aabbbb"), False, 0)],
)
def test_relocations_stay_within_towns_unless_the_tables_zones_cross_them(zones, within_zones, routes):
    is_far = FILES.stations["station_id"] > "S02"
    stations = FILES.stations.assign(lat=FILES.stations["lat"] + is_far, zone=zones)
    trips = FILES.trips[(FILES.trips["start_station_id"] > "S02") == (FILES.trips["end_station_id"] > "S02")]
    config, _ = config_for(FILES._replace(trips=trips, stations=stations), "--demand", "logged")
    assert (config.strategies[0].within_zones, len(config.strategies[0].routes)) == (within_zones, routes)
