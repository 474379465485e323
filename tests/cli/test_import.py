import gzip
import io
import os
import zipfile

import pytest
from click.testing import CliRunner

from carshare.cli import main
from carshare.cli.import_log import command
from carshare.io.folder import read_instance
from carshare.sources.importer.settings import LogSettings, ModelSettings
from tests.sources.importer.samples import (
    DAY,
    REQUESTS,
    STATION_HEADER,
    STATIONS,
    TRIPS,
    requests,
    write,
    write_trips,
)


@pytest.fixture
def carshare_import(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_trips(tmp_path / "trips.csv")
    write(tmp_path / "stations.csv", STATION_HEADER, STATIONS)
    return lambda *more: CliRunner().invoke(
        main, ["import", "--stations", "stations.csv", *([] if "--out" in more else ["--out", "day"]), *more]
    )


def zipped(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("trips.csv", data)
    return buffer.getvalue()


def test_it_writes_an_instance_and_the_dropped_rows(carshare_import, tmp_path):
    result = carshare_import("--trips", "trips.csv", "--day", DAY)
    assert "4 kept and 0 dropped" in result.stdout
    assert requests(read_instance("day")) == REQUESTS
    assert (tmp_path / "day/dropped.csv").read_text() == "reason,rows\n"


def test_it_takes_the_files_of_a_shell_pattern_and_named_columns(carshare_import, tmp_path):
    for name, trips in (("a", TRIPS[:2]), ("b", TRIPS[2:])):
        write_trips(tmp_path / name, {"start": "{start}", "end": "{end}", name: "{o}", "to": "{d}"}, trips)
    columns = ["--column", "origin=a", "--column", "origin=b"]
    carshare_import("--trips", "a", "b", "--day", DAY, *columns, "--rush-hours", "none")
    assert requests(read_instance("day")) == REQUESTS
    assert len(read_instance("day").travel.tables) == 1


def test_every_key_of_a_study_has_a_flag():
    keys = {*LogSettings.model_fields, *ModelSettings.model_fields} - {"columns"}
    assert keys <= {parameter.name for parameter in command.params}


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "is empty"),
        (lambda data: data.splitlines()[0], "no trips"),
        (lambda data: b"%PDF-1.7", "not a table"),
        (lambda data: b"<!DOCTYPE html>", "web page"),
        (lambda data: b"Dear colleague,\nthe export follows.", "not a trip log"),
        (lambda data: b"id,name,capacity\n1,Oak,5", "not a trip log"),
        (lambda data: gzip.compress(data)[:-20], "truncated"),
        (lambda data: zipped(data)[:-40], "truncated"),
        (lambda data: gzip.compress(data + (b" " * 1000 + data.splitlines(True)[1]) * 60_000), "limit"),
        (lambda data: data.replace(b"2024-05", b"2024-04"), "from 2024-04-12 to 2024-04-13"),
        (lambda data: data.replace(b"destination", b"colour"), "end station is missing"),
    ],
)
def test_a_bad_file_exits_2_with_its_cause_and_no_output(carshare_import, tmp_path, damage, cause):
    (tmp_path / "bad").write_bytes(damage((tmp_path / "trips.csv").read_bytes()))
    result = carshare_import("--trips", "bad", "--day", DAY)
    assert result.exit_code == 2
    (message,) = result.stderr.splitlines()
    assert message.startswith("Error: bad")
    assert cause in message
    assert not (tmp_path / "day").exists()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "--day or --week"),
        (["--day", "13/05/2024"], "--day: '13/05/2024' is not a date"),
        (["--day", "2024-05-12..2024-05-13"], "one instance"),
        (["--day", DAY, "--speed-kmh", "0"], "--speed-kmh"),
        (["--day", DAY, "--column", "origin"], "a role and a header"),
        (["--day", DAY, "--travel-times", "absent.csv"], "absent.csv: no such file"),
        (["--day", DAY, "--out", "."], "would replace stations.csv"),
    ],
)
def test_a_wrong_flag_exits_2(carshare_import, flags, message):
    result = carshare_import("--trips", "trips.csv", *flags)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize("name", ["stations.csv", "travel_times.csv", "demands.parquet"])
def test_it_keeps_the_files_of_a_folder_that_is_no_instance(carshare_import, tmp_path, name):
    (tmp_path / "day").mkdir()
    (tmp_path / "day" / name).write_text("mine")
    result = carshare_import("--trips", "trips.csv", "--day", DAY)
    assert result.exit_code == 2
    assert name in result.stderr
    assert [file.read_text() for file in (tmp_path / "day").iterdir()] == ["mine"]


def test_it_replaces_what_a_killed_write_left(carshare_import, tmp_path, monkeypatch):
    def killed_at_the_marker(file, target):
        if target.name == "instance.yaml" and target.parent.name == "day":
            raise KeyboardInterrupt
        os.replace(file, target)  # noqa: PTH105

    carshare_import("--trips", "trips.csv", "--day", DAY)
    with monkeypatch.context() as patch:
        patch.setattr(type(tmp_path), "replace", killed_at_the_marker)
        carshare_import("--trips", "trips.csv", "--day", "2024-05-12")
    assert not (tmp_path / "day/instance.yaml").exists()
    assert carshare_import("--trips", "trips.csv", "--day", DAY).exit_code == 0
    assert requests(read_instance("day")) == REQUESTS
