"""Writing settings as the arguments of a command, and reading them back."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from carshare.common.errors import InputError


def flags(settings: Mapping[str, Any]) -> list[str]:
    """Write settings as flags: `{"max_minutes": 30}` is `--max-minutes=30`. Empty ones are left out."""
    return [
        f"--{key.replace('_', '-')}={','.join(map(str, value)) if isinstance(value, list | tuple) else value}"
        for key, value in settings.items()
        if value not in (None, (), [])
    ]


def assignments(settings: Mapping[str, Any]) -> list[str]:
    """Write settings of any shape as `key=value`. A value is JSON, unless it is text that is no JSON."""
    return [f"{key}={_encoded(value)}" for key, value in settings.items()]


def read_assignments(arguments: Iterable[str]) -> dict[str, Any]:
    """Read back the arguments of `assignments`."""
    settings = {}
    for argument in arguments:
        key, equals, value = argument.partition("=")
        if not equals:
            raise InputError(f"{argument!r} is no setting. Write key=value, such as step_minutes=10.")
        settings[key] = _decoded(value)
    return settings


def _encoded(value: object) -> str:
    plain = isinstance(value, str) and _decoded(value) == value
    return str(value) if plain else json.dumps(value, ensure_ascii=False)


def _decoded(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text
