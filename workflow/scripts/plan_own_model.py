"""Plan one cell of a strategy that has the user's own model."""

from carshare.model.flow import Cell
from carshare.study.job_settings import OwnModelSettings
from carshare.study.own_model_jobs import plan_own_model
from carshare.study.script import script_job

with script_job(snakemake) as job:
    wildcards = snakemake.wildcards
    plan_own_model(
        instance=job.input("instance"),
        graph=job.input("graph"),
        cell=Cell(max_relocations=int(wildcards.relocations), max_vehicles=int(wildcards.vehicles)),
        settings=job.settings(OwnModelSettings),
        out=job.output("totals").parent,
    )
