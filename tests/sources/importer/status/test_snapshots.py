import gzip
import json
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest

from benchmarks.made_up import MadeUpOperator
from carshare.common.errors import InputError
from carshare.sources.importer.log import NO_COUNT, Log
from carshare.sources.importer.messages import Messages
from carshare.sources.importer.reading import read_log
from carshare.sources.importer.settings import LogSettings
from carshare.sources.importer.status import files as status_files

FILES = MadeUpOperator(stations=6, vehicles=16, requests_per_day=150, snapshot_minutes=30).run(days=4)
STATUS = FILES.status.rename(columns={"num_vehicles_available": "vehicles", "num_docks_available": "free"})
HOUR = pd.Timedelta(hours=1)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FILES.trips.to_csv("trips.csv", index=False)
    FILES.stations.to_csv("stations.csv", index=False)
    return tmp_path


def read(status, **settings):
    if isinstance(status, pd.DataFrame):
        status.to_csv("status.csv", index=False)
        status = "status.csv"
    settings = {"trips": "trips.csv", "stations": "stations.csv", "status": status} | settings
    return read_log(LogSettings(**settings), Messages())


def table_of(log):
    snapshots = log.snapshots
    return pd.DataFrame(
        {
            "time": snapshots["time"].astype("datetime64[us]"),
            "station_id": np.array(log.stations.ids)[snapshots["station"]],
            "vehicles": snapshots["vehicles"],
            "free": snapshots["free"],
        }
    )


def assert_shows(log, status=STATUS):
    assert table_of(log).to_numpy().tolist() == status.sort_values(["station_id", "time"]).to_numpy().tolist()


def feeds(version=2, zone="Europe/Paris", ids=str):
    """Yield a file name and a station_status.json for each snapshot."""
    count = "num_vehicles_available" if version == 3 else "num_bikes_available"
    true = 1 if version == 1 else True
    for time, rows in STATUS.groupby("time"):
        moment = time.tz_localize(zone)
        flags = {"is_installed": true, "is_renting": true, "is_returning": true, "last_reported": 1600000000}
        stations = [
            {"station_id": ids(station), count: vehicles, "num_docks_available": free, **flags}
            for _, station, vehicles, free in rows.to_numpy().tolist()
        ]
        updated = moment.isoformat() if version == 3 else int(moment.timestamp())
        yield f"{time:%d/%H%M}.json", json.dumps({"last_updated": updated, "data": {"stations": stations}})


def write_feeds(folder, **how):
    for name, text in feeds(**how):
        (folder / "feeds" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "feeds" / name).write_text(text)
    return folder / "feeds"


def test_a_long_table_is_read_and_stored(folder):
    log = read(STATUS.sample(frac=1, random_state=0))
    assert log.warnings == ()
    log.save(folder / "log")
    assert_shows(Log.load(folder / "log"))


@pytest.mark.parametrize(
    "header",
    [
        ["timestamp", "Station", "bikes_available", "docks_available"],
        ["Zeitpunkt", "Station Nr", "Fahrzeuge", "Freie Plätze"],
        ["created_at", "station_id", "free_bikes", "empty_slots"],
        ["time", "station", "cars", "docks"],
    ],
)
def test_usual_headers_are_recognised(header):
    assert_shows(read(STATUS.set_axis(header, axis=1)))


def test_other_headers_can_be_named():
    roles = {"status_time": "a", "status_station": "b", "status_vehicles": "c", "status_free": "d"}
    assert_shows(read(STATUS.set_axis(list("abcd"), axis=1), columns=roles))
    with pytest.raises(InputError, match="--column status_vehicles=NAME"):
        read(STATUS.set_axis(["time", "station", "rot", "grün"], axis=1))


def test_dates_that_read_both_ways_take_the_order_that_fits_the_log():
    for spelling in ("%d/%m/%Y", "%m/%d/%Y"):
        times = STATUS["time"].dt
        assert_shows(read(STATUS.assign(date=times.strftime(spelling), time=times.strftime("%H:%M"))))


