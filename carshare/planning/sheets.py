"""The tables of a plan."""

from collections.abc import Sequence

from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.io.files import Rows
from carshare.model.instance import Instance
from carshare.planning.replay import Replay
from carshare.planning.tours import RELOCATION, Tour
from carshare.planning.workdays import Workday

HEADERS = {
    "moves": ("vehicle", "kind", "origin", "destination", "step", "duration"),
    "vehicles": ("vehicle", "station", "ready_step", "next_vehicle"),
    "work_list": ("day", "depart", "arrive", "vehicle", "from_station", "to_station", "minutes"),
    "stock": ("station", "step", "time", "parked"),
    "unserved": ("origin", "destination", "step", "time", "duration", "count"),
    "staff": ("driver", "shift", "kind", "origin", "destination", "step", "duration", "vehicle"),
}


def plan_sheets(
    instance: Instance, tours: Sequence[Tour], replayed: Replay, workdays: Sequence[Workday]
) -> dict[str, Rows]:
    """Return the rows of each table. Vehicles count from 1."""
    ids, labels, minutes = instance.stations.ids, instance.stations.labels, instance.step_minutes
    numbered = list(enumerate(tours, 1))
    moves = [(vehicle, move) for vehicle, tour in numbered for move in tour.moves]
    relocations = sorted((move.step, vehicle, move) for vehicle, move in moves if move.kind == RELOCATION)
    times = [format_clock(step * minutes) for step in range(instance.steps)]
    return {
        "moves": [
            (vehicle, m.kind, ids[m.origin], ids[m.destination], m.step, m.duration) for vehicle, m in moves
        ],
        "vehicles": [
            (vehicle, ids[tour.station], tour.ready_step, tour.next_tour + 1) for vehicle, tour in numbered
        ],
        "work_list": [
            (
                1 + step * minutes // MINUTES_PER_DAY,
                times[step],
                format_clock((step + move.duration) * minutes),
                vehicle,
                labels[move.origin],
                labels[move.destination],
                move.duration * minutes,
            )
            for step, vehicle, move in relocations
        ],
        "stock": [
            (station, step, times[step], parked)
            for station, day in zip(ids, replayed.parked.tolist(), strict=True)
            for step, parked in enumerate(day)
        ],
        "unserved": [
            (ids[trip.origin], ids[trip.destination], trip.step, times[trip.step], trip.duration, count)
            for trip, count in replayed.unserved.items()
        ],
        "staff": [
            (
                workday.driver,
                workday.shift and workday.shift.hours,
                leg.kind,
                ids[leg.origin],
                ids[leg.destination],
                leg.step % instance.steps,
                leg.duration,
                vehicle,
            )
            for workday in workdays
            for leg, vehicle in zip(workday.legs, workday.vehicles, strict=True)
        ],
    }
