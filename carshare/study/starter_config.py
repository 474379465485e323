"""The text of the config that `carshare init` writes for a trip log."""

import math
import re
import textwrap
from collections import defaultdict
from itertools import product
from pathlib import Path

import numpy as np
import yaml

from carshare.sources.importer.log import Log, Pace
from carshare.sources.importer.settings import ImportSource
from carshare.study.live import ENOUGH_DAYS
from carshare.study.walking import WALKING_KEYS

MOST_ROUTES = 100
LONGEST_NAME = 40
TEMPLATE = """\
# A study of your trip log. `carshare run` in this folder runs it, and after an edit redoes only what changed.
study: {study}  # the results go to results/<study>/; start with report.html
title: {title}

instances:
  - import:
{source}
      {periods}
      demand: {demand}{walking}
      # demand_scale: 1.5  # plan for half as many requests again

# What the report is asked. It searches for the fleet and the crew that meet each goal.
report:
  service_level: 0.8  # the share of all requests to serve, or several: [0.8, 0.9]
  # shifts: ["06:00-14:00", "14:00-22:00"]  # the hours in which your drivers can work
  # vehicles_per_driver: 10  # without prices, a driver's 8 hours cost as much as this many vehicles
  # prices: {{revenue_per_trip: 12, cost_per_vehicle: 25, cost_per_driver_hour: 22, currency: EUR}}

# When and where relocations may go. The answers are for the first, and any others are compared with it.
strategies:
{strategies}

# Relocation policies, run first come, first served on the grid below. This needs {days} days or more.
{live}
  # range_km: 150  # for electric vehicles, with the next two keys
  # km_per_hour: {km_per_hour}
  # charge_km_per_hour: 12  # the charge that an hour at a charger adds

# The best cases to solve, from nothing up to serving everyone. A list such as [0, 10, 20] also works.
relocations: auto
vehicles: auto
models: [ilp]
"""
WALKING = "\n      # walk_metres: 300  # how far customers walk from an empty or a full station"
LIVE = "live:\n  policies: [learned]  # threshold and plan may be added"
USUAL_PACE = "24  # the charge that an hour on the way uses"
DEMAND_COMMENTS = {
    "estimated": "the logged trips and the requests that were lost; or logged",
    "logged": "only the trips that were served; estimated needs vehicle ids or status",
}


def starter_config(source: ImportSource, log: Log, given_keys: set[str]) -> str:
    """Write a commented config for an `import` source, with its periods and the keys that were given."""
    given = source.model_dump(mode="json", include=given_keys - {"demand"}, exclude_none=True)
    keys = yaml.safe_dump(given, sort_keys=False, allow_unicode=True, default_flow_style=None, width=math.inf)
    words = re.findall(r"[^\W_]+", Path(source.trips[0]).name.partition(".")[0])
    name = "-".join(words)[:LONGEST_NAME].strip("-") or "my-study"
    has_a_series = len(source.periods()) >= ENOUGH_DAYS and source.keep_stations != "period"
    return TEMPLATE.format(
        study=_in_yaml(name),
        title=_in_yaml(f"Fleet study of {name.replace('-', ' ')}"),
        source=textwrap.indent(keys.rstrip("\n"), " " * 6),
        periods=f"{'days' if source.days else 'weeks'}: [{', '.join(source.days or source.weeks)}]",
        demand=f"{source.demand}  # {DEMAND_COMMENTS[source.demand]}",
        strategies="\n".join(_strategies(source.step_minutes, log)),
        walking="" if given_keys & set(WALKING_KEYS) else WALKING,
        days=ENOUGH_DAYS,
        live=LIVE if has_a_series else "# live:",
        km_per_hour=f"{log.pace.km_per_hour:.3g}  # {describe_pace(log.pace)}" if log.pace else USUAL_PACE,
    )


def describe_pace(pace: Pace) -> str:
    """Say where a proposed `km_per_hour` comes from."""
    unit = f"in {pace.unit}" if pace.unit_is_stated else f"taken to be in {pace.unit}"
    return f"from the log's {pace.header!r}, {unit}, over whole rentals"


def routes_within_towns(log: Log) -> list[list[str]] | None:
    """List the pairs of the station table's own zones that share a town. None if the zones show no towns."""
    zones_of_town = defaultdict(set)
    for row in np.flatnonzero(log.used).tolist():
        zones_of_town[log.towns[row]].add(log.stations.zones[row] if log.stations.zones else "")
    zones = [zone for own in zones_of_town.values() for zone in own]
    routes = [list(pair) for own in zones_of_town.values() for pair in product(sorted(own), repeat=2)]
    zone_spans_towns = len(set(zones)) < len(zones)
    if "" in zones or zone_spans_towns or len(routes) > MOST_ROUTES:
        return None
    return routes


def _in_yaml(value: object) -> str:
    """Write a value on one line. YAML must quote a name such as 2024."""
    # A value alone would be followed by the mark that ends a document.
    in_a_list = yaml.safe_dump([value], allow_unicode=True, default_flow_style=True, width=math.inf)
    return in_a_list.strip().removeprefix("[").removesuffix("]")


def _strategies(step_minutes: int, log: Log) -> list[str]:
    """List relocating at any step, and as a comment about every four hours, as lines of the config."""
    where = _within_towns(log)
    sparse = math.ceil(4 * 60 / step_minutes) * step_minutes
    comment = "  # staff stay in their town" if where else ""
    return [
        f"  - {{name: any time, every: {step_minutes}{where}}}{comment}",
        f"  # - {{name: every {sparse / 60:g} hours, every: {sparse}{where}}}",
    ]


def _within_towns(log: Log) -> str:
    """Write the key of a strategy that keeps relocations within each town, if there are several."""
    routes = routes_within_towns(log) if log.towns else None
    if routes is None:
        return ""
    zones_are_towns = all(origin == destination for origin, destination in routes)
    has_every_zone = all(
        zone for zone, id_ in zip(log.stations.zones or (), log.stations.ids, strict=True) if id_
    )
    return ", within_zones: true" if zones_are_towns and has_every_zone else f", routes: {_in_yaml(routes)}"
