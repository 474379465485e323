"""The points of a source's sweep, which may also set its stations, the prices and the live rules."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from pydantic import NonNegativeFloat, create_model

from carshare.common import limits
from carshare.common.errors import InputError, suggest_name
from carshare.common.settings import Settings, checked
from carshare.model.live_rules import RULE_KEYS
from carshare.model.objective import PRICE_NAMES
from carshare.sources.importer.settings import ImportSource
from carshare.study.names import check_distinct
from carshare.study.sources import GenerateSource, PythonSource, Source, SourceSettings
from carshare.study.stations import StationChanges

# The keys of the study that a sweep may set, with the section of the config in which each stands.
STUDY_KEYS = dict.fromkeys(PRICE_NAMES, "prices") | dict.fromkeys(RULE_KEYS, "live")
_STUDY_FIELDS: dict[str, Any] = dict.fromkeys(STUDY_KEYS, (NonNegativeFloat | None, None))
StudyValues = create_model("StudyValues", __base__=Settings, **_STUDY_FIELDS)


class Point(NamedTuple):
    """One combination of the swept values, and the source's settings and changes of stations there.

    `values` has all swept keys. `own_values` has those that shape the source's instances, and
    `study_values` those that replace keys of the study.
    """

    values: dict[str, Any]
    own_values: dict[str, Any]
    study_values: dict[str, float | None]
    settings: SourceSettings
    stations: StationChanges

    @property
    def best_case_values(self) -> dict[str, Any]:
        """The values that can change a solve, which knows neither walking nor batteries."""
        return {
            key: value
            for key, value in self.values.items()
            if key in self.own_values or key not in (*RULE_KEYS, "chargers", "total_chargers")
        }


def points_of(source: Source) -> Iterator[Point]:
    """Yield each point of a source. One without a sweep has a single point."""
    sweep = {_without_section(key): values for key, values in (source.sweep or {}).items()}
    if len(sweep) < len(source.sweep or {}):
        raise InputError("sweep: a key is given both with its section and without. Keep one of them.")
    _check_size(sweep, source.settings)
    seen = []
    for values in product(*sweep.values()):
        point = _point(source, dict(zip(sweep, values, strict=True)))
        seen.append(point.values)
        yield point
    try:
        check_distinct(seen, "point", "List each value once.")
    except ValueError as error:
        raise InputError(f"sweep: {error}") from None


def place_in_sweep(values: Mapping[str, object]) -> str:
    """Name a point in an error message."""
    return "sweep at " + ", ".join(f"{key}: {value!s:.40}" for key, value in values.items())


def _without_section(key: str) -> str:
    """Take `live.range_km` for `range_km`."""
    section, _, name = key.partition(".")
    return name if STUDY_KEYS.get(name) == section else key


def _point(source: Source, as_written: dict[str, Any]) -> Point:
    place = place_in_sweep(as_written)
    of_study, of_stations, own = _split_by_owner(as_written, source.settings)
    settings = _settings_at(source.settings, own, place)
    unswept_changes = source.model_dump(include=set(StationChanges.model_fields))
    stations = checked(StationChanges, unswept_changes | of_stations, place)
    study_values = checked(StudyValues, of_study, place).model_dump(include=set(of_study))

    # The checked values have their proper types, so that 30 and 30.0 are the same point.
    plain = settings.model_dump(mode="json")
    if isinstance(settings, PythonSource):
        plain |= settings.arguments
    own_values = {key: plain[key] for key in own}
    values = own_values | stations.model_dump(mode="json", include=set(of_stations)) | study_values
    return Point(
        values={key: values[key] for key in as_written},
        own_values=own_values,
        study_values=study_values,
        settings=settings,
        stations=stations,
    )


def _split_by_owner(
    values: Mapping[str, Any], base: SourceSettings
) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """Split swept values into those of the study, those that change the stations, and the source's own."""
    arguments = base.arguments if isinstance(base, PythonSource) else {}
    own_keys = [*type(base).model_fields, *arguments]
    of_study = {}
    of_stations = {}
    own = {}
    for key, value in values.items():
        if key in STUDY_KEYS and key in arguments:
            raise InputError(
                f"sweep: {key} is both your generator's argument and a key of the study. Rename the argument."
            )
        if key in STUDY_KEYS:
            of_study[key] = value
        elif key in StationChanges.model_fields and key not in own_keys:
            of_stations[key] = value
        elif key in own_keys or isinstance(base, PythonSource):
            own[key] = value
        else:
            known = list(dict.fromkeys([*own_keys, *StationChanges.model_fields, *STUDY_KEYS]))
            fix = suggest_name(key, known, otherwise=f"The keys here are {', '.join(known)}.")
            raise InputError(f"sweep: unknown key {key!r}. {fix}")
    return of_study, of_stations, own


def _settings_at(base: SourceSettings, swept: Mapping[str, Any], place: str) -> SourceSettings:
    if not swept:
        return base
    values = base.model_dump(exclude_defaults=True, by_alias=True)
    if not isinstance(base, PythonSource):
        return checked(type(base), {**values, **swept}, place)
    keys = {key: value for key, value in swept.items() if key in ("function", "count", "days")}
    arguments = {key: value for key, value in swept.items() if key not in keys}
    return checked(PythonSource, values | keys | {"with": base.arguments | arguments}, place)


def _check_size(sweep: Mapping[str, Sequence[Any]], base: SourceSettings) -> None:
    """Refuse a sweep of too many instances, before any of its points is made."""
    if not sweep:
        return
    replicates = 1
    if isinstance(base, GenerateSource | PythonSource) and sweep.keys().isdisjoint({"count", "days"}):
        replicates = base.count * (base.days or 1)
    elif isinstance(base, ImportSource) and sweep.keys().isdisjoint({"days", "weeks", "weekdays_only"}):
        replicates = len(base.periods())
    sizes = [len(values) for values in sweep.values()]
    product_text = " × ".join(f"{size:,}" for size in sizes)
    what = f"instances ({product_text} values × {replicates:,} replicates)"
    limits.check_limit(
        "sweep", math.prod(sizes) * replicates, limits.MAX_INSTANCES, what, "Sweep fewer values."
    )
