"""The paper's Tables 1 to 3, for any study."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from carshare.report.measures import maximises_profit, objective_column, with_loss
from carshare.report.paper import MODEL_TABLES, PRINTED
from carshare.report.results import Results
from carshare.report.table import ReportTable, ShownColumn
from carshare.report.words import counted

TITLES = {
    "table1": "Table 1. Graph density by relocation strategy",
    "table2": "Table 2. Solver times and distances to the baseline, with fractions of vehicles (LP)",
    "table3": "Table 3. Solver times and distances to the baseline, with whole vehicles (ILP)",
}
DENSITY_COLUMNS = [
    ShownColumn("nodes", "Nodes"),
    ShownColumn("arcs", "Arcs"),
    ShownColumn("relocation_steps", "Relocation steps (RF)"),
    ShownColumn("arcs_of_baseline_percent", "Arcs, share of baseline", decimals=2, form="percent"),
    ShownColumn("arcs_change_percent", "Change in arcs", decimals=2, form="signed percent"),
    ShownColumn("relocation_arcs", "Relocation arcs (RA)"),
    ShownColumn("relocation_arcs_percent", "RA, share of arcs", decimals=2, form="percent"),
]
METHOD_NOTES = {
    "direct": "The direct method solves the whole model afresh for each cell.",
    "decomposed": "The decomposed method shares work between cells, so each time is what a cell took on top "
    "of those before it.",
}
TRIPS_DISTANCE_NOTE = (
    "The objective is the trips served. The distance is the share of the baseline's trips that a strategy "
    "loses, and 0 where the baseline serves none."
)
PROFIT_DISTANCE_NOTE = (
    "The objective is profit. The distance is the share of the baseline's profit that a strategy loses, and "
    "0 where the baseline earns nothing. A share of a small profit can be large, so the mean profit stands "
    "beside it."
)
PAPER_NOTE = "In parentheses are the values printed in the paper, for its own 30 instances."
PAPER_TIMES_NOTE = (
    "Its times are those of CPLEX on the whole model, on a laptop, so compare the changes between strategies "
    "and not the milliseconds."
)


@dataclass(frozen=True, kw_only=True)
class TableSubject:
    """What the tables are about. `scope` names their instances if the study has others too."""

    strategy_labels: Mapping[str, str]
    instance_count: int
    scope: str | None
    is_paper_study: bool
    has_shifts: bool = False

    @classmethod
    def of(cls, results: Results) -> Self:
        """Describe a group of a solved study."""
        return cls(
            strategy_labels=results.strategy_labels,
            instance_count=len(results.instances),
            scope=None if results.is_whole_study else results.scope,
            is_paper_study=results.is_paper_study,
            has_shifts=any(strategy.shifts for strategy in results.strategies),
        )


def density(graphs: pd.DataFrame) -> pd.DataFrame:
    """Give the mean size of each strategy's graphs. The first strategy is the baseline."""
    sizes = graphs.groupby("strategy", observed=True, sort=False).mean(numeric_only=True)
    sizes = sizes.assign(
        arcs_of_baseline_percent=100 * sizes["arcs"] / sizes["arcs"].iloc[0],
        arcs_change_percent=_percent_change(sizes["arcs"]),
        relocation_arcs_percent=100 * sizes["relocation_arcs"] / sizes["arcs"],
    )
    return sizes[[column.key for column in DENSITY_COLUMNS]]


def density_table(graphs: pd.DataFrame, subject: TableSubject) -> ReportTable:
    """Build Table 1."""
    notes = ["A node is a station at a time step; an arc is a way to park, make a trip or relocate."]
    if subject.instance_count > 1:
        notes.append(f"Counts are means over {counted(subject.instance_count, 'instance')}.")
    notes.append("Equal requests share one arc.")
    if subject.is_paper_study:
        notes.append(PAPER_NOTE)
    return _table("table1", density(graphs), columns=DENSITY_COLUMNS, notes=notes, subject=subject)


def solves_tables(solves: pd.DataFrame, subject: TableSubject) -> list[ReportTable]:
    """Build Table 2 if the LP was solved, and Table 3 if the ILP was."""
    baseline = next(iter(subject.strategy_labels))
    # A strategy with shifts may have no LP rows, and distances need those of the baseline.
    models = set(solves.loc[solves["strategy"] == baseline, "model"])
    return [
        _solves_table(model, solves[solves["model"] == model], subject)
        for model in MODEL_TABLES
        if model in models
    ]


