"""The base of all settings, and the message given when one is wrong."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from carshare.common.errors import InputError, suggest_name

# These replace Pydantic's messages that speak of Python's types, by the type of the error.
WANTED = {
    "model_type": "it should be a mapping of keys to values",
    "int_parsing": "it should be a whole number",
    "int_from_float": "it should be a whole number",
    "tuple_type": "it should be a list, in square brackets",
    "list_type": "it should be a list, in square brackets",
}


class Settings(BaseModel):
    """Settings that cannot change once read, and that are closed to unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        for key, value in values.items():
            if key not in fields:
                fix = suggest_name(key, fields, otherwise=f"The keys here are {', '.join(fields)}.")
                raise ValueError(f"unknown key {key!r}. {fix}")
            # Pydantic would take YAML's yes and no for the numbers 1 and 0.
            items = value if isinstance(value, list | tuple) else [value]
            if any(isinstance(item, bool) for item in items) and "bool" not in str(fields[key].annotation):
                raise ValueError(f"{key} cannot be true or false. Give a number, or put text in quotes.")
        # YAML makes a date of a name such as 2024-05-13.
        return {key: str(value) if type(value) is date else value for key, value in values.items()}


def or_else(fix: str) -> Callable[[object, Callable[[object], object]], object]:
    """Return a validator for a key of several types. It gives one `fix`, and not a fault for each type."""

    def validate(value: object, as_declared: Callable[[object], object]) -> object:
        try:
            return as_declared(value)
        except ValueError:
            raise ValueError(f"{value!r:.40} is not allowed. {fix}") from None

    return validate


Model = TypeVar("Model", bound=Settings)


def checked(model: type[Model], values: object, where: str, rename: Callable[[str], str] = str) -> Model:
    """Build settings from plain values, or raise an `InputError` that names the first wrong key.

    `where` begins the message. `rename` turns a key into what the user typed, such as a flag.
    """
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in first["loc"])
        parts = [where, rename(key.lstrip(".")) if key else "", _problem(first)]
        raise InputError(": ".join(part for part in parts if part)) from None


def _problem(error: Mapping[str, Any]) -> str:
    """Put one of Pydantic's errors in plain words."""
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    if error["type"] == "missing":
        return "this is required. Add it."
    wanted = WANTED.get(error["type"]) or error["msg"].replace("Input should", "it should")
    return f"{error['input']!r:.80} is not allowed: {wanted[0].lower()}{wanted[1:]}."
