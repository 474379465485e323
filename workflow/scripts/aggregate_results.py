"""Gather the solves of all jobs into the study's tables."""

from carshare.study.aggregate import write_all_demands_table, write_solves_table
from carshare.study.script import script_job

with script_job(snakemake) as job:
    write_solves_table(
        job.inputs("solves"),
        job.output("solves"),
        job.output("versions"),
        with_own_models=job.settings(list[str]),
    )
    write_all_demands_table(job.inputs("all_demands"), job.output("all_demands"))