def _solves_table(model: str, solves: pd.DataFrame, subject: TableSubject) -> ReportTable:
    values = _times_and_distances(solves)
    method = " and ".join(values["method"].unique())
    notes = [
        f"Each row sums up {counted(len(solves) / len(values), 'solve')}, one per instance and cell.",
        PROFIT_DISTANCE_NOTE if maximises_profit(solves) else TRIPS_DISTANCE_NOTE,
        "SD is the standard deviation.",
        "Times are processor time" + (", and an ILP's includes that of its LP." if model == "ilp" else "."),
    ]
    if method in METHOD_NOTES:
        notes.append(METHOD_NOTES[method])
    if subject.has_shifts and model == "ilp":
        notes.append("With shifts, the time includes the planning of drivers, which is a harder problem.")
    unproven = values["unproven_solves"].sum()
    if unproven:
        notes.append(
            f"NOT PROVEN: {counted(unproven, 'solve')} ended without a proof, so times may be "
            "cut short and the distances may be wrong in either direction."
        )
    if subject.is_paper_study:
        notes += [PAPER_NOTE, PAPER_TIMES_NOTE]
    columns = _solves_columns(method, quickest_ms=values["mean_ms"].min())
    if maximises_profit(solves):
        columns.append(ShownColumn("mean_profit", "Mean profit", decimals=2))
    return _table(MODEL_TABLES[model], values, columns=columns, notes=notes, subject=subject)


def _times_and_distances(solves: pd.DataFrame) -> pd.DataFrame:
    """Sum up one model's solves for each strategy. The first, the baseline, has no distance to itself."""
    rows = with_loss(solves)
    is_baseline = rows["strategy"] == rows["strategy"].iloc[0]
    rows = rows.assign(
        ms=1000 * rows["seconds"],
        unproven=rows["status"] != "optimal",
        distance=100 * rows["loss"].mask(is_baseline),
    )
    by_strategy = rows.groupby("strategy", observed=True, sort=False)
    table = by_strategy.agg(
        method=("method", lambda methods: " and ".join(methods.unique())),
        unproven_solves=("unproven", "sum"),
        mean_ms=("ms", "mean"),
        sd_ms=("ms", "std"),
        min_ms=("ms", "min"),
        max_ms=("ms", "max"),
        mean_distance_percent=("distance", "mean"),
        sd_distance_percent=("distance", "std"),
    )
    _insert_after(table, "mean_ms", name="time_change_percent", values=_percent_change(table["mean_ms"]))
    table["objective"] = objective_column(solves)
    if maximises_profit(solves):
        table["mean_profit"] = by_strategy["profit"].mean()
    return table


def _solves_columns(method: str, quickest_ms: float) -> list[ShownColumn]:
    if quickest_ms >= 100:
        decimals = 0
    elif quickest_ms >= 1:
        decimals = 1
    else:
        decimals = 2

    def time_column(key: str, heading: str) -> ShownColumn:
        return ShownColumn(
            key,
            f"{heading} (ms, {method})",
            decimals=decimals,
            form="milliseconds",
            short_heading=f"{heading} (ms)",
        )

    return [
        time_column("mean_ms", "Mean processor time"),
        ShownColumn("time_change_percent", "Change in time", form="signed percent"),
        time_column("sd_ms", "Time, SD"),
        time_column("min_ms", "Shortest"),
        time_column("max_ms", "Longest"),
        ShownColumn("mean_distance_percent", "Mean distance", decimals=2, form="percent"),
        ShownColumn("sd_distance_percent", "Distance, SD", decimals=2, form="percent"),
    ]


def _table(
    name: str, values: pd.DataFrame, *, columns: list[ShownColumn], notes: list[str], subject: TableSubject
) -> ReportTable:
    """Add what every table has: any values from the paper, the strategies' labels, and the scope."""
    if subject.is_paper_study:
        for key, printed in PRINTED[name].items():
            _insert_after(values, key, name=f"paper_{key}", values=np.array(printed, float))
    if subject.scope:
        notes = [*notes, f"The table covers only {subject.scope}."]
    return ReportTable(
        name=name,
        title=TITLES[name],
        note=" ".join(notes),
        labels=[subject.strategy_labels[strategy] for strategy in values.index],
        values=values.reset_index(),
        columns=columns,
    )


def _insert_after(table: pd.DataFrame, column: str, *, name: str, values: pd.Series | np.ndarray) -> None:
    table.insert(list(table.columns).index(column) + 1, name, values)


def _percent_change(values: pd.Series) -> pd.Series:
    """Return each row's change against the first, which itself has none."""
    change = 100 * (values.div(values.iloc[0]) - 1)
    return change.mask(values.index == values.index[0])
