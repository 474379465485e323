"""A planned cell, read from its folder."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from carshare.common.arrays import Ints
from carshare.model.instance import Instance
from carshare.model.shifts import Shift
from carshare.report.words import moment

STATION_COLUMNS = ("origin", "destination", "station")


@dataclass(frozen=True, eq=False)
class PlannedCell:
    """A plan's folder, its `plan.json` and its instance. In its tables, stations are indices."""

    folder: Path
    summary: dict[str, Any]
    instance: Instance

    def _table(self, name: str, numbers: list[str]) -> pd.DataFrame:
        table = pd.read_csv(self.folder / name, dtype=str, keep_default_na=False)
        index = {station: place for place, station in enumerate(self.instance.stations.ids)}
        for column in table.columns.intersection(list(STATION_COLUMNS)):
            table[column] = np.array([index[station] for station in table[column]], np.int64)
        return table.astype(dict.fromkeys(numbers, np.int64))

    @property
    def key(self) -> str:
        """The start of the names of this plan's figures. Slugs hold no dot, so keys are distinct."""
        return ".".join(self.folder.parts[-1 if self.folder.name == "recommended" else -3 :])

    @property
    def unplaced(self) -> int:
        """The number of stations without coordinates."""
        stations = self.instance.stations
        if stations.coordinates is None:
            return len(stations)
        return int((~np.isfinite(stations.coordinates)).any(axis=1).sum())

    @cached_property
    def moves(self) -> pd.DataFrame:
        """Every trip and relocation."""
        return self._table("moves.csv", ["step", "duration"])

    @property
    def relocations(self) -> pd.DataFrame:
        """The relocations, in order of departure."""
        return self.moves[self.moves["kind"] == "relocation"].sort_values("step", kind="stable")

    @cached_property
    def unserved(self) -> Ints:
        """The number of requests declined, by the station at which they start."""
        table = self._table("unserved.csv", ["count"])
        return np.bincount(table["origin"], table["count"], len(self.instance.stations)).astype(np.int64)

    @cached_property
    def stations(self) -> pd.DataFrame:
        """Where vehicles run out and pile up, and what the plan does about it.

        `shortfall` and `surplus` are the most by which a station's stock would fall and rise from the start
        of the period, if every request were served and nothing relocated. `imbalance` is the greater of the
        two, and negative for a shortfall.
        """
        stations, demands, steps = self.instance.stations, self.instance.demands, self.instance.steps
        stock = demands.net_arrivals(len(stations), steps).cumsum(axis=1)
        shortfall, surplus = -stock.min(axis=1, initial=0), stock.max(axis=1, initial=0)
        columns = {
            "station": stations.ids,
            "name": stations.labels,
            "capacity": stations.capacity,
            "requests": np.bincount(demands.origin, demands.count, len(stations)).astype(np.int64),
            "unserved": self.unserved,
            "shortfall": shortfall,
            "surplus": surplus,
            "imbalance": np.where(surplus > shortfall, surplus, -shortfall),
            "brought": np.bincount(self.relocations["destination"], minlength=len(stations)),
            "taken": np.bincount(self.relocations["origin"], minlength=len(stations)),
        }
        return pd.DataFrame(columns)

    @cached_property
    def flows(self) -> pd.DataFrame:
        """The `vehicles` relocated between each pair of stations: the most first, then the busiest ends."""
        flows = self.relocations.groupby(["origin", "destination"]).size().reset_index(name="vehicles")
        taken, brought = (
            flows.groupby(end)["vehicles"].transform("sum") for end in ("origin", "destination")
        )
        return flows.iloc[np.lexsort((-taken - brought, -flows["vehicles"]))]

    def most_unserved(self, count: int = 5) -> list[int]:
        """List the stations at which the most requests are declined."""
        ranked = np.argsort(-self.unserved, kind="stable")[:count]
        return [int(station) for station in ranked if self.unserved[station]]

    def fleet_states(self) -> dict[str, Ints]:
        """Count the vehicles that are rented, relocating and parked during each step."""
        steps, states = self.instance.steps, {}
        for state, kind in (("Rented", "trip"), ("Relocating", "relocation")):
            moves = self.moves[self.moves["kind"] == kind]
            starts = np.bincount(moves["step"], minlength=2 * steps)
            ends = np.bincount(moves["step"] + moves["duration"], minlength=2 * steps)
            states[state] = np.cumsum(starts - ends).reshape(2, steps).sum(axis=0)
        stock = pd.read_csv(self.folder / "stock.csv", usecols=["step", "parked"], dtype=np.int64)
        return states | {"Parked": np.bincount(stock["step"], stock["parked"], steps).astype(np.int64)}

    def driver_spans(self) -> pd.DataFrame:
        """List each `driver`'s legs and shifts, with their `kind`, `start` and length in `hours`."""
        columns = ["driver", "kind", "start", "hours"]
        if not (self.folder / "staff.csv").exists():
            return pd.DataFrame(columns=columns)
        legs = self._table("staff.csv", ["driver", "step", "duration"])
        per_step = self.instance.step_minutes / 60
        spans = legs.assign(start=legs["step"] * per_step, hours=legs["duration"] * per_step)[columns]
        rows = spans.to_numpy().tolist()
        for driver, hours in legs[legs["shift"] != ""][["driver", "shift"]].drop_duplicates().to_numpy():
            shift = Shift.parse(f"1@{hours}")
            starts = np.arange(shift.start / 60, self.instance.steps * per_step, 24)
            rows += [[driver, "shift", start, shift.minutes / 60] for start in starts]
        return pd.DataFrame(rows, columns=columns)

    def work_list(self) -> list[dict[str, str]]:
        """List the relocations for staff: when, which vehicle, from where and to where."""
        labels, minutes = self.instance.stations.labels, self.instance.step_minutes
        period = self.instance.steps * minutes
        return [
            {
                "depart": moment(move["step"] * minutes, period),
                "arrive": moment((move["step"] + move["duration"]) * minutes, period),
                "vehicle": move["vehicle"],
                "origin": labels[move["origin"]],
                "destination": labels[move["destination"]],
            }
            for move in self.relocations.to_dict("records")
        ]
