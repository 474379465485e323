"""A generator, a model and a policy of one's own. `own-code.yaml` makes a study of them."""

from collections.abc import Iterator

import mip
import numpy as np
import pandas as pd

import carshare


def make_valley(index: int, day: int, villages: int = 5, requests: int = 60) -> carshare.Instance:
    """Make one day of a valley, whose villages lie along one road from the town."""
    ids = np.array(["town", *(f"village-{number + 1}" for number in range(villages))])
    # The stations depend on the index alone, so that the days of one valley share them.
    places = np.random.default_rng(index).integers(3, 6, len(ids))
    zones = ["town"] + ["valley"] * villages
    stations = pd.DataFrame({"station": ids, "capacity": places, "zone": zones})

    origin, destination = np.nonzero(~np.eye(len(ids), dtype=bool))
    hours = (np.abs(origin - destination) + 2) // 3
    travel_times = pd.DataFrame({"origin": ids[origin], "destination": ids[destination], "duration": hours})

    random = np.random.default_rng([index, day])
    hour = random.integers(6, 22, requests)
    village = random.choice(ids[1:], requests)
    to_town = random.random(requests) < np.where(hour < 13, 0.8, 0.2)
    demands = pd.DataFrame(
        {
            "origin": np.where(to_town, village, "town"),
            "destination": np.where(to_town, "town", village),
            "step": hour,
            "count": 1,
        }
    )
    return carshare.Instance.from_tables(stations, demands, travel_times, steps=24, step_minutes=60)


def limit_departures(built: carshare.BuiltModel, most: int) -> None:
    """Let at most so many relocations leave at one time."""
    relocations = built.arcs[built.arcs.kind == "relocation"]
    for _, leaving_together in relocations.groupby("step"):
        built.model.add_constr(mip.xsum(leaving_together.variable) <= most)


class FillTheEmptiest:
    """Moves a vehicle from the fullest station to an empty one."""

    def start(self, service: carshare.Service) -> list[int]:
        share = min(1, service.max_vehicles / service.stations.capacity.sum())
        return [int(share * places) for places in service.stations.capacity]

    def relocate(self, now: carshare.Situation) -> Iterator[tuple[int, int]]:
        fullest = int(now.parked.argmax())
        emptiest = int(now.parked.argmin())
        is_needed = now.parked[fullest] >= 3 and now.parked[emptiest] == 0
        if is_needed and now.relocations_left and now.free[emptiest]:
            yield fullest, emptiest
