"""Write the API reference and the config's JSON schema from the code: `make reference`."""

import dataclasses
import inspect
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, ForwardRef, Literal, Union, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

import carshare
from carshare.answers.goals import REPLACED_BY_TIME
from carshare.common import arrays
from carshare.common.ranges import RANGE
from carshare.study.config import StudyConfig
from carshare.study.own_code import REFERENCE
from carshare.study.sources import NESTED_KINDS
from carshare.study.stations import StationChanges

CHECKOUT = Path(__file__).resolve().parents[1]
INTRODUCTION = """# API reference

These are the names in `carshare.__all__`. Later releases keep them and their arguments. The submodules are
internal. [Commands and the Python API](commands.md) has examples. This page is made from the docstrings.

`Ints` and `Floats` are numpy arrays of 64-bit numbers, and `pd` is pandas.
"""
OTHER_TYPES = """## Types in fields

The fields of the classes above hold these. They are not in `carshare.__all__`, since you only read them.
"""
LINE_LENGTH = 100


def api_page() -> str:
    """Describe each public name, each class's own public members, and the types that its fields hold."""
    public = {name: getattr(carshare, name) for name in carshare.__all__}
    contents = " · ".join(f"[{name}](#{_anchor(name)})" for name in public)
    parts = [INTRODUCTION, contents + "\n"]
    for name, value in public.items():
        parts += [f"## {_heading(name)}\n", *_entry(name, value)]
        for member in _members(value):
            parts += [f"### {name}.{member}\n", *_entry(member, getattr(value, member))]
    parts.append(OTHER_TYPES)
    for kind in _types_in_fields(list(public.values())):
        parts += [f"### {kind.__name__}\n", *_entry(kind.__name__, kind)]
    return "\n".join(parts)


def _heading(name: str) -> str:
    """Mark a class that has a function of the same name, as `Plan` has, since anchors ignore case."""
    return f"{name} (class)" if name != name.lower() and name.lower() in carshare.__all__ else name


def _anchor(name: str) -> str:
    return re.sub(r"[()]", "", _heading(name)).lower().replace(" ", "-")


def _members(value: Any) -> list[str]:
    """List the public methods and properties that a class itself defines."""
    members = vars(value) if inspect.isclass(value) else {}
    return [
        name
        for name, member in members.items()
        if not name.startswith("_")
        and (inspect.isfunction(member) or isinstance(member, property | classmethod | staticmethod))
    ]


def _has_fields(value: Any) -> bool:
    return inspect.isclass(value) and (dataclasses.is_dataclass(value) or hasattr(value, "_fields"))


def _types_in_fields(public: list[Any]) -> list[type]:
    """Find carshare's other classes that the public fields of the public classes name."""
    found = set()
    for owner in filter(_has_fields, public):
        names_there = vars(sys.modules[owner.__module__])
        for parameter in _shown_parameters(owner):
            for word in re.findall(r"\w+", _type_text(parameter.annotation)):
                if _has_fields(names_there.get(word)) and names_there[word] not in public:
                    found.add(names_there[word])
    return sorted(found, key=lambda kind: kind.__name__)


def _entry(name: str, value: Any) -> Iterator[str]:
    """Yield the signature, the docstring's text, and a table for each of its sections."""
    if isinstance(value, property):
        yield _code(name + _return_text(value.fget, ": "))
    elif inspect.isroutine(value) or _has_fields(value):
        yield _code(_signature_text(name, value))
    text, *sections = re.split(r"\n(\w+)\n-{3,}\n", inspect.getdoc(value) or "")
    yield text.strip() + "\n"
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        yield _section(title, body)


def _code(text: str) -> str:
    # The manual's tests run each block that is marked `python`, and a signature is no program.
    return f"```py\n{text}\n```\n"


