import pytest

from carshare.io.files import write_csv
from carshare.study.reporting import read_plan
from tests.report.synthetic import cities, with_stations, write_plan, write_results


@pytest.fixture
def plan(tmp_path):
    city = with_stations(cities(1, stations=3)[0], ids=("001", "NA", "1"), names=("=Pier", "", "Park"))
    layout = write_results(tmp_path, [city])
    return read_plan(tmp_path, write_plan(layout, city, "BS", 20))


def write_moves(plan, *moves):
    write_csv(
        plan.folder / "moves.csv", ["vehicle", "kind", "origin", "destination", "step", "duration"], moves
    )


def test_every_vehicle_is_in_one_state_at_every_step(plan):
    assert (sum(plan.fleet_states().values()) == 20).all()


def test_a_trip_across_midnight_counts_at_both_ends_of_the_day(plan):
    write_moves(plan, (1, "trip", "001", "1", 143, 3))
    assert list(plan.fleet_states()["Rented"].nonzero()[0]) == [0, 1, 143]


def test_served_and_unserved_requests_add_up(plan):
    assert plan.unserved.sum() == 100 - 20


def test_the_work_list_has_clock_times_and_names_in_order_of_departure(plan):
    write_moves(
        plan,
        (1, "relocation", "001", "NA", 143, 2),
        (1, "trip", "NA", "1", 9, 1),
        (2, "relocation", "1", "001", 6, 3),
    )
    assert [tuple(move.values()) for move in plan.work_list()] == [
        ("01:00", "01:30", "2", "Park", "=Pier"),
        ("23:50", "00:10 next day", "1", "=Pier", "NA"),
    ]
