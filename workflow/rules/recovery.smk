# What makes a run safe to repeat after any kind of end, and the last words of one. Included after all rules.

import time

from snakemake.io import apply_wildcards
from snakemake.settings.enums import RerunTrigger

from carshare.study import failures, recovery

STARTED = time.time()
ALONE = workflow.is_main_process and recovery.claim(LAYOUT)


def rerun_unless_logged(rule):
    """Make an input function that adds no input, but forces each job whose log is not of its description.

    Snakemake takes an output for current if it has no record of it. That is so when a cluster job outlives
    the run, or when results are copied without `.snakemake`, and a changed config would then change nothing.
    """

    def check(wildcards):
        values = dict(wildcards.items())
        ending = recovery.log_ending(apply_wildcards(rule.log[0], values))
        stale = ending is not None and not recovery.vouches_for(ending, rule.params.job(values))
        if stale and RerunTrigger.PARAMS in workflow.rerun_triggers:
            workflow.dag.forcefiles.update(apply_wildcards(file, values) for file in rule.output)
        return []

    return check


if workflow.is_main_process:
    for each in workflow.rules:
        each.set_input(rerun_unless_logged(each))


onstart:
    if ALONE:
        recovery.remove_leftovers(LAYOUT)


onsuccess:
    sys.stderr.write(failures.warnings(STUDY, since=STARTED))
    start = f" Start with {LAYOUT.report}." if LAYOUT.report.exists() else ""
    print(f"The results are in {LAYOUT.root}.{start}", file=sys.stderr)


onerror:
    sys.stderr.write(failures.warnings(STUDY, since=STARTED))
    failed = failures.failed_jobs(LAYOUT, since=STARTED)
    print(failures.describe(STUDY, failed), file=sys.stderr)
    if failed and all(failure.bad_input for failure in failed):
        sys.exit(2)
