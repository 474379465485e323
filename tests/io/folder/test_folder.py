import shutil
import subprocess
import sys

import pandas as pd
import pytest

from carshare.common.errors import InputError
from carshare.io.folder import instance_files, read_instance, write_instance
from carshare.sources.generator import generate

FILES = {
    "instance.yaml": "format: 1\nsteps: 4\nstep_minutes: 360\n",
    "stations.csv": "station,capacity,name,lat,lon\n001,2,Opéra,48.5,2.25\nNA,0,Oak,48.75,2.5\n",
    "demands.csv": "origin,destination,step,count,duration\n001,NA,0,1,\nNA,NA,3,2,3\n001,NA,1,1,\n",
    "travel_times.csv": "origin,destination,from_step,duration\n001,NA,1,1\n001,NA,3,2\nNA,001,0,3\n",
}


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "town").mkdir()
    for name, text in FILES.items():
        (path / name).write_text(text, encoding="utf-8")
    return path


def content(instance):
    stations, travel = instance.stations, instance.travel
    arrays = [stations.capacity, stations.coordinates, *vars(instance.demands).values()]
    arrays.append(travel.tables[travel.table_of_step])
    return [
        instance.steps,
        instance.step_minutes,
        stations.ids,
        stations.names,
        *(array.tolist() for array in arrays),
    ]


def test_ids_stay_as_typed_and_the_folder_names_the_instance(folder):
    instance = read_instance(folder)
    assert (instance.name, instance.stations.ids) == ("town", ("001", "NA"))


def test_a_travel_time_holds_until_the_next_row_round_the_period(folder):
    travel = read_instance(folder).travel
    assert travel.tables[travel.table_of_step, 0, 1].tolist() == [2, 1, 1, 2]


def test_a_request_without_a_duration_takes_the_travel_time_of_its_step(folder):
    assert read_instance(folder).demands.duration.tolist() == [2, 1, 3]


def test_what_is_written_is_read_back(folder, tmp_path):
    for instance in (read_instance(folder), generate(stations=6, demands=30)):
        write_instance(instance, tmp_path / "copy")
        assert content(read_instance(tmp_path / "copy")) == content(instance)


def test_writing_replaces_an_instance_and_keeps_other_files(folder, tmp_path):
    write_instance(read_instance(folder), out := tmp_path / "out", {"empty station": 1})
    (out / "notes.txt").touch()
    write_instance(generate(stations=6, demands=30), out)
    assert {file.name for file in out.iterdir()} == {*FILES, "notes.txt"}


@pytest.mark.parametrize("written_before", [False, True])
@pytest.mark.parametrize("name", ["stations.csv", "demands.parquet", "dropped.csv", "instance.yaml"])
def test_writing_keeps_a_file_of_the_users(tmp_path, monkeypatch, name, written_before):
    monkeypatch.chdir(tmp_path)
    if written_before:
        write_instance(generate(stations=6, demands=30), ".")
    (tmp_path / name).write_text("mine")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(InputError, match=name):
        write_instance(generate(stations=5, demands=30), ".")
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_an_instance_written_by_the_user_is_not_replaced(folder):
    with pytest.raises(InputError, match="did not write"):
        write_instance(read_instance(folder), folder)


def test_tables_may_be_parquet(folder):
    clean = content(read_instance(folder))
    for file in instance_files(folder)[1:]:
        table = pd.read_csv(file, keep_default_na=False, na_values=[""])
        table.to_parquet(file.with_suffix(".parquet"))
        file.unlink()
    assert content(read_instance(folder)) == clean


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_tables_saved_by_a_spreadsheet_give_the_same_instance(folder, encoding):
    clean = content(read_instance(folder))
    for file in instance_files(folder)[1:]:
        header, body = FILES[file.name].replace(",", ";").replace(".", ",").split("\n", 1)
        file.write_text(f"My table;;;\n\n{header.upper()}\n\n{body};;;\n", encoding, newline="\r\n")
    assert content(read_instance(folder)) == clean


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("demands.csv", "001,NA,0", "1,NA,0", "row 2: origin is '1', an unknown station"),
        ("demands.csv", "NA,3,2,3", "NA,4,2,3", "row 3: step is '4'.*from 0 to 3"),
        ("demands.csv", "NA,3,2,3", "NA,3,2,0", "row 3: duration is '0'.*from 1 to 3"),
        ("demands.csv", "NA,3,2,3", "NA,3,2,4", "row 3: duration is '4'.*from 1 to 3"),
        ("demands.csv", "NA,3,2,3", "NA,3,2,", "row 3.*round trip"),
        ("demands.csv", "NA,3,2,3", "NA,3,1.5,3", "row 3: count is '1.5'"),
        ("demands.csv", "count", "number", "'count' is missing"),
        ("demands.csv", "duration", "durration", "meant to be 'duration'"),
        ("travel_times.csv", "NA,001,0,3\n", "", "from 'NA' to '001' is missing"),
        ("travel_times.csv", "001,0,3", "001,0,0", "row 4: duration is '0'"),
        ("travel_times.csv", "001,0,3", "001,0,4", "row 4: duration is '4'"),
        ("travel_times.csv", "NA,3,2", "NA,1,2", "row 3: a duplicate of row 2"),
        ("stations.csv", "NA,0", "001,0", "row 3.*a duplicate of row 2"),
        ("stations.csv", "NA,0", "NA,-1", "row 3: capacity is '-1'"),
        ("stations.csv", "48.5", "148.5", "row 2: lat"),
        ("instance.yaml", "format: 1", "format: 2", "format is 2"),
        ("instance.yaml", "steps: 4\n", "", "steps: this is required"),
        ("instance.yaml", "steps: 4\n", "steps: 4\nsteps: 5\n", "given twice"),
    ],
)
def test_a_bad_instance_is_refused_with_its_place(folder, name, old, new, message):
    (folder / name).write_text(FILES[name].replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_instance(folder)


def test_a_missing_table_is_named(folder):
    (folder / "demands.csv").unlink()
    with pytest.raises(InputError, match=r"demands\.csv or demands\.parquet is missing"):
        read_instance(folder)


def test_clean_tables_load_neither_pandas_nor_pyarrow_nor_the_importer(folder):
    code = (
        "import sys; from carshare.io.folder import *;"
        "write_instance(read_instance(sys.argv[1]), sys.argv[1] + '-copy');"
        "sys.exit(any(name in sys.modules for name in ('pandas', 'pyarrow', 'carshare.sources')))"
    )
    assert subprocess.run([sys.executable, "-c", code, folder]).returncode == 0


@pytest.mark.parametrize("name", ["demands.parquet", "stations.csv"])
def test_a_users_file_in_a_released_folder_is_kept(tmp_path, request, name):
    released = request.config.rootpath / "tests/release/v1/inputs/csv-instance"
    folder = shutil.copytree(released, tmp_path / "day")
    (folder / name).write_text("my own table")
    with pytest.raises(InputError, match=name):
        write_instance(read_instance(released), folder)
