"""Sum up how the service of a trip log ran, and backtest the estimate of its demand."""

from carshare.study.script import script_job
from carshare.today.settings import BacktestSettings
from carshare.today.stored import write_history

with script_job(snakemake) as job:
    write_history(
        log=job.input("trips"), settings=job.settings(BacktestSettings), out=job.output("history").parent
    )
