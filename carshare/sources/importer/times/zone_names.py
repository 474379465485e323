"""Whether the name of a time zone, such as EDT, Europe/Paris or +02:00, fits the service's zone."""

import re
from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

UTC_NAME = re.compile(r"(?:etc/)?(?:utc|gmt|z|zulu)(?:[+-]00?(?::?00)?)?|[+-]00:?00")
_OFFSET = re.compile(r"(?:utc|gmt)?\s?([+-])(0?\d|1[0-4])(?::?([034][05]))?")
_TRANSLATED = {"mez": "cet", "mesz": "cest", "et": "est", "ct": "cst", "mt": "mst", "pt": "pst"}


def fits_zone(name: str, timezone: str, year: int) -> bool | None:
    """Tell whether a name in lower case is one for the clocks of `timezone`, or None if it names no zone."""
    own = _seasons(timezone, year)
    name = _TRANSLATED.get(name, name)
    if name in own:
        return True
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return (-offset if match[1] == "-" else offset) in own.values()
    zones = {zone.lower(): zone for zone in _zones()}
    if name in zones:
        return set(_seasons(zones[name], year).values()) == set(own.values())
    return False if any(name in _seasons(zone, year) for zone in _zones()) else None


@cache
def _zones() -> set[str]:
    return available_timezones()


@cache
def _seasons(timezone: str, year: int) -> dict[str, timedelta | None]:
    """Map a zone's short names in winter and in summer to their offsets."""
    times = (datetime(year, month, 15, tzinfo=ZoneInfo(timezone)) for month in (1, 7))
    return {str(time.tzname()).lower(): time.utcoffset() for time in times}
