import pytest

from carshare.common.errors import InputError
from carshare.sources.importer.log import NO_VEHICLE, Log
from carshare.sources.importer.messages import Messages
from carshare.sources.importer.reading import read_log
from carshare.sources.importer.reasons import AWAY, EMPTY
from carshare.sources.importer.settings import LogSettings
from tests.sources.importer.samples import STATION_HEADER, STATIONS, TRIP_HEADER, run, trip, write


def read(folder, header, rows, *, with_vehicles=True, **settings):
    trips = write(folder / "trips.csv", [*TRIP_HEADER, *header], rows)
    stations = write(folder / "stations.csv", STATION_HEADER, STATIONS)
    settings = LogSettings(trips=trips, stations=stations, **settings)
    return read_log(settings, Messages(), with_vehicles=with_vehicles)


def hourly(*cells):
    return [[*trip("101", "102", f"{hour:02}:00", f"{hour:02}:30"), *own] for hour, own in enumerate(cells)]


@pytest.mark.parametrize(
    "header",
    [
        "vehicle_id",
        "Bike #",
        "Bikeid",
        "car",
        "Fahrzeugnummer",
        "License plate",
        "N° vélo",
        "VIN",
        "車両番号",
    ],
)
def test_the_vehicle_is_found_and_its_id_is_not_kept(tmp_path, header):
    log = read(tmp_path, [header], hourly(["XY-7"], ["AB-1"], [""], ["xy-7"]))
    log.save(tmp_path / "log")
    assert log.vehicle_column == header
    assert Log.load(tmp_path / "log").drives["vehicle"].tolist() == [0, 1, NO_VEHICLE, 0]
    assert not any(b"AB-1" in file.read_bytes() for file in (tmp_path / "log").iterdir())


@pytest.mark.parametrize("header", ["card_id", "vehicle_type_id", "Bike model", "rideable_type", "user_id"])
def test_other_ids_are_the_vehicles_only_if_named(tmp_path, header):
    rows = hourly(["7"], ["8"])
    assert read(tmp_path, [header], rows).drives is None
    assert read(tmp_path, [header], rows, columns={"vehicle_id": header}).vehicle_column == header


def test_the_ids_are_read_only_when_wanted(tmp_path):
    rows = hourly(["7"], ["8"])
    assert read(tmp_path, ["car"], rows, with_vehicles=False).drives is None
    assert read(tmp_path, ["car"], rows, columns={"vehicle_id": []}).drives is None
    with pytest.raises(InputError, match="'van', named for vehicle_id, is missing"):
        read(tmp_path, ["car"], rows, columns={"vehicle_id": "van"})


def test_every_row_that_moved_a_vehicle_keeps_its_stations(tmp_path):
    rows = [
        [*trip("101", "102", "08:00", "08:20"), "1", "done", "V1"],
        [*trip("101", "102", "08:00", "08:20"), "1", "done", "V1"],
        [*trip("102", "103", "09:00", "09:20"), "2", "cancelled", "V1"],
        [*trip("102", "101", "10:00", "10:20"), "3", "relocation", "V1"],
        [*trip("101", "102", "11:00:00", "11:00:01"), "4", "done", "V1"],
        [*trip("102", "104", "12:00", "12:20"), "5", "relocation", "V1"],
        [*trip("101", "", "13:00", "13:20"), "6", "done", "V2"],
    ]
    dropped = ["status=cancelled", "status=relocation"]
    log = read(tmp_path, ["trip_id", "status", "car"], rows, drop=dropped, max_speed_kmh=150)
    drives = log.drives[["origin", "destination", "is_trip"]].tolist()
    assert drives == [(0, 1, True), (1, 0, False), (0, 1, False), (1, AWAY, False), (0, EMPTY, False)]


@pytest.mark.parametrize(
    ("header", "distance", "km_per_hour"),
    [
        ("distance", "12", 24),
        ("distance", "12000", 24),
        ("Distance (m)", "12000", 24),
        ("trip_miles", "10", 32.18688),
        ("Gefahrene km", "12,5", 25),
        ("start_km", "12", None),
        ("price_per_km", "12", None),
        ("km", "48000", None),
    ],
)
def test_the_pace_follows_from_the_distances_in_their_unit(tmp_path, header, distance, km_per_hour):
    pace = read(tmp_path, [header], hourly(*[[distance]] * 6, [""])).pace
    assert (pace and pace.km_per_hour) == pytest.approx(km_per_hour)


def test_a_warning_names_vehicles_and_customers_to_the_user_and_not_in_the_instance(tmp_path, caplog):
    rows = hourly(*[["Leaf 1", "Ann Lee"], ["Staff van 7", "Bo Wu"]] * 3)
    header = [*TRIP_HEADER, "car", "customer"]
    recorded = " ".join(run(tmp_path, rows, header=header, drop="customer=Cy").source["import"]["warnings"])
    assert "'Staff van 7'" in caplog.text
    assert "'Ann Lee'" in caplog.text
    assert "by the column 'car', some rows may be drives of the staff" in recorded
    assert "customer=Cy" in caplog.text
    assert "--drop 'customer=…' (in a study, drop) fits no row" in recorded
    assert "Cy" not in recorded
    assert "van 7" not in recorded
    assert "Ann" not in recorded
