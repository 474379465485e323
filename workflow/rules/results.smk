# From the files of all jobs to the tables of the study.


rule aggregate_results:
    input:
        solves=lambda wildcards: STUDY.solve_files(JOBS.budgets()),
        all_demands=[LAYOUT.graph_all_demands(*graph) for graph in STUDY.built_in_graphs],
        settings=settings_file(
            "aggregate_results",
            JOBS.aggregate_results,
            depends_on=lambda: STUDY.solve_files(JOBS.budgets()),
        ),
        # These are not read. With them, asking for the solves gives every table, and sends solves in bundles.
        other_tables=[LAYOUT.instances, LAYOUT.graphs],
        bundles=lambda wildcards: [LAYOUT.bundle(name) for name in bundles(JOBS.budgets()).files],
    output:
        solves=LAYOUT.solves,
        all_demands=LAYOUT.all_demands,
        versions=LAYOUT.versions,
    log:
        LAYOUT.log("aggregate_results"),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/aggregate_results.py"


rule store_config:
    input:
        settings=settings_file("store_config", lambda: STUDY.config.as_plain()),
    output:
        config=LAYOUT.config,
    log:
        LAYOUT.log("store_config"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/store_config.py"
