"""Gather the solves of all jobs into the study's tables."""

from carshare.study.aggregate import write_all_demands_table, write_solves_table
from carshare.study.job_settings import SharedSolves
from carshare.study.script import script_job

with script_job(snakemake) as job:
    shared = job.settings(SharedSolves)
    write_solves_table(job.inputs("solves"), shared, job.output("solves"), job.output("versions"))
    write_all_demands_table(job.inputs("all_demands"), shared, job.output("all_demands"))
