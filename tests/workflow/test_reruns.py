"""What reruns after each kind of change. Each test starts from its own copy of one finished study."""

import copy
import os
import shutil

import pandas as pd
import pytest
import yaml

from tests.cases import REFERENCE

MAKING = {"generate_instance", "read_instance"}


@pytest.fixture(scope="module")
def finished(module_project):
    module_project.copy_code()
    module_project.config["plans"] = [{"relocations": 4, "vehicles": 6}]
    shutil.copytree(REFERENCE / "small-4", module_project.folder / "day")
    module_project.config["instances"] = [*module_project.config["instances"], {"folder": "day"}]
    jobs = module_project.run()
    assert (jobs["generate_instance"], jobs["read_instance"], jobs["solve_grid"]) == (1, 1, 2)
    return module_project


@pytest.fixture
def study(finished, project):
    shutil.copytree(finished.folder, project.folder, dirs_exist_ok=True)
    project.config, project.code = copy.deepcopy(finished.config), project.folder / "code"
    return project


def append(file, text):
    file.write_text(file.read_text() + text)


def test_a_second_run_does_nothing(study):
    assert not study.run()


def test_one_more_instance_solves_only_that(study):
    before = study.solves()
    study.config["instances"][0]["generate"]["count"] = 2
    assert study.solve() == {
        "generate_instance": 1,
        "solve_grid": 1,
        "aggregate_results": 1,
    }
    assert len(study.solves()) == len(before) * 3 / 2
    pd.testing.assert_frame_equal(before.merge(study.solves()), before)


def test_one_more_strategy_solves_only_that(study):
    study.config["strategies"].append({"name": "at night", "windows": ["22:00-04:00"]})
    assert study.solve() == {"solve_grid": 2, "aggregate_results": 1}
    assert set(study.solves().strategy) == {"BS", "at night"}


def test_one_instance_fewer_solves_nothing_and_leaves_the_table(study):
    del study.config["instances"][0], study.config["plans"]
    assert study.solve() == {"aggregate_results": 1}
    assert set(study.solves().instance) == {"day"}


def test_a_changed_grid_rebuilds_no_instance(study):
    study.config["vehicles"] = [2, 7]
    assert study.solve() == {"solve_grid": 2, "aggregate_results": 1}
    assert set(study.solves().max_vehicles) == {2, 7}


def test_swapped_budgets_count_as_a_change(study):
    study.config |= {"vehicles": study.config["relocations"], "relocations": study.config["vehicles"]}
    assert study.solve("--dry-run")["solve_grid"] == 2


def test_a_changed_strategy_of_the_same_name_solves_again(study):
    study.config["strategies"][0]["every"] = 120
    assert study.solve("--dry-run") == {"solve_grid": 2, "aggregate_results": 1}


def test_changed_plotting_code_redraws_and_solves_nothing(study):
    append(study.code / "carshare/report/figures/style.py", "# edited\n")
    jobs = study.run("--dry-run")
    assert jobs["draw_figures"] == 1
    assert not jobs.keys() & {*MAKING, "solve_grid", "aggregate_results"}


def test_changed_report_settings_solve_nothing(study):
    study.config["report"] = {"service_level": 0.5}
    jobs = study.run("--dry-run")
    assert jobs["write_report"] == 1
    assert not jobs.keys() & {*MAKING, "solve_grid", "aggregate_results"}


@pytest.mark.parametrize("module", ["mincost/pivoting", "mip/equations"])
def test_changed_solver_code_solves_again(study, module):
    append(study.code / f"carshare/solver/{module}.py", "# edited\n")
    jobs = study.run("--dry-run")
    assert jobs["solve_grid"] == 2
    assert not jobs.keys() & MAKING


def test_a_changed_file_of_an_instance_solves_it_again_even_with_an_old_date(study):
    demands = study.folder / "day/demands.csv"
    append(demands, demands.read_text().splitlines()[-1] + "\n")
    os.utime(demands, (0, 0))
    before = study.solves().set_index("instance").demands["day"].max()
    assert study.solve() == {"read_instance": 1, "solve_grid": 1, "aggregate_results": 1}
    assert study.solves().set_index("instance").demands["day"].min() > before


def test_a_study_of_another_name_leaves_the_first_alone(study):
    first = dict(study.config)
    study.config |= {"study": "other", "instances": [{"folder": "day"}], "vehicles": [1], "plans": []}
    study.solve()
    assert set(study.solves().max_vehicles) == {1}
    study.config = first
    assert not study.run()
    assert set(study.solves().max_vehicles) == {2, 6}


def test_the_stored_config_is_the_same_study(study):
    study.config = yaml.safe_load((study.results / "config.yaml").read_text())
    assert study.config["method"] == "decomposed"
    assert not study.run("--dry-run")


@pytest.mark.parametrize("module", ["gbfs.py", "vocabulary.py", "config_file.py"])
def test_code_that_a_job_does_not_run_reruns_nothing(study, module):
    (file,) = (study.code / "carshare").rglob(module)
    append(file, "# edited\n")
    assert not study.run("--dry-run")


def test_a_deleted_table_of_a_plan_or_an_instance_is_made_again(study):
    next(study.results.glob("plans/*/*/*/work_list.csv")).unlink()
    assert study.run("--dry-run").keys() & {*MAKING, "solve_grid", "plan_cell"} == {"plan_cell"}
    next(study.results.glob("instances/*/demands.csv")).unlink()
    assert study.run("--dry-run")["generate_instance"] == 1


def test_plans_and_instances_that_leave_the_config_are_set_aside_with_all_in_them(study):
    (folder,) = study.results.glob("plans/*/*/*")
    (folder / "notes.txt").write_text("mine")
    del study.config["instances"][0], study.config["plans"]
    study.run()
    assert [each.name for each in study.results.glob("plans/*")] == ["recommended"]
    assert not [*study.results.glob("instances/*")]
    figures = study.results.glob("figures/plans/[!.]*")
    assert {each.name.split(".")[0] for each in figures} == {"recommended"}
    assert (
        study.results / "outdated" / folder.relative_to(study.results) / "notes.txt"
    ).read_text() == "mine"
    assert len(list(study.results.glob("outdated/instances/*/demands.csv"))) == 1
