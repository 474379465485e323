"""Dataclasses as JSON files, which one job hands to the next."""

from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from carshare.io.files import write_text

Value = TypeVar("Value")


def write_typed(file: Path, value: object) -> None:
    """Write a value as JSON, by the annotations of its type."""
    adapter: TypeAdapter[Any] = TypeAdapter(type(value))
    write_text(file, adapter.dump_json(value).decode())


def read_typed(file: Path, kind: type[Value]) -> Value:
    """Read what `write_typed` wrote."""
    return TypeAdapter(kind).validate_json(file.read_bytes())