def test_a_stations_last_report_is_not_the_time_of_the_snapshot():
    unix = (STATUS["time"] - pd.Timestamp(0)) // pd.Timedelta(seconds=1)
    status = STATUS.drop(columns="time").assign(last_reported=unix - 7 * STATUS.index, last_updated=unix)
    assert_shows(read(status))


def test_free_places_follow_from_a_capacity_or_are_unknown():
    broken = STATUS.index % 2
    capacity = STATUS["vehicles"] + STATUS["free"] + broken
    assert_shows(read(STATUS.drop(columns="free").assign(capacity=capacity, bikes_disabled=broken)))
    assert_shows(read(STATUS.drop(columns="free")), STATUS.assign(free=NO_COUNT))


def test_a_closed_station_has_no_vehicle_to_take_or_no_place():
    station = STATUS["station_id"]
    flags = {
        "is_renting": station != "S01",
        "is_returning": station != "S02",
        "is_installed": station != "S03",
    }
    log = read(STATUS.assign(**flags))
    vehicles = STATUS["vehicles"].where(~station.isin(["S01", "S03"]), 0)
    assert_shows(
        log, STATUS.assign(vehicles=vehicles, free=STATUS["free"].where(~station.isin(["S02", "S03"]), 0))
    )
    assert set(log.snapshots["station"][~log.snapshots["in_service"]]) == {3}
    assert (log.snapshots["vehicles"] + log.snapshots["disabled"]).sum() == STATUS["vehicles"].sum()


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_folder_of_feeds_is_read_and_its_other_files_are_not(folder, version):
    path = write_feeds(folder, version=version)
    (path / "system_information.json").write_text('{"last_updated": 1600000000, "data": {"name": "x"}}')
    (path / "README.md").write_text("Fetched by cron.")
    log = read(path, timezone="Europe/Paris")
    assert_shows(log)
    assert log.warnings == ()


def test_feeds_may_be_packed_or_on_the_lines_of_one_file(folder):
    with zipfile.ZipFile("feeds.zip", "w") as archive:
        for name, text in feeds(version=3):
            archive.writestr(f"{name}.gz", gzip.compress(text.encode()))
    with tarfile.open("feeds.tgz", "w:gz") as archive:
        archive.add(write_feeds(folder, version=3), "feeds")
    (folder / "feeds.jsonl").write_text("\n".join(text for _, text in feeds(version=3)))
    for name in ("feeds.zip", "feeds.tgz", "feeds.jsonl"):
        assert_shows(read(name))
    (folder / "cut.tgz").write_bytes((folder / "feeds.tgz").read_bytes()[:-2000])
    (folder / "cut.jsonl").write_text((folder / "feeds.jsonl").read_text().replace("05-07T08:00", '"'))
    for name in ("cut.tgz", "cut.jsonl"):
        with pytest.raises(InputError, match="truncated"):
            read(name)


def test_a_few_failed_downloads_are_gaps(folder):
    path = write_feeds(folder, version=3)
    (path / "06/0800.json").write_text("<html>502 Bad Gateway</html>")
    (path / "06/0830.json").write_text((path / "06/0830.json").read_text()[:100])
    log = read(path)
    assert_shows(log, STATUS[~STATUS["time"].between("2025-05-06 08:00", "2025-05-06 08:30")])
    assert "2 files could not be read" in log.warnings[0]
    assert "0800.json" in log.warnings[0]


def test_other_ids_are_matched_by_way_of_a_list_of_stations(folder):
    path = write_feeds(folder, version=3, ids=lambda station: f"uuid-{station[::-1]}")
    with pytest.raises(InputError, match=r"none of its stations, such as 'uuid-00S'.*both kinds of id"):
        read(path)
    listed = [
        {
            "station_id": f"uuid-{station[::-1]}",
            "short_name": station,
            "name": f"At {station}",
            "lat": lat,
            "lon": lon,
        }
        for station, _, lat, lon in FILES.stations.to_numpy().tolist()
    ]
    information = json.dumps({"last_updated": 1600000000, "data": {"stations": listed}})
    (folder / "information.json").write_text(information)
    assert_shows(read(path, stations="information.json"))
    (path / "station_information.json").write_text(information)
    assert_shows(read(path))


