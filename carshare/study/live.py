"""A study's key `live`, and the split of each series of days into training days and test days."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Annotated, Any, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    WrapValidator,
    model_validator,
)

from carshare.common import limits
from carshare.common.clock import MINUTES_PER_DAY, SATURDAY
from carshare.common.errors import InputError
from carshare.common.ranges import expand_ranges
from carshare.common.settings import Settings
from carshare.live.policies.names import POLICIES, PolicyName
from carshare.model.live_rules import RULE_KEYS, LiveRules
from carshare.study.instances import StudyInstance
from carshare.study.layout import slug
from carshare.study.names import check_distinct
from carshare.study.own_code import OwnCode

ENOUGH_DAYS = 3
BEST_FIRST = ("learned", "threshold", "plan", "none")
MAX_SIMULATIONS = 1_000_000


def _built_in_or_own(value: object, _: object) -> object:
    """Check an entry as the kind that it looks like, so that its faults are not mixed up with the other's."""
    if isinstance(value, Mapping | OwnCode) or ":" in str(value):
        return OwnCode.model_validate(value)
    if value not in POLICIES:
        raise ValueError(
            f"{value!r:.40} is not a policy. Choose from {', '.join(POLICIES)}, "
            "or name your own, as in mine.py:MyPolicy."
        )
    return value


PolicyEntry = Annotated[PolicyName | OwnCode, WrapValidator(_built_in_or_own)]


class LiveSettings(Settings):
    """Which policies to simulate, and on which days. With `folders`, the folder sources are one series."""

    policies: tuple[PolicyEntry, ...] = ("threshold", "learned")
    seeds: Annotated[
        tuple[Annotated[NonNegativeInt, Field(lt=2**63)], ...],
        BeforeValidator(expand_ranges),
        Field(min_length=1),
    ] = (0, 1, 2)
    training_share: Annotated[float, Field(gt=0, lt=1)] = 2 / 3
    separate_weekends: bool = True
    folders: bool = False
    bound: bool = True
    walk_metres: NonNegativeFloat = 0.0
    return_metres: NonNegativeFloat | None = None
    range_km: PositiveFloat | None = None
    km_per_hour: NonNegativeFloat | None = None
    charge_km_per_hour: NonNegativeFloat | None = None

    @model_validator(mode="after")
    def _without_repeats(self) -> Self:
        labels = (policy.label if isinstance(policy, OwnCode) else policy for policy in self.policies)
        check_distinct(labels, "policy", "List it once.")
        check_distinct(self.seeds, "seed", "List it once.")
        return self

    @property
    def simulated(self) -> list[str]:
        """The slugs of the policies: the user's own, and then ours, the best last. `none` always runs."""
        built_in = [policy for policy in reversed(BEST_FIRST) if policy in (*self.policies, "none")]
        return [*self.own_policies, *built_in]

    @property
    def own_policies(self) -> dict[str, OwnCode]:
        """The user's own policies, by their slugs."""
        return {slug(policy.label): policy for policy in self.policies if isinstance(policy, OwnCode)}

    def label(self, policy: str) -> str:
        """Return what results call the policy of this slug."""
        return self.own_policies[policy].label if policy in self.own_policies else policy

    def rules(self, point: Mapping[str, Any]) -> LiveRules:
        """Return the rules at a point of a sweep, whose values replace those given here."""
        try:
            return LiveRules(**{key: point.get(key, getattr(self, key)) for key in RULE_KEYS})
        except InputError as error:
            raise InputError(f"live: {error}") from None


class Split(NamedTuple):
    """The days of one series and day type, as the slugs of their instances, and their rules."""

    series: str
    source: str
    day_type: str
    train: list[str]
    test: list[str]
    rules: LiveRules


def split_days(instances: Mapping[str, StudyInstance], settings: LiveSettings | None) -> dict[str, Split]:
    """Split each series that has enough days. The keys are slugs."""
    if settings is None:
        return {}
    series: dict[str, dict[str, StudyInstance]] = {}
    for key, instance in instances.items():
        is_a_day = instance.kind == "import" or instance.day is not None
        if is_a_day or (instance.kind == "folder" and settings.folders):
            series.setdefault(_series_name(instance), {})[key] = instance
    splits = {}
    for name, days in series.items():
        first = next(iter(days.values()))
        if first.log and first.log.keep_stations == "period" and len(days) >= ENOUGH_DAYS:
            raise InputError(
                f"live: the days of {first.source_label} would have different stations. "
                "Remove its keep_stations."
            )
        for day_type, alike in _by_day_type(days, settings).items():
            if len(alike) < ENOUGH_DAYS:
                continue
            # At least one day trains, and at least one tests.
            training_days = min(max(1, round(settings.training_share * len(alike))), len(alike) - 1)
            splits[slug(f"{name}-{day_type}")] = Split(
                series=name,
                source=name if first.kind == "folder" else first.source_label,
                day_type=day_type,
                train=alike[:training_days],
                test=alike[training_days:],
                rules=settings.rules(first.study_values),
            )
    return splits


def check_size(splits: Collection[Split], settings: LiveSettings, *, strategies: int, cells: int) -> None:
    """Refuse more simulations, or more rows of `live.parquet`, than a study can hold."""
    of_each_split = strategies * len(settings.simulated) * cells * len(settings.seeds)
    what = (
        f"simulations ({len(splits):,} series × {strategies:,} strategies × {len(settings.simulated)} "
        f"policies × {cells:,} cells × {len(settings.seeds):,} seeds)"
    )
    fix = "Use fewer seeds, cells or policies, or split the study."
    limits.check_limit("live", len(splits) * of_each_split, MAX_SIMULATIONS, what, fix)
    test_days = sum(len(split.test) for split in splits)
    limits.check_limit("live", test_days * of_each_split, limits.MAX_SOLVES, "simulated days", fix)


def _series_name(day: StudyInstance) -> str:
    """Name what the days of one city share: their source, their replicate, and the point of the sweep."""
    city = {"folder": "folders", "import": day.source_label}.get(
        day.kind, f"{day.source_label}-{day.replicate}"
    )
    return city + "".join(f" {key}={value}" for key, value in day.point.items())


def _by_day_type(days: Mapping[str, StudyInstance], settings: LiveSettings) -> dict[str, list[str]]:
    """Put imported days in the order of their dates, with weekends apart if there are enough of both."""
    first = next(iter(days.values()))
    if first.kind != "import":
        return {"all": list(days)}
    dated = sorted(days, key=lambda day: days[day].replicate)
    weekend = [day for day in dated if date.fromisoformat(days[day].replicate).weekday() >= SATURDAY]
    apart = {"weekday": [day for day in dated if day not in weekend], "weekend": weekend}
    are_days = (first.period_minutes or 0) <= MINUTES_PER_DAY
    enough = all(len(alike) >= ENOUGH_DAYS for alike in apart.values())
    return apart if settings.separate_weekends and are_days and enough else {"all": dated}
