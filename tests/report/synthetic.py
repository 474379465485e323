"""Results folders made without a solver, in every shape that a study can have."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import yaml
from pyarrow import parquet

from carshare import all_demands, solve
from carshare.io.files import write_csv
from carshare.io.packed import save_instance
from carshare.model.graph import build_graph
from carshare.report.figures.draw import draw_figure
from carshare.report.figures.kinds import FIGURE_KINDS
from carshare.report.figures.selection import StudyFigure
from carshare.report.results import headline_of
from carshare.sources.generator import generate
from carshare.study import catalogue, reporting
from carshare.study.config import StudyConfig
from carshare.study.layout import Layout, slug
from carshare.study.result_files import ResultFiles
from carshare.study.result_files import read_results as read_study_results

SMALL = {
    "study": "small",
    "strategies": [{"name": "BS", "every": 10}, {"name": "S2", "every": 60}, {"name": "S4", "every": 240}],
    "relocations": [20, 0, 5],
    "vehicles": [10, 0, 45, 30],
}
OPTIONAL = ("live", "answers", "history", "crew_sheet")
LIVE_PARTS = {"none": 0.6, "plan": 0.62, "threshold": 0.8, "learned": 0.9}


def cities(count=3, stations=8):
    """Small instances, each with more requests than the last."""
    return [
        generate(k, name=f"city-{k}", stations=stations, demands=100 + 20 * (k % 5)) for k in range(count)
    ]


def swept(count=3, source="city", **values):
    """The instances and the rows of a sweep over every combination of `values`."""
    points = [dict(zip(values, point, strict=True)) for point in product(*values.values())]
    instances, rows = [], []
    for (place, point), (k, city) in product(enumerate(points), enumerate(cities(count, 3))):
        instances.append(replace(city, name=(name := f"{source}-{place}-{k}")))
        rows.append({"instance": name, "source": source, "kind": "generate", "replicate": str(k)} | point)
    return instances, rows


def prices(trip, vehicle, relocation):
    amounts = {"revenue_per_trip": trip, "cost_per_vehicle": vehicle, "cost_per_relocation": relocation}
    return amounts | {"currency": "EUR"}


def plausible(rows):
    """Trips that rise ever more slowly with both budgets, and fall as relocations get rarer."""
    luck = np.random.default_rng(0).uniform(0.9, 1.1, rows.number.max() + 1)[rows.number]
    fleet = 1 - np.exp(-3.2 * luck * rows.max_vehicles / max(1, rows.max_vehicles.max()))
    moves = np.sqrt(rows.max_relocations / max(1, rows.max_relocations.max()))
    served = rows.demands * fleet * (0.7 + 0.3 * moves * (1 - rows.every_minutes.fillna(500) / 900))
    return served.where(rows.model == "lp", np.floor(served))


def write_results(root, instances=None, /, served=plausible, rows=None, **keys):
    """Write a results folder.

    `served` is a function of the solves table, `rows` hold further columns of each instance's row in
    `instances.parquet`, and `keys` are config keys.
    """
    instances, layout = instances or cities(), Layout(root)
    config = StudyConfig.model_validate(SMALL | {"instances": [{"folder": "somewhere"}]} | keys)
    strategies = [settings.build() for settings in config.strategies]
    graphs, everyone = [], []
    for number, instance in enumerate(instances):
        save_instance(instance, layout.packed(slug(instance.name)))
        for rank, strategy in enumerate(strategies):
            graph, names = build_graph(instance, strategy), (instance.name, strategy.name)
            moves, nodes = graph.count_relocation_arcs(), graph.stations * graph.steps
            graphs.append((*names, nodes, graph.stored_arcs + moves, len(graph.relocation_steps), moves))
            everyone.append((*names, True, 50 + 3 * number + rank, 90 - number % 50 + rank, None))
    columns = ["instance", "strategy", "nodes", "arcs", "relocation_steps", "relocation_arcs"]
    pd.DataFrame(graphs, columns=columns).to_parquet(layout.graphs)
    columns = ["instance", "strategy", "feasible", "min_vehicles", "min_relocations", "bottleneck"]
    types = {"min_vehicles": "Int64", "min_relocations": "Int64", "bottleneck": "string"}
    pd.DataFrame(everyone, columns=columns).astype(types).to_parquet(layout.all_demands)

    listed = [
        {"instance": each.name, "source": "days", "kind": "folder", "replicate": each.name}
        | {"period_minutes": each.steps * each.step_minutes}
        | own
        for each, own in zip(instances, rows or [{}] * len(instances), strict=True)
    ]
    pd.DataFrame(listed).to_parquet(root / "instances.parquet")

    axes = [range(len(instances)), range(len(strategies)), config.models, config.relocations, config.vehicles]
    names = ["number", "position", "model", "max_relocations", "max_vehicles"]
    rows = pd.MultiIndex.from_product(axes, names=names).to_frame(index=False)
    rows["instance"] = np.array([instance.name for instance in instances], object)[rows.number]
    rows["demands"] = np.array([instance.requests for instance in instances])[rows.number]
    rows["strategy"] = np.array([strategy.name for strategy in strategies], object)[rows.position]
    rows["every_minutes"] = np.array([one.every_minutes for one in strategies], float)[rows.position]
    rows["served"] = rows["bound"] = served(rows) + np.zeros(len(rows))
    rows["seconds"] = np.random.default_rng(1).uniform(0, 0.2, len(rows)) / (1 + rows.position) ** 1.5
    rows["seconds"] *= np.where(rows.model == "lp", 1, 3)
    rows = rows.assign(
        status="optimal",
        method=config.options.method,
        relocations=rows.max_relocations,
        vehicles=rows.max_vehicles,
    )
    rows.drop(columns=["number", "position"]).to_parquet(layout.solves)
    layout.config.write_text(yaml.safe_dump(config.as_plain(), allow_unicode=True), encoding="utf-8")
    layout.versions.write_text(json.dumps({"carshare": "0.1.0", "python": "3.11.7"}))
    return layout


def write_solved(root, instances, /, **keys):
    """Write a results folder whose numbers are the solver's."""
    layout = write_results(root, instances, **keys)
    config = StudyConfig.model_validate(yaml.safe_load(layout.config.read_text(encoding="utf-8")))
    strategies = [settings.build() for settings in config.strategies]
    grid = (strategies, config.relocations, config.vehicles)
    pd.concat([solve(each, *grid, models=config.models) for each in instances]).to_parquet(layout.solves)
    needs = [
        {"instance": each.name, "strategy": strategy.name, "bottleneck": None}
        | all_demands(each, strategy).totals()
        for each in instances
        for strategy in strategies
        if not strategy.shifts
    ]
    pd.DataFrame(needs).to_parquet(layout.all_demands)
    return layout


