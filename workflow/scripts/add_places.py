"""Copy an instance with other places or chargers."""

from dataclasses import replace

from carshare.io.folder import write_instance
from carshare.io.packed import load_instance, save_instance
from carshare.study.script import script_job
from carshare.study.stations import ChangedInstanceSettings

with script_job(snakemake) as job:
    settings = job.settings(ChangedInstanceSettings)
    original = replace(load_instance(job.input("original")), name=settings.name)
    instance = settings.changes.apply(original)
    write_instance(instance, job.output("header").parent)
    save_instance(instance, job.output("packed"))
