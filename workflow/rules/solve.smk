# From an instance and a strategy to optima and plans.

GRAPH = LAYOUT.graph("{instance}", "{strategy}")
CELL = "R{relocations}-C{vehicles}"
PLAN_FILES = [LAYOUT.plan(*cell) / "plan.json" for cell in STUDY.planned_cells]


rule build_graph:
    input:
        LAYOUT.arrays("{instance}"),
    output:
        graph=GRAPH,
        size=LAYOUT.graph_size("{instance}", "{strategy}"),
    log:
        LAYOUT.log("build_graph", "{instance}", "{strategy}"),
    conda:
        ENVIRONMENT
    params:
        job=job("carshare.study.jobs.graphs:store_graph", STUDY.graph_settings),
    shell:
        "run_job {input:q} {output:q} <<< {params.job:q} &> {log:q}"


if STUDY.config.method == "decomposed":

    # The cells of a graph share their work, so one job solves them all. It also decides ALL-DEMANDS, which
    # takes less time than starting another job would.
    rule solve_grid:
        input:
            instance=LAYOUT.arrays("{instance}"),
            graph=GRAPH,
        output:
            solves=LAYOUT.grid_solves("{instance}", "{strategy}"),
            all_demands=LAYOUT.everyone("{instance}", "{strategy}"),
        log:
            LAYOUT.log("solve_grid", "{instance}", "{strategy}"),
        group:
            bundle("solve-{instance}")
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(resources.solving),
            runtime=minutes(resources.solving),
        params:
            job=job("carshare.study.jobs.decomposed:solve_graph", STUDY.solve_settings),
        shell:
            "run_job {input:q} {output:q} <<< {params.job:q} &> {log:q}"

else:

    # A cell can take minutes, so each is a job: they spread over a cluster, and a wider grid adds only its own.
    rule solve_cell:
        input:
            GRAPH,
        output:
            LAYOUT.cell_solves("{instance}", "{strategy}", "{relocations}", "{vehicles}"),
        log:
            LAYOUT.log("solve_cell", "{instance}", "{strategy}", CELL),
        group:
            bundle("solve-{instance}.{strategy}")
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(resources.solving),
            runtime=minutes(resources.solving),
        params:
            job=job("carshare.study.jobs.solving:solve_cells", STUDY.solve_settings),
        shell:
            "run_job {input:q} {output:q} <<< {params.job:q} &> {log:q}"

    rule decide_all_demands:
        input:
            instance=LAYOUT.arrays("{instance}"),
            graph=GRAPH,
        output:
            LAYOUT.everyone("{instance}", "{strategy}"),
        log:
            LAYOUT.log("decide_all_demands", "{instance}", "{strategy}"),
        localrule: True
        conda:
            ENVIRONMENT
        params:
            job=job("carshare.study.jobs.decomposed:decide_all_demands"),
        shell:
            "run_job {input:q} {output:q} <<< {params.job:q} &> {log:q}"


rule plan_cell:
    input:
        instance=LAYOUT.arrays("{instance}"),
        counts=LAYOUT.graph_size("{instance}", "{strategy}"),  # for its resources
    output:
        LAYOUT.plan("{instance}", "{strategy}", "{relocations}", "{vehicles}") / "plan.json",
    log:
        LAYOUT.log("plan_cell", "{instance}", "{strategy}", CELL),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(resources.planning),
        runtime=minutes(resources.planning),
    params:
        job=job("carshare.study.jobs.planning:plan_cell", STUDY.plan_settings),
    shell:
        "run_job {input.instance:q} {output:q} <<< {params.job:q} &> {log:q}"
