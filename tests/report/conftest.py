import pytest

from carshare.report.results import Results
from tests.report.synthetic import write_results


@pytest.fixture
def study(tmp_path):
    """Write synthetic results into `tmp_path`, and read them as the report does."""
    return lambda *arguments, **keys: Results(write_results(tmp_path, *arguments, **keys).root)
