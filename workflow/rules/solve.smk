# From an instance and a strategy to optima and plans.

GRAPH = ("{instance}", "{strategy}")
CELL = (*GRAPH, "{relocations}", "{vehicles}")
CELL_OPTIONS = solver_flags("models", "method", "solver", "time_limit", "gap")
PLAN_OPTIONS = solver_flags("solver", "time_limit", "gap")
PLAN_FILES = [LAYOUT.plan(*cell) / "plan.json" for cell in STUDY.planned_cells]
PLAN_TABLE_FILES = [file for cell in STUDY.planned_cells for file in plan_tables(LAYOUT.plan(*cell))]

if STUDY.config.method == "decomposed":

    # The cells of a graph share their work, so one job solves them all.
    rule solve_grid:
        input:
            instance=LAYOUT.arrays("{instance}"),
            settings=strategy_settings("grid", grid_flags),
        output:
            solves=LAYOUT.grid_solves(*GRAPH),
            summary=LAYOUT.summary(*GRAPH),
        log:
            LAYOUT.log("solve_grid", *GRAPH),
        group:
            lambda wildcards: groups(STUDY.config.budgets()).get(LAYOUT.grid_solves(**wildcards))
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(resources.solving),
            runtime=minutes(resources.solving),
        params:
            strategy=strategy_flags,
            options=grid_flags,
            code=code_digest("solve", without=READERS),
        shell:
            "carshare solve {input.instance:q} {params.strategy:q} {params.options:q} "
            "--out {output.solves:q} --summary {output.summary:q} &> {log:q}"

else:

    # A cell can take minutes, so each is a job: they spread over a cluster, and a wider grid adds only its own.
    rule solve_cell:
        input:
            instance=LAYOUT.arrays("{instance}"),
            settings=strategy_settings("cell", CELL_OPTIONS),
        output:
            solves=LAYOUT.cell_solves(*CELL),
        log:
            LAYOUT.log("solve_cell", *GRAPH, "R{relocations}-C{vehicles}"),
        group:
            lambda wildcards: groups(grid()).get(LAYOUT.cell_solves(**wildcards))
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(resources.solving),
            runtime=minutes(resources.solving),
        params:
            strategy=strategy_flags,
            options=CELL_OPTIONS,
            code=code_digest("solve", without=READERS),
        shell:
            "carshare solve {input.instance:q} {params.strategy:q} --relocations {wildcards.relocations} "
            "--vehicles {wildcards.vehicles} {params.options:q} --out {output.solves:q} &> {log:q}"

    rule decide_all_demands:
        input:
            instance=LAYOUT.arrays("{instance}"),
            settings=strategy_settings("all-demands", []),
        output:
            summary=LAYOUT.summary(*GRAPH),
        log:
            LAYOUT.log("decide_all_demands", *GRAPH),
        localrule: True
        conda:
            ENVIRONMENT
        params:
            strategy=strategy_flags,
            code=code_digest("stages.summarise", without=READERS),
        shell:
            "carshare summarise {input.instance:q} {params.strategy:q} --out {output.summary:q} &> {log:q}"


# Snakemake submits a group's jobs together only if they are connected. This rule connects them.
rule bundle_solves:
    input:
        solves=lambda wildcards: bundles(grid())[wildcards.bundle],
    output:
        done=touch(LAYOUT.bundle("{bundle}")),
    group:
        lambda wildcards: f"solve-{wildcards.bundle}"
    resources:
        runtime=1,


rule plan_cell:
    input:
        instance=LAYOUT.arrays("{instance}"),
        settings=strategy_settings("plan", PLAN_OPTIONS),
    output:
        totals=LAYOUT.plan(*CELL) / "plan.json",
        tables=plan_tables(LAYOUT.plan(*CELL)),
    log:
        LAYOUT.log("plan_cell", *GRAPH, "R{relocations}-C{vehicles}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(resources.planning),
        runtime=minutes(resources.planning),
    params:
        strategy=strategy_flags,
        options=PLAN_OPTIONS,
        folder=folder_of("totals"),
        code=code_digest("plan", without=READERS),
    shell:
        "carshare plan {input.instance:q} {params.strategy:q} --relocations {wildcards.relocations} "
        "--vehicles {wildcards.vehicles} {params.options:q} --out {params.folder:q} &> {log:q}"
