"""Simulate the test days on a design's places, and on an even spread."""

from carshare.study.design_jobs import write_design_trials
from carshare.study.design_settings import JudgingSettings
from carshare.study.script import script_job

with script_job(snakemake) as job:
    write_design_trials(
        chosen=job.input("chosen"), settings=job.settings(JudgingSettings), out=job.output("trials")
    )
