from tests.workflow.conftest import TINY

NAMES = ["$(touch ran) `touch ran`", "'; touch ran; \"", "{instance} {0} %s", "-rf ..", "日本 é*"]


def test_names_stay_text_and_stay_under_results(project):
    project.config |= {
        "study": "Étude 1.0",
        "instances": [TINY["instances"][0] | {"name": " ".join(NAMES)}],
        "strategies": [{"name": name, "every": 60} for name in NAMES],
    }
    project.solve()

    assert list(project.solves().strategy.unique()) == NAMES
    assert set(project.solves().instance) == {f"{' '.join(NAMES)}-000"}
    assert {path.name for path in project.folder.iterdir()} == {".snakemake", "results", "study.yaml"}
    assert [path.name for path in project.results.parent.iterdir()] == ["Étude 1.0"]
    assert not list(project.folder.rglob("ran"))


def test_braces_in_the_name_of_the_headlines_strategy_are_no_wildcard(project):
    city = {"generate": TINY["instances"][0]["generate"] | {"days": 3}}
    project.config |= {"instances": [city], "strategies": [{"name": "a {b}", "every": 60}], "live": {}}
    assert project.run("--dry-run").keys() >= {"find_best_case", "find_live_fleet"}
