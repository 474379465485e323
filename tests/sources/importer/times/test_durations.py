import pytest

from carshare.common.errors import InputError
from tests.sources.importer.samples import DAY, requests, run


def duration(tmp_path, cell, header="Duration", **settings):
    rows = [[f"{DAY} 08:00", cell, "101", "102"]]
    return requests(run(tmp_path, rows, header=["Start", header, "From", "To"], **settings))[0][-1]


@pytest.mark.parametrize(
    ("cell", "steps"),
    [("2h22", 15), ("1 Std. 5 Min.", 7), ("2 Std.", 12), ("10min30", 2), ("1 h et 5 min", 7)],
)
def test_durations_in_words_are_read(tmp_path, cell, steps):
    assert duration(tmp_path, cell) == steps


def test_days_are_read_from_the_header_or_the_setting(tmp_path):
    assert duration(tmp_path, "0.041666667", "Duration (days)") == 6
    assert duration(tmp_path, "0.041666667", duration_unit="days") == 6


def test_a_fraction_that_may_be_of_a_day_or_an_hour_stops(tmp_path):
    with pytest.raises(InputError, match=r"--duration-unit.*hours or days"):
        duration(tmp_path, "0.05")


def test_an_unreadable_duration_is_quoted(tmp_path):
    with pytest.raises(InputError, match="row 2: Duration is 'a while', which is not a duration"):
        duration(tmp_path, "a while", columns={"duration": "Duration"})
