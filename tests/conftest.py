from pathlib import Path

import pytest
from hypothesis import settings

from tests.workflow.environments import build_wheel, install

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent: it holds data that belongs to its publishers")
    return folder


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The `carshare` command of a wheel that is installed as a user does it, without the dev extras."""
    folder = tmp_path_factory.mktemp("installed")
    return install(folder / "mön env", build_wheel(folder / "dist"))


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "workflow":  # Each of these starts Snakemake.
            item.add_marker(pytest.mark.slow)
