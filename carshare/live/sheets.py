"""The tables of a simulation. Days and drivers count from 1."""

import numpy as np

from carshare.common.clock import format_clock
from carshare.io.files import Rows
from carshare.live import levels
from carshare.live.experiment import Experiment, History
from carshare.live.replay import KINDS, LEG_KINDS, OUTCOMES

HEADERS = {
    "start": ("station", "vehicles"),
    "events": ("day", "step", "kind", "origin", "destination", "duration", "outcome"),
    "days": ("day", "demands", "served", "relocations"),
    "lost": ("cause", "station", "name", "hour", "requests"),
    "stock_levels": levels.HEADER,
    "staff": ("day", "driver", "shift", "kind", "origin", "destination", "step", "duration"),
}
FOR_PEOPLE = ("lost", "stock_levels")


def run_sheets(experiment: Experiment, history: History) -> dict[str, Rows]:
    """Return the rows of each table that a run gives."""
    ids, counts = experiment.days[0].stations.ids, history.by_day(len(experiment.days))
    sheets: dict[str, Rows] = {
        "start": list(zip(ids, history.start.tolist(), strict=True)),
        "events": [
            (day + 1, step, KINDS[kind], ids[origin], ids[destination], duration, OUTCOMES[outcome])
            for day, step, kind, origin, destination, duration, outcome in history.events.tolist()
        ],
        "days": [
            (day + 1, *(counts[name][day] for name in HEADERS["days"][1:]))
            for day in range(len(experiment.days))
        ],
        "lost": _lost(experiment, history),
    }
    if shifts := experiment.horizon.shifts:
        hours = [shift.hours for shift in shifts for _ in range(shift.drivers)]
        sheets["staff"] = [
            (
                day + 1,
                driver + 1,
                hours[driver],
                LEG_KINDS[kind],
                ids[origin],
                ids[destination],
                step,
                duration,
            )
            for day, step, kind, origin, destination, duration, driver in history.legs.tolist()
        ]
    return sheets


def _lost(experiment: Experiment, history: History) -> Rows:
    """Count lost requests at the station that failed them: the empty origin, or the full destination."""
    first = experiment.days[0]
    ids, labels = first.stations.ids, first.stations.labels
    _, step, _, origin, destination, _, outcome = history.events[history.events[:, 6] > 0].T
    station = np.where(outcome == OUTCOMES.index("no_vehicle"), origin, destination)
    keys = np.column_stack([outcome, station, step * first.step_minutes // 60 % 24])
    rows, counts = np.unique(keys, axis=0, return_counts=True)
    return [
        (OUTCOMES[cause], ids[at], labels[at], format_clock(60 * hour), count)
        for (cause, at, hour), count in zip(rows.tolist(), counts.tolist(), strict=True)
    ]
