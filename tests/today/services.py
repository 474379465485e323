"""Made-up services, and their histories."""

from functools import cache

import pandas as pd

import carshare
from benchmarks.made_up import MONDAY, MadeUpOperator

DAYS = 14
TIGHT = MadeUpOperator(stations=12, vehicles=28, requests_per_day=220, moves_per_day=10, seed=31)
AMPLE = MadeUpOperator(
    stations=8, vehicles=320, capacities=(120, 120), requests_per_day=120, moves_per_day=30, seed=32
)
STOCK_COLUMNS = ["num_vehicles_available", "num_docks_available"]


@cache
def files_of(operator):
    return operator.run(DAYS)


def history_of(files, source, **settings):
    """Make the history from "ids", "snapshots", "both" or "neither"."""
    trips = files.trips if source in ("ids", "both") else files.trips.drop(columns="vehicle_id")
    status = files.status if source in ("snapshots", "both") else None
    return carshare.history(trips, files.stations, status=status, **settings)


def day(number):
    """Return the midnight after some days."""
    return MONDAY + pd.Timedelta(days=number)


def added(history):
    """Return the lost requests as a share of the trips."""
    return history.today.requests / history.today.trips - 1


def error(history, files):
    return history.today.requests * DAYS / len(files.requests) - 1
