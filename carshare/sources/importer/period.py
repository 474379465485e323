"""Cutting one day or week from a log, as an instance."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from carshare.common.arrays import Ints
from carshare.common.errors import InputError
from carshare.io.folder import write_instance
from carshare.io.packed import save_instance
from carshare.model.instance import Demands, Instance
from carshare.sources.history.today import Level
from carshare.sources.importer.coverage import coverage
from carshare.sources.importer.log import ESTIMATE_FOLDER, NO_ESTIMATE_FILE, Log, Records, usable
from carshare.sources.importer.losses import SiftedRows
from carshare.sources.importer.messages import Messages, counted
from carshare.sources.importer.period_stations import chosen_stations, lack_capacity, stations_of_period
from carshare.sources.importer.rounding import FEW_TIMES, rounding_warnings
from carshare.sources.importer.settings import PeriodSettings
from carshare.sources.importer.times.units import DAY, EPOCH, MINUTE
from carshare.sources.importer.travel import travel_times

if TYPE_CHECKING:
    from carshare.sources.history.estimate import Estimate


class CutPeriod(NamedTuple):
    """An instance, and the number of rows that each reason kept out of it."""

    instance: Instance
    dropped: dict[str, int]


def import_period(*, log: Path, settings: PeriodSettings, name: str, out: Path, packed: Path) -> None:
    """Write one period of the stored `log` as the instance folder `out` and as the arrays `packed`."""
    estimate = _stored_estimate(log, settings)
    instance = import_from_log(Log.load(log), settings, name, out, Messages(), estimate=estimate)
    save_instance(instance, packed)


def demands_at_level(log: Path, period: PeriodSettings, level: Level) -> Demands:
    """Return the requests of a period of the stored `log` at either end of the estimate's range, or at it.

    The stations are those of the period's instance at every level.
    """
    estimate = _stored_estimate(log, period)
    cut = cut_period(Log.load(log), period, period.name, Messages(), estimate=estimate, level=level)
    return cut.instance.demands


def _stored_estimate(log: Path, period: PeriodSettings) -> "Estimate | None":
    if period.demand == "logged":
        return None
    from carshare.sources.history.estimate import Estimate

    if (log / NO_ESTIMATE_FILE).exists():
        raise InputError((log / NO_ESTIMATE_FILE).read_text(encoding="utf-8"))
    return Estimate.load(log / ESTIMATE_FOLDER)


def import_from_log(
    log: Log,
    period: PeriodSettings,
    name: str,
    out: Path | None,
    messages: Messages,
    *,
    estimate: "Estimate | None",
) -> Instance:
    """Cut a period from a log, write it to the folder `out` if one is given, and show the messages."""
    instance, dropped = cut_period(log, period, name, messages, estimate=estimate)
    if out is not None:
        write_instance(instance, out, dropped)
        messages.lines.append(f"Wrote {out}")
    messages.show()
    return instance


def cut_period(
    log: Log,
    period: PeriodSettings,
    name: str,
    messages: Messages,
    *,
    estimate: "Estimate | None" = None,
    level: Level = "middle",
) -> CutPeriod:
    """Make an instance of the trips that start in a period, and of the lost requests of any `estimate`."""
    midnight = (period.first_day - EPOCH).days * DAY
    rows = log.between(midnight, midnight + period.length * DAY)
    if not len(rows):
        raise InputError(
            f"{log.place}: no trips start {period.words}. The log runs from {log.first_day} to "
            f"{log.last_day}. Choose a day on which it has trips."
        )
    _, duration = _in_steps(rows, period)
    sifted = SiftedRows.of(rows, too_long=duration >= period.steps)
    sifted.report(log.place, period, messages)
    trips = rows[sifted.kept]
    partial = _check_coverage(log, period, messages)
    _check_rounding(log, trips, period, messages)

    requests = trips
    possible_requests = trips
    if estimate is not None:
        requests = _with_lost(trips, estimate, log, period, level)
        # Every level gets the stations of the highest, so that they differ in nothing but their requests.
        possible_requests = _with_lost(trips, estimate, log, period, "high")
        _report_lost(trips, len(requests) - len(trips), estimate, period, messages)

    chosen = chosen_stations(log, possible_requests, period)
    stations = stations_of_period(log, chosen, period, messages)
    # This is the position in the instance of each of the log's stations, or -1.
    in_instance = np.where(chosen, np.cumsum(chosen) - 1, -1)
    demands = demands_of(requests, in_instance, period)
    travel, travel_record = travel_times(log, in_instance, stations, period, messages)

    own_warnings = [warning for warning in messages.recorded_warnings() if warning not in log.warnings]
    record: dict[str, Any] = {
        "first_day": str(period.first_day),
        "days": period.length,
        "rows": len(rows),
        "kept": len(trips),
        "excluded": sifted.excluded,
        "assumed_capacity": 0 if period.default_capacity is None else int(lack_capacity(log)[chosen].sum()),
        "partial": partial,
        "warnings": list(dict.fromkeys([*own_warnings, *log.warnings])),
        **travel_record,
    }
    if estimate is not None:
        record |= {"demand": "estimated", "lost_requests": len(requests) - len(trips), "seed": period.seed}
    if log.overlapping_ids:
        record["overlapping_ids"] = list(log.overlapping_ids)
    if period.extra_places:
        record["extra_places"] = period.extra_places
    if period.demand_scale != 1:
        demands = _scaled(demands, period)
        record |= {"demand_scale": period.demand_scale, "seed": period.seed}
        scaled = counted(demands.count.sum(), "request")
        messages.lines.append(f"Demand scaled by {period.demand_scale:g}: {scaled}")
    instance = Instance(
        name=name,
        steps=period.steps,
        step_minutes=period.step_minutes,
        stations=stations,
        demands=demands,
        travel=travel,
        source={"import": record},
    )
    return CutPeriod(instance, sifted.dropped)


def demands_of(requests: Records, in_instance: Ints, period: PeriodSettings) -> Demands:
    """Put a period's requests in steps. `in_instance` has the position of each of the log's stations."""
    step, duration = _in_steps(requests, period)
    return Demands.merged(
        origin=in_instance[requests["origin"]],
        destination=in_instance[requests["destination"]],
        step=step,
        duration=duration.clip(max=period.steps - 1),
    )


def _in_steps(trips: Records, period: PeriodSettings) -> tuple[Ints, Ints]:
    """Return the step and the duration of each trip."""
    # Starts are rounded down and ends up, so that a vehicle is never free before it was.
    step_length = period.step_minutes * MINUTE
    step, into_step = np.divmod(trips["start"] - (period.first_day - EPOCH).days * DAY, step_length)
    until_end = into_step + trips["elapsed"].clip(0)
    return step, ((until_end + step_length - 1) // step_length).clip(1)


def _with_lost(
    trips: Records, estimate: "Estimate", log: Log, period: PeriodSettings, level: Level
) -> Records:
    lost = estimate.lost_requests(log, period.first_day, period.length, period.seed, level)
    return np.concatenate([trips, lost])


def _report_lost(
    trips: Records, lost: int, estimate: "Estimate", period: PeriodSettings, messages: Messages
) -> None:
    evidence = {"vehicle ids": estimate.from_ids, "snapshots": estimate.from_snapshots}
    messages.lines.append(
        f"Demand estimated from {' and '.join(name for name, is_used in evidence.items() if is_used)}: "
        f"{counted(lost, 'lost request')} added to {counted(len(trips), 'logged trip')}"
    )
    messages.warnings += estimate.warnings
    first_day = (period.first_day - EPOCH).days
    if not np.isin(np.arange(first_day, first_day + period.length), estimate.days).all():
        messages.warnings.append(
            "lost requests are estimated only for the days that the log covers whole, so some or all of "
            f"those {period.words} are missing."
        )


def _check_coverage(log: Log, period: PeriodSettings, messages: Messages) -> bool:
    """Warn of the gaps in a period, and tell whether they make it a partial one."""
    days = coverage(log, period.first_day, period.length)
    partial = "; ".join(f"on {day.day} {day.gaps}" for day in days if day.partial)
    brief = "; ".join(f"on {day.day} {day.gaps}" for day in days if day.gaps and not day.partial)
    if partial:
        messages.warnings.append(
            f"the log covers only part of {period.name.replace('week-', 'the week from ')}: {partial}. "
            "Results understate the demand of this partial period. Choose a whole one."
        )
    if brief:
        messages.warnings.append(
            f"the log may have brief gaps: {brief}. Results lack any trips of those times."
        )
    return bool(partial)


def _check_rounding(log: Log, trips: Records, period: PeriodSettings, messages: Messages) -> None:
    if len(trips) < FEW_TIMES:
        # So few trips are judged together with the week before and after them.
        midnight = (period.first_day - EPOCH).days * DAY
        trips = log.between(midnight - 7 * DAY, midnight + (period.length + 7) * DAY)
    messages.warnings += rounding_warnings(trips[usable(trips)], period.step_minutes)


def _scaled(demands: Demands, period: PeriodSettings) -> Demands:
    """Repeat each request `demand_scale` times on average. A larger scale only adds requests."""
    requests = np.repeat(np.arange(len(demands)), demands.count)
    draws = np.random.default_rng([period.seed, period.first_day.toordinal()]).random(len(requests))
    return Demands.merged(
        origin=demands.origin[requests],
        destination=demands.destination[requests],
        step=demands.step[requests],
        duration=demands.duration[requests],
        count=np.floor(period.demand_scale + draws).astype(np.int64),
    )
