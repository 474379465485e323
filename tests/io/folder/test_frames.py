import pandas as pd
import pytest

from carshare import InputError, Instance, generate, write_instance
from carshare.io.folder import read_instances
from tests.io.folder.test_folder import content

NAMES = ("stations", "demands", "travel_times")


@pytest.fixture
def tables():
    return {
        "stations": pd.DataFrame({"station": [1, 2], "capacity": [2.0, 0.0], "name": ["<b>", None]}),
        "demands": pd.DataFrame(
            {"origin": ["1", 2], "destination": [2.0, 2.0], "step": [0, 3], "count": 1, "duration": [None, 3]}
        ),
        "travel_times": pd.DataFrame({"origin": [1, 2], "destination": [2, 1], "duration": [1, 2]}),
    }


def test_tables_go_out_and_come_back(tmp_path):
    day = generate(stations=6, demands=30)
    again = Instance.from_tables(*map(day.table, NAMES), steps=day.steps, step_minutes=day.step_minutes)
    assert content(again) == content(day)
    write_instance(day, tmp_path)
    for name in NAMES:
        saved = pd.read_csv(tmp_path / f"{name}.csv", dtype=day.table(name).dtypes.to_dict())
        pd.testing.assert_frame_equal(day.table(name), saved)


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.convert_dtypes(),
        lambda table: table.astype("category"),
        lambda table: table.set_index(table.columns[0]),
        lambda table: table.set_axis([7, 7]).rename(columns=str.upper),
    ],
)
def test_types_and_indexes_do_not_matter(tables, change):
    day = Instance.from_tables(*map(change, tables.values()), steps=4, step_minutes=360)
    assert day.table("demands").to_numpy().tolist() == [["1", "2", 0, 1, 1], ["2", "2", 3, 1, 3]]
    assert day.stations.names == ("<b>", "")


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("stations", {"capacity": [1, 2.5]}, "row 2: capacity is '2.5'"),
        ("stations", {"station": [1, None]}, "row 2: station is empty"),
        ("demands", {"origin": ["01", "2"]}, "row 1: origin is '01', an unknown station"),
        ("demands", {"count": [[1], [2]]}, "row 1: count is '.1.', which is not a number"),
        ("travel_times", {"origin": [1, 1]}, "from '2' to '1' is missing"),
    ],
)
def test_a_bad_table_is_refused_as_a_file_is(tables, name, cells, message):
    with pytest.raises(InputError, match=f"the {name} DataFrame.*{message}"):
        Instance.from_tables(**tables | {name: tables[name].assign(**cells)}, steps=4, step_minutes=360)


def test_wrong_arguments_are_named(tables):
    with pytest.raises(InputError, match="stations: "):
        Instance.from_tables(**tables | {"stations": "stations.csv"})
    with pytest.raises(InputError, match="steps: 1 is not allowed"):
        Instance.from_tables(**tables, steps=1)
    with pytest.raises(InputError, match="no table 'trips'"):
        Instance.from_tables(**tables).table("trips")


def test_a_day_without_requests(tables):
    day = Instance.from_tables(**tables | {"demands": tables["demands"][:0]})
    assert day.requests == len(day.table("demands")) == 0


def test_a_notebook_shows_the_facts_as_text(tables):
    html = Instance.from_tables(**tables, name="<i>")._repr_html_()
    assert "&lt;i&gt;" in html
    assert "2, of which 1 are round trips" in html


def test_days_of_one_service_share_their_stations_and_travel_times(tmp_path):
    for name, seed in zip("abc", (0, 0, 1), strict=True):
        write_instance(generate(seed=seed, stations=4, demands=9), tmp_path / name)
    (tmp_path / "b/demands.csv").write_text("origin,destination,step,count\n")
    a, b, c = read_instances(tmp_path / name for name in "abc")
    assert a.travel is b.travel is not c.travel
    assert [day.requests for day in (a, b, c)] == [9, 0, 9]
