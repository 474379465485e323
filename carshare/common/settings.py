"""The base of all settings, and the message given when one is wrong."""

import difflib
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from carshare.common.errors import InputError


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
                close = difflib.get_close_matches(str(key), fields, n=1)
                fix = f"Did you mean {close[0]!r}?" if close else f"The keys here are {', '.join(fields)}."
                raise ValueError(f"unknown key {key!r}. {fix}")
            # Pydantic would take YAML's yes and no for the numbers 1 and 0.
            items = value if isinstance(value, list | tuple) else [value]
            if any(isinstance(item, bool) for item in items) and "bool" not in str(fields[key].annotation):
                raise ValueError(f"{key} cannot be true or false. Give a number, or put text in quotes.")
        # YAML makes a date of a name such as 2024-05-13.
        return {key: str(value) if type(value) is date else value for key, value in values.items()}


Model = TypeVar("Model", bound=Settings)


def checked(model: type[Model], values: object, place: str, rename: Callable[[str], str] = str) -> Model:
    """Build settings from plain values, or raise an `InputError` that names the first wrong key.

    `rename` turns a key into what the user typed, such as a flag.
    """
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in first["loc"])
        if first["type"] == "value_error":
            problem = str(first["ctx"]["error"])
        elif first["type"] == "missing":
            problem = "this is required. Add it."
        else:
            wanted = first["msg"].replace("Input should", "it should")
            if first["type"] == "model_type":
                wanted = "it should be a mapping of keys to values"
            elif first["type"] in ("int_parsing", "int_from_float"):
                wanted = "it should be a whole number"
            elif first["type"] in ("tuple_type", "list_type"):
                wanted = "it should be a list, in square brackets"
            problem = f"{first['input']!r:.80} is not allowed: {wanted[0].lower()}{wanted[1:]}."
        where = ": ".join(filter(None, (place, key and rename(key.lstrip(".")))))
        raise InputError(f"{where}: {problem}" if where else problem) from None
