"""Simulate the test days on today's places, and on unlimited ones."""

from carshare.study.design.job_settings import JudgingSettings
from carshare.study.design.judging import write_reference_trials
from carshare.study.script import script_job

with script_job(snakemake) as job:
    write_reference_trials(settings=job.settings(JudgingSettings), out=job.output("trials"))
