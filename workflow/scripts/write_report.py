"""Write the report, and its first screen as text."""

from carshare.study.job_settings import PageFiles
from carshare.study.reporting import write_report
from carshare.study.result_files import ResultFiles
from carshare.study.script import script_job

with script_job(snakemake) as job:
    files = job.settings(PageFiles)
    write_report(
        ResultFiles.of(job, packed=files.packed),
        versions=job.input("versions"),
        cross_check=job.input("cross_check"),
        pictures=job.input("pictures"),
        plans=job.inputs("plans"),
        plan_pictures=job.optional_input("plan_pictures"),
        dropped=files.dropped,
        page=job.output("page"),
        summary=job.output("summary"),
    )
