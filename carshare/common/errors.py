"""The ways in which carshare fails, and how it warns."""

import logging


class InputError(ValueError):
    """A file, key or argument is wrong. The message says where, and gives the fix; commands exit 2."""


class SolverError(RuntimeError):
    """A solver crashed, or returned something that failed the independent check; commands exit 1."""


class OwnCodeError(RuntimeError):
    """The user's own code in a study raised an error. The message holds that code's traceback."""


def warn(message: str) -> None:
    """Log a warning, which goes to standard error by default."""
    logging.getLogger("carshare").warning("Warning: %s", message)
