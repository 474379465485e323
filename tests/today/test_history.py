import json

import pandas as pd
import pytest
from click.testing import CliRunner

import carshare
from carshare.cli import main
from carshare.today.result import read_history
from tests.today.services import DAYS, TIGHT, day, files_of, history_of


def run(folder, *flags):
    files = ["--trips", folder / "trips.csv", "--stations", folder / "stations.csv"]
    return CliRunner().invoke(main, ["history", *map(str, [*files, *flags])])


def test_the_command_writes_what_python_returns_and_no_vehicle_id(tmp_path):
    files = files_of(TIGHT)
    files._replace(stations=files.stations.assign(name="=" + files.stations.station_id)).write(tmp_path)
    out = tmp_path / "today"
    result = run(tmp_path, "--status", tmp_path / "status.csv", "--out", out)
    assert result.exit_code == 0, result.output
    history = history_of(files, "both")
    today = json.loads((out / "today.json").read_text())
    assert today == history.today._asdict()
    assert list(today) == [
        "days",
        "vehicles",
        "relocations",
        "trips",
        "requests",
        "requests_low",
        "requests_high",
    ]

    stations = pd.read_csv(out / "stations.csv")
    assert list(stations)[:5] == ["station", "trips", "requests", "hours_empty", "hours_full"]
    assert stations.trips.sum() == len(files.trips)
    assert stations.requests.sum() == pytest.approx(today["requests"] * DAYS, abs=0.2)
    assert stations.name[0] == "'=S00"
    stored = read_history(out)
    assert (stored.days, stored.hours, stored.backtest) == (history.days, history.hours, history.backtest)
    assert "V0" not in result.output + "".join(file.read_text() for file in out.iterdir())


def test_with_neither_ids_nor_snapshots_the_figures_are_null_and_the_message_says_what_helps(caplog):
    files = files_of(TIGHT)
    history = history_of(files, "neither")
    assert history.today == (DAYS, None, None, round(len(files.trips) / DAYS, 2), None, None, None)
    assert history.table("stations")[["requests", "hours_empty", "hours_full"]].isna().all(axis=None)
    assert "--status FILE" in caplog.text


def test_only_whole_days_count():
    files = files_of(TIGHT)
    trips = files.trips[files.trips.started_at > day(0.6)]
    trips = trips[~trips.started_at.between(day(5), day(6))]
    history = history_of(files._replace(trips=trips), "both")
    assert (history.today.days, history.first_day) == (DAYS - 2, "2025-05-06")
    assert history.table("days").trips.sum() == (trips.started_at >= day(1)).sum()
    assert history.today_on(["2025-05-05"]) is None
    assert history.today_on(["2025-05-05", "2025-05-06"]).trips == history.days[0].trips


def test_a_log_without_a_whole_day_is_refused():
    files = files_of(TIGHT)
    morning = files.trips[files.trips.started_at < day(0.4)]
    with pytest.raises(carshare.InputError, match="no day from midnight to midnight"):
        carshare.history(morning, files.stations)


def test_the_users_own_station_table_is_not_replaced(tmp_path):
    files_of(TIGHT).write(tmp_path)
    result = run(tmp_path, "--out", tmp_path)
    assert result.exit_code == 2
    assert "already holds stations.csv" in result.output
    assert not (tmp_path / "today.json").exists()
