"""Search for the fleets and crews that meet the study's goals in live service, and recommend one."""

from carshare.answers.decision.job import find_options
from carshare.answers.decision.settings import DecisionSettings
from carshare.study.script import script_job

with script_job(snakemake) as job:
    history = job.optional_input("history")
    find_options(
        job.settings(DecisionSettings),
        history=history.parent if history else None,
        out=job.output("answer"),
        page=job.output("sheet"),
        table=job.output("stock"),
    )
