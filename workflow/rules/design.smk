# Where to build places: a design for each budget is chosen on the first days, and judged live on the others.
# Each is kept under work/, so a longer list of budgets chooses only the new ones, and prices change none.

DESIGN_SERIES = [LAYOUT.design_series] if STUDY.config.design else []
DESIGN_FILES = []

if STUDY.config.design:
    from carshare.study.design.jobs import DesignJobs

    with plain_errors():
        DESIGNS = DesignJobs(STUDY, STUDY.config.design, grid=JOBS.budgets)
    DESIGN_FILES = [LAYOUT.designs, *DESIGNS.files_for_people()]
    designing = lambda study, **_: resources.designing(study, DESIGNS.choosing_days, DESIGNS.strategy_key)

    rule choose_places:
        input:
            days=JOBS.packed(DESIGNS.choosing_days),
            settings=settings_file(
                "choose_places", DESIGNS.choose_places, depends_on=lambda: DESIGNS.choosing_days
            ),
        output:
            chosen=LAYOUT.chosen_design("{add}", "{move}"),
        log:
            LAYOUT.log("choose_places", "{add}", "{move}"),
        wildcard_constraints:
            add=r"\d+",
            move=r"\d+",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(designing),
            runtime=minutes(designing),
        script:
            "../scripts/choose_places.py"

    if DESIGNS.splits:

        rule judge_reference:
            input:
                days=JOBS.packed(DESIGNS.judging_days),
                settings=settings_file("judge_reference", DESIGNS.judge_places),
            output:
                trials=LAYOUT.reference_trials,
            log:
                LAYOUT.log("judge_reference"),
            conda:
                ENVIRONMENT
            resources:
                mem_mb=memory(designing),
                runtime=minutes(designing),
            script:
                "../scripts/judge_reference.py"

        rule judge_places:
            input:
                chosen=rules.choose_places.output.chosen,
                days=JOBS.packed(DESIGNS.judging_days),
                settings=settings_file("judge_places", DESIGNS.judge_places),
            output:
                trials=LAYOUT.design_trials("{add}", "{move}"),
            log:
                LAYOUT.log("judge_places", "{add}", "{move}"),
            wildcard_constraints:
                add=r"\d+",
                move=r"\d+",
            conda:
                ENVIRONMENT
            resources:
                mem_mb=memory(designing),
                runtime=minutes(designing),
            script:
                "../scripts/judge_places.py"

    rule gather_designs:
        input:
            chosen=[files.chosen for files in DESIGNS.gather_designs()],
            trials=[files.trials for files in DESIGNS.gather_designs() if files.trials],
            reference=LAYOUT.reference_trials if DESIGNS.splits else [],
            days=JOBS.packed(DESIGNS.choosing_days),
            settings=settings_file("gather_designs", DESIGNS.gather_designs),
        output:
            table=LAYOUT.designs,
            folders=DESIGNS.files_for_people(),
            series=LAYOUT.design_series,
        log:
            LAYOUT.log("gather_designs"),
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/gather_designs.py"
