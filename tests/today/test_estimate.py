from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import carshare
from tests.today.services import AMPLE, DAYS, STOCK_COLUMNS, TIGHT, added, day, error, files_of, history_of

SOURCES = pytest.mark.parametrize("source", ["ids", "snapshots"])


@SOURCES
def test_the_truth_is_recovered_and_lies_in_the_range(source):
    files = files_of(TIGHT)
    history = history_of(files, source)
    today = history.today
    assert len(files.trips) < 0.75 * len(files.requests)
    assert abs(error(history, files)) < 0.04
    assert today.requests_low < len(files.requests) / DAYS < today.requests_high
    assert (today.days, today.vehicles) == (DAYS, TIGHT.vehicles)
    assert 0.85 * files.moves < today.relocations * DAYS <= files.moves + 0.1
    assert abs(history.backtest.error) < 0.05
    assert not history.warnings

    stations = history.table("stations").set_index("station")
    hours_short = (files.status[STOCK_COLUMNS] == 0).groupby(files.status.station_id).sum() / 6
    assert (stations.hours_empty - hours_short.num_vehicles_available).abs().mean() < 6
    assert (stations.hours_full - hours_short.num_docks_available).abs().mean() < 6
    assert (stations.requests >= stations.trips).all()


@SOURCES
def test_next_to_nothing_is_added_where_nothing_was_lost(source):
    files = files_of(AMPLE)
    assert len(files.trips) == len(files.requests)
    assert added(history_of(files, source)) < 0.01


def test_a_customer_who_walks_counts_once():
    files = files_of(replace(TIGHT, vehicles=16, side_km=1.6, walk_metres=400, return_metres=400))
    assert abs(error(history_of(files, "snapshots", walk_metres=400), files)) < 0.04
    assert error(history_of(files, "snapshots"), files) > 0.15


@pytest.mark.parametrize(("first", "last"), [(0, 7), (7, DAYS)], ids=["opens", "closes"])
def test_a_closed_station_loses_nothing(first, last):
    files = files_of(AMPLE)
    trips = files.trips
    touches = (trips.start_station_id == "S03") | (trips.end_station_id == "S03")
    status = files.status.copy()
    status.loc[(status.station_id == "S03") & status.time.between(day(first), day(last)), STOCK_COLUMNS] = 0
    trips = trips[~(touches & trips.started_at.between(day(first), day(last)))]
    history = history_of(files._replace(trips=trips, status=status), "snapshots")
    assert added(history) < 0.002
    assert "1 station ('S03') opened, closed or paused" in history.warnings[0]


def test_a_station_that_never_had_a_vehicle_loses_nothing():
    files = files_of(AMPLE)
    status = files.status.copy()
    status.loc[status.station_id == "S03", "num_vehicles_available"] = 0
    trips = files.trips[files.trips.start_station_id != "S03"]
    assert added(history_of(files._replace(trips=trips, status=status), "snapshots")) < 0.002


def test_a_service_that_is_shut_at_night_loses_nothing_then():
    files = files_of(AMPLE)
    status = files.status.copy()
    status.loc[~status.time.dt.hour.between(6, 21), "num_vehicles_available"] = 0
    # A few trips are made all the same.
    trips = files.trips[files.trips.started_at.dt.hour.between(6, 21) | (files.trips.index % 30 == 0)]
    history = history_of(files._replace(trips=trips, status=status), "snapshots")
    assert added(history) < 0.002
    assert history.today.vehicles == AMPLE.vehicles


@SOURCES
def test_capacities_that_are_out_of_date_invent_nothing_and_spoil_the_backtest(source):
    files = files_of(AMPLE)
    stale = files._replace(
        stations=files.stations.assign(capacity=30), status=files.status.drop(columns="num_docks_available")
    )
    history = history_of(stale, source)
    assert added(history) < 0.01
    assert history.backtest.is_poor
    assert "capacities" in history.backtest.likely_causes[0]
    assert history.backtest.likely_causes[0] in history.warnings[-1]


@pytest.mark.parametrize("stations", [["S03"], [f"S{number:02}" for number in range(12)]], ids=["one", "all"])
def test_a_feed_that_is_stuck_at_zero_is_a_gap(stations):
    files = files_of(TIGHT)
    status = files.status.copy()
    status.loc[status.station_id.isin(stations) & status.time.between(day(3), day(6)), STOCK_COLUMNS] = 0
    assert abs(error(history_of(files._replace(status=status), "snapshots"), files)) < 0.05


