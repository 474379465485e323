"""Choose the places for one budget."""

from carshare.study.design.choosing import write_design
from carshare.study.design.job_settings import ChoosingSettings
from carshare.study.script import script_job

with script_job(snakemake) as job:
    write_design(days=job.inputs("days"), settings=job.settings(ChoosingSettings), out=job.output("chosen"))
