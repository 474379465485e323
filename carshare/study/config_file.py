"""Checking a config file before Snakemake, which passes over some faults and explains others badly."""

import json
import re
from contextlib import suppress
from pathlib import Path

import yaml

from carshare.common.errors import InputError

FIX = "`carshare init` writes a config to start from."


def check_config_file(file: str | Path) -> None:
    """Refuse a file that is missing, is not a YAML mapping, or gives a key twice."""
    path = Path(file)
    if path.is_dir() or not path.exists():
        problem = "this is a folder" if path.is_dir() else "no such file"
        raise InputError(f"{path}: {problem}. Give --configfile a YAML file, and put targets after `--`.")
    if not path.is_file():  # A pipe can be read only once.
        return
    try:
        text = path.read_text(encoding="utf-8")
    except UnicodeDecodeError:
        raise InputError(f"{path}: this is not UTF-8 text. Save it with the encoding UTF-8.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check its permissions.") from None
    with suppress(ValueError, RecursionError):
        json.loads(text)
        text = text.expandtabs()  # JSON is YAML, except that it may be indented with tabs.
    try:
        values = yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        problem = getattr(error, "problem", "this is not YAML")
        fix = getattr(error, "note", None) or "Check the brackets and quotes, and indent with spaces."
        raise InputError(f"{place}: {problem}. {fix}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} holds no keys, such as 'study: my-city'. {FIX}")


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key and a misleading number, and gives the line of an impossible date."""

    def compose_mapping_node(self, anchor: dict[object, yaml.Node]) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, value in node.value:
            for item in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                if item.tag.endswith(":int"):
                    _check_number(item, is_time=key.value == "times")
            if str(key.value) in seen:
                raise _fault(key, f"the key {key.value!r} is given twice", "Keep one of them.")
            seen.add(str(key.value))
        return node

    def construct_object(self, node: yaml.Node, deep: bool = False) -> object:
        try:
            return super().construct_object(node, deep)
        except ValueError as error:
            raise _fault(node, f"{node.value!r:.40} cannot be read ({error})", "Correct it.") from None


def _check_number(node: yaml.Node, *, is_time: bool) -> None:
    """Refuse what YAML reads as another number than was meant: 010 is 8, and 1:30 is 90."""
    if is_time and ":" not in node.value:
        raise _fault(node, f"{node.value} is not a clock time", "Write hours and minutes, such as '08:30'.")
    if not is_time and re.match(r"[-+]?0\d|.*:", node.value):
        fix = "Write numbers one by one and without a leading 0, or put text in quotes."
        raise _fault(node, f"{node.value} would be read as {yaml.safe_load(node.value)}", fix)


def _fault(node: yaml.Node, problem: str, fix: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark, note=fix)
