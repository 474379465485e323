"""Draw the study's figures."""

from pathlib import Path

from carshare.study.reporting import write_figures
from carshare.study.result_files import ResultFiles
from carshare.study.script import script_job

with script_job(snakemake) as job:
    write_figures(
        ResultFiles.of(job, packed=job.settings(dict[str, Path])),
        folder=job.output("figures").parent,
        captions=job.output("captions").parent,
        pictures=job.output("pictures"),
    )
