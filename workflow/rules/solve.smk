# From a graph to the optima of its LP and ILP in each cell (R, C).
#
# A job keeps its solves in a cache beside its output. When it runs again on the same graph, with the same
# options and the same solver, it solves only the cells that are new.

from carshare.solver.versions import solver_digest
from carshare.study.bundles import group_name

if STUDY.config.options.method != "direct":

    # The cells of a graph share their work, so one job solves them all.
    rule solve_grid:
        input:
            graph=LAYOUT.graph("{instance}", "{strategy}"),
            settings=settings_file(
                "solve_grid",
                JOBS.solve_grid,
                command="solve",
                more_code=lambda strategy: solver_digest(STUDY.strategies[strategy]),
            ),
        output:
            solves=LAYOUT.grid_solves("{instance}", "{strategy}"),
            all_demands=LAYOUT.graph_all_demands("{instance}", "{strategy}"),
        log:
            LAYOUT.log("solve_grid", "{instance}", "{strategy}"),
        benchmark:
            LAYOUT.benchmark("solve_grid", "{instance}", "{strategy}")
        group:
            lambda wildcards: bundles(STUDY.config.budgets()).group(LAYOUT.grid_solves(**wildcards))
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(resources.solving_grid),
            runtime=minutes(resources.solving_grid),
        params:
            flags=settings_as_flags,
        shell:
            "carshare solve {input.graph:q} {params.flags:q} --out {output.solves:q} "
            "--cache {output.solves:q}.cache --all-demands {output.all_demands:q} &> {log:q}"

else:

    rule decide_all_demands:
        input:
            graph=LAYOUT.graph("{instance}", "{strategy}"),
            settings=settings_file("decide_all_demands"),
        output:
            all_demands=LAYOUT.graph_all_demands("{instance}", "{strategy}"),
        log:
            LAYOUT.log("decide_all_demands", "{instance}", "{strategy}"),
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/decide_all_demands.py"


if STUDY.solves_directly:

    # On the whole model a cell can take minutes, so each is a job, and they spread over a cluster.
    rule solve_cell:
        input:
            graph=LAYOUT.graph("{instance}", "{strategy}"),
            settings=settings_file(
                "solve_cell",
                JOBS.solve_cell,
                command="solve",
                more_code=lambda strategy: solver_digest(STUDY.strategies[strategy]),
            ),
        output:
            solves=LAYOUT.cell_solves("{instance}", "{strategy}", "{relocations}", "{vehicles}"),
        log:
            LAYOUT.log("solve_cell", "{instance}", "{strategy}", "R{relocations}-C{vehicles}"),
        benchmark:
            LAYOUT.benchmark("solve_cell", "{instance}", "{strategy}", "R{relocations}-C{vehicles}")
        wildcard_constraints:
            strategy=one_of(STUDY.built_in_strategies),
        group:
            lambda wildcards: bundles(JOBS.budgets()).group(LAYOUT.cell_solves(**wildcards))
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(resources.solving_cell),
            runtime=minutes(resources.solving_cell),
        params:
            flags=settings_as_flags,
        shell:
            "carshare solve {input.graph:q} --relocations {wildcards.relocations} "
            "--vehicles {wildcards.vehicles} {params.flags:q} --out {output.solves:q} "
            "--cache {output.solves:q}.cache &> {log:q}"


# Snakemake submits a group's jobs together only if they are connected. This rule connects them.
rule bundle_solves:
    input:
        solves=lambda wildcards: bundles(JOBS.budgets()).files[wildcards.bundle],
    output:
        done=touch(LAYOUT.bundle("{bundle}")),
    group:
        lambda wildcards: group_name(wildcards.bundle)
    resources:
        runtime=1,
