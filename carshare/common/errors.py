"""The ways in which carshare fails, and how it warns."""

import logging
from collections.abc import Iterable


class InputError(ValueError):
    """A file, key or argument is wrong. The message says where, and gives the fix; commands exit 2."""


class SolverError(RuntimeError):
    """A solver crashed, or returned something that failed the independent check; commands exit 1."""


class OwnCodeError(RuntimeError):
    """The user's own code in a study raised an error. The message holds that code's traceback."""


def suggest_name(unknown: object, known: Iterable[str], *, otherwise: str) -> str:
    """Return the fix for a name that is not known: the one that it resembles, or `otherwise`."""
    import difflib  # Every job imports this module, and few need that one.

    close = difflib.get_close_matches(str(unknown), list(known), n=1)
    return f"Did you mean {close[0]!r}?" if close else otherwise


def warn(message: str) -> None:
    """Log a warning, which goes to standard error by default."""
    logging.getLogger("carshare").warning("Warning: %s", message)
