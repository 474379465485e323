"""Which of a study's instances may be summed up together, and which of them the headline covers.

The functions take the rows of `instances.parquet`. The workflow calls them too, so they need no pandas.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

FIXED_COLUMNS = ("instance", "source", "kind", "replicate", "day", "folder", "generated", "period_minutes")
# The values with which a swept key leaves the data as it is.
NEUTRAL = {"demand_scale": 1, "extra_places": 0}

Row = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class InstanceGroup:
    """One point of a sweep, or all unswept instances of one kind and length of period.

    `point` holds the value of each key that `source` sweeps, and `replicates` each instance's replicate.
    """

    source: str
    kind: str
    generated: bool
    point: Mapping[str, Any] = field(default_factory=dict)
    replicates: dict[str, str] = field(default_factory=dict)


def instance_groups(rows: Iterable[Row]) -> list[InstanceGroup]:
    """Sort instances into groups, in the order of the config."""
    rows = list(rows)
    swept = sweep_axes(rows)
    groups: dict[object, InstanceGroup] = {}
    for row in rows:
        point = {key: row.get(key) for source, key in swept if source == row["source"]}
        generated = bool(row.get("generated", row["kind"] == "generate"))
        alike = (
            (row["source"], *point.items()) if point else (row["kind"], generated, row.get("period_minutes"))
        )
        group = groups.setdefault(alike, InstanceGroup(row["source"], row["kind"], generated, point))
        group.replicates[row["instance"]] = row["replicate"]
    return list(groups.values())


def sweep_axes(rows: Iterable[Row]) -> list[tuple[str, str]]:
    """List each source with each key that it sweeps."""
    pairs = ((row["source"], key) for row in rows for key in row if row[key] is not None)
    return [pair for pair in dict.fromkeys(pairs) if pair[1] not in FIXED_COLUMNS]


def headline_group(groups: Sequence[InstanceGroup]) -> InstanceGroup:
    """Choose real days before generated cities, then data that no sweep changed, then the first source.

    Of a source's points, the first with the most neutral values is chosen.
    """
    sources = list(dict.fromkeys(group.source for group in groups))

    def rank(group: InstanceGroup) -> tuple[int, ...]:
        changes = sum(key not in NEUTRAL or value != NEUTRAL[key] for key, value in group.point.items())
        return group.generated, changes > 0, sources.index(group.source), changes

    return min(groups, key=rank)


def headline_instances(rows: Iterable[Row]) -> list[str]:
    """Name the instances that the headline covers."""
    return list(headline_group(instance_groups(rows)).replicates)
