# The plan of each cell that the key `plans` lists.

from carshare.study.layout import plan_tables

PLAN = LAYOUT.plan("{instance}", "{strategy}", "{relocations}", "{vehicles}")
PLAN_FILES = [file for folder in STUDY.plan_folders for file in (folder / "plan.json", *plan_tables(folder))]


rule plan_cell:
    input:
        instance=LAYOUT.packed("{instance}"),
        settings=settings_file("plan_cell", JOBS.plan_cell, command="plan"),
    output:
        totals=PLAN / "plan.json",
        tables=plan_tables(PLAN),
    log:
        LAYOUT.log("plan_cell", "{instance}", "{strategy}", "R{relocations}-C{vehicles}"),
    wildcard_constraints:
        strategy=one_of(STUDY.built_in_strategies),
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(resources.planning),
        runtime=minutes(resources.planning),
    params:
        flags=settings_as_flags,
        folder=folder_of("totals"),
    shell:
        "carshare plan {input.instance:q} --relocations {wildcards.relocations} "
        "--vehicles {wildcards.vehicles} {params.flags:q} --out {params.folder:q} &> {log:q}"
