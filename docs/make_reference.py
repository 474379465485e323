"""Write the API reference and the config's JSON schema from the code: `make reference`."""

import dataclasses
import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import carshare
from carshare.common.ranges import RANGE
from carshare.study.config import StudyConfig

CHECKOUT = Path(__file__).resolve().parents[1]
INTRODUCTION = """# API reference

These are the names in `carshare.__all__`. Later releases keep them and their arguments. The submodules are
internal. [Commands and the Python API](commands.md) has examples. This page is made from the docstrings.
"""


def api_page() -> str:
    """Describe each public name, and each class's own public members."""
    parts = [INTRODUCTION, " · ".join(f"[{name}](#{name.lower()})" for name in carshare.__all__) + "\n"]
    for name in carshare.__all__:
        value = getattr(carshare, name)
        parts += [f"## {name}\n", *_entry(name, value)]
        for member, inner in vars(value).items() if inspect.isclass(value) else ():
            if not member.startswith("_") and isinstance(inner, property | classmethod | type(api_page)):
                parts += [f"### {name}.{member}\n", *_entry(member, getattr(value, member))]
    return "\n".join(parts)


def _entry(name: str, value: Any) -> Iterator[str]:
    if inspect.isroutine(value) or (inspect.isclass(value) and dataclasses.is_dataclass(value)):
        signature = inspect.signature(value)
        shown = [
            each.replace(annotation=each.empty)
            for each in signature.parameters.values()
            if each.name != "self" and not each.name.startswith("_")
        ]
        yield f"`{name}{inspect.Signature(shown)}`\n"
    text, *sections = re.split(r"\n(\w+)\n-{3,}\n", inspect.getdoc(value) or "")
    yield text.strip() + "\n"
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        items = re.findall(r"^(\S.*)\n((?: .*\n?)+)", body, re.MULTILINE)
        rows = [f"| `{key}` | {' '.join(meaning.replace('|', '&#124;').split())} |" for key, meaning in items]
        yield "\n".join([f"| {title} | |", "|---|---|", *rows, ""]) if rows else f"{title}: {body.strip()}\n"


def config_schema() -> str:
    """Make Pydantic's schema, and widen it by the short forms that the models' validators accept."""
    schema = StudyConfig.model_json_schema()
    for name, model in {"": schema, **schema["$defs"]}.items():
        for key, field in model.get("properties", {}).items():
            model["properties"][key] = _widened(field, one_for_a_list=name in ("ImportSource", "Columns"))
    schema["properties"]["live"]["anyOf"].append({"type": "boolean"})
    return json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}, indent=1) + "\n"


def _widened(field: dict[str, Any], *, one_for_a_list: bool) -> dict[str, Any]:
    if "anyOf" in field:
        return field | {"anyOf": [_widened(each, one_for_a_list=one_for_a_list) for each in field["anyOf"]]}
    if isinstance(values := field.get("additionalProperties"), dict):
        return field | {"additionalProperties": _widened(values, one_for_a_list=one_for_a_list)}
    if field.get("type") != "array":
        return field
    notes = {key: field.pop(key) for key in ("title", "default") if key in field}
    a_range = {"type": "string", "pattern": f"^{RANGE.pattern}$"}
    if field["items"].get("type", "number") in ("integer", "number") and "$ref" not in field["items"]:
        return notes | {"anyOf": [{"type": "array", "items": {"anyOf": [field["items"], a_range]}}, a_range]}
    return notes | ({"anyOf": [field, field["items"], {"type": "object"}]} if one_for_a_list else field)


FILES = {CHECKOUT / "docs" / "api.md": api_page, CHECKOUT / "config" / "schema.json": config_schema}

if __name__ == "__main__":
    for file, make in FILES.items():
        file.write_text(make(), encoding="utf-8")
