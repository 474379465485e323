"""An entry of a config's `instances`, and the points of its sweep."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.common.ranges import expand_ranges
from carshare.common.settings import Settings, checked
from carshare.sources.generator import ExtraPlaces, GeneratorSettings
from carshare.sources.importer.settings import ImportSource
from carshare.study.names import Name, check_distinct


class GenerateSource(GeneratorSettings):
    """A series of `count` generated cities, each with one day of requests or with `days` of them."""

    count: Annotated[int, Field(ge=1, le=limits.MAX_INSTANCES)] = 30
    days: Annotated[int, Field(ge=1, le=limits.MAX_INSTANCES)] | None = None


class FolderSource(Settings):
    """An instance folder."""

    folder: str
    extra_places: ExtraPlaces = 0


SourceSettings = GenerateSource | ImportSource | FolderSource
Values = Annotated[tuple[Any, ...], BeforeValidator(expand_ranges), Field(min_length=1)]


class Source(Settings):
    """One entry of `instances`. `name` names a folder's instance, and prefixes the names of a series."""

    generate: GenerateSource | None = None
    folder: str | None = None
    imported: ImportSource | None = Field(default=None, alias="import")
    name: Name | None = None
    sweep: dict[str, Values] | None = None

    @model_validator(mode="before")
    @classmethod
    def _at_first_point(cls, values: Any) -> Any:
        """Fill the swept keys in, since a source need not be valid without them."""
        if not isinstance(values, Mapping) or not isinstance(sweep := values.get("sweep"), Mapping):
            return values
        for kind, model in (("generate", GenerateSource), ("import", ImportSource)):
            if isinstance(given := values.get(kind), Mapping):
                lists = {key: expand_ranges(each) for key, each in sweep.items() if key in model.model_fields}
                first = {key: each[0] for key, each in lists.items() if isinstance(each, list) and each}
                try:
                    return {**values, kind: model.model_validate({**given, **first})}
                except ValueError:  # Either the source's own keys or `points` will name the fault.
                    break
        return values

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(kind is not None for kind in (self.generate, self.folder, self.imported)) != 1:
            raise ValueError(
                "give exactly one of generate, folder and import, such as 'generate: {count: 3}'."
            )
        return self

    @property
    def kind(self) -> str:
        """`generate`, `import` or `folder`."""
        return "generate" if self.generate else "import" if self.imported else "folder"

    def points(self) -> Iterator[tuple[dict[str, Any], SourceSettings]]:
        """Yield each combination of the swept values, with the source's settings there."""
        base: SourceSettings = self.generate or self.imported or FolderSource(folder=self.folder or "")
        sweep = self.sweep or {}
        if not sweep:
            yield {}, base
            return
        each = 1
        if isinstance(base, GenerateSource) and sweep.keys().isdisjoint({"count", "days"}):
            each = base.count * (base.days or 1)
        elif isinstance(base, ImportSource) and sweep.keys().isdisjoint({"days", "weeks", "weekdays_only"}):
            each = len(base.periods())
        sizes = [*map(len, sweep.values()), each]
        what = f"instances ({' × '.join(f'{size:,}' for size in sizes[:-1])} values × {each:,} replicates)"
        limits.check_limit("sweep", math.prod(sizes), limits.MAX_INSTANCES, what, "Sweep fewer values.")
        given, seen = base.model_dump(exclude_defaults=True), []
        for values in product(*sweep.values()):
            point = dict(zip(sweep, values, strict=True))
            place = f"sweep at {', '.join(f'{key}: {value!s:.40}' for key, value in point.items())}"
            settings = checked(type(base), given | point, place)
            plain = settings.model_dump(mode="json", include=set(sweep))
            seen.append(point := {key: plain[key] for key in sweep})
            yield point, settings
        try:
            check_distinct(seen, "point", "List each value once.")
        except ValueError as error:
            raise InputError(f"sweep: {error}") from None
