import zipfile

import pytest

from tests.sources.importer.samples import DAY, TRIP_HEADER, dropped, requests, run, trip, write


def rows(hours, *more):
    """A trip in each hour, with further cells that are format strings over `hour` and `row`."""
    return [
        [
            *trip("101", "102", f"{hour:02}:07:30", f"{hour:02}:38:10"),
            *(cell.format(hour=hour, row=row) for cell in more),
        ]
        for row, hour in enumerate(hours, 1)
    ]


def imported(folder, headers, *files, **settings):
    paths = [write(folder / f"{at}.csv", [*TRIP_HEADER, *headers], own) for at, own in enumerate(files)]
    return run(folder, paths, out=folder / "out", **settings)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Buchungsnummer", "B{hour}", "B{hour}"),
        ("trip_id", "00{hour}", "{hour}"),
        ("id", "{row}", "{row}"),
        ("", "{row}", "{row}"),
        ("Nr", "T{row}", "T{row}"),
        ("vehicle", "car {hour}", "CAR {hour}"),
        ("km", "{hour}.50", "{hour},5"),
        ("exported", "2024-06-01", "2024-06-08"),
        ("price", "", "{hour}.20"),
        ("status", "open", "billed"),
    ],
)
def test_a_trip_in_two_exports_counts_once(tmp_path, caplog, header, first, second):
    day = imported(tmp_path, [header], rows(range(2, 10), first), rows(range(6, 14), second))
    assert day.requests == 12
    assert dropped(tmp_path / "out") == {"also in another file": 4}
    assert not caplog.text


def test_equal_rows_of_one_file_are_separate_trips(tmp_path):
    assert imported(tmp_path, [], rows([5, 5, 6]), rows([5, 6, 6, 7]), rows([5, 5, 5, 8])).requests == 7


@pytest.mark.parametrize("header", ["booking_id", "vehicle", "Fahrzeug"])
def test_trips_that_differ_in_a_shared_column_are_separate(tmp_path, caplog, header):
    assert imported(tmp_path, [header], rows(range(5), "1{hour}"), rows(range(5), "2{hour}")).requests == 10
    assert f"differ in {header!r}" in caplog.text


@pytest.mark.parametrize("header", ["rental_id", "Foglalás id"])
@pytest.mark.parametrize("order", [1, -1])
def test_the_later_export_has_the_last_word(tmp_path, header, order):
    first, second = rows([5, 6], "B{hour}"), rows([6, 7], "B{hour}")
    second[0][1], second[0][3] = f"{DAY} 08:00", "103"
    day = imported(tmp_path, [header], *[first, second][::order])
    assert requests(day) == [("101", "102", 30, 4), ("101", "103", 36, 12), ("101", "102", 42, 4)]


def test_a_booking_that_was_moved_or_cancelled_later(tmp_path):
    first = rows([5, 6, 7], "B{hour}", "booked")
    second = rows([6], "B6", "cancelled") + rows([9], "B7", "booked")
    day = imported(tmp_path, ["trip_id", "status"], first, second, drop="status=cancelled")
    assert [request[2] for request in requests(day)] == [30, 54]
    assert dropped(tmp_path / "out") == {"also in another file": 2, "left out by keep or drop": 1}


def test_exports_of_other_forms_in_one_archive(tmp_path):
    german = [
        [f"13.05.2024 {hour}:07", f"13.05.2024 {hour}:38", "Gare du Nord", "Opéra"] for hour in (6, 7, 8)
    ]
    with zipfile.ZipFile(packed := tmp_path / "all.zip", "w") as archive:
        archive.write(write(tmp_path / "a", [*TRIP_HEADER, "car"], rows([5, 6, 7], "A")), "a.csv")
        archive.write(write(tmp_path / "b", ["Beginn", "Ende", "Von", "Nach"], german), "b.csv")
    assert run(tmp_path, packed).requests == 4


def test_ids_that_begin_anew_in_each_file_merge_nothing(tmp_path):
    second = [[start, end, "103", "101", id_] for start, end, _, _, id_ in rows([5, 6, 7], "T{row}")]
    second = [[start.replace(":07", ":11"), *others] for start, *others in second]
    assert imported(tmp_path, ["trip_id"], rows([5, 6, 7], "T{row}"), second).requests == 6


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("source", ["april"] * 8, ["may"] * 8),
        ("invoiced", ["no"] * 8, ["yes"] + ["no"] * 7),
        ("Rechnung", ["R1"] * 7 + [""], ["R1"] * 4 + ["R2"] * 4),
        ("Lp.", range(1, 9), range(1, 9)),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_what_changes_from_export_to_export_does_not_double_a_trip(tmp_path, header, first, second, order):
    files = [
        [[*row, cell] for row, cell in zip(rows(hours), cells, strict=True)]
        for hours, cells in ((range(2, 10), first), (range(6, 14), second))
    ]
    assert imported(tmp_path, [header], *files[::order]).requests == 12


@pytest.mark.parametrize("header", ["N° réservation", "Foglalás id"])
def test_a_booking_whose_start_was_corrected_counts_once(tmp_path, header):
    first, second = rows([5, 6], "B{hour}"), rows([6, 7], "B{hour}")
    second[0][0] = f"{DAY} 06:21:00"
    assert [request[2] for request in requests(imported(tmp_path, [header], first, second))] == [30, 38, 42]


def test_two_trips_of_one_vehicle_are_not_one_booking(tmp_path):
    assert imported(tmp_path, ["Jármű id"], rows([5, 6], "V{row}"), rows([7, 8], "V{row}")).requests == 4
