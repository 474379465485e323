"""The estimate of a log's lost requests: fitted once, and kept in the log's folder for all of its periods."""

from pathlib import Path
from typing import TYPE_CHECKING

from carshare.common.errors import InputError
from carshare.io.files import write_text
from carshare.model.live_rules import LiveRules
from carshare.sources.importer.log import ESTIMATE_FOLDER, NO_ESTIMATE_FILE, Log
from carshare.sources.importer.messages import Messages
from carshare.sources.importer.settings import LogSettings

if TYPE_CHECKING:
    from carshare.sources.history.estimate import Estimate


def estimate_of(log: Log, settings: LogSettings, messages: Messages) -> "Estimate":
    """Estimate the lost requests, or refuse a log whose files cannot show them."""
    # The estimator's kernels take time to load, which an import of the logged trips is spared.
    from carshare.sources.history.fitting import fit_estimate

    rules = LiveRules(walk_metres=settings.walk_metres, return_metres=settings.return_metres)
    return fit_estimate(log, rules, messages)


def store_estimate(log: Log, settings: LogSettings, folder: Path, messages: Messages) -> None:
    """Add the estimate to a log's folder, or else the reason for a period that asks for it to give."""
    try:
        estimate = estimate_of(log, settings, messages)
    except InputError as error:
        write_text(folder / NO_ESTIMATE_FILE, str(error))
    else:
        estimate.save(folder / ESTIMATE_FOLDER)
