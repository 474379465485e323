"""Make an instance with the user's own generator."""

from carshare.io.folder import write_instance
from carshare.io.packed import save_instance
from carshare.study.own_code_jobs import OwnCitySettings, generate_own_instance
from carshare.study.script import script_job

with script_job(snakemake) as job:
    instance = generate_own_instance(job.settings(OwnCitySettings))
    write_instance(instance, job.output("header").parent)
    save_instance(instance, job.output("packed"))
