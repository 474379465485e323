from snakemake.utils import min_version

min_version("9.27")

# Without --configfile, a config.yaml in the working folder is the study. Without that, the paper's is.
if not workflow.overwrite_configfiles and os.path.exists("config.yaml"):

    configfile: "config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        LAYOUT.solves,
        PLAN_FILES,
        REPORT_TARGETS,
