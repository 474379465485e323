import pytest

from carshare.common.intervals import student_quantile


@pytest.mark.parametrize(
    ("degrees", "coverage", "printed"),
    [(1, 0.95, 12.706), (10, 0.95, 2.228), (1, 0.9, 6.314), (20, 0.9, 1.725)],
)
def test_the_quantile_is_that_of_the_printed_tables(degrees, coverage, printed):
    assert student_quantile(degrees, coverage=coverage) == pytest.approx(printed, abs=1e-3)
