import numpy as np
import pytest

from carshare.model.instance import Stations
from carshare.model.towns import towns
from carshare.sources.generator import generate


def stations(points, geographic=True):
    ids = tuple(map(str, range(len(points))))
    return Stations(ids, np.ones(len(points), int), None, np.array(points, float), geographic)


def test_towns_are_numbered_from_the_largest():
    points = [(11, 49.4), (11.01, 49.4), (11.5, 48.1), (np.nan, np.nan), (11.51, 48.1), (11.5, 48.11)]
    assert towns(stations(points)).tolist() == [1, 1, 0, -1, 0, 0]


def test_a_chain_of_short_hops_is_one_town():
    line = stations([(3 * at, 0) for at in range(10)], geographic=False)
    assert towns(line, gap_km=3).max() == 0
    assert towns(line, gap_km=2.9).max() == 9


@pytest.mark.parametrize("seed", range(3))
def test_a_generated_city_is_one_town(seed):
    assert towns(generate(seed=seed, demands=5).stations).max() == 0


def test_without_coordinates_there_is_no_town():
    assert towns(Stations(("a",), np.ones(1, int))).tolist() == [-1]
