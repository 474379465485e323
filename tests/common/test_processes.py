import multiprocessing
import os

import pytest

from carshare.common.errors import SolverError
from carshare.common.processes import side_by_side


def test_each_function_keeps_its_state_and_no_process_is_left():
    with side_by_side([[1, 2].pop, [3, 4].pop]) as call_all:
        assert [call_all(0), call_all(0)] == [[1, 3], [2, 4]]
    assert not multiprocessing.active_children()


@pytest.mark.parametrize(("function", "error"), [([].pop, IndexError), (os._exit, SolverError)])
def test_the_failure_of_another_process_is_raised_here(function, error):
    with side_by_side([abs, function]) as call_all, pytest.raises(error):
        call_all(1)
