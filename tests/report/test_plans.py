from dataclasses import replace

import pytest

from carshare import InputError
from carshare.io.files import write_csv
from carshare.study.result_files import read_plan
from tests.report.synthetic import cities, result_files, with_stations, write_plan, write_results


@pytest.fixture
def plan(tmp_path):
    city = with_stations(cities(1, stations=3)[0], ids=("001", "NA", "1"), names=("=Pier", "", "Park"))
    layout = write_results(tmp_path, [city])
    return read_plan(write_plan(layout, city, "BS", 20), result_files(tmp_path).packed)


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
    assert plan.work_list() == [
        ("01:00", "01:30", "2", "Park", "=Pier"),
        ("23:50", "00:10 next day", "1", "=Pier", "NA"),
    ]


@pytest.mark.parametrize(
    "note",
    [
        b"ask Kim first",
        b"# checked, 3, 4, 5, 6, 7, 8, 9",
        b",relocation,001,NA,ring the bell,",
        b"\xe9t\xe9",
        b"\n,,,,,",
    ],
)
def test_a_note_below_a_plans_tables_changes_nothing_that_is_shown(plan, note):
    work_list, unserved, states = plan.work_list(), plan.unserved, plan.fleet_states()
    for name in ("moves.csv", "unserved.csv", "stock.csv"):
        with (plan.folder / name).open("ab") as file:
            file.write(note + b"\n")
    noted = replace(plan)
    assert noted.work_list() == work_list
    assert list(noted.unserved) == list(unserved)
    assert all((noted.fleet_states()[state] == count).all() for state, count in states.items())


@pytest.mark.parametrize("heading", ["", ",remark"])
def test_a_note_beside_a_move_changes_nothing_that_is_shown(plan, heading):
    work_list = plan.work_list()
    header, first, *others = (plan.folder / "moves.csv").read_text().splitlines()
    (plan.folder / "moves.csv").write_text("\n".join([header + heading, f"{first},done", *others]))
    assert replace(plan).work_list() == work_list


@pytest.mark.parametrize(
    "text", ["", "my notes\n", "vehicle,kind,origin,destination,step,duration\n1,trip,001,gone,4,2\n"]
)
def test_a_table_that_is_damaged_is_refused_with_the_way_to_mend_it(plan, text):
    (plan.folder / "moves.csv").write_text(text)
    with pytest.raises(InputError, match=r"moves\.csv: .* Delete it and run the study again"):
        plan.work_list()
