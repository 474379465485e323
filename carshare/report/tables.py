"""The paper's Tables 1 to 3, for any study."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from carshare.common.arrays import Floats
from carshare.report.catalogue import MODEL_TABLES
from carshare.report.paper import PRINTED, is_paper_study
from carshare.report.results import Results
from carshare.report.table import Measure, StrategyTable
from carshare.report.words import counted

MODEL_TITLES = {
    "lp": "Table 2. Solver times and distances to the baseline, with fractions of vehicles (LP)",
    "ilp": "Table 3. Solver times and distances to the baseline, with whole vehicles (ILP)",
}
METHOD_NOTES = {
    "direct": "Times are those of the direct method, which solves the whole model afresh for each cell.",
    "decomposed": "Times are those of the decomposed method. It shares work between solves: each time "
    "is what a solve took on top of the cells before it and, for an ILP, of the same cell's LP.",
}


def build_tables(results: Results) -> list[StrategyTable]:
    """Build Table 1, and the table of each model that was solved."""
    models = [model for model in MODEL_TABLES if model in results.solves]
    return [_density_table(results), *(_solves_table(results, model) for model in models)]


def write_tables(root: Path) -> None:
    """Write every table of the study in `root`, and remove that of a model which it no longer solves."""
    results = Results(root)
    for model, name in MODEL_TABLES.items():
        for ending in ("csv", "md") if model not in results.solves else ():
            (results.layout.tables / f"{name}.{ending}").unlink(missing_ok=True)
    for table in build_tables(results):
        table.write(results.layout.tables)


def _density_table(results: Results) -> StrategyTable:
    sizes = {str(key): values.to_numpy(float) for key, values in results.graph_sizes.items()}
    arcs, relocation_arcs = sizes["arcs"], sizes["relocation_arcs"]
    columns = [
        Measure("nodes", "Nodes", sizes["nodes"]),
        Measure("arcs", "Arcs", arcs),
        Measure("relocation_steps", "Relocation steps (RF)", sizes["relocation_steps"]),
        Measure("arcs_of_baseline_percent", "Arcs, share of baseline", 100 * arcs / arcs[0], 2),
        Measure("arcs_change_percent", "Change in arcs", _change(arcs), 2),
        Measure("relocation_arcs", "Relocation arcs (RA)", relocation_arcs),
        Measure("relocation_arcs_percent", "RA, share of arcs", 100 * relocation_arcs / arcs, 2),
    ]
    note = "A node is a station at a time step; an arc is a way to park, make a trip or relocate."
    if len(results.instances) > 1:
        note += f" Counts are means over {counted(len(results.instances), 'instance')}."
    note += " Equal requests share one arc."
    return _table(results, "table1", "Table 1. Graph density by relocation strategy", note, columns, {})


def _solves_table(results: Results, model: str) -> StrategyTable:
    solves, strategies = results.solves[model], len(results.strategies)
    times = 1000 * solves.seconds.swapaxes(0, 1).reshape(strategies, -1)
    distances = 100 * solves.distances().swapaxes(0, 1).reshape(strategies, -1)
    distances[0] = np.nan
    means, unit = times.mean(axis=1), f"ms, {results.method}"
    decimals = 0 if means.min() >= 100 else 1 if means.min() >= 1 else 2
    columns = [
        Measure("mean_ms", f"Mean time ({unit})", means, decimals),
        Measure("time_change_percent", "Change in time", _change(means)),
        Measure("sd_ms", f"Time, SD ({unit})", _deviation(times), decimals),
        Measure("min_ms", f"Shortest ({unit})", times.min(axis=1), decimals),
        Measure("max_ms", f"Longest ({unit})", times.max(axis=1), decimals),
        Measure("mean_distance_percent", "Mean distance", distances.mean(axis=1), 2),
        Measure("sd_distance_percent", "Distance, SD", _deviation(distances), 2),
    ]
    note = (
        f"Each row sums up {counted(times.shape[1], 'solve')}, one per instance and cell. The distance is "
        "the share of the baseline's trips that a strategy loses, and 0 where the baseline serves none. "
        f"SD is the standard deviation. {METHOD_NOTES.get(results.method, '')}"
    ).strip()
    unproven = (~solves.proven).sum(axis=(0, 2, 3))
    if unproven.any():
        note += (
            f" NOT PROVEN: {counted(unproven.sum(), 'solve')} stopped at the time limit, so the times are "
            "cut short and the distances may be wrong in either direction."
        )
    facts = {"method": [results.method] * strategies, "unproven_solves": unproven.tolist()}
    return _table(results, MODEL_TABLES[model], MODEL_TITLES[model], note, columns, facts)


def _table(
    results: Results,
    name: str,
    title: str,
    note: str,
    columns: list[Measure],
    facts: Mapping[str, Sequence[object]],
) -> StrategyTable:
    printed = PRINTED[name] if is_paper_study(results.config) else {}
    if printed:
        note += " In parentheses are the values printed in the paper, for its own 30 instances"
        note += "; its times are those of CPLEX on the whole model, on a laptop." if facts else "."
    return StrategyTable(
        name, title, note, results.strategy_names, results.strategy_labels, columns, printed, facts
    )


def _change(values: Floats) -> Floats:
    """Return each strategy's change against the baseline in percent; the baseline itself has none."""
    change = 100 * (values / values[0] - 1) if values[0] else np.full_like(values, np.nan)
    change[0] = np.nan
    return change


def _deviation(rows: Floats) -> Floats:
    return np.asarray(rows.std(axis=1, ddof=1)) if rows.shape[1] > 1 else np.full(len(rows), np.nan)
