import numpy as np

from carshare.model.instance import Stations


def test_stations_of_one_name_are_told_apart_by_their_ids():
    stations = Stations(("1", "2", "3", "4"), np.ones(4, int), ("Market", "", "Market", "Park"))
    assert stations.labels == ("Market (1)", "2", "Market (3)", "Park")
