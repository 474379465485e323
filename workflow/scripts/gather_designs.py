"""Write the folder of each design, and the table of all."""

from carshare.study.design_jobs import gather_designs
from carshare.study.design_settings import DesignFiles
from carshare.study.script import script_job

with script_job(snakemake) as job:
    gather_designs(
        job.settings(list[DesignFiles]),
        reference=job.optional_input("reference"),
        days=job.inputs("days"),
        table=job.output("table"),
        out=job.output("series"),
    )
