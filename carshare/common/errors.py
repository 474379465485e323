"""The two ways in which carshare fails."""


class InputError(ValueError):
    """A file, key or argument is wrong. The message names the place and the fix; commands exit 2."""


class SolverError(RuntimeError):
    """A solver crashed, or returned something that failed the independent check; commands exit 1."""
