from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/cluster.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/recovery.smk"


rule all:
    default_target: True
    input:
        LAYOUT.solves,
        PLAN_FILES,
        REPORT_TARGETS,
