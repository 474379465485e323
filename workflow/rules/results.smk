# From the files of all jobs to the tables of the study.


rule store_config:
    output:
        LAYOUT.config,
    log:
        LAYOUT.log("store_config"),
    conda:
        ENVIRONMENT
    params:
        job=job("carshare.study.jobs.aggregating:store_config", STUDY.config.as_plain),
    shell:
        "run_job {output:q} <<< {params.job:q} &> {log:q}"


rule aggregate_results:
    input:
        lambda wildcards: list(STUDY.parts().files()),
    output:
        solves=LAYOUT.solves,
        graphs=LAYOUT.graphs,
        all_demands=LAYOUT.all_demands,
        versions=LAYOUT.versions,
    log:
        LAYOUT.log("aggregate_results"),
    conda:
        ENVIRONMENT
    params:
        job=job("carshare.study.jobs.aggregating:aggregate", lambda: vars(STUDY.parts())),
    shell:
        "run_job <<< {params.job:q} &> {log:q}"
