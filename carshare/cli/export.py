"""`carshare export`."""

from pathlib import Path
from typing import Any

import click

from carshare.cli import options
from carshare.cli.prices import objective_options
from carshare.model.objective import ProfitPrices


@click.command("export")
@options.instance_argument
@options.strategy_options
@options.cell_options
@objective_options
@click.option("--out", type=options.PATH, required=True, help="The model: a .lp or .mps file.")
@click.option(
    "--minimise",
    is_flag=True,
    help="Minimise minus the objective. GLPK needs this to read an MPS file.",
)
def command(
    *,
    instance: Path,
    relocations: int,
    vehicles: int,
    prices: ProfitPrices | None,
    out: Path,
    minimise: bool,
    **strategy: Any,
) -> None:
    """Write the whole integer program of one cell, for any MIP solver.

    \b
        carshare export my-day --every 60 --relocations 20 --vehicles 40 --out model.lp
    """
    from carshare.model.flow import Cell
    from carshare.model.graph import build_graph
    from carshare.solver.mip.export import MODEL_FILE, NamedModel, write_model_file
    from carshare.solver.mip.names import names_of
    from carshare.solver.mip.program import whole_program

    chosen = options.one_strategy(**strategy)
    options.check_output(out, instance, endings=(".lp", ".mps"))
    MODEL_FILE.check(out)
    graph = build_graph(options.open_instance(instance), chosen, "direct").with_prices(prices)
    program = whole_program(graph, Cell(relocations, vehicles))
    model = NamedModel.of(program, names_of(graph, program))
    write_model_file(model.negated() if minimise else model, out)
    aim = "minimises minus" if minimise else "maximises"
    objective = "the profit" if prices else "the requests served"
    click.echo(
        f"Wrote {out}: it {aim} {objective}, with {len(model.variables.names):,} integer "
        f"variables and {len(model.constraints):,} constraints."
    )