def _section(title: str, body: str) -> str:
    """Turn a section of numpy's docstring format, with its indented meanings, into a table."""
    items = re.findall(r"^(\S.*)\n((?: .*\n?)+)", body, re.MULTILINE)
    if not items:
        return f"{title}: {body.strip()}\n"
    rows = [f"| `{key}` | {' '.join(meaning.replace('|', '&#124;').split())} |" for key, meaning in items]
    return "\n".join([f"| {title} | |", "|---|---|", *rows, ""])


def _shown_parameters(value: Any) -> list[inspect.Parameter]:
    parameters = inspect.signature(value).parameters.values()
    return [each for each in parameters if each.name != "self" and not each.name.startswith("_")]


def _signature_text(name: str, value: Any) -> str:
    """Write a signature on one line if it fits, and else with a line for each parameter."""
    texts: list[str] = []
    for parameter in _shown_parameters(value):
        if parameter.kind == parameter.KEYWORD_ONLY and not any(text.startswith("*") for text in texts):
            texts.append("*")
        texts.append(_parameter_text(parameter))
    returns = "" if inspect.isclass(value) else _return_text(value, " -> ")
    one_line = f"{name}({', '.join(texts)}){returns}"
    if len(one_line) <= LINE_LENGTH:
        return one_line
    return "\n".join([f"{name}(", *(f"    {text}," for text in texts), f"){returns}"])


def _parameter_text(parameter: inspect.Parameter) -> str:
    text = str(parameter.replace(annotation=parameter.empty, default=parameter.empty))
    if parameter.annotation is not parameter.empty:
        text += f": {_type_text(parameter.annotation)}"
    if parameter.default is not parameter.empty:
        # A dataclass shows the word <factory> for a default that is made anew each time.
        text += f" = {parameter.default!r}".replace("<factory>", "...")
    return text


def _return_text(function: Any, separator: str) -> str:
    annotation = inspect.signature(function).return_annotation
    return "" if annotation is inspect.Signature.empty else separator + _type_text(annotation)


def _type_text(annotation: Any) -> str:
    """Write a type without its modules, and the same in every version of Python."""
    parts = get_args(annotation)
    if get_origin(annotation) in (Union, UnionType):
        return " | ".join(map(_type_text, parts))
    if get_origin(annotation) is Annotated:
        return _type_text(parts[0])
    if get_origin(annotation) is Literal:
        return f"Literal[{', '.join(map(repr, parts))}]"
    for name in ("Ints", "Floats"):
        if annotation == getattr(arrays, name):
            return name
    if get_origin(annotation) in (np.ndarray, NDArray):
        return "np.ndarray"
    if parts:
        return f"{get_origin(annotation).__name__}[{', '.join(map(_type_text, parts))}]"
    if isinstance(annotation, ForwardRef):
        return annotation.__forward_arg__
    if annotation in (None, NoneType):
        return "None"
    return "..." if annotation is ... else getattr(annotation, "__name__", str(annotation))


def config_schema() -> str:
    """Make Pydantic's schema, and widen it by the short forms that the models' validators accept."""
    schema = StudyConfig.model_json_schema()
    for name, model in {"": schema, **schema["$defs"]}.items():
        for key, field in model.get("properties", {}).items():
            model["properties"][key] = _widened(field, one_for_a_list=name in ("ImportSource", "Columns"))
    schema["properties"]["live"]["anyOf"].append({"type": "boolean"})
    # A price by the minute or the hour may stand in for one by the trip or the relocation.
    prices = schema["$defs"]["Prices"]
    prices["required"] = [key for key in prices["required"] if key not in REPLACED_BY_TIME.values()]
    for name in ("OwnCode", "PythonSource"):
        schema["$defs"][name] |= {"type": ["object", "string"], "pattern": f"^{REFERENCE.pattern}$"}
    changes = {key: schema["$defs"]["Source"]["properties"][key] for key in StationChanges.model_fields}
    for model in NESTED_KINDS.values():
        keys = schema["$defs"][model.__name__]["properties"]
        keys |= {key: field for key, field in changes.items() if key not in keys}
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
