from carshare.report.figures.ticks import tick_texts


def test_one_scale_is_shortened_throughout_or_not_at_all():
    assert tick_texts([-0.5, 500, 5000]) == ["−0.5", "500", "5,000"]
    assert tick_texts([500, 5000, 12500, 2e6]) == ["500", "5k", "12.5k", "2M"]
