"""An entry of a config's `instances`."""

from collections.abc import Container, Mapping
from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from carshare.common import limits
from carshare.common.ranges import expand_ranges
from carshare.common.settings import Settings
from carshare.model.live_rules import RULE_KEYS
from carshare.sources.generator import GeneratorSettings
from carshare.sources.importer.settings import ImportSource
from carshare.study.names import Name
from carshare.study.own_code import OwnCode
from carshare.study.stations import StationChanges

InstanceCount = Annotated[int, Field(ge=1, le=limits.MAX_INSTANCES)]


class GenerateSource(GeneratorSettings):
    """A series of `count` generated cities, each with one day of requests or with `days` of them."""

    count: InstanceCount = 30
    days: InstanceCount | None = None


class PythonSource(OwnCode):
    """A series of `count` cities that the user's function makes, each with one day or with `days` of them."""

    count: InstanceCount = 1
    days: InstanceCount | None = None


class FolderSource(Settings):
    """An instance folder, or a pattern that matches several."""

    folder: str


SourceSettings = GenerateSource | ImportSource | PythonSource | FolderSource
Values = Annotated[tuple[Any, ...], BeforeValidator(expand_ranges), Field(min_length=1)]
NESTED_KINDS: dict[str, type[Settings]] = {
    "generate": GenerateSource,
    "import": ImportSource,
    "python": PythonSource,
}


class Source(StationChanges):
    """One entry of `instances`. `name` names a folder's instance, and prefixes the names of a series."""

    generate: GenerateSource | None = None
    folder: str | None = None
    imported: ImportSource | None = Field(default=None, alias="import")
    python: PythonSource | None = None
    name: Name | None = None
    sweep: dict[str, Values] | None = None

    @model_validator(mode="before")
    @classmethod
    def _at_first_point(cls, values: Any) -> Any:
        """Fill the swept keys in, since a source need not be valid without them."""
        if not isinstance(values, Mapping) or not isinstance(values.get("sweep"), Mapping):
            return values
        for kind, model in NESTED_KINDS.items():
            if isinstance(values.get(kind), Mapping):
                first_point = first_values(values["sweep"], keys=model.model_fields.keys() - set(RULE_KEYS))
                # Where this fails, either the source's own keys or its points will name the fault.
                with suppress(ValueError):
                    return {**values, kind: model.model_validate({**values[kind], **first_point})}
        return values

    @model_validator(mode="before")
    @classmethod
    def _changes_at_either_level(cls, values: Any) -> Any:
        """Accept `places` and `chargers` under the source's kind too, and move them out beside it."""
        for kind, model in NESTED_KINDS.items():
            if isinstance(values, Mapping) and isinstance(values.get(kind), Mapping):
                nested = dict(values[kind])
                movable = StationChanges.model_fields.keys() - model.model_fields.keys()
                changes = {key: nested.pop(key) for key in values[kind] if key in movable}
                for key in changes:
                    if key in values:
                        raise ValueError(f"{key} is given both under {kind} and beside it. Keep one of them.")
                return {**values, **changes, kind: nested}
        return values

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(kind is not None for kind in (self.generate, self.folder, self.imported, self.python)) != 1:
            raise ValueError(
                "give exactly one of generate, folder, import and python, such as 'generate: {count: 3}'."
            )
        return self

    @property
    def kind(self) -> str:
        """`generate`, `import`, `python` or `folder`."""
        return next((kind for kind, model in NESTED_KINDS.items() if type(self.settings) is model), "folder")

    @property
    def settings(self) -> SourceSettings:
        """The keys of its kind."""
        return self.generate or self.imported or self.python or FolderSource(folder=self.folder or "")


def first_values(sweep: Mapping[str, Any], keys: Container[str]) -> dict[str, Any]:
    """Take the first value of each of these keys from a sweep that is not checked yet."""
    lists = {key: expand_ranges(values) for key, values in sweep.items() if key in keys}
    return {key: values[0] for key, values in lists.items() if isinstance(values, list) and values}
