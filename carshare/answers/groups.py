"""Which of a study's instances may be summed up together, and which of them the headline covers.

The functions take the rows of `instances.parquet`. The workflow calls them too, so they need no pandas.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

# Every other column of the table is a key that some source sweeps.
FIXED_COLUMNS = ("instance", "source", "kind", "replicate", "day", "folder", "generated", "period_minutes")
# The values, as the table has them, with which a swept key leaves the data as it is.
NEUTRAL = {"demand_scale": (1,), "extra_places": (0,), "places": ("null", "{}")}

Row = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class InstanceGroup:
    """One point of a sweep, or all unswept instances of one kind and length of period.

    Attributes
    ----------
    source, kind
        The label of the first instance's source in the config, and that source's kind, such as `import`.
    generated
        Whether the generator made the instances, which it may also have done for a folder.
    point
        The value of each key that the source sweeps.
    replicates
        By each instance's name, what tells it from the others at its point: a city's number or a date.
    """

    source: str
    kind: str
    generated: bool
    point: Mapping[str, Any] = field(default_factory=dict)
    replicates: dict[str, str] = field(default_factory=dict)

    @property
    def changed_keys(self) -> list[str]:
        """The swept keys whose values here do not leave the data as it is."""
        return [key for key, value in self.point.items() if value not in NEUTRAL.get(key, ())]


def instance_groups(rows: Iterable[Row]) -> list[InstanceGroup]:
    """Sort instances into groups, in the order of the config."""
    rows = list(rows)
    axes = sweep_axes(rows)
    groups: dict[Hashable, InstanceGroup] = {}
    for row in rows:
        point = {key: row.get(key) for source, key in axes if source == row["source"]}
        generated = bool(row.get("generated", row["kind"] == "generate"))
        if point:
            in_common = (row["source"], *point.items())
        elif row["kind"] == "python":  # Nothing says that two generators of the user's make alike cities.
            in_common = (row["source"],)
        else:
            in_common = (row["kind"], generated, row.get("period_minutes"))
        if in_common not in groups:
            groups[in_common] = InstanceGroup(row["source"], row["kind"], generated, point)
        groups[in_common].replicates[row["instance"]] = row["replicate"]
    return list(groups.values())


def sweep_axes(rows: Iterable[Row]) -> list[tuple[str, str]]:
    """List each source with each key that it sweeps."""
    axes = (
        (row["source"], key)
        for row in rows
        for key, value in row.items()
        if key not in FIXED_COLUMNS and value is not None
    )
    return list(dict.fromkeys(axes))


def headline_group(groups: Sequence[InstanceGroup]) -> InstanceGroup:
    """Choose real days before generated cities, then data that no sweep changed, then the first source.

    Of a source's points, the first that changes the fewest keys is chosen.
    """
    sources = [group.source for group in groups]

    def rank(group: InstanceGroup) -> tuple[bool, bool, int, int]:
        changes = len(group.changed_keys)
        return group.generated, changes > 0, sources.index(group.source), changes

    return min(groups, key=rank)


def headline_instances(rows: Iterable[Row]) -> list[str]:
    """Name the instances that the headline covers."""
    return list(headline_group(instance_groups(rows)).replicates)
