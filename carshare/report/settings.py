"""The keys of a study's `report` section."""

from carshare.settings import Settings


class ReportSettings(Settings):
    """What the report is asked."""

    service_level: float = 0.8