def write_live(layout, days):
    """Write runs on the named days, in which each policy serves a fixed part of the best case."""
    solves = pd.read_parquet(layout.solves).query("model == 'ilp' and instance in @days")
    runs = solves.merge(pd.DataFrame({"policy": list(LIVE_PARTS)}), how="cross")
    runs = runs.merge(pd.DataFrame({"seed": [0, 1]}), how="cross").assign(series="log", source="days")
    runs["day"] = runs.instance.map(days.index)
    runs["day_type"] = np.where(runs.instance == days[-1], "weekend", "weekday")
    run = [runs[key] for key in ("day_type", "strategy", "policy", "max_relocations", "max_vehicles", "seed")]
    runs["run_bound"] = (
        np.minimum(runs.served + 2, runs.demands).groupby(run).transform("sum").astype("Int64")
    )
    runs["served"] = (runs.served * runs.policy.map(LIVE_PARTS) * (1 - runs.seed / 50)).astype(int)
    runs["no_place"] = (runs.demands - runs.served) // 4
    runs["no_vehicle"] = runs.demands - runs.served - runs.no_place
    runs.drop(columns=["model", "bound", "status", "method", "seconds"]).to_parquet(
        layout.root / "live.parquet"
    )
    return runs


def change_rows(path, where, **values):
    """Set columns of a Parquet table in the rows that match a query."""
    table = pd.read_parquet(path)
    chosen = table.query(where).index
    assert len(chosen)
    for column, value in values.items():
        table.loc[chosen, column] = value
    table.to_parquet(path)


def as_imported(instance, **record):
    return replace(instance, source={"import": {"rows": 100, "kept": 100, "travel_times": "matrix"} | record})


def with_stations(instance, **fields):
    return replace(instance, stations=replace(instance.stations, **fields))


