# From the files of all jobs to the tables of the study.


rule store_config:
    input:
        settings=lambda wildcards: SETTINGS.file("config", STUDY.config.as_plain()),
    output:
        config=LAYOUT.config,
    log:
        LAYOUT.log("store_config"),
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        "carshare store-config {input.settings:q} --out {output.config:q} &> {log:q}"


rule aggregate_results:
    input:
        instances=lambda wildcards: SETTINGS.file("instances", STUDY.rows()),
        contents=lambda wildcards: SETTINGS.file("contents", STUDY.contents(grid())),
        solves=lambda wildcards: [file for graph in STUDY.contents(grid()) for file in graph["solves"]],
        summaries=lambda wildcards: [graph["summary"] for graph in STUDY.contents(grid())],
        bundles=lambda wildcards: [LAYOUT.bundle(name) for name in bundles(grid())],
    output:
        solves=LAYOUT.solves,
        instances=LAYOUT.instances,
        graphs=LAYOUT.graphs,
        all_demands=LAYOUT.all_demands,
        versions=LAYOUT.versions,
    log:
        LAYOUT.log("aggregate_results"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        folder=folder_of("solves"),
        code=code_digest("stages.aggregate", without=READERS),
    shell:
        "carshare aggregate {input.instances:q} {input.contents:q} --out {params.folder:q} &> {log:q}"
