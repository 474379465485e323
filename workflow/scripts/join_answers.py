"""Put what the searches have found into `answers.json`."""

from carshare.answers.joining import join_answers
from carshare.study.job_settings import JoiningSettings
from carshare.study.script import script_job

with script_job(snakemake) as job:
    settings = job.settings(JoiningSettings)
    history = job.optional_input("history")
    join_answers(
        service_level=settings.service_level,
        history=history.parent if history else None,
        options=job.optional_input("options"),
        options_note=settings.options_note,
        grid_is_for_profit=settings.grid_is_for_profit,
        best_case=job.optional_input("best_case"),
        live_fleet=job.optional_input("live_fleet"),
        solves=job.input("solves"),
        all_demands=job.input("all_demands"),
        out=job.output("answers"),
    )
