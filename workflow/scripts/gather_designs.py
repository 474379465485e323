"""Write the folder of each design, and the table of all."""

from carshare.study.design.job_settings import DesignFiles
from carshare.study.design.judging import gather_designs
from carshare.study.script import script_job

with script_job(snakemake) as job:
    gather_designs(
        job.settings(list[DesignFiles]),
        reference=job.optional_input("reference"),
        days=job.inputs("days"),
        table=job.output("table"),
        out=job.output("series"),
    )
