"""The config that `carshare init` writes for a trip log."""

import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml

from carshare.common.clock import format_clock
from carshare.sources.importer.settings import ImportSource
from carshare.study.live import ENOUGH_DAYS

LATEST_DAYS = 28
TEMPLATE = """\
# A study of your trip log. `carshare run` in this folder runs it, and after an edit redoes only what changed.
study: {study}  # the results go to results/<study>/; start with report.html

instances:
  - import:
{source}
      {periods}
      # demand_scale: 1.5  # plan for half as many trips again

# When relocations may leave. The answers are for the first, and the others are compared with it.
strategies:
{strategies}
  # - {{name: two drivers, shifts: ["2@{shift}"]}}  # a real crew, which takes longer to solve

# The budgets to solve, from nothing up to serving everyone. A list such as [0, 10, 20] also works.
relocations: auto
vehicles: auto
models: [ilp]

# Live service: first come, first served, on days that the relocation policy has not seen.
{live}

report:
  service_level: 0.8  # the share of all requests to serve
  # prices: {{revenue_per_trip: 12, cost_per_vehicle: 25, cost_per_relocation: 8, currency: EUR}}
"""


def latest_days(days: Sequence[date]) -> list[date]:
    """Keep the days of the last four weeks."""
    return [day for day in days if day > days[-1] - timedelta(LATEST_DAYS)]


def day_ranges(days: Sequence[date]) -> list[str]:
    """Write runs of days as `FIRST..LAST`."""
    runs = groupby(enumerate(days), key=lambda pair: pair[1].toordinal() - pair[0])
    ends = ([day for _, day in run] for _, run in runs)
    return [f"{run[0]}..{run[-1]}" if len(run) > 1 else str(run[0]) for run in ends]


def starter_config(given: Mapping[str, Any], source: ImportSource) -> str:
    """Write a commented config for an `import` source, with its periods and the keys that were `given`."""
    step_minutes = source.step_minutes
    stem = Path(source.trips[0]).name.partition(".")[0]
    study = "-".join(re.findall(r"[^\W_]+", stem))[:40].strip("-") or "my-study"

    def on_a_step(minutes: int) -> int:
        return math.ceil(minutes / step_minutes) * step_minutes

    names = {on_a_step(240): None, on_a_step(60): None} | {60: "hourly", step_minutes: "any time"}
    periods = sorted({step_minutes, on_a_step(60), on_a_step(240)})
    strategies = [
        f"  - {{name: {names[every] or f'every {every / 60:g} hours'}, every: {every}}}" for every in periods
    ]
    keys = yaml.safe_dump(
        dict(given), sort_keys=False, allow_unicode=True, default_flow_style=None, width=math.inf
    )
    return TEMPLATE.format(
        study=yaml.safe_dump(study, allow_unicode=True).splitlines()[0],
        source=textwrap.indent(keys.rstrip("\n"), " " * 6),
        periods=f"{'days' if source.days else 'weeks'}: [{', '.join(source.days or source.weeks)}]",
        strategies="\n".join(strategies),
        shift="-".join(format_clock(on_a_step(60 * hour)) for hour in (6, 22)),
        live="live: {}"
        if len(source.periods()) >= ENOUGH_DAYS and source.keep_stations != "period"
        else f"# live: {{}}  # needs {ENOUGH_DAYS} days or more, with the same stations",
    )
