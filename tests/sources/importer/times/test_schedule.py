import pytest

from carshare.common.errors import InputError
from tests.sources.importer.samples import TRIP_HEADER, dropped, requests, run, trip, write

DURATION_HEADER = ["start_time", "duration", "origin", "destination"]


def on(*days):
    return [trip("101", "102", day=day) for day in days]


def timed(tmp_path, start, end, **settings):
    ((*_, step, duration),) = requests(run(tmp_path, [[start, end, "101", "102"]], **settings))
    return step, duration


def test_day_and_month_are_not_guessed(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*05/06/2024.*--date-order"):
        run(tmp_path, on("05/06/2024", "06/06/2024"), day="2024-06-05")


@pytest.mark.parametrize(("order", "day"), [("dmy", "2024-06-05"), ("mdy", "2024-05-06")])
def test_the_date_order_can_be_given(tmp_path, order, day):
    assert run(tmp_path, on("05/06/2024"), day=day, date_order=order).requests == 1


def test_the_last_row_of_a_long_file_settles_the_order(tmp_path):
    trips = on(*["05/06/2024"] * 60_000, "05/13/2024")
    assert run(tmp_path, trips, day="2024-05-06").requests == 60_000


@pytest.mark.parametrize("days", [("13/05/24", "14/05/24"), ("24/05/13", "24/05/14"), ("13/05/24",)])
def test_a_short_year_is_the_number_that_stays(tmp_path, days):
    assert run(tmp_path, on(*days)).requests == 1


def test_a_file_with_both_orders_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*not month first.*row 3.*not day first"):
        run(tmp_path, on("13/05/2024", "05/14/2024"))


def test_an_order_that_the_file_contradicts_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 3.*month first"):
        run(tmp_path, on("01/05/2024", "13/05/2024"), date_order="mdy")


def test_each_file_settles_its_own_order(tmp_path):
    files = [write(tmp_path / f"{day[:2]}.csv", TRIP_HEADER, on(day)) for day in ("13/05/2024", "05/13/2024")]
    assert run(tmp_path, files, out=tmp_path / "out").source["import"]["rows"] == 2
    assert dropped(tmp_path / "out") == {"also in another file": 1}


def test_a_file_takes_the_order_only_of_files_with_its_header(tmp_path):
    files = [write(tmp_path / f"{day[:2]}.csv", TRIP_HEADER, on(day)) for day in ("13/05/2024", "06/05/2024")]
    assert run(tmp_path, files, day="2024-05-06").requests == 1
    write(files[0], ["start", "end", "from", "to"], on("13/05/2024"))
    with pytest.raises(InputError, match="--date-order"):
        run(tmp_path, files, day="2024-05-06")


def test_offsets_are_converted_to_the_time_zone(tmp_path):
    assert timed(tmp_path, "2024-05-12T22:30Z", "2024-05-12T19:00-04:00", timezone="Europe/Paris") == (3, 3)


def test_times_can_be_declared_to_be_in_utc(tmp_path):
    assert timed(tmp_path, "2024-05-12 22:30", "2024-05-12 23:00", timezone="Europe/Paris", utc=True) == (
        3,
        3,
    )


def test_utc_is_not_taken_for_local_time(tmp_path):
    with pytest.raises(InputError, match="--timezone"):
        timed(tmp_path, "2024-05-13T08:00Z", "2024-05-13T08:30Z")


def test_a_local_offset_needs_no_time_zone(tmp_path):
    assert timed(tmp_path, "2024-05-13T08:00+02:00", "2024-05-13T08:30+02:00") == (48, 3)


@pytest.mark.parametrize(
    ("day", "start", "end", "expected"),
    [
        ("2024-03-31", "01:50", "03:10", (11, 2)),
        ("2024-03-31", "00:50Z", "01:10Z", (11, 2)),
        ("2024-03-31", "02:50", "03:10", (17, 2)),
        ("2024-10-27", "02:50", "02:10", (17, 2)),
        ("2024-10-27", "00:50Z", "01:10Z", (17, 2)),
        ("2024-10-27", "02:10", "02:30", (13, 2)),
        ("2024-10-27", "01:30", "03:30", (9, 18)),
        ("2024-10-27", "22:50Z", "22:55Z", (143, 1)),
    ],
)
def test_when_clocks_change_a_trip_keeps_its_clock_time_and_real_length(tmp_path, day, start, end, expected):
    assert timed(tmp_path, f"{day} {start}", f"{day} {end}", day=day, timezone="Europe/Paris") == expected


def test_a_fraction_of_a_second_rounds_the_end_up(tmp_path):
    assert timed(tmp_path, "2024-05-13 08:09:59.999", "2024-05-13 08:10:00.001") == (48, 2)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Duration (ms)", "1500000"),
        ("duration_sec", "1,500"),
        ("Dauer in Minuten", "25"),
        ("duration", "0:25:00"),
        ("duration", "0h 25m 0sec."),
        ("duration", "PT25M"),
        ("duration", "0 days 00:25:00"),
        ("duration", "25:00"),
        ("duration", "00:25"),
        ("duration", "1500"),
        ("duration", "25"),
    ],
)
def test_a_duration_stands_for_the_end(tmp_path, header, value):
    assert timed(tmp_path, "2024-05-13 08:06", value, header=["start", header, "from", "to"]) == (48, 4)


def test_a_unit_taken_from_the_values_comes_with_a_warning(tmp_path, caplog):
    timed(tmp_path, "2024-05-13 08:00", "1500", header=DURATION_HEADER)
    assert "read as seconds" in caplog.text


def test_a_duration_with_two_plausible_units_needs_one(tmp_path):
    with pytest.raises(InputError, match=r"--duration-unit.*seconds or minutes"):
        timed(tmp_path, "2024-05-13 08:00", "240", header=DURATION_HEADER)
    assert timed(tmp_path, "2024-05-13 08:00", "240", header=DURATION_HEADER, duration_unit="minutes") == (
        48,
        24,
    )


def test_a_duration_dates_an_end_that_is_only_a_clock_time(tmp_path):
    rows = [["2024-05-13 08:00", "09:00", minutes, "101", "102"] for minutes in (60, 1500)]
    run(tmp_path, rows, header=["start", "end", "minutes", "from", "to"], out=tmp_path / "out")
    assert dropped(tmp_path / "out") == {"lasts a whole period or more": 1}


def test_dates_without_times_are_refused(tmp_path):
    with pytest.raises(InputError, match="no time of day"):
        timed(tmp_path, "2024-05-13", "2024-05-13")


def test_a_row_without_a_start_is_reported(tmp_path, caplog):
    assert run(tmp_path, [*on("2024-05-13", "2024-05-13"), ["soon", "", "101", "102"]]).requests == 2
    assert "row 4: start_time is 'soon'" in caplog.text


def test_many_unreadable_starts_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 6.*not a date and time"):
        run(tmp_path, on(*["2024-05-13"] * 4, *["2024-05-32"] * 3))
