"""Simulate the test days on a design's places, and on an even spread."""

from carshare.study.design.job_settings import JudgingSettings
from carshare.study.design.judging import write_design_trials
from carshare.study.script import script_job

with script_job(snakemake) as job:
    write_design_trials(
        chosen=job.input("chosen"), settings=job.settings(JudgingSettings), out=job.output("trials")
    )
