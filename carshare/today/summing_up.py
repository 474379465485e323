"""From a log and its estimate to its `History`."""

import math
from dataclasses import replace

import numpy as np

from carshare.common.arrays import Floats, Ints
from carshare.common.errors import InputError
from carshare.sources.history.doubts import cautions_of_ids
from carshare.sources.history.estimate import Estimate
from carshare.sources.history.logged import LoggedDays
from carshare.today.backtest import judged, simulate_today
from carshare.today.result import DayHistory, History, HourHistory, StationHistory, mean_day
from carshare.today.settings import BacktestSettings

# From this share of the lost requests on, it is a warning that they rest on little data.
MUCH_ON_LITTLE_DATA = 0.5
# That is not worth a warning where fewer requests than this are lost for each trip.
FEW_LOST = 0.02


def history_without_estimate(logged: LoggedDays) -> History:
    """Sum up a log whose files show nothing but its trips."""
    return _history(logged, estimate=None, served=None, warnings=cautions_of_ids(logged.log))


def history_with_estimate(logged: LoggedDays, estimate: Estimate, settings: BacktestSettings) -> History:
    """Run the backtest, and sum up the log and its estimate."""
    warnings = list(estimate.warnings)
    lost = estimate.no_vehicle.sum() + estimate.no_place.sum()
    if estimate.little_data_share > MUCH_ON_LITTLE_DATA and lost > FEW_LOST * len(logged.trips):
        warnings.append(
            f"{estimate.little_data_share:.0%} of the lost requests rest on little data. A longer log, with "
            "snapshots of all of it, would tell more."
        )
    if not np.nan_to_num(estimate.vehicles).any():
        warnings.append("there is no backtest, since the snapshots show the whole fleet on no day.")
        return _history(logged, estimate=estimate, served=None, warnings=warnings)
    try:
        served = simulate_today(logged, estimate, settings)
    except InputError:
        warnings.append(
            "there is no backtest, since the days cannot be simulated. Import one of them to see why."
        )
        return _history(logged, estimate=estimate, served=None, warnings=warnings)

    backtest = judged(served, logged, estimate, settings)
    if backtest.is_poor:
        finding = (
            f"the backtest fits poorly: today's fleet and moves serve {backtest.served:,} trips in the "
            f"simulation and {backtest.trips:,} in the log, and the stations differ by "
            f"{backtest.station_error:.0%}."
        )
        warnings.append(" ".join([finding, *backtest.likely_causes]))
    return replace(_history(logged, estimate=estimate, served=served, warnings=warnings), backtest=backtest)


def _history(
    logged: LoggedDays, *, estimate: Estimate | None, served: Ints | None, warnings: list[str]
) -> History:
    days = _days(logged, estimate, served)
    return History(
        today=mean_day(days),
        first_day=days[0].day,
        last_day=days[-1].day,
        weekend_days=int(logged.timeline.is_weekend.sum()),
        from_ids=estimate is not None and estimate.from_ids,
        from_snapshots=estimate is not None and estimate.from_snapshots,
        little_data_share=round(estimate.little_data_share, 4) if estimate else None,
        backtest=None,
        warnings=tuple(warnings),
        days=tuple(days),
        stations=tuple(_stations(logged, estimate, served)),
        hours=tuple(_hours(logged, estimate)),
    )


def _figure(value: float, decimals: int = 2) -> float | None:
    return None if math.isnan(value) else round(float(value), decimals)


def _lost(logged: LoggedDays, estimate: Estimate | None) -> Floats:
    """Return the lost requests by hour and station, which are NaN without an estimate."""
    if estimate is None:
        return np.full(logged.pickups.shape, np.nan)
    return np.add(estimate.no_vehicle, estimate.no_place, dtype=float)


def _days(logged: LoggedDays, estimate: Estimate | None, served: Ints | None) -> list[DayHistory]:
    dates = logged.timeline.dates
    trips = logged.pickups.reshape(len(dates), -1).sum(axis=1)
    lost = _lost(logged, estimate).reshape(len(dates), -1).sum(axis=1)
    return [
        DayHistory(
            day=str(date),
            vehicles=_figure(estimate.vehicles[day]) if estimate else None,
            relocations=_figure(estimate.relocations[day]) if estimate else None,
            trips=int(trips[day]),
            requests=_figure(trips[day] + lost[day]),
            requests_low=_figure(trips[day] + lost[day] * estimate.low) if estimate else None,
            requests_high=_figure(trips[day] + lost[day] * estimate.high) if estimate else None,
            served=None if served is None else int(served[day].sum()),
        )
        for day, date in enumerate(dates)
    ]


def _stations(logged: LoggedDays, estimate: Estimate | None, served: Ints | None) -> list[StationHistory]:
    stations = logged.stations
    trips = logged.pickups.sum(axis=0)
    requests = trips + _lost(logged, estimate).sum(axis=0)
    points = np.full((len(stations), 2), np.nan) if stations.coordinates is None else stations.coordinates
    return [
        StationHistory(
            station=stations.ids[station],
            trips=int(trips[station]),
            requests=_figure(requests[station]),
            hours_empty=_figure(estimate.hours_empty[station]) if estimate else None,
            hours_full=_figure(estimate.hours_full[station]) if estimate else None,
            served=None if served is None else int(served[:, station].sum()),
            name=stations.names[station] if stations.names else None,
            lat=_figure(lat, decimals=6),
            lon=_figure(lon, decimals=6),
        )
        for station, (lon, lat) in enumerate(points)
    ]


def _hours(logged: LoggedDays, estimate: Estimate | None) -> list[HourHistory]:
    timeline = logged.timeline
    trips = timeline.by_clock_hour(logged.pickups)
    unknown = np.full(trips.shape, np.nan)
    no_vehicle = timeline.by_clock_hour(estimate.no_vehicle) if estimate else unknown
    no_place = timeline.by_clock_hour(estimate.no_place) if estimate else unknown
    hours = np.unique(timeline.clock_hour).tolist()
    return [
        HourHistory(
            station=id_,
            day_type="weekend" if hour >= 24 else "weekday",
            hour=hour % 24,
            trips=round(trips[hour, station]),
            no_vehicle=_figure(no_vehicle[hour, station], decimals=3),
            no_place=_figure(no_place[hour, station], decimals=3),
        )
        for station, id_ in enumerate(logged.stations.ids)
        for hour in hours
    ]