@pytest.mark.parametrize(("hours", "words"), [(-2, "2 h later"), (7, "7 h earlier"), (-5.5, "5:30 h later")])
def test_another_time_zone_is_found_from_the_trips(hours, words):
    log = read(STATUS.assign(time=STATUS["time"] + hours * HOUR))
    assert_shows(log)
    assert words in log.warnings[0]


def test_a_change_of_the_clocks_is_found_from_the_trips():
    is_later = STATUS["time"] >= "2025-05-07 04:00"
    status = STATUS[is_later | (STATUS["time"] < "2025-05-07 02:00")]
    log = read(status.assign(time=status["time"] - HOUR * (1 + is_later)))
    assert_shows(log, status)


def test_a_stated_zone_is_used_unless_the_trips_contradict_it():
    in_utc = STATUS.assign(time=STATUS["time"] - 2 * HOUR)
    log = read(in_utc, timezone="Europe/Paris", status_timezone="UTC")
    assert_shows(log)
    assert log.warnings == ()
    with pytest.raises(InputError, match="do not fit the trips, but 1 h later they would"):
        read(in_utc, timezone="Europe/London", status_timezone="UTC")


def test_snapshots_that_show_no_zone_are_never_silently_taken():
    constant = STATUS.assign(vehicles=2)
    assert "do not clearly rise and fall with the trips" in read(constant).warnings[0]
    with pytest.raises(InputError, match=r"in UTC.*--timezone"):
        read(constant.assign(time=constant["time"].dt.tz_localize("UTC")))


def test_what_the_snapshots_lack_is_said():
    status = STATUS[(STATUS["station_id"] != "S04") & (STATUS["time"] < "2025-05-07")].astype(
        {"vehicles": object}
    )
    status.loc[3, "vehicles"] = "n/a"
    warnings = " ".join(read(status).warnings)
    assert "row 5: vehicles is 'n/a'" in warnings
    assert "1 of the log's 6 stations: 'S04'" in warnings
    assert "2 of the log's 4 days, the first of which is 2025-05-07" in warnings


@pytest.mark.parametrize(
    ("status", "message"),
    [
        (
            STATUS.assign(time=STATUS["time"] - 720 * HOUR),
            "other dates.* 2025-04-05 to 2025-04-08.* 2025-05-05",
        ),
        (STATUS.assign(time=STATUS["time"] + 96 * HOUR), "other dates"),
        (STATUS[STATUS["time"] == "2025-05-06 12:00"], "only one snapshot"),
        (STATUS.drop(columns="time"), "--column status_time=NAME"),
        (STATUS.assign(time=STATUS["time"].dt.date), "no time of day"),
        (pd.concat([STATUS, STATUS.assign(vehicles=9)]), "one type of vehicle"),
        (STATUS.assign(vehicles=STATUS["vehicles"] / 8), "not a whole number"),
        (STATUS.iloc[:0], "empty below its header"),
    ],
)
def test_snapshots_that_cannot_serve_are_refused(status, message):
    with pytest.raises(InputError, match=message):
        read(status)


def test_the_size_is_limited(folder, monkeypatch):
    monkeypatch.setattr(status_files, "MAX_STATUS_ROWS", 1_100)
    for status in (STATUS, write_feeds(folder)):
        with pytest.raises(InputError, match=r"1,100.*every 10 minutes"):
            read(status)


def test_a_folder_without_data_is_refused_also_after_other_files(folder):
    STATUS.to_csv("april.csv", index=False)
    (folder / "may").mkdir()
    with pytest.raises(InputError, match="may is a folder with no files of data"):
        read(["april.csv", "may"])
