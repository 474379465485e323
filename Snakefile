from snakemake.utils import min_version

min_version("9.27")

from carshare.study import hooks
from carshare.study.config_file import check_config_file, with_ranges
from carshare.study.lock import check_system
from carshare.study.study import load_study

with hooks.plain_errors():
    check_system()
    # Without --configfile, a config.yaml in the working folder is the study. Without that, the paper's is.
    if not workflow.configfiles and os.path.lexists("config.yaml"):
        check_config_file("config.yaml")

        configfile: "config.yaml"

    STUDY = load_study(with_ranges(config, workflow.configfiles), workflow.configfiles)


include: "workflow/rules/common.smk"
include: "workflow/rules/common_live.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/grid.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/live.smk"
include: "workflow/rules/answers.smk"
include: "workflow/rules/report.smk"


TARGETS = [
    *rules.aggregate_results.output,
    *INSTANCE_FILES,
    *LIVE_TABLE,
    LAYOUT.answers,
    *RECOMMENDED_PLAN,
    *PLAN_FILES,
    *PLAN_TABLE_FILES,
    *REPORT_TARGETS,
]


rule all:
    default_target: True
    input:
        TARGETS,


onstart:
    hooks.start(STUDY, TARGETS)
    SETTINGS.record()


onsuccess:
    hooks.succeed(STUDY, log)


onerror:
    hooks.fail(STUDY, log)
