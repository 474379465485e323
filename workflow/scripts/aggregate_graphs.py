"""Write the tables of the study's instances and graphs."""

from carshare.study.aggregate import write_graphs_table, write_instances_table
from carshare.study.job_settings import InstancesTable
from carshare.study.script import script_job

with script_job(snakemake) as job:
    table = job.settings(InstancesTable)
    write_instances_table(table, job.output("instances"))
    write_graphs_table(job.inputs("graphs"), table.shared, job.output("graphs"))
