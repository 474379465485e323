"""A Snakemake logger that shows one progress bar. Snakemake still writes its full log to a file."""

import io
import logging
import sys
import time
from typing import ClassVar, Never

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

BAR = "{percentage:3.0f}% |{bar}| {n} of {total} jobs, {remaining} left{postfix}"
LINE = "{percentage:3.0f}%: {n} of {total} jobs, {remaining} left{postfix}"
# Where the output is no terminal, the progress is at most this many lines, this far apart.
LINES, SECONDS_APART = 10, 5
MOST_PROBLEMS = 6
# What Snakemake says of every run, and of a failed command, whose own message is repeated at the end.
ROUTINE = (
    "Assuming unrestricted",
    "Building DAG",
    "Using shell",
    "Conda environments",
    "Group jobs",
    "Updating checkpoint",
)
ECHOES = ("CalledProcessError", "Exiting because a job", "At least one job did not", "Shutting down")


class LogHandler(LogHandlerBase):
    """Shows progress and problems, and stands aside when the user asks for Snakemake's own output."""

    active: ClassVar[list["LogHandler"]] = []
    writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def __post_init__(self) -> None:
        self._bar: tqdm[Never] | None = None
        self._ended, self._failed, self._problems = False, 0, 0
        self._share_shown, self._shown_at = 0.0, time.monotonic()
        self._first_total = self.unplanned = 0
        self.active.append(self)

    @property
    def writes_to_stream(self) -> bool:
        """Tell Snakemake whether to leave the terminal to this handler."""
        asked = self.common_settings
        return not (asked.dryrun or asked.printshellcmds or asked.verbose or asked.debug_dag or asked.quiet)

    def emit(self, record: logging.LogRecord) -> None:
        """Show one of Snakemake's events."""
        if self._ended or not self.writes_to_stream:
            return
        event, message = getattr(record, "event", None), record.getMessage()
        if event == LogEvent.RUN_INFO and self._bar is None:
            terminal = sys.stderr.isatty()
            total, stream = vars(record)["stats"]["total"], sys.stderr if terminal else io.StringIO()
            self._bar = tqdm(
                total=total, file=stream, bar_format=BAR if terminal else LINE, smoothing=0.02, leave=False
            )
        elif event == LogEvent.PROGRESS and self._bar is not None:
            self._advance(self._bar, vars(record)["done"], vars(record)["total"])
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            self._failed += 1
        elif record.levelno >= logging.WARNING and not any(words in message for words in ECHOES):
            self._problems += 1
            if self._bar is None or self._problems <= MOST_PROBLEMS:
                tqdm.write(message, sys.stderr)
        elif record.levelno == logging.INFO and not (
            event or self._bar is not None or message.startswith(ROUTINE)
        ):
            print(message, file=sys.stderr)

    def _advance(self, bar: "tqdm[Never]", done: int, total: int) -> None:
        self._first_total = self._first_total or total
        bar.total = total = total + (self.unplanned if total == self._first_total else 0)
        bar.set_postfix_str(f"{self._failed} failed" if self._failed else "", refresh=False)
        bar.update(done - bar.n)
        due = (
            abs(done / total - self._share_shown) >= 1 / LINES
            and time.monotonic() - self._shown_at >= SECONDS_APART
        )
        if due and done < total and not sys.stderr.isatty():
            print(bar, file=sys.stderr)
            self._share_shown, self._shown_at = done / total, time.monotonic()

    def end(self) -> None:
        """Clear the bar away and show nothing more, so that the run's last words stand last."""
        self.acquire()
        self._ended = True
        if self._bar is not None:
            self._bar.close()
        self.release()


def expect_jobs(count: int) -> None:
    """Count in the jobs that Snakemake will plan only after a checkpoint."""
    for handler in LogHandler.active:
        handler.unplanned = count


def end_progress() -> None:
    """End the progress bar, if there is one."""
    for handler in LogHandler.active:
        handler.end()
