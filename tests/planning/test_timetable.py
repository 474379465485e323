import pytest
from hypothesis import given, settings

from carshare import InputError, Strategy, choose_times, solve
from tests.cases import hand_made, random_case, seeds


def one_way_and_again(step):
    """One car serves both requests only if it is brought back at `step`, and again overnight."""
    return hand_made([1, 1], [(0, 1, step - 1, 1, 1), (0, 1, step + 1, 1, 1)], steps=24, step_minutes=60)


@settings(max_examples=15)
@given(seeds)
def test_the_totals_are_optima_between_even_spacing_and_every_step(seed):
    instance, _ = random_case(seed)
    found = choose_times(instance, 2, 4, 3)
    strategies = [Strategy("even", times=found.even_times), Strategy(times=found.times), Strategy(every=60)]
    served = solve(instance, strategies, 4, 3, models="ilp").served.tolist()
    assert [found.served_evenly, found.served, found.served_at_every_step] == served == sorted(served)
    assert len(set(found.times)) == 2


def test_one_timetable_serves_several_days():
    found = choose_times([one_way_and_again(7), one_way_and_again(10)], 3, 2, 1)
    assert {"07:00", "10:00"} < set(found.times)
    assert found.even_times == ("00:00", "08:00", "16:00")
    assert (found.served, found.served_evenly, found.gap) == (4, 2, 0)


@pytest.mark.parametrize("rounds", [0, 25])
def test_the_rounds_must_fit_in_the_day(rounds):
    with pytest.raises(InputError, match="Give 1 to 24"):
        choose_times(one_way_and_again(7), rounds, 1, 1)
