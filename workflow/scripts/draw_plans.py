"""Draw the figures of each plan."""

from pathlib import Path

from carshare.study.reporting import write_plan_figures
from carshare.study.script import script_job

with script_job(snakemake) as job:
    write_plan_figures(
        plans=job.inputs("plans"),
        packed=job.settings(dict[str, Path]),
        folder=job.output("figures"),
        pictures=job.output("pictures"),
        style=job.input("style") if job.inputs("style") else None,
    )
