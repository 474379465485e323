"""The values in a JSON text: one document, or a stream such as JSON Lines."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from carshare.common.errors import InputError
from carshare.common.limits import check_limit

# A document is held whole, so these bound its memory. JSON Lines are read a block at a time.
MAX_CHARACTERS = 200_000_000
MAX_VALUES = 20_000_000
MAX_DEPTH = 50
_FIX = "Save it as JSON Lines, with one record on each line, or as CSV."
# Numbers stay as typed, because some exports write ids such as 8320.10 as numbers.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_BETWEEN = re.compile(r"[\s,]*")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_NESTING = np.zeros(256, np.int8)
_NESTING[[*b"[{"]], _NESTING[[*b"]}"]] = 1, -1


def json_values(place: str, blocks: Iterator[str]) -> Iterator[Any]:
    """Yield each value at the top of a text, with numbers as text. The limits are checked before parsing."""
    pending: list[str] = []
    line, size, values, depth, quoted, escape = 1, 0, 0, 0, False, ""
    for block in blocks:
        pending.append(block)
        plain = re.sub(r"(?s)\\.", "", escape + block)
        escape = "\\" if plain.endswith("\\") else ""
        marks = np.frombuffer(plain.encode(errors="replace").translate(None, _NOT_STRUCTURE), np.uint8)
        quotes = marks == ord('"')
        outside = marks[~quotes & (np.logical_xor.accumulate(quotes) == quoted)]
        depths = depth + np.cumsum(np.append(0, _NESTING[outside]))
        size, values = size + len(block), values + len(outside) - int(np.sum(_NESTING[outside] < 0))
        depth, quoted = int(depths[-1]), quoted ^ bool(quotes.sum() % 2)
        check_limit(place, int(depths.max()), MAX_DEPTH, "levels of JSON or more", "Flatten the records.")
        check_limit(place, size, MAX_CHARACTERS, "characters or more in one JSON document", _FIX)
        check_limit(place, values, MAX_VALUES, "values or more in one JSON document", _FIX)
        if depth <= 0 and not quoted:
            text, pending, size, values = "".join(pending), [], 0, 0
            yield from _parsed(place, text, line)
            line += text.count("\n")
    yield from _parsed(place, "".join(pending), line)


def _parsed(place: str, text: str, first_line: int) -> Iterator[Any]:
    end = 0
    while (gap := _BETWEEN.match(text, end)) and gap.end() < len(text):
        try:
            value, end = _DECODER.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise InputError(
                f"{place}, line {first_line + error.lineno - 1}: the JSON is truncated or malformed "
                f"({error.msg}). Export or download it again."
            ) from None
        yield value
