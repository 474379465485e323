"""What release 1 stored still opens, and what was written against it still works. See record.py."""

import json
import shutil
import tarfile
from pathlib import Path

import pandas as pd
import pytest
import yaml

import carshare
from tests.release.surface import api, carshare_command, digest, flags

RELEASE = Path(__file__).parent / "v1"
INPUTS = RELEASE / "inputs"
FACTS = json.loads((RELEASE / "facts.json").read_text())
CELL = ["--every", 120, "--relocations", 3, "--vehicles", 4]
# Times differ between runs, and the resources used differ between equally good flows.
VARYING = ["seconds", "relocations", "vehicles"]


def assert_holds(now, released, varying=()):
    """A table may gain columns. It keeps the released ones, with their types and values."""
    assert set(released.columns) <= set(now.columns)
    kept = released.columns.drop(list(varying))
    pd.testing.assert_frame_equal(now[kept], released[kept], atol=1e-6)


def assert_same_keys(now, released):
    """Every released key of a config is there, with its value."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_same_keys(now[key], value)
    elif isinstance(released, list):
        for pair in zip(now, released, strict=True):
            assert_same_keys(*pair)
    else:
        assert now == released


def unpack(folder):
    with tarfile.open(RELEASE / "study.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "results" / "released"


@pytest.mark.parametrize("name", FACTS["api"])
def test_every_released_call_still_means_the_same(name):
    now, released = api()[name], FACTS["api"][name]
    if released is None:
        assert now is None
        return
    by_name = {each[0]: each for each in now}
    for place, (parameter, kind, default) in enumerate(released):
        assert by_name[parameter][1] == kind
        assert default is None or by_name[parameter][2] == default
        assert kind != "POSITIONAL_OR_KEYWORD" or now[place][0] == parameter
    required = {parameter for parameter, kind, default in now if default is None and "VAR" not in kind}
    assert required <= {parameter for parameter, _, default in released if default is None}


@pytest.mark.parametrize("command", FACTS["flags"])
def test_every_released_flag_is_still_there(command):
    assert set(FACTS["flags"][command]) <= set(flags(command))


@pytest.mark.parametrize(("settings", "released"), FACTS["draws"])
def test_the_generator_draws_the_released_instances(settings, released):
    assert digest(carshare.generate(**settings)) == released


@pytest.mark.parametrize("name", FACTS["folders"])
def test_a_released_instance_opens_whole_and_can_be_written_over(name, tmp_path):
    folder = shutil.copytree(INPUTS / name, tmp_path / name)
    instance = carshare.read_instance(folder)
    assert digest(instance) == FACTS["folders"][name]
    assert instance.source == yaml.safe_load((folder / "instance.yaml").read_text())["source"]
    carshare.write_instance(instance, folder)
    assert digest(carshare.read_instance(folder)) == FACTS["folders"][name]


def test_solve_writes_the_released_table(tmp_path):
    out = shutil.copy(RELEASE / "solves.csv", tmp_path)
    carshare_command("solve", INPUTS / "csv-instance", *CELL, "--out", out)
    assert_holds(pd.read_csv(out), pd.read_csv(RELEASE / "solves.csv"), VARYING)


def test_a_released_plan_is_made_again_in_its_own_folder_with_the_same_totals_and_columns(tmp_path):
    out = shutil.copytree(RELEASE / "plan", tmp_path / "plan")
    carshare_command("plan", INPUTS / "csv-instance", *CELL, "--out", out)
    assert_same_keys(*(json.loads((each / "plan.json").read_text()) for each in (out, RELEASE / "plan")))
    tables = sorted((RELEASE / "plan").glob("*.csv"))
    assert len(tables) == 5
    for table in tables:
        released = list(pd.read_csv(table).columns)
        assert list(pd.read_csv(out / table.name).columns)[: len(released)] == released


@pytest.mark.slow
def test_a_released_study_with_every_key_runs_on_to_the_same_numbers(tmp_path):
    released = unpack(tmp_path / "as released")
    folder = shutil.copytree(INPUTS, tmp_path / "now")
    now = unpack(folder)
    config = yaml.safe_load((folder / "study.yaml").read_text())
    (folder / "study.yaml").write_text(yaml.safe_dump(config | {"vehicles": [*config["vehicles"], 7]}))
    carshare_command("run", "--configfile", "study.yaml", cwd=folder)

    solves = pd.read_parquet(now / "solves.parquet")
    assert set(solves.max_vehicles) == {2, 5, 7}
    kept = solves[solves.max_vehicles < 7].reset_index(drop=True)
    assert_holds(kept, pd.read_parquet(released / "solves.parquet"), VARYING)
    for table in ("graphs.parquet", "all_demands.parquet"):
        assert_holds(pd.read_parquet(now / table), pd.read_parquet(released / table))
    for file in released.rglob("*.*"):
        path = file.relative_to(released)
        assert path.parts[0] in ("work", "logs", "imports") or (now / path).exists()
    for instance in (released / "instances").iterdir():
        again = carshare.read_instance(now / "instances" / instance.name)
        assert digest(again) == digest(carshare.read_instance(instance))
    plan = "plans/city-000/mixed/R3-C5/plan.json"
    assert_same_keys(*(json.loads((each / plan).read_text()) for each in (now, released)))
    stored = [yaml.safe_load((each / "config.yaml").read_text()) for each in (now, released)]
    assert_same_keys(stored[0], stored[1] | {"vehicles": [2, 5, 7]})
    assert "Nothing to be done" in carshare_command("run", "--configfile", "study.yaml", cwd=folder)


def test_the_config_that_a_released_study_stored_is_accepted(tmp_path):
    folder = shutil.copytree(INPUTS, tmp_path / "now")
    stored = shutil.copy(unpack(tmp_path) / "config.yaml", folder / "stored.yaml")
    assert "results/released/solves.parquet" in carshare_command(
        "run", "-n", "--configfile", stored, cwd=folder
    )
