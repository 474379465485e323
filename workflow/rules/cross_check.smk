# Checking the study's optima against the whole model in python-mip: a sample of cells, or all of them.

CHECKED_GRAPHS = [LAYOUT.graph(*graph) for graph in STUDY.built_in_graphs]


rule solve_sample:
    input:
        graphs=CHECKED_GRAPHS,
        settings=settings_file("solve_sample", JOBS.solve_sample, depends_on=lambda: CHECKED_GRAPHS),
    output:
        solves=LAYOUT.sample_solves,
    log:
        LAYOUT.log("solve_sample"),
    benchmark:
        LAYOUT.benchmark("solve_sample", "sample")
    priority: 1
    localrule: STUDY.config.cross_check == "auto"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(resources.sampling),
        runtime=minutes(resources.sampling),
    script:
        "../scripts/solve_sample.py"


rule cross_check:
    input:
        solves=LAYOUT.solves,
        direct=lambda wildcards: STUDY.cross_check_files(JOBS.budgets()),
        settings=settings_file("cross_check", depends_on=lambda: STUDY.config.cross_check),
    output:
        table=LAYOUT.cross_check,
    log:
        LAYOUT.log("cross_check"),
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/cross_check.py"
