import pytest

from carshare.study.layout import Layout
from tests.report.synthetic import read_results, write_results


@pytest.fixture
def study(tmp_path):
    """Write synthetic results into `tmp_path`, and read them as the report does."""
    return lambda *arguments, **keys: read_results(write_results(tmp_path, *arguments, **keys).root)


@pytest.fixture
def layout(tmp_path):
    """The files of the results that `study` writes."""
    return Layout(tmp_path)
