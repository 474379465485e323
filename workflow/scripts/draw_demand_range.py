"""Draw the options' days again at the low and the high end of the estimate of demand."""

from carshare.study.demand_range import EstimatedDay, draw_demand_range
from carshare.study.script import script_job

with script_job(snakemake) as job:
    draw_demand_range(job.settings(list[EstimatedDay]), log=job.input("trips"))
