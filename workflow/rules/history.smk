# Each trip log's history: today's fleet and moves, the estimate of its lost requests, and the backtest.

from carshare.today.result import HISTORY_FOLDER

HISTORIES = [LAYOUT.history(key) / "history.json" for key in STUDY.logs]
# The headline has a history only if all its days come from one log.
HEADLINE_LOGS = {STUDY.instances[instance].log_key for instance in STUDY.headline_instances}
HEADLINE_HISTORY = [file for file in HISTORIES if HEADLINE_LOGS == {file.parent.name}]
HEADLINE_HOURS = [file.with_name("hours.csv") for file in HEADLINE_HISTORY]


rule recount_history:
    input:
        trips=LAYOUT.trip_log("{trips}"),
        settings=settings_file("recount_history", JOBS.recount_history),
    output:
        history=LAYOUT.history("{trips}") / "history.json",
        tables=[LAYOUT.history("{trips}") / name for name in HISTORY_FOLDER.names],
    log:
        LAYOUT.log("recount_history", "{trips}"),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(resources.recounting),
        runtime=minutes(resources.recounting),
    script:
        "../scripts/recount_history.py"
