import re
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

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
    values = yaml.safe_load(re.sub(r"(?m)^( *)# (?=- | +\w+:|\w+: [\d{])", r"\1", written()))
    assert len(StudyConfig.model_validate(values).instances) == 3
    assert values.keys() == StudyConfig.model_fields.keys()


def test_a_config_that_exists_is_kept():
    Path("config.yaml").write_text("mine")
    result = CliRunner().invoke(main, ["init"])
    assert (result.exit_code, Path("config.yaml").read_text()) == (2, "mine")
    assert "config.yaml exists already" in result.stderr
