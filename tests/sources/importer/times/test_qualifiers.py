import pytest

from carshare.common.errors import InputError
from tests.sources.importer.samples import DAY, requests, run

HEADER = ["start_time", "duration_min", "origin", "destination"]
BERLIN = {"timezone": "Europe/Berlin"}


def steps(tmp_path, clocks, extra=(), cells=None, **settings):
    rows = [[f"{DAY} {clock}", 10, "101", "102"] for clock in clocks]
    rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)] if cells else rows
    return [step for *_, step, _ in requests(run(tmp_path, rows, header=[*HEADER, *extra], **settings))]


@pytest.mark.parametrize("marks", ["a p", "π.μ. μ.μ.", "SA CH", "ÖÖ ÖS", "ص م", "vorm. nachm.", "AM PM"])
@pytest.mark.parametrize("space", ["", " "])
def test_marks_of_the_half_day_are_read(tmp_path, marks, space):
    am, pm = (space + mark for mark in marks.split())
    assert steps(tmp_path, [f"12:10{am}", f"3:10{am}", f"12:10{pm}", f"3:10{pm}"]) == [1, 19, 73, 91]


@pytest.mark.parametrize("clock", ["3:10 illalla", "du. 3:10", "3:10 अपराह्न"])
def test_an_unknown_word_beside_twelve_hour_times_stops(tmp_path, clock):
    with pytest.raises(InputError, match=r"row 2.*may mean a\.m\. or p\.m\."):
        steps(tmp_path, [clock])


def test_an_unknown_word_beside_later_hours_gives_a_warning(tmp_path, caplog):
    assert steps(tmp_path, ["3:10 approx", "15:10 approx"]) == [19, 91]
    assert "'approx' is not understood" in caplog.text


def test_a_column_of_marks_is_read(tmp_path):
    assert steps(tmp_path, ["12:10", "3:10"], ["AM/PM"], ["AM", "PM"]) == [1, 91]


def test_a_column_of_marks_leaves_a_24_hour_clock_alone(tmp_path):
    assert steps(tmp_path, ["11:30", "15:10"], ["shift"], ["PM", "PM"]) == [69, 91]


def test_a_time_without_its_mark_stops(tmp_path):
    with pytest.raises(InputError, match="does not settle"):
        steps(tmp_path, ["12:10", "3:10"], ["AM/PM"], ["AM", ""])


def test_a_column_that_says_utc_is_followed(tmp_path):
    assert steps(tmp_path, ["08:00"], ["timezone"], ["UTC"], **BERLIN) == [60]


@pytest.mark.parametrize("zone", ["CEST", "MESZ", "Europe/Paris"])
def test_a_name_of_the_services_zone_is_local(tmp_path, zone):
    assert steps(tmp_path, [f"08:00 {zone}"], ["tz"], [zone], **BERLIN) == [48]


@pytest.mark.parametrize(("clock", "zone"), [("18:00 EDT", ""), ("18:00", "Asia/Tokyo"), ("18:00", "-04:00")])
def test_a_name_of_another_zone_stops(tmp_path, clock, zone):
    with pytest.raises(InputError, match=r"row 2.*not the time of Europe/Berlin"):
        steps(tmp_path, [clock], ["Time zone"], [zone], **BERLIN)
