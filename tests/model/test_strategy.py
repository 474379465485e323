import pytest

from carshare import InputError, Strategy


@pytest.mark.parametrize(
    ("keys", "hours"),
    [
        ({"every": 360}, [0, 6, 12, 18]),
        ({"every": 420}, [0, 7, 14, 21]),
        ({"times": ["14:00", "6:00", "24:00"]}, [0, 6, 14]),
        ({"windows": ["22:00-02:00"]}, [0, 1, 22, 23]),
        ({"every": 120, "windows": ["09:00-14:00", "23:00-01:00"]}, [0, 10, 12]),
        ({"every": 720, "times": ["05:00"]}, [0, 5, 12]),
    ],
)
def test_departures_repeat_each_day(keys, hours):
    assert Strategy(**keys).departure_steps(48, 60) == [*hours, *(hour + 24 for hour in hours)]


@pytest.mark.parametrize(
    ("keys", "period", "hours"),
    [
        ({"every": 2880}, 168, [0, 48, 96, 144]),
        ({"every": 2160}, 168, [0, 36, 72, 108, 144]),
        ({"every": 10080}, 168, [0]),
        ({"every": 2160, "windows": ["10:00-14:00"]}, 168, [36, 108]),
        ({"every": 2880, "times": ["05:00"]}, 72, [0, 5, 29, 48, 53]),
        ({"every": 1500}, 60, [0, 25, 50]),
        ({"every": 1440}, 60, [0, 24, 48]),
        ({"every": 420}, 36, [0, 7, 14, 21, 24, 31]),
        ({"times": ["18:00"]}, 36, [18]),
    ],
)
def test_departures_in_a_period_of_several_days(keys, period, hours):
    assert Strategy(**keys).departure_steps(period, 60) == hours


def test_steps_that_do_not_divide_a_day_keep_their_departures_after_midnight():
    assert Strategy(every=100).departure_steps(60, 50) == list(range(0, 60, 2))
    assert Strategy(times=["05:00"]).departure_steps(28, 50) == [6]
    with pytest.raises(InputError, match="05:00 on day 2"):
        Strategy(times=["05:00"]).departure_steps(60, 50)


def test_only_a_plain_period_is_periodic():
    assert Strategy(every=60, max_minutes=30).every_minutes == 60
    assert Strategy(every=60, windows=["08:00-18:00"]).every_minutes is None


def test_a_cap_allows_whole_steps_only():
    assert Strategy(every=10, max_minutes=29).max_duration(144, 10) == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "must say when"),
        ({"every": 0}, "1 or more"),
        ({"every": 2880}, "longer than the period"),
        ({"every": 25}, "such as 30"),
        ({"times": ["06:05"]}, "such as 06:00"),
        ({"times": ["25:00"]}, "not a clock time"),
        ({"times": [600]}, "times is .600.. Give a list of texts"),
        ({"windows": ["08:00"]}, "not a time window"),
        ({"windows": ["08:00-08:00"]}, "is empty"),
        ({"every": 240, "windows": ["09:00-11:00"]}, "no departure falls"),
    ],
)
def test_a_bad_strategy_names_its_fix(keys, message):
    with pytest.raises(InputError, match=message):
        Strategy(**keys).departure_steps(144, 10)
