"""Live service at each point of a sweep, with one policy, strategy and cell."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from carshare.report.live import (
    best_policy,
    chosen_runs,
    compared_fleet,
    outcome_texts,
    policy_label,
    served_share,
)
from carshare.report.results import Results, with_live_service
from carshare.report.words import budgets, counted, listed, percent, signed, written

CHARGER_KEYS = {"chargers": "at each station", "total_chargers": "in all"}
# Chargers are enough once service is within this share of the requests of that without batteries.
CLOSE_ENOUGH = 0.01
MOST_FINDINGS = 6


class LivePoint(NamedTuple):
    """The swept `values` of a point, and its `runs` in the cell that is compared."""

    values: Mapping[str, Any]
    runs: pd.DataFrame

    @property
    def share(self) -> float:
        """The share of requests served."""
        return served_share(self.runs)


@dataclass(frozen=True, kw_only=True)
class LiveSweep:
    """The `points` that were simulated, and the `conditions` that they share, in words."""

    points: Sequence[LivePoint]
    reference: LivePoint
    conditions: Sequence[str]

    def table(self) -> list[dict[str, str]]:
        """Give a row for each point, with its texts by their headings."""
        runs = pd.concat([point.runs for point in self.points])
        return [
            {
                "Point": name_values(point.values),
                "Served": percent(point.share),
                "Change (points)": signed(100 * (point.share - self.reference.share)),
                "Last day": percent(served_share(point.runs[point.runs["day"] == point.runs["day"].max()])),
                **outcome_texts(point.runs, among=runs),
            }
            for point in self.points
        ]

    def findings(self) -> list[str]:
        """Say what each range costs against no batteries, and how many chargers make up for it."""
        chargers = next((key for key in self.reference.values if key in CHARGER_KEYS), None)
        sentences = []
        for points in self._alike_but_for(chargers):
            if points[0].values.get("range_km") is None:
                continue
            # Chargers make no difference without batteries, so one such point serves for all.
            plain = self._without_batteries(points[0])
            if plain is not None:
                sentences.append(_finding(points, chargers=chargers, without_batteries=plain.share))
        return sentences[:MOST_FINDINGS]

    def _alike_but_for(self, key: str | None) -> list[list[LivePoint]]:
        groups: dict[str, list[LivePoint]] = {}
        for point in self.points:
            groups.setdefault(name_values(_without(point.values, key)), []).append(point)
        return list(groups.values())

    def _without_batteries(self, point: LivePoint) -> LivePoint | None:
        wanted = {**point.values, "range_km": None}
        return next((other for other in self.points if other.values == wanted), None)


def live_sweep(points: Sequence[Results]) -> LiveSweep | None:
    """Compare a source's points in the cell of its reference point's policies, if they ran live."""
    reference = with_live_service(points)
    if reference is None:
        return None
    policy = best_policy(reference)
    fleet = compared_fleet(reference)
    first = chosen_runs(reference).iloc[0]
    shared = {
        "policy": policy,
        "strategy": first["strategy"],
        "max_relocations": first["max_relocations"],
        "max_vehicles": fleet,
    }

    def live_point(results: Results) -> LivePoint:
        runs = results.live
        values = swept_values(results.group.point)
        return LivePoint(values, runs[runs[list(shared)].eq(list(shared.values())).all(axis=1)])

    return LiveSweep(
        points=[live_point(results) for results in points if not results.live.empty],
        reference=live_point(reference),
        conditions=[
            f"{policy_label(policy)}, {reference.strategy_labels[first['strategy']]}",
            f"With {budgets(fleet, first['max_relocations'])}",
        ],
    )


def name_value(key: str, value: object) -> str:
    """Write a swept value for people."""
    if value is None:
        return "no batteries" if key == "range_km" else "not set"
    return written(value)


def name_values(values: Mapping[str, object]) -> str:
    """Name a point: `no batteries and total_chargers = 20`."""
    parts = []
    for key, value in values.items():
        text = name_value(key, value)
        parts.append(text if key == "range_km" and value is None else f"{key} = {text}")
    return listed(parts)


def swept_values(point: Mapping[str, object]) -> dict[str, Any]:
    """Restore the numbers and nulls of a point. `instances.parquet` has them as text if a key has a null."""
    return {key: _as_swept(value) for key, value in point.items()}


def _as_swept(value: object) -> object:
    if value == "null":
        return None
    if isinstance(value, str):
        with suppress(ValueError):
            return float(value)
    return value


def _without(values: Mapping[str, Any], key: str | None) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name != key}


def _finding(points: Sequence[LivePoint], *, chargers: str | None, without_batteries: float) -> str:
    """Sum up the points of one range, which differ only in their `chargers`, if those are swept."""
    opening = f"With {name_values(_without(points[0].values, chargers))}"
    against = f"against {percent(without_batteries)} without batteries"
    if chargers is None:
        return f"{opening}, live service is {percent(points[0].share)}, {against}."
    counts = [point.values[chargers] for point in points]
    if not all(isinstance(count, int | float) and math.isfinite(count) for count in counts):
        return (
            f"{opening}, live service is at most {percent(max(point.share for point in points))}, {against}."
        )

    def with_chargers(point: LivePoint) -> str:
        return f"{counted(int(point.values[chargers]), 'charger')} {CHARGER_KEYS[chargers]}"

    enough = [point for point in points if point.share >= without_batteries - CLOSE_ENOUGH]
    if enough:
        fewest = min(enough, key=lambda point: point.values[chargers])
        return (
            f"{opening}, the fewest tried that lose at most 1 point are {with_chargers(fewest)}: "
            f"they serve {percent(fewest.share)}, {against}."
        )
    best = max(points, key=lambda point: point.share)
    return (
        f"{opening}, every number of chargers tried loses more than 1 point. "
        f"The best, {with_chargers(best)}, serve {percent(best.share)}, {against}."
    )
