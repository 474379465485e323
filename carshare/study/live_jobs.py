"""The jobs of live service. Each keeps its finished cells, so that a wider grid takes only the new ones."""

import json
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import asdict
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from carshare.answers.grid import Budgets
from carshare.io.cache import Cache
from carshare.io.digests import code_digest, digest, values_digest
from carshare.io.files import atomic_file, read_json, write_text
from carshare.live.bound import CellBound, bound_grid
from carshare.live.days import load_days
from carshare.live.grid import SimulatedDay, SimulatedGrid, gather_live, simulate_grid
from carshare.model.flow import Cell
from carshare.study.job_settings import BoundSettings, SimulatedSeries, SimulationSettings
from carshare.study.own_code_jobs import new_policy

CellRow = TypeVar("CellRow", SimulatedDay, CellBound)


def write_simulations(
    *, training_days: Sequence[Path], test_days: Sequence[Path], settings: SimulationSettings, out: Path
) -> None:
    """Simulate a policy in each cell on some packed days, and write the rows as JSON."""

    own = settings.own_policy
    policy: Any = partial(new_policy, own) if own else settings.policy

    def simulate(cells: Sequence[Cell]) -> list[SimulatedDay]:
        days = load_days([*training_days, *test_days])
        return simulate_grid(
            training_days=days[: len(training_days)],
            test_days=days[len(training_days) :],
            strategy=settings.strategy,
            policy=policy,
            cells=cells,
            seeds=settings.seeds,
            options=settings.options,
            rules=settings.rules,
        )

    key = _cache_key(settings, training_days, test_days)
    with own.reporting_errors() if own else nullcontext():
        _write_cells(SimulatedDay, simulate, budgets=settings.budgets, key=key, out=out)


def write_bounds(*, test_days: Sequence[Path], settings: BoundSettings, out: Path) -> None:
    """Prove the hindsight bound of each cell on some packed days, and write the rows as JSON."""

    def prove(cells: Sequence[Cell]) -> list[CellBound]:
        return bound_grid(
            test_days=load_days(test_days), strategy=settings.strategy, cells=cells, rules=settings.rules
        )

    _write_cells(CellBound, prove, budgets=settings.budgets, key=_cache_key(settings, test_days), out=out)


def write_live_table(all_series: Sequence[SimulatedSeries], out: Path) -> None:
    """Write `live.parquet` from the files of the other jobs."""
    grids = [
        SimulatedGrid(
            series=series.series,
            source=series.source,
            day_type=series.day_type,
            training_days=series.training_days,
            strategy=series.strategy.name,
            every_minutes=series.strategy.every_minutes,
            test_days=series.test_days,
            policies={policy: _read(SimulatedDay, file) for policy, file in series.policies.items()},
            bounds=_read(CellBound, series.bounds) if series.bounds else (),
            rules=series.rules,
        )
        for series in all_series
    ]
    with atomic_file(out) as temporary:
        gather_live(grids).to_parquet(temporary, index=False)


def _write_cells(
    row_type: type[CellRow],
    work_out: Callable[[Sequence[Cell]], list[CellRow]],
    *,
    budgets: Budgets,
    key: str,
    out: Path,
) -> None:
    """Write the rows of a grid's cells, and work out only those that the cache beside `out` lacks."""
    cache = Cache.beside(out)
    rows = [row_type._make(values) for values in cache.get(key) or []]
    cells = {Cell(*pair) for pair in product(budgets.relocations, budgets.vehicles)}
    missing = cells.difference(row.cell for row in rows)
    if missing:
        rows += work_out(sorted(missing))
        cache.put(key, rows)
    asked = sorted((row for row in rows if row.cell in cells), key=lambda row: row.cell)
    write_text(out, json.dumps(asked))
    print(f"Wrote {len(cells)} cells to {out}, {len(cells) - len(missing)} of them from the cache.")


def _cache_key(settings: SimulationSettings | BoundSettings, *day_lists: Sequence[Path]) -> str:
    """Digest all that a cell's rows depend on, which is everything but the other cells."""
    days = [digest(file.read_bytes() for file in files) for files in day_lists]
    return values_digest([asdict(settings) | {"budgets": None}, days, code_digest(Path(__file__))])


def _read(row_type: type[CellRow], file: Path) -> list[CellRow]:
    return [row_type._make(values) for values in read_json(file)]