def write_plan(layout, instance, strategy, vehicles, status="optimal"):
    """Write a plan in which each vehicle serves one request, is driven straight back, and parks."""
    demands, steps, ids = instance.demands, instance.steps, instance.stations.ids
    left, moves, parked = demands.count.copy(), [], np.zeros((len(ids), steps), int)
    for vehicle, row in enumerate(np.linspace(0, len(demands) - 1, vehicles).astype(int), 1):
        origin, destination = demands.origin[row], demands.destination[row]
        step, duration = demands.step[row], demands.duration[row]
        back = (step + duration) % steps
        drive = max(1, instance.travel.duration(destination, origin, back))
        moves.append((vehicle, "trip", ids[origin], ids[destination], step, duration))
        moves.append((vehicle, "relocation", ids[destination], ids[origin], back, drive))
        parked[origin, np.arange(step + duration + drive, step + steps) % steps] += 1
        left[row] -= 1
    folder = layout.plan(slug(instance.name), slug(strategy), vehicles, vehicles)
    write_csv(folder / "moves.csv", ["vehicle", "kind", "origin", "destination", "step", "duration"], moves)
    stock = [(ids[station], step, "", count) for (station, step), count in np.ndenumerate(parked)]
    write_csv(folder / "stock.csv", ["station", "step", "time", "parked"], stock)
    unserved = [
        (ids[demands.origin[row]], ids[demands.destination[row]], demands.step[row], "", 1, left[row])
        for row in np.flatnonzero(left)
    ]
    write_csv(
        folder / "unserved.csv", ["origin", "destination", "step", "time", "duration", "count"], unserved
    )
    write_csv(folder / "work_list.csv", ["vehicle"], [move[:1] for move in moves[1::2]], for_people=True)
    counts = dict.fromkeys(["max_relocations", "max_vehicles", "served", "relocations", "vehicles"], vehicles)
    summary = {
        "instance": instance.name,
        "strategy": strategy,
        "demands": instance.requests,
        "status": status,
    }
    (folder / "plan.json").write_text(json.dumps(summary | counts))
    return folder / "plan.json"


def result_files(root, *optional):
    """The files that the report's stages share, and those of the `optional` ones that exist."""
    layout = Layout(root)
    names = pd.read_parquet(layout.instances).instance
    files = {
        "all_demands": layout.all_demands,
        "answers": layout.answers,
        "live": root / "live.parquet",
        "history": root / "history/history.json",
        "crew_sheet": root / "crew/sheet.html",
    }
    return ResultFiles(
        config=layout.config,
        instances=layout.instances,
        graphs=layout.graphs,
        solves=layout.solves,
        packed={name: layout.packed(slug(name)) for name in names},
        **{name: files[name] for name in optional if files[name].exists()},
    )


def write_tables(root):
    files = result_files(root)
    folder = root / "tables"
    reporting.write_table1(config=files.config, instances=files.instances, graphs=files.graphs, folder=folder)
    reporting.write_tables(files, folder=folder)


def write_figures(root):
    reporting.write_figures(
        result_files(root, *OPTIONAL),
        folder=root / "figures",
        captions=root / "captions",
        pictures=root / "pictures.json",
    )


def write_page(root, plans=()):
    files = result_files(root, "all_demands", *OPTIONAL)
    layout = Layout(root)
    cross_check = root / "cross_check.csv"
    reporting.write_report(
        files,
        versions=layout.versions,
        cross_check=cross_check if cross_check.exists() else None,
        pictures=root / "pictures.json",
        plans=plans,
        plan_pictures=root / "plan-pictures.json" if plans else None,
        dropped={name: layout.instance(slug(name)) / "dropped.csv" for name in files.packed},
        page=layout.report,
        summary=layout.summary_text,
    )


def build_report(layout, plans=()):
    """Do what the workflow's report rules do."""
    root = layout.root
    write_tables(root)
    write_figures(root)
    reporting.write_plan_figures(
        plans=plans,
        packed=result_files(root).packed,
        folder=root / "figures/plans",
        pictures=root / "plan-pictures.json",
    )
    write_page(root, plans)


def read_groups(root):
    return read_study_results(result_files(root, "all_demands", *OPTIONAL))


def read_results(root):
    """The tables of the instances that the headline covers."""
    return headline_of(read_groups(root))


def figures_of(root):
    """The figures that the workflow expects of a results folder, by name."""
    config = StudyConfig.model_validate(yaml.safe_load(Layout(root).config.read_text(encoding="utf-8")))
    rows = parquet.read_table(Layout(root).instances).to_pylist()
    files = result_files(root, *OPTIONAL)
    present = {"live": files.live, "options": files.crew_sheet, "history": files.history}
    figures = catalogue.study_figures(config, rows, **{key: bool(file) for key, file in present.items()})
    return {figure.name: figure for figure in figures}


def study_figure(name, results):
    """Draw a figure that needs no sweep."""
    (kind,) = (kind for kind in FIGURE_KINDS if kind.name == name)
    return draw_figure(StudyFigure(kind, name), [results])
