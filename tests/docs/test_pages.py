"""The manual's links, configs and generated pages are current."""

import json
import re
from collections import Counter

import jsonschema
import pytest
import yaml

from carshare.study.config import StudyConfig
from carshare.study.config_file import with_ranges
from docs import make_reference
from tests.docs.pages import PAGES, blocks, text_of
from tests.workflow.conftest import CHECKOUT

SCHEMA = json.loads((CHECKOUT / "config/schema.json").read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def as_an_editor_reads(text, tmp_path):
    (file := tmp_path / "my.yaml").write_text(text, encoding="utf-8")
    return json.loads(json.dumps(with_ranges(yaml.safe_load(text), [file]), default=str))


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_to_a_file_and_a_heading(page):
    prose = re.sub(r"```.*?```|\$\$.*?\$\$", "", text_of(page), flags=re.DOTALL)
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"\s]+)', prose):
        path, _, anchor = link.partition("#")
        target = (CHECKOUT / page).parent / path if path else CHECKOUT / page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("page", PAGES)
def test_every_config_shown_is_valid(page, tmp_path):
    for _, text in blocks(page, "yaml"):
        if yaml.safe_load(text).keys() & StudyConfig.model_fields.keys():
            config = as_an_editor_reads(text, tmp_path)
            StudyConfig.model_validate(config)
            jsonschema.validate(config, SCHEMA)


@pytest.mark.parametrize(
    "file",
    [*sorted(CHECKOUT.glob("config/*.yaml")), CHECKOUT / "tests/release/v1/inputs/study.yaml"],
    ids=lambda file: file.name,
)
def test_the_schema_accepts_whole_configs(file, tmp_path):
    jsonschema.validate(as_an_editor_reads(file.read_text(encoding="utf-8"), tmp_path), SCHEMA)


@pytest.mark.parametrize(
    "config",
    [{"vehicle": [1]}, {"vehicles": [-1]}, {"vehicles": "all"}, {"instances": [{"generate": {"sead": 1}}]}],
)
def test_the_schema_refuses_a_wrong_config(config):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(config, SCHEMA)


@pytest.mark.parametrize("file", make_reference.FILES, ids=lambda file: file.name)
def test_the_generated_files_are_current(file):
    assert file.read_text(encoding="utf-8") == make_reference.FILES[file](), "run `make reference`"


def test_every_key_of_a_config_is_in_the_manual():
    manual = "".join(text_of(page) for page in PAGES if page != "docs/api.md")
    models = [SCHEMA, *(model for name, model in SCHEMA["$defs"].items() if name != "Columns")]
    keys = {key for model in models for key in model.get("properties", {})}
    assert {key for key in keys if not re.search(rf"\b{key.replace('_', '[_-]')}\b", manual)} == set()


def test_no_two_classes_share_a_name():
    sources = (file.read_text(encoding="utf-8") for file in (CHECKOUT / "carshare").rglob("*.py"))
    names = Counter(name for text in sources for name in re.findall(r"^class (\w+)", text, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
