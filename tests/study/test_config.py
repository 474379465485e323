from importlib.util import find_spec
from pathlib import Path

import pytest
import yaml

from carshare import InputError
from carshare.study.config import StudyConfig
from carshare.study.study import load_study

CHECKOUT = Path(__file__).parents[2]


def test_keys_left_out_are_the_papers_study():
    study = load_study({})
    assert len(study.instances) == 30
    assert [strategy.every for strategy in study.strategies.values()] == [10, 30, 60, 120, 240]
    assert study.config.relocations == study.config.vehicles == (0, 10, 20, 30, 40, 50, 60, 70, 80)


def test_the_papers_config_file_spells_out_the_defaults():
    assert load_study(yaml.safe_load((CHECKOUT / "config/paper.yaml").read_text())).config == StudyConfig()


@pytest.mark.parametrize("name", ["quick", "direct-times", "operator"])
def test_the_shipped_configs_load(name, monkeypatch):
    monkeypatch.chdir(CHECKOUT)
    assert load_study(yaml.safe_load(Path(f"config/{name}.yaml").read_text())).instances


def test_unquoted_times_and_dates_stay_what_was_typed():
    text = "{study: 2024-05-13, strategies: [{times: [14:00, 5:30, 06:00]}]}"
    stored = load_study(yaml.safe_load(text)).config.as_plain()
    assert (stored["study"], stored["strategies"][0]["times"]) == ("2024-05-13", ["14:00", "05:30", "06:00"])


def test_values_from_the_command_line_arrive_as_text():
    study = load_study({"instances": [{"generate": {"count": "2"}}], "vehicles": ["10"], "study": 2024})
    assert (len(study.instances), study.config.vehicles, study.config.study) == (2, (10,), "2024")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "instances: [{generate: {sead: 1}}]",
            r"instances\[0\].generate: unknown key 'sead'. Did you mean 'seed'",
        ),
        ("strategies: [{name: A, every: 25}]", "strategy 'A': every 25 is not a multiple of the step of 10"),
        ("relocations: [0, -10]", r"relocations\[1\]: -10 is not allowed"),
        ("vehicles: [1.5]", r"vehicles\[0\]: 1.5 is not allowed"),
        ("vehicles: 10", "vehicles: 10 is not allowed: it should be a list"),
        ("vehicles: [yes]", "cannot be true or false"),
        ("vehicles: [10, 10]", "duplicate value 10"),
        ("vehicles: []", "at least 1"),
        ("strategies: [{name: A, every: 10}, {name: a, every: 20}]", "duplicate strategy name 'A'"),
        ("strategies: [{name: A}]", "must say when"),
        ("instances: [{generate: {}}, {generate: {count: 1}}]", "duplicate instance name"),
        ("instances: [{}]", "exactly one of generate, folder, import and python"),
        ("instances: [{folder: nowhere}]", r"instances\[0\]: nowhere: no such folder"),
        ("method: fast", "'decomposed' or 'direct'"),
        ("time_limit: 0", "greater than 0"),
        (
            "plans: [{relocations: 1, vehicles: 1, strategy: S9}]",
            r"plans\[0\].strategy: .* Choose from BS, S1",
        ),
        ("study: ../elsewhere", "slash"),
        ("{method: direct, instances: [{generate: {stations: 500}}]}", "36,000,000 arcs"),
    ],
)
def test_a_bad_config_names_its_file_key_and_fix(text, message):
    with pytest.raises(InputError, match=f"^my.yaml: .*{message}"):
        load_study(yaml.safe_load(text), ["my.yaml"])


def test_a_solver_that_cannot_be_loaded_is_refused_before_any_job():
    if find_spec("gurobipy"):
        pytest.skip("Gurobi is installed")
    with pytest.raises(InputError, match=r"^my\.yaml: .*gurobi"):
        load_study({"solver": "gurobi"}, ["my.yaml"])


def test_the_lp_of_a_crew_is_refused_before_any_job_unless_the_method_is_direct():
    config = {"strategies": [{"shifts": ["1@08:00-12:00"]}], "models": ["lp"]}
    with pytest.raises(InputError, match="only the direct method"):
        load_study(config)
    assert load_study(config | {"method": "direct"}).config.models == ("lp",)
