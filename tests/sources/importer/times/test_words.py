"""Words that have two meanings, spellings that the user gives, and rounded times."""

from datetime import datetime, timedelta

import pytest

from carshare.common.errors import InputError
from tests.sources.importer.samples import requests, run

HEADER = ["start_time", "duration_min", "origin", "destination"]


def steps(folder, starts, **settings):
    rows = [[start, 10, "101", "102"] for start in starts]
    return [step for *_, step, _ in requests(run(folder, rows, header=HEADER, **settings))]


@pytest.mark.parametrize(
    "spelling", ["13.05.2024 {} Sa", "13.05.2024 {} P", "am 13.05.2024 um {}", "{} am 13.05.2024"]
)
def test_a_24_hour_clock_has_no_marks(tmp_path, spelling):
    assert steps(tmp_path, map(spelling.format, ["03:10", "12:30", "15:10"])) == [19, 75, 91]


@pytest.mark.parametrize(
    "starts", [["12:30 Sa"], ["12:30 Sa", "09:00 So"], ["3:10 P", "9:00 K"], ["9:00 CH"]]
)
def test_a_word_that_may_be_a_mark_or_a_weekday_stops(tmp_path, starts):
    with pytest.raises(InputError, match="--date-format"):
        steps(tmp_path, [f"13.05.2024 {start}" for start in starts])


@pytest.mark.parametrize(
    ("start", "day"),
    [
        ("13. srpnja 2024. 15:10", "2024-07-13"),
        ("13. srpna 2024 15:10", "2024-08-13"),
        ("13 lipca 2024 15:10", "2024-07-13"),
        ("13. července 2024 15:10", "2024-07-13"),
        ("13. listopadu 2024 15:10", "2024-11-13"),
        ("14 mai 2024 mar. 15:10", "2024-05-14"),
        ("Tuesday 14, May 2024 15:10", "2024-05-14"),
        ("mar. 14 mai 2024 15:10", "2024-05-14"),
        ("12 May\u0131s 2024 Pazar 15:10", "2024-05-12"),
    ],
)
def test_months_and_weekdays_that_begin_alike(tmp_path, start, day):
    assert steps(tmp_path, [start], day=day) == [91]


@pytest.mark.parametrize(
    "start", ["13 listopada 2024", "13 lip 2024", "14 Nisan 2024 Paz", "13 Meitheamh 2024"]
)
def test_a_month_that_is_in_doubt_stops(tmp_path, start):
    with pytest.raises(InputError, match="--date-format"):
        steps(tmp_path, [f"{start} 15:10"])


def test_the_user_or_another_month_settles_the_language(tmp_path):
    start = "13 listopada 2024 15:10"
    assert steps(tmp_path, [start], day="2024-10-13", date_language="hr") == [91]
    assert steps(tmp_path, [start, "1 grudnia 2024 15:10"], day="2024-11-13") == [91]


@pytest.mark.parametrize(
    ("pattern", "start"),
    [
        ("%d.%m.%Y %H:%M %a", "13.05.2024 12:30 Sa"),
        ("%A, %-d. %B %Y. u %H:%M", "ponedjeljak, 13. svibnja 2024. u 12:30"),
        ("%y%d%m|%I%M%p", "241305|1230pm"),
        ("%Y-%d-%m", "2024-13-05 12:30"),
        ("%Y%j %H%M%z", "2024134 1130+0100"),
        ("%G-W%V-%u %R", "2024-W20-1 12:30"),
        ("%FT%TZ", "2024-05-13T10:30:00Z"),
        ("%j/%y %H:%M %Z", "134/24 10:30 UTC"),
    ],
)
def test_a_spelling_that_the_user_gives(tmp_path, caplog, pattern, start):
    assert steps(tmp_path, [start], date_format=pattern, timezone="Europe/Paris") == [75]
    assert not caplog.text


def test_a_spelling_serves_a_column_of_dates_beside_clock_times(tmp_path):
    header = ["Datum", "Beginn", "Ende", "Von", "Nach"]
    day = run(tmp_path, [["134-2024", "8:00", "8:25", "101", "102"]], header=header, date_format="%j-%Y")
    assert requests(day) == [("101", "102", 48, 3)]


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("%d/%m/%Y %H:%M", "does not fit --date-format"),
        ("DD/MM/YYYY", "no whole date"),
        ("%d/%m %H:%M", "no whole date"),
        ("%Y-%m-%d %H:%m", "one twice"),
        ("%Y-%m-%d %I:%M", "both %I and %p"),
    ],
)
def test_a_wrong_spelling_is_refused(tmp_path, pattern, message):
    with pytest.raises(InputError, match=message):
        steps(tmp_path, ["2024-05-13 12:30"], date_format=pattern)


@pytest.mark.parametrize(
    ("first", "grain", "step", "said"),
    [
        (0, 15, 10, "15 min"),
        (30, 60, 30, "whole hours"),
        (0, 5, 1, "5 min"),
        (0, 15, 15, None),
        (0, 1, 10, None),
    ],
)
def test_times_that_are_coarser_than_the_step(tmp_path, caplog, first, grain, step, said):
    starts = [
        datetime(2024, 5, 13, 7, first) + timedelta(minutes=grain * at) for at in (0, 1, 3, 4, 7, 9, 12)
    ]
    steps(tmp_path, starts, step_minutes=step)
    assert f"rounded to {said}" in caplog.text if said else not caplog.text
