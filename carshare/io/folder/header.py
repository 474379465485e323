"""The file `instance.yaml`."""

import json
import re
from pathlib import Path
from typing import Annotated, Any

import yaml
from pydantic import Field

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.common.settings import Settings, checked
from carshare.io.tabular.decoding import text_blocks

MARKER = "instance.yaml"
FORMAT = 1
MAX_BYTES = 1_000_000


class Header(Settings):
    """The period of an instance, and how the instance was made."""

    format: int
    steps: Annotated[int, Field(ge=2, le=limits.MAX_STEPS)]
    step_minutes: Annotated[int, Field(ge=1)]
    source: dict[str, Any] | None = None


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML keeps the last, and aliases, which can expand without end."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            raise yaml.MarkedYAMLError(problem="aliases are not read", problem_mark=self.get_mark())
        return super().compose_node(parent, index)

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        keys = [key.value for key, _ in node.value]
        for position, (key, _) in enumerate(node.value):
            if key.value in keys[:position]:
                raise yaml.MarkedYAMLError(problem=f"{key.value} is given twice", problem_mark=key.start_mark)
        return super().construct_mapping(node, deep)

    def construct_object(self, node: Any, deep: bool = False) -> Any:
        # YAML would read 0144 as octal. As text it reaches `Header`, which reads it as 144.
        misleading = node.tag.endswith(":int") and re.match(r"0\d|.*:", node.value)
        return node.value if misleading else super().construct_object(node, deep)


def read_header(path: Path) -> Header:
    """Read and check an `instance.yaml`. Keys other than those of `Header` are the user's own."""
    limits.check_limit(str(path), path.stat().st_size, MAX_BYTES, "bytes", "Keep data in the tables.")
    fix = f"It needs three lines such as 'format: {FORMAT}', 'steps: 144' and 'step_minutes: 10'."
    with path.open("rb") as file:
        text = "".join(text_blocks(str(path), file, None, []))
    try:
        values = yaml.load(text.replace("\xa0", " ").expandtabs(), _Loader)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(f"{place}: {getattr(error, 'problem', 'this is not YAML')}. {fix}") from None
    if not isinstance(values, dict):
        raise InputError(f"{path} holds no keys. {fix}")
    if str(values.get("format", FORMAT)) not in (f"{FORMAT}", f"{FORMAT}.0"):
        raise InputError(
            f"{path}: format is {values['format']!r:.40}, and this version of carshare reads format "
            f"{FORMAT}. Upgrade carshare, or write 'format: {FORMAT}' if that was meant."
        )
    if (source := values.get("source")) is not None:
        values["source"] = _plain(source if isinstance(source, dict) else {"note": source})
    return checked(Header, {key: values[key] for key in Header.model_fields if key in values}, str(path))


def write_header(path: Path, header: Header) -> None:
    """Write an `instance.yaml`."""
    values = _plain(header.model_dump(exclude_none=True))
    path.write_text(yaml.safe_dump(values, sort_keys=False, allow_unicode=True), encoding="utf-8")


def _plain(values: object) -> Any:
    return json.loads(json.dumps(values, default=str, skipkeys=True))
