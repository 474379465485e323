import numpy as np

from carshare.report.figures.style import ReportFigure
from carshare.report.figures.ticks import budget_ticks, tick_texts


def test_one_scale_is_shortened_throughout_or_not_at_all():
    assert tick_texts([-0.5, 500, 5000]) == ["−0.5", "500", "5,000"]
    assert tick_texts([500, 5000, 12500, 2e6]) == ["500", "5k", "12.5k", "2M"]


def labels(budgets):
    axes = ReportFigure().add_subplot()
    budget_ticks(axes.xaxis, np.array(budgets))
    return [label.get_text() for label in axes.get_xticklabels()]


def test_even_budgets_are_thinned_where_they_do_not_fit():
    assert labels(range(1000, 11000, 1000)) == ["1,000", "3,000", "5,000", "7,000", "9,000"]


def test_uneven_budgets_are_all_labelled():
    assert labels([0, 1, 2, 5, 10, 20, 50, 10**6]) == ["0", "1", "2", "5", "10", "20", "50", "1,000,000"]
