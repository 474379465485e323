import pytest

from carshare import InputError, generate, write_instance
from carshare.answers.groups import instance_groups
from carshare.study.study import load_study


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    city = generate(stations=3, demands=5)
    for name in ("made/city-10", "made/city-2", "made/.city-3", "a/day", "b/day", "odd[1]"):
        write_instance(city, name)
    (tmp_path / "made/city-2.log").touch()


def rows(**source):
    return load_study({"instances": [source]}).instance_rows


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ({"folder": "made/city-*"}, ["city-2", "city-10"]),
        ({"folder": "made/*/"}, ["city-2", "city-10"]),
        ({"folder": "made/city-?", "name": "x"}, ["x-city-2"]),
        ({"folder": "[ab]/day"}, ["a-day", "b-day"]),
        ({"folder": "odd[1]"}, ["odd[1]"]),
    ],
)
def test_a_pattern_matches_folders_in_natural_order(source, names):
    assert [row["instance"] for row in rows(**source)] == names


def test_the_matches_are_the_replicates_of_each_point(tmp_path):
    groups = instance_groups(rows(folder=f"{tmp_path}/made/city-*", sweep={"extra_places": [0, 1]}))
    assert [list(group.replicates.values()) for group in groups] == [["city-2", "city-10"]] * 2


def test_a_pattern_without_a_match_is_refused():
    with pytest.raises(InputError, match=r"instances\[0\]: folder: no folder matches made/town-\*"):
        rows(folder="made/town-*")


def test_two_matches_that_would_share_a_name_are_refused():
    for name in ("north-east/day", "north/east-day"):
        write_instance(generate(stations=3, demands=5), name)
    with pytest.raises(InputError, match="north/east-day and north-east/day would both be named"):
        rows(folder="north*/*")
