"""The solves table: one row for each instance, strategy, model and cell."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from carshare.io.files import read_json, write_csv
from carshare.io.outputs import OutputFile, first_line
from carshare.solver.grid import Solve
from carshare.solver.options import MODELS
from carshare.solver.versions import Versions, joined_versions

if TYPE_CHECKING:
    import pyarrow as pa

COLUMNS = {
    "instance": "string",
    "strategy": "string",
    "every_minutes": "int64",
    "model": "string",
    "max_relocations": "int64",
    "max_vehicles": "int64",
    "served": "double",
    "bound": "double",
    "status": "string",
    "relocations": "double",
    "vehicles": "double",
    "demands": "int64",
    "method": "string",
    "seconds": "double",
    "profit": "double",
    "profit_bound": "double",
    "relocation_dual": "double",
    "vehicle_dual": "double",
    "trip_minutes": "double",
    "relocation_minutes": "double",
}
# The table of release 1 had this many columns, and later ones only add to them.
RELEASED_COLUMNS = 14


@dataclass(frozen=True, kw_only=True)
class GraphSolves:
    """The solves of one graph, with what the table calls the graph, and the versions that solved it.

    `reused` counts the solves that were taken from a cache.
    """

    instance: str
    strategy: str
    every_minutes: int | None
    solves: Sequence[Solve]
    versions: Versions
    reused: int = 0

    def rows(self) -> list[tuple[object, ...]]:
        """List the graph's rows of the table, by model, R and C."""
        ordered = sorted(self.solves, key=lambda solve: (MODELS.index(solve.model), solve.problem.cell))
        return [(self.instance, self.strategy, self.every_minutes, *solve) for solve in ordered]


def arrow_table(graphs: Iterable[GraphSolves]) -> "pa.Table":
    """Make the table, with its column names and types."""
    import pyarrow as pa

    rows = [row for graph in graphs for row in graph.rows()]
    return pa.table([list(column) for column in zip(*rows, strict=True)], schema=pa.schema(COLUMNS.items()))


def write_solves(graphs: Sequence[GraphSolves], path: Path) -> None:
    """Write the table as Parquet, CSV or JSON, by the name's ending. JSON also holds the versions."""
    ending = path.suffix.lower()
    rows = [row for graph in graphs for row in graph.rows()]
    with SOLVES_FILE.write(path) as temporary:
        if ending == ".parquet":
            from pyarrow import parquet

            parquet.write_table(arrow_table(graphs), temporary)
        elif ending == ".json":
            versions = joined_versions(graph.versions for graph in graphs)
            content = {"columns": list(COLUMNS), "solves": rows, "versions": versions}
            temporary.write_text(json.dumps(content), encoding="utf-8")
        else:
            write_csv(temporary, list(COLUMNS), rows)


def read_solves(path: Path) -> list[GraphSolves]:
    """Read back a JSON file of `write_solves`."""
    stored = read_json(path)
    rows = [dict(zip(stored["columns"], row, strict=True)) for row in stored["solves"]]
    return [
        GraphSolves(
            instance=instance,
            strategy=strategy,
            every_minutes=every_minutes,
            solves=[solve_of(row) for row in graph_rows],
            versions=stored["versions"],
        )
        for (instance, strategy, every_minutes), graph_rows in groupby(
            rows, key=itemgetter("instance", "strategy", "every_minutes")
        )
    ]


def solve_of(row: Mapping[str, Any]) -> Solve:
    """Take the solve from a row of the table. One that an earlier release wrote lacks the later columns."""
    return Solve(**{name: row[name] for name in Solve._fields if name in row})


def _is_solves_table(path: Path) -> bool:
    """Tell by its columns whether a file is a solves table of this or an earlier release."""
    if path.suffix.lower() == ".json":
        return first_line(path).startswith('{"columns": ["instance", "strategy", "every_minutes"')
    names = first_line(path).split(",")
    if path.suffix.lower() == ".parquet":
        from pyarrow import ArrowException, parquet

        with suppress(ArrowException, OSError):
            names = parquet.read_schema(path).names
    return names[:RELEASED_COLUMNS] == list(COLUMNS)[:RELEASED_COLUMNS] and set(names) <= set(COLUMNS)


SOLVES_FILE = OutputFile(_is_solves_table)
