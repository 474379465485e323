import shutil

import pytest
import yaml

from tests.workflow.conftest import CHECKOUT


def shipped(name):
    """Load a study of config/, with its files found from any folder."""
    config = yaml.safe_load((CHECKOUT / "config" / f"{name}.yaml").read_text())
    source = config["instances"][0]["import"]
    source |= {key: str(CHECKOUT / source[key]) for key in ("trips", "stations")}
    return config, source


@pytest.fixture
def source(project):
    """The `import` source of a small study of one day of the example."""
    _, source = shipped("operator")
    source |= {"days": ["2024-05-13"], "step_minutes": 60, "weekdays_only": False}
    project.config["instances"] = [{"import": source}]
    return source


def test_the_example_runs_from_raw_files_to_the_report(project):
    project.config, _ = shipped("operator")
    project.run()
    solves = project.solves()
    assert sorted(set(solves["instance"])) == [f"2024-05-{day}" for day in range(13, 18)]
    assert set(solves["status"]) == {"optimal"}
    assert "unknown station" in (project.results / "report.html").read_text("utf-8")


def test_adding_a_day_solves_only_that_day_and_only_a_changed_log_is_read_again(project, source):
    source["trips"] = str(log := shutil.copy(source["trips"], project.folder / "trips.csv"))
    first = project.solve()
    before = project.solves()
    source["days"] = ["2024-05-14", "2024-05-13"]
    second = project.solve()
    assert (first["read_trip_log"], second["read_trip_log"]) == (1, 0)
    assert second["import_instance"] == 1
    after = project.solves()
    # Equal solver times show that the first day was not solved again.
    assert after[after["instance"] == "2024-05-13"]["seconds"].tolist() == before["seconds"].tolist()
    assert set(after["instance"]) == {"2024-05-13", "2024-05-14"}
    with log.open("a") as file:
        file.write("B1,13/05/2024 08:00,13/05/2024 08:20,001,Central Station,002,Market Square\n")
    assert project.solve("--dry-run")["read_trip_log"] == 1


def test_thirty_days_read_the_log_once(project, source):
    source["days"] = ["2024-05-01..2024-05-30"]
    jobs = project.solve("--dry-run")
    assert (jobs["read_trip_log"], jobs["import_instance"]) == (1, 30)


def test_a_day_without_trips_fails_with_the_range_of_the_log(project, source):
    source["days"] = ["2024-06-01"]
    finished = project.attempt()
    assert finished.returncode
    assert "The log runs from 2024-05-13 to 2024-05-26" in finished.stdout
