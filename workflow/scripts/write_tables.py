"""Write the paper's Tables 2 and 3, and the table of the sweeps."""

from pathlib import Path

from carshare.study.reporting import write_tables
from carshare.study.result_files import ResultFiles
from carshare.study.script import script_job

with script_job(snakemake) as job:
    write_tables(
        ResultFiles.of(job, packed=job.settings(dict[str, Path])),
        folder=job.input("table1").parent,
    )
