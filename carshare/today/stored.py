"""The history of a log that a study has read and stored."""

from pathlib import Path

from carshare.sources.history.estimate import Estimate
from carshare.sources.history.logged import LoggedDays
from carshare.sources.importer.log import ESTIMATE_FOLDER, NO_ESTIMATE_FILE, Log
from carshare.sources.importer.messages import Messages
from carshare.today.settings import BacktestSettings
from carshare.today.summing_up import history_with_estimate, history_without_estimate
from carshare.today.words import summary


def write_history(*, log: Path, settings: BacktestSettings, out: Path) -> None:
    """Write the history of the stored `log`, whose folder holds any estimate."""
    logged = LoggedDays.of(Log.load(log), allow_partial=True)
    if (log / NO_ESTIMATE_FILE).exists():
        history = history_without_estimate(logged)
    else:
        history = history_with_estimate(logged, Estimate.load(log / ESTIMATE_FOLDER), settings)
    history.write(out)
    Messages(lines=summary(history), warnings=list(history.warnings)).show()
