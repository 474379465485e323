"""Search for the fleet that reaches the service level in live service."""

from carshare.answers.live_fleet import SplitFiles, find_live_fleet
from carshare.study.job_settings import LiveFleetSettings
from carshare.study.script import script_job

with script_job(snakemake) as job:
    settings = job.settings(LiveFleetSettings)
    find_live_fleet(
        splits=[SplitFiles(train=split.train, test=split.test) for split in settings.splits],
        strategy=settings.strategy,
        relocations=settings.relocations,
        service_level=settings.service_level,
        policy=settings.policy,
        seed=settings.seed,
        options=settings.options,
        rules=settings.rules,
        best_case=job.optional_input("best_case"),
        out=job.output("answer"),
    )
