from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from carshare.sources.importer.times.stamps import NO_OFFSET, ORDERS, read_stamps


def read(text, order="dmy"):
    stamps = read_stamps(["", text])
    day, clock = int(stamps.days[1, ORDERS.index(order)]), int(stamps.clock[1])
    return datetime(1970, 1, 1) + timedelta(day, 0, clock), int(stamps.offset[1])


@pytest.mark.parametrize(
    "text",
    [
        "2024-05-13T20:05:00",
        "2024/5/13 20:05",
        "13.05.2024 20:05 Uhr",
        "13.5.2024 klo 20.05",
        "13.05.2024, 20.05.00",
        "13/05/24 8:05 PM",
        "13/05/2024 8:05:00 p. m.",
        "13/05/2024 20h05",
        "13-MAY-24 08.05.00.000000 PM",
        "May 13th, 2024 8:05pm",
        "Mon May 13 20:05:00 CEST 2024",
        "lundi 13 mai 2024 à 20:05",
        "13 de mayo de 2024 20:05",
        "13MAY2024:20:05:00",
        "20:05 13/05/2024",
        "2024年5月13日 20時05分",
        "2024. 5. 13. 오후 8:05",
        "20240513T200500",
        "202405132005",
        "2024-05-13-20.05.00",
        "45425.836805556",
        "45425,836805556",
    ],
)
def test_spellings_of_a_local_time(text):
    assert read(text) == (datetime(2024, 5, 13, 20, 5), NO_OFFSET)


@pytest.mark.parametrize(
    ("text", "offset"),
    [
        ("2024-05-13T20:05:00Z", 0),
        ("2024-05-13 20:05:00 UTC", 0),
        ("2024-05-13 20:05:00.000000+05:30", 330),
        ("2024-05-13 20:05:00-04", -240),
        ("2024-05-13T20:05+02:00[Europe/Paris]", 120),
        ("Mon May 13 2024 20:05:00 GMT+0200 (Central European Summer Time)", 120),
        ("1715630700", 0),
        ("1715630700000", 0),
    ],
)
def test_spellings_with_an_offset(text, offset):
    assert read(text) == (datetime(2024, 5, 13, 20, 5), offset)


@pytest.mark.parametrize(("text", "hour"), [("12:00 AM", 0), ("12:00 PM", 12), ("1 pm", 13), ("24:00", 24)])
def test_the_ends_of_the_half_days(text, hour):
    assert read(f"2024-05-13 {text}")[0] == datetime(2024, 5, 13) + timedelta(hours=hour)


@pytest.mark.parametrize(
    "text",
    ["Total", "2023-02-29 10:00", "2024-05-13 25:00", "13/13/2024", "9999-12-31 23:59", "101", "1.7E+12"],
)
def test_what_is_no_date(text):
    assert not read_stamps([text]).dated.any()


@given(
    st.datetimes(datetime(1971, 1, 1), datetime(2068, 1, 1)),
    st.sampled_from([("dmy", "%d/%m/%y"), ("mdy", "%m-%d-%Y"), ("ymd", "%y.%m.%d"), ("dmy", "%a %d %B %Y")]),
    st.sampled_from(["%H:%M:%S.%f", "%I:%M:%S,%f %p"]),
)
def test_any_moment_is_read_back(moment, date, clock):
    assert read(moment.strftime(f"{date[1]} {clock}"), date[0])[0] == moment


@given(st.lists(st.text("0123456789:/-., +TZapmhİ年\n", max_size=30)))
def test_any_text_is_read_without_a_crash(texts):
    assert len(read_stamps(texts).clock) == len(texts)
