"""The paper's Tables 1 to 3, for any study."""

from dataclasses import replace

import numpy as np
import pandas as pd

from carshare.report.measures import with_loss
from carshare.report.paper import MODEL_TABLES, PRINTED
from carshare.report.results import Results
from carshare.report.table import ReportTable
from carshare.report.words import counted

TITLES = {
    "table1": "Table 1. Graph density by relocation strategy",
    "table2": "Table 2. Solver times and distances to the baseline, with fractions of vehicles (LP)",
    "table3": "Table 3. Solver times and distances to the baseline, with whole vehicles (ILP)",
}
DENSITY_COLUMNS = {
    "nodes": ("Nodes", 0),
    "arcs": ("Arcs", 0),
    "relocation_steps": ("Relocation steps (RF)", 0),
    "arcs_of_baseline_percent": ("Arcs, share of baseline", 2),
    "arcs_change_percent": ("Change in arcs", 2),
    "relocation_arcs": ("Relocation arcs (RA)", 0),
    "relocation_arcs_percent": ("RA, share of arcs", 2),
}
METHOD_NOTES = {
    "direct": "Times are those of the direct method, which solves the whole model afresh for each cell.",
    "decomposed": "Times are those of the decomposed method. It shares work between solves: each time "
    "is what a solve took on top of the cells before it and, for an ILP, of the same cell's LP.",
}


def density(graphs: pd.DataFrame, by: str = "strategy") -> pd.DataFrame:
    """Give the mean size of the graphs for each value of `by`. The first is the baseline."""
    sizes = graphs.groupby(by, observed=True, sort=False).mean(numeric_only=True)
    return sizes.assign(
        arcs_of_baseline_percent=100 * sizes["arcs"] / sizes["arcs"].iloc[0],
        arcs_change_percent=_change(sizes["arcs"]),
        relocation_arcs_percent=100 * sizes["relocation_arcs"] / sizes["arcs"],
    )[list(DENSITY_COLUMNS)]


def times_and_distances(solves: pd.DataFrame, by: str = "strategy") -> pd.DataFrame:
    """Sum up one model's solves for each value of `by`. The first is the baseline."""
    rows = with_loss(solves, by).assign(ms=1000 * solves["seconds"], unproven=solves["status"] != "optimal")
    rows["distance"] = 100 * rows["loss"].mask(rows[by] == rows[by].iloc[0])
    table = rows.groupby(by, observed=True, sort=False).agg(
        method=("method", lambda methods: " and ".join(methods.unique())),
        unproven_solves=("unproven", "sum"),
        mean_ms=("ms", "mean"),
        sd_ms=("ms", "std"),
        min_ms=("ms", "min"),
        max_ms=("ms", "max"),
        mean_distance_percent=("distance", "mean"),
        sd_distance_percent=("distance", "std"),
    )
    table.insert(3, "time_change_percent", _change(table["mean_ms"]))
    return table


def build_tables(results: Results, *, others: bool = False) -> list[ReportTable]:
    """Build Table 1, and the table of each model that was solved. `others`: the study has more groups."""
    note = "A node is a station at a time step; an arc is a way to park, make a trip or relocate."
    if len(results.outlines) > 1:
        note += f" Counts are means over {counted(len(results.outlines), 'instance')}."
    note += " Equal requests share one arc."
    tables = [_table(results, "table1", density(results.graphs), DENSITY_COLUMNS, note)]
    for model, name in MODEL_TABLES.items():
        solves = results.solves[results.solves["model"] == model]
        # A strategy with shifts may have no LP rows, and distances need those of the baseline.
        if (solves["strategy"] == results.strategies[0].name).any():
            tables.append(_solves_table(results, name, times_and_distances(solves)))
    scope = f" The table covers only {results.covers}." if others else ""
    return [replace(table, note=table.note + scope) for table in tables]


def _solves_table(results: Results, name: str, values: pd.DataFrame) -> ReportTable:
    method, quickest = " and ".join(values["method"].unique()), values["mean_ms"].min()
    unit, decimals = f"ms, {method}", 0 if quickest >= 100 else 1 if quickest >= 1 else 2
    shown = {
        "mean_ms": (f"Mean time ({unit})", decimals),
        "time_change_percent": ("Change in time", 0),
        "sd_ms": (f"Time, SD ({unit})", decimals),
        "min_ms": (f"Shortest ({unit})", decimals),
        "max_ms": (f"Longest ({unit})", decimals),
        "mean_distance_percent": ("Mean distance", 2),
        "sd_distance_percent": ("Distance, SD", 2),
    }
    note = (
        f"Each row sums up {counted(len(results.outlines) * len(results.cells), 'solve')}, one per instance "
        "and cell. The distance is the share of the baseline's trips that a strategy loses, and 0 where the "
        f"baseline serves none. SD is the standard deviation. {METHOD_NOTES.get(method, '')}"
    ).strip()
    if unproven := values["unproven_solves"].sum():
        note += (
            f" NOT PROVEN: {counted(unproven, 'solve')} ended without a proof, so times may be "
            "cut short and the distances may be wrong in either direction."
        )
    return _table(results, name, values, shown, note)


def _table(
    results: Results, name: str, values: pd.DataFrame, shown: dict[str, tuple[str, int]], note: str
) -> ReportTable:
    if results.paper:
        for key, printed in PRINTED[name].items():
            values.insert(list(values).index(key) + 1, f"paper_{key}", np.array(printed, float))
        note += " In parentheses are the values printed in the paper, for its own 30 instances"
        note += (
            "; its times are those of CPLEX on the whole model, on a laptop." if "method" in values else "."
        )
    labels = [results.labels[strategy] for strategy in values.index]
    return ReportTable(name, TITLES[name], note, labels, values.reset_index(), shown)


def _change(values: pd.Series) -> pd.Series:
    """Return each row's change against the first in percent; the first itself has none."""
    return (100 * (values.div(values.iloc[0]) - 1)).mask(values.index == values.index[0])
