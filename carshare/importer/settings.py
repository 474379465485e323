"""The keys of a study's `import` source."""

from carshare.settings import Settings


class ImportSource(Settings):
    """A trip log and the days to take from it."""

    trips: str
