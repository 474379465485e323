# The chain of a study is in workflow/rules/, in this order:
#
#     generate_instance  →  build_graph  →  solve_grid  →  aggregate_results  →  draw_figures
#
# Each rule states its job's settings once, with `settings_file(rule, function)`. The function's parameters
# are the wildcards that it needs. The job runs again when those settings or its code change. A rule runs
# either a public command, which gets the settings as flags, or the script of its own name, which reads them.

from snakemake.utils import min_version

min_version("9.27")

from carshare.study.config_file import check_config_file, with_ranges
from carshare.study.folders import UpstreamRules
from carshare.study.hooks import Hooks, plain_errors
from carshare.study.lock import check_system
from carshare.study.study import load_study

with plain_errors():
    check_system()
    # Without --configfile, a config.yaml in the working folder is the study. Without that, the paper's is.
    if not workflow.configfiles and os.path.lexists("config.yaml"):
        check_config_file("config.yaml")

        configfile: "config.yaml"

    STUDY = load_study(
        with_ranges(config, workflow.configfiles), workflow.configfiles, UpstreamRules.of(workflow)
    )


LAYOUT = STUDY.layout
HOOKS = Hooks(STUDY)


include: "workflow/rules/common.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/history.smk"
include: "workflow/rules/graphs.smk"
include: "workflow/rules/grid.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/cross_check.smk"
include: "workflow/rules/plans.smk"
include: "workflow/rules/own_models.smk"
include: "workflow/rules/live.smk"
include: "workflow/rules/design.smk"
include: "workflow/rules/answers.smk"
include: "workflow/rules/report.smk"


RESULTS = [
    *INSTANCE_FILES,
    *HISTORIES,
    *rules.aggregate_graphs.output,
    *rules.aggregate_results.output,
    LAYOUT.cross_check,
    *PLAN_FILES,
    *LIVE_TABLE,
    *DESIGN_FILES,
    *ANSWERS,
    *CREW_SHEETS,
    *REPORT_FILES,
]


rule all:
    default_target: True
    input:
        RESULTS,


onstart:
    HOOKS.start([*RESULTS, *ARC_TABLES], workflow)
    SETTINGS.record()


onsuccess:
    HOOKS.succeed(log)


onerror:
    HOOKS.fail(log)
