"""The job that plans a cell."""

from pathlib import Path
from typing import Any

from carshare.io.packed import load_instance
from carshare.model.strategy import Strategy
from carshare.planning.plans import plan


def plan_cell(instance_file: Path, marker: Path, /, strategy: dict[str, Any], **settings: Any) -> None:
    """Write a plan's folder."""
    made = plan(load_instance(instance_file), Strategy(**strategy), **settings)
    made.write(marker.parent)
    print(made)