def test_a_gap_in_the_snapshots_is_filled_from_the_ids_or_else_rests_on_little_data():
    files = files_of(TIGHT)
    with_gap = files._replace(status=files.status[~files.status.time.between(day(2), day(8))])
    alone = history_of(with_gap, "snapshots")
    with_ids = history_of(with_gap, "both")
    assert alone.today.requests_low < len(files.requests) / DAYS < alone.today.requests_high
    assert abs(error(with_ids, files)) < 0.04
    assert alone.little_data_share > 0.4 > 0.2 > with_ids.little_data_share
    assert "the snapshots show only 57%" in alone.warnings[0]


def test_the_range_covers_stations_without_snapshots():
    files = files_of(TIGHT)
    history = history_of(files._replace(status=files.status[files.status.station_id < "S08"]), "snapshots")
    assert history.today.requests < len(files.requests) / DAYS < history.today.requests_high
    assert history.table("stations").hours_empty.isna().sum() == 4
    assert "the snapshots lack 4 stations" in history.warnings[0]


def test_vehicles_in_the_workshop_are_not_in_service_and_fill_no_place():
    files = files_of(TIGHT)
    busiest = files.trips.start_station_id.mode()[0]
    # Each of four more vehicles makes a round trip on the first morning and on the last evening.
    starts = np.repeat([day(0.25), day(DAYS - 0.1)], 4)
    visits = pd.DataFrame({"vehicle_id": list("ABCD") * 2, "started_at": starts})
    visits = visits.assign(ended_at=visits.started_at + pd.Timedelta(minutes=5))
    trips = pd.concat([files.trips, visits.assign(start_station_id=busiest, end_station_id=busiest)])
    history = history_of(files._replace(trips=trips), "ids")
    assert history.days[5].vehicles == TIGHT.vehicles
    assert history.today.requests == pytest.approx(history_of(files, "ids").today.requests, rel=0.02)


def test_trips_that_follow_on_from_an_arrival_are_not_missed_at_an_empty_station():
    files = files_of(TIGHT)
    # Every parked vehicle now also makes short round trips, at any hour and whatever the demand.
    stock = files.status.loc[files.status.index.repeat(files.status.num_vehicles_available.clip(upper=4))]
    errands = stock.sample(frac=0.03, random_state=0)
    start = errands.time + pd.Timedelta(seconds=1)
    ends = {"start_station_id": errands.station_id, "end_station_id": errands.station_id}
    more = pd.DataFrame({"started_at": start, "ended_at": start + pd.Timedelta(seconds=1), **ends})
    today = history_of(files._replace(trips=pd.concat([files.trips, more])), "snapshots").today
    lost = (len(files.requests) - len(files.trips)) / DAYS
    assert today.requests - today.trips == pytest.approx(lost, rel=0.15)


@pytest.mark.parametrize(
    ("ids", "message"),
    [
        (lambda trips: "R" + trips.index.astype(str), "change with nearly every trip"),
        (lambda trips: trips.vehicle_id + trips.started_at.dt.strftime("-%d"), "change every day"),
        (lambda trips: trips.vehicle_id.str[:3], "overlap in time"),
        (lambda trips: trips.vehicle_id.where(trips.index % 2 == 0), "are missing in 50%"),
    ],
)
def test_ids_that_follow_no_vehicle_are_named_and_not_used(ids, message, caplog):
    files = files_of(TIGHT)
    files = files._replace(trips=files.trips.assign(vehicle_id=ids(files.trips)))
    history = history_of(files, "ids")
    assert (history.today.vehicles, history.today.requests) == (None, None)
    assert message in history.warnings[0]
    assert message in caplog.text
    with pytest.raises(carshare.InputError, match=message):
        carshare.import_trips(files.trips, files.stations, day="2025-05-06", demand="estimated")


@pytest.mark.parametrize("source", ["ids", "snapshots"])
def test_a_shared_service_meets_its_truth(shared, source):
    folder = shared / "made-up-logs" / "crowded"
    settings = {"status": folder / "status.csv.gz", "columns": {"vehicle_id": []}}
    files = (folder / "trips.csv.gz", folder / "stations.csv")
    today = carshare.history(*files, **(settings if source == "snapshots" else {})).today
    truth = pd.read_csv(folder / "true_requests.csv").requests.sum() / today.days
    assert today.requests == pytest.approx(truth, rel=0.03)
    assert today.requests_low < truth < today.requests_high
