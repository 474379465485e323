"""The three lists of dependencies agree."""

import re
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement

CHECKOUT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]


def test_the_conda_environment_lists_the_dependencies_of_the_package():
    *conda, pip = yaml.safe_load((CHECKOUT / "environment.yml").read_text())["dependencies"]
    wanted = [f"python{PROJECT['requires-python']}", "pip", *PROJECT["dependencies"]]
    assert sorted(conda + pip["pip"]) == sorted(wanted)


def test_every_dependency_is_pinned_by_name_to_a_version_that_the_package_allows():
    _, *lines = (CHECKOUT / "constraints.txt").read_text().splitlines()
    pins = dict(re.fullmatch(r"([\w-]+)==([\w.]+)", line).groups() for line in lines)
    extras = [each for extra in PROJECT["optional-dependencies"].values() for each in extra]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        assert pins[requirement.name] in requirement.specifier
