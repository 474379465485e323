"""The command `dispatch`."""

import csv
import io
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from carshare import write_instance
from carshare.cli import main
from tests.cases import hand_made

DISPATCH = "dispatch --train days/[12] --relocations 2 --time 08:10 --stock"
# At noon two customers want to go from A to B.
DAY = hand_made([3, 3, 3], [(0, 1, 3, 1, 2)], names=("Abbey", "=Bridge", "Castle"))


@pytest.fixture
def carshare(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number in (1, 2):
        write_instance(DAY, f"days/{number}")
    Path("stock.csv").write_text("station,vehicles\nA,0\nB,2\nC,0\n")
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def moves(result):
    assert result.exit_code == 0, result.stderr
    return [
        (row["kind"], row["origin"], row["destination"]) for row in csv.DictReader(io.StringIO(result.stdout))
    ]


def status(*stations, count="num_bikes_available"):
    keys = ("station_id", count, "num_docks_available", "is_renting")
    listed = [
        dict(zip(keys, station, strict=True)) | {"types": [{"id": "car", "count": 9}]} for station in stations
    ]
    Path("status.json").write_text(json.dumps({"ttl": 0, "data": {"stations": listed}}))


def test_dispatch_counts_on_customers_who_walk_and_says_that_it_knows_no_charge(carshare):
    assert "needs the stations' coordinates" in carshare(f"{DISPATCH} stock.csv --walk-metres 300").stderr
    # A is closed, and its customers can walk to C.
    stations = replace(
        DAY.stations, capacity=np.array([0, 3, 3]), coordinates=np.array([[0, 0], [9, 0], [0.2, 0]])
    )
    for number in (1, 2):
        write_instance(replace(DAY, stations=stations), f"days/{number}")
    plain = carshare(f"{DISPATCH} stock.csv")
    assert moves(plain) == []
    assert "charges" not in plain.stderr
    walking = f"{DISPATCH} stock.csv --walk-metres 300"
    assert moves(carshare(walking)) == [("drive", "B", "C")] * 2
    electric = carshare(f"{walking} --range-km 500 --km-per-hour 10 --charge-km-per-hour 10")
    assert moves(electric) == [("drive", "B", "C")] * 2
    assert "does not know the vehicles' charges" in electric.stderr


def test_dispatch_brings_vehicles_to_where_they_will_be_wanted(carshare):
    assert moves(carshare(f"{DISPATCH} stock.csv")) == [("drive", "B", "A")] * 2
    assert moves(carshare(f"{DISPATCH} stock.csv --relocations-left 1")) == [("drive", "B", "A")]
    for _ in range(2):
        assert carshare(f"{DISPATCH} stock.csv --out moves.csv").exit_code == 0
    assert Path("moves.csv").read_text().endswith("drive,B,A,'=Bridge,Abbey,240,\n")
    later = carshare(f"{DISPATCH} stock.csv --times 12:00")
    assert (moves(later), later.stderr) == ([], "No relocation may leave at 08:10. The next may at 12:00.\n")


def test_dispatch_counts_vehicles_on_their_way_and_takes_names(carshare):
    Path("stock.csv").write_text("Station;Vehicles;Inbound\nAbbey;0;2\n=Bridge;0;\nCastle;0;0\n")
    assert moves(carshare(f"{DISPATCH} stock.csv")) == []
    Path("stock.csv").write_text("station,vehicles,inbound\nA,0,3\nB,2,0\nC,0,0\n")
    assert ("drive", "B", "A") not in moves(carshare(f"{DISPATCH} stock.csv"))


@pytest.mark.parametrize("count", ["num_bikes_available", "num_vehicles_available"])
@pytest.mark.parametrize(("docks", "renting", "brought"), [(3, True, 2), (1, 1, 1), (3, False, 0), (3, 0, 0)])
def test_dispatch_reads_gbfs_with_broken_docks_and_closed_stations(carshare, count, docks, renting, brought):
    status(("A", 0, docks, renting), ("B", 2, 1, True), ("C", 0, 3, True), count=count)
    assert moves(carshare(f"{DISPATCH} status.json")).count(("drive", "B", "A")) == brought


def test_dispatch_translates_a_feeds_ids_and_says_what_it_leaves_out(carshare, caplog):
    status((1, 0, 3, True), (2, 2, 1, True), (9, 5, 0, True))
    assert "--stations" in carshare(f"{DISPATCH} status.json").stderr
    feed = [{"station_id": number, "short_name": name} for number, name in ((1, "A"), (2, "B"), (9, "Z"))]
    Path("feed.json").write_text(json.dumps({"data": {"stations": feed}}))
    assert moves(carshare(f"{DISPATCH} status.json --stations feed.json")) == [("drive", "B", "A")] * 2
    assert "do not have them: '9'" in caplog.text
    assert "stock is not given: 'C'" in caplog.text


@pytest.mark.parametrize(
    ("stock", "more", "message"),
    [
        ("station,lat\nA,1\n", "", "the parked vehicles is missing.*--column vehicles=NAME"),
        ("station,vehicles\nA,1.5\n", "", "row 2: vehicles is '1.5'"),
        ("station,vehicles\n", "", "empty below its header"),
        (
            "station,type,vehicles,time\nA,x,1,2024-05-13 08:00\nA,y,2,2024-05-13 08:00\n",
            "",
            "List each once",
        ),
        ("station,red cars,blue cars\nA,1,2\n", "", r"--column vehicles=A\+B"),
        ("station,cars,broken cars\nA,0,3\n", "", "--column disabled='broken cars'"),
        ("station,vehicles\nA,1\n", "--column cars=vehicles", "no such role"),
        ("station,vehicles\nA,1\n", "--column free=spare", "'spare', named for free, is missing"),
        ("station,a,b\nA,1,1\n", "--column vehicles=a --column vehicles=b", "given twice"),
        ("station,vehicles\nA,1\nA,2\n", "", "row 3: station is 'A', the station of row 2 too"),
        ("station,vehicles\nA,-1\n", "", "row 2: vehicles is '-1'"),
        ("station,vehicles\nA,\n", "", "row 2: vehicles is empty"),
        ("station,vehicles,is_renting\nA,1,soon\n", "", "Write true or false"),
        ("station,vehicles\nA,1\n", "--day 2", "period ends at"),
        ("station,vehicles\nA,1\n", "--relocations-left 3", "more than --relocations"),
        ("station,vehicles\nA,1\n", "--driver-at A", "0 on duty"),
    ],
)
def test_dispatch_refuses_bad_input(carshare, stock, more, message):
    Path("stock.csv").write_text(stock)
    result = carshare(f"{DISPATCH} stock.csv {more}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert re.search(message, result.stderr)


def test_dispatch_takes_shifts_in_place_of_a_budget(carshare):
    crew = "--train days/[12] --shift 1@00:00-12:00 --staff-travel-factor 1"
    dispatch = f"dispatch {crew} --stock stock.csv --time 04:00 --driver-at"
    assert moves(carshare(f"{dispatch} C")) == [("travel", "C", "B")]
    assert moves(carshare(f"{dispatch} =Bridge")) == [("drive", "B", "A")]
    assert "no station 'D'" in carshare(f"{dispatch} D").stderr


@pytest.mark.parametrize("is_ours", [True, False])
def test_dispatch_replaces_neither_a_users_file_nor_their_note(carshare, is_ours):
    if is_ours:
        carshare(f"{DISPATCH} stock.csv --out moves.csv")
    with Path("moves.csv").open("a") as file:
        file.write("Ask for the key first\n")
    assert "did not write" in carshare(f"{DISPATCH} stock.csv --out moves.csv").stderr
    assert Path("moves.csv").read_text().endswith("Ask for the key first\n")


def brought(carshare, stock, flags=""):
    """Count the vehicles that go from B to A, given a table of stock or the stations of a feed."""
    text = stock if isinstance(stock, str) else json.dumps({"data": {"stations": stock}})
    Path("stock").write_text(text, encoding="utf-8")
    return moves(carshare(f"{DISPATCH} stock {flags}")).count(("drive", "B", "A"))


# These are the headers of tables that operators publish.
LAYOUTS = {
    "station_id,bikes_available,docks_available,time": "{id},{parked},{free},2024/05/13 08:09:01",
    "id,station_id,update,nbBikes,nbEmptyDocks,capacity": "{row},{id},2024-05-13 08:09:01,{parked},{free},3",
    "dock_id,dock_name,avail_bikes,avail_docks,tot_docks,in_service": "{id},{name},{parked},{free},3,1",
    "number,contract_name,name,bike_stands,available_bike_stands,available_bikes": (
        "{row},X,{name},3,{free},{parked}"
    ),
    "id,stationName,availableDocks,totalDocks,statusKey,availableBikes": "{id},{name},{free},3,1,{parked}",
    "name,empty_slots,free_bikes,latitude,longitude": "{name},{free},{parked},48.1,2.3",
    "uid,name,booked_bikes,bikes,bike_racks,free_racks": "{row},{name},0,{parked},3,{free}",
    "Nom station;Capacité de la station;Nombre bornettes libres;Nombre total vélos disponibles;"
    "Vélos mécaniques disponibles": "{name};3;{free};{parked};0",
    "Standort;Fahrzeuge;Freie Stellplätze": "{name};{parked};{free}",
    "station,cars,spaces": "{id},{parked},{free}",
    "station,available,disabled": "{id},{parked},{taken}",
}


@pytest.mark.parametrize("header", LAYOUTS)
def test_dispatch_reads_operators_own_tables(carshare, header):
    rows = [
        LAYOUTS[header].format(row=row, id=id_, name=name, parked=parked, free=free, taken=3 - parked - free)
        for row, id_, name, parked, free in [
            (7, "A", "Abbey", 0, 1),
            (8, "B", "=Bridge", 2, 1),
            (9, "C", "Castle", 0, 3),
        ]
    ]
    assert brought(carshare, "\n".join([header, *rows])) == 1


def test_a_column_of_places_is_the_capacity_where_it_says_the_same(carshare):
    assert brought(carshare, "station,cars,spaces\nA,0,3\nB,2,3\nC,1,3\n") == 2


def test_columns_can_be_named_and_added_up(carshare):
    stock = "hol,kicsi,nagy,rossz\nA,0,0,2\nB,1,1,0\nC,0,0,0\n"
    named = "--column station=hol --column vehicles=kicsi+nagy --column disabled="
    assert brought(carshare, stock, named + "rossz") == 1
    assert brought(carshare, stock, named + "none") == 2


def test_a_count_under_an_unknown_header_is_pointed_out(carshare, caplog):
    assert brought(carshare, "station,stock\nA,0\nB,2\nC,0\n") == 2
    assert "'stock' is taken as the vehicles" in caplog.text
    brought(carshare, "station,vehicles,defekt\nA,0,3\nB,2,0\nC,0,0\n")
    assert "--column disabled='defekt'" in caplog.text


def feed(a=None, b=None, c=None):
    stock = {"A": (0, a), "B": (2, b), "C": (0, c)}
    return [
        {"station_id": id_, "num_vehicles_available": count} | (more or {})
        for id_, (count, more) in stock.items()
    ]


def test_disabled_vehicles_and_docks_take_places(carshare):
    assert brought(carshare, feed(a={"num_vehicles_disabled": 2})) == 1
    assert brought(carshare, feed(a={"num_vehicles_disabled": 2, "num_docks_disabled": 1})) == 0


@pytest.mark.parametrize("flag", ["is_renting", "is_returning"])
def test_a_closed_station_gives_vehicles_and_gets_some_only_if_all_are_closed(carshare, flag):
    closed = {flag: False}
    assert brought(carshare, feed(b=closed)) == 2
    assert brought(carshare, feed(a=closed)) == 0
    assert brought(carshare, feed(closed, closed, closed)) == 2


def test_a_station_that_is_not_installed_gives_nothing(carshare):
    assert brought(carshare, feed(b={"is_installed": False})) == 0


@pytest.mark.parametrize("count", [None, "", "?", "unknown", -1, 9999])
def test_an_unknown_count_leaves_out_only_its_station(carshare, caplog, count):
    assert brought(carshare, feed(c={"num_vehicles_available": count})) == 2
    assert "number of vehicles is unknown: 'C'" in caplog.text
    assert brought(carshare, feed(a={"num_vehicles_available": count})) == 0


def test_a_row_of_totals_is_left_out(carshare):
    assert brought(carshare, "station,vehicles\nA,0\nB,2\nC,0\n,2\n") == 2


def test_an_unknown_number_of_free_places_falls_back_on_the_capacity(carshare):
    assert brought(carshare, feed(a={"num_docks_available": -1}, b={"num_docks_available": 1})) == 2


def test_a_feed_may_have_its_names_and_capacities_merged_in(carshare):
    assert brought(carshare, feed(*({"name": name, "capacity": 3} for name in DAY.stations.names))) == 2


def test_of_several_snapshots_the_latest_counts(carshare, caplog):
    rows = ["A,0,13/05/2024 08:00", "B,2,13/05/2024 08:00", "A,3,30/04/2024 09:00", "C,3,30/04/2024 09:00"]
    assert brought(carshare, "\n".join(["station,vehicles,time", *rows])) == 2
    assert "up to 13/05/2024 08:00" in caplog.text
    assert "stock is not given: 'C'" in caplog.text


@pytest.fixture
def two_kinds_of_id(carshare):
    """Import a log that knows the stations by their codes, which the feed uses as ids of other stations."""
    Path("table.csv").write_text(
        "station_id,code,name,lat,lon,capacity\n2,1,Abbey,48.1,2,3\n3,2,Bridge,48.11,2,3\n1,3,Castle,48.12,2,3\n"
    )
    trips = ["2024-05-13 09:00,2024-05-13 09:10,1,2"] * 2 + ["2024-05-13 22:00,2024-05-13 22:10,3,3"]
    Path("log.csv").write_text("\n".join(["start_time,end_time,origin,destination", *trips]))
    carshare("import --trips log.csv --stations table.csv --column station=code --day 2024-05-13 --out day")
    return lambda flags="": carshare(
        f"dispatch --train day --time 08:45 --relocations 2 --relocations-left 2 --stock stock.csv {flags}"
    )


def test_overlapping_ids_stop_dispatch_until_the_station_table_translates_them(two_kinds_of_id):
    Path("stock.csv").write_text("station_id,vehicles\n2,0\n3,2\n1,1\n")
    assert "--stations" in two_kinds_of_id().stderr
    assert set(moves(two_kinds_of_id("--stations table.csv"))) == {("drive", "2", "1")}


@pytest.mark.parametrize(
    ("stock", "flags"),
    [
        ("station_id,name,vehicles\n2,Abbey,0\n3,Bridge,2\n1,Castle,1\n", ""),
        ("station,vehicles\n1,0\n2,2\n3,1\n", ""),
        ("code,vehicles\n1,0\n2,2\n3,1\n", "--stations table.csv"),
        ("station_id,vehicles\n1,0\n2,2\n3,1\n", "--column station=station_id"),
    ],
)
def test_names_or_headers_settle_which_kind_of_id_is_meant(two_kinds_of_id, stock, flags):
    Path("stock.csv").write_text(stock)
    assert set(moves(two_kinds_of_id(flags))) == {("drive", "2", "1")}


def test_capacities_at_the_wrong_stations_give_other_ids_away(carshare):
    write_instance(hand_made([2, 3, 4], [(0, 1, 3, 1, 2)]), "uneven")
    Path("stock.csv").write_text("station,vehicles,free\nA,0,3\nB,2,2\nC,0,2\n")
    result = carshare("dispatch --train uneven --time 08:10 --relocations 2 --stock stock.csv")
    assert result.exit_code == 2
    assert "capacities of other stations" in result.stderr


def test_a_broken_dock_at_every_station_is_no_sign_of_other_ids(carshare):
    write_instance(hand_made([3, 4, 5, 6], [(0, 1, 3, 1, 2)]), "uneven")
    Path("stock.csv").write_text("station,vehicles,free\nA,0,2\nB,2,1\nC,0,4\nD,0,5\n")
    result = carshare("dispatch --train uneven --time 08:10 --relocations 2 --stock stock.csv")
    assert ("drive", "B", "A") in moves(result)
