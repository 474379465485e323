import numpy as np
import pytest

from carshare.model.instance import Stations
from carshare.report.figures.areas import crowded_areas, positions_km


def on_earth(*lon_lat):
    ids = tuple(map(str, range(len(lon_lat))))
    return Stations(ids, np.ones(len(ids), int), coordinates=np.array(lon_lat, float), geographic=True)


@pytest.mark.parametrize("west", [10, 179.5])
def test_a_degree_of_longitude_at_60_north_is_half_of_one_at_the_equator(west):
    first, second = positions_km(on_earth((west, 60), ((west + 181) % 360 - 180, 60)))
    assert second - first == pytest.approx([55.6, 0], abs=0.01)


def test_stations_of_which_none_has_a_position_give_no_map():
    assert positions_km(on_earth((np.nan, np.nan), (3, np.nan))) is None


def test_two_towns_far_apart_get_a_close_up_each():
    random = np.random.default_rng(0)
    positions = np.concatenate([random.random((10, 2)), 50 + random.random((30, 2))])
    assert [area.holds(positions).sum() for area in crowded_areas(positions)] == [30, 10]


def test_evenly_spread_stations_get_no_close_up():
    assert crowded_areas(np.random.default_rng(0).random((500, 2))) == []
