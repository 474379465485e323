# The headline figures. They are searched for beside the solves, so a new service level solves no grid again.

from carshare.study.layout import plan_tables

ANSWERS = [LAYOUT.answers] if STUDY.config.headline else []
BEST_CASE = [LAYOUT.best_case] if STUDY.best_case_strategy else []
LIVE_FLEET = [LAYOUT.live_fleet] if STUDY.headline_splits else []
OPTIONS = [LAYOUT.options] if STUDY.decision_days else []
CREW_SHEETS = [LAYOUT.crew_sheet, LAYOUT.crew_stock] if OPTIONS else []

if BEST_CASE:

    rule find_best_case:
        input:
            graphs=[LAYOUT.graph(instance, STUDY.best_case_strategy) for instance in STUDY.headline_instances],
            settings=settings_file(
                "find_best_case",
                JOBS.find_best_case,
                depends_on=lambda: [STUDY.headline_instances, STUDY.best_case_strategy],
            ),
        output:
            answers=LAYOUT.best_case,
        log:
            LAYOUT.log("find_best_case"),
        priority: 1
        localrule: True
        conda:
            ENVIRONMENT
        threads: resources.search_threads(STUDY, workflow)
        params:
            processes=lambda wildcards, threads: resources.search_processes(STUDY, workflow, threads),
        script:
            "../scripts/find_best_case.py"

    rule plan_best_case:
        input:
            best_case=LAYOUT.best_case,
            instances=JOBS.packed(STUDY.headline_instances),
            settings=settings_file("plan_best_case", JOBS.plan_best_case),
        output:
            totals=LAYOUT.recommended_plan / "plan.json",
            tables=plan_tables(LAYOUT.recommended_plan),
        log:
            LAYOUT.log("plan_best_case"),
        priority: 1
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/plan_best_case.py"


if LIVE_FLEET:

    rule find_live_fleet:
        input:
            days=[JOBS.packed(split.train + split.test) for split in STUDY.headline_splits],
            best_case=BEST_CASE,
            settings=settings_file("find_live_fleet", JOBS.find_live_fleet),
        output:
            answer=LAYOUT.live_fleet,
        log:
            LAYOUT.log("find_live_fleet"),
        priority: 1
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/find_live_fleet.py"


if OPTIONS:

    ESTIMATED_DAYS = JOBS.draw_demand_range()
    OTHER_LEVELS = [file for day in ESTIMATED_DAYS for file in day.out.values()]

    if ESTIMATED_DAYS:

        rule draw_demand_range:
            input:
                trips=LAYOUT.trip_log(STUDY.headline_log),
                days=[day.packed for day in ESTIMATED_DAYS],
                settings=settings_file("draw_demand_range", JOBS.draw_demand_range),
            output:
                days=OTHER_LEVELS,
            log:
                LAYOUT.log("draw_demand_range"),
            priority: 2
            localrule: True
            conda:
                ENVIRONMENT
            script:
                "../scripts/draw_demand_range.py"

    # Its simulations are cached beside its output, so new prices or service levels repeat few of them.
    rule find_options:
        input:
            days=JOBS.packed(STUDY.decision_days),
            other_levels=OTHER_LEVELS,
            history=HEADLINE_HISTORY,
            history_hours=HEADLINE_HOURS,
            settings=settings_file("find_options", JOBS.find_options),
        output:
            answer=LAYOUT.options,
            sheet=LAYOUT.crew_sheet,
            stock=LAYOUT.crew_stock,
        log:
            LAYOUT.log("find_options"),
        priority: 2
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/find_options.py"


if ANSWERS:

    rule join_answers:
        input:
            best_case=BEST_CASE,
            live_fleet=LIVE_FLEET,
            options=OPTIONS,
            history=HEADLINE_HISTORY,
            history_hours=HEADLINE_HOURS,
            solves=LAYOUT.solves,
            all_demands=LAYOUT.all_demands,
            settings=settings_file(
                "join_answers",
                JOBS.join_answers,
                depends_on=lambda: BEST_CASE + LIVE_FLEET + OPTIONS + HEADLINE_HISTORY,
            ),
            # This is not read. The answers name the plan, so it is made with them.
            plan=[LAYOUT.recommended_plan / "plan.json"] if BEST_CASE else [],
        output:
            answers=LAYOUT.answers,
        log:
            LAYOUT.log("join_answers"),
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/join_answers.py"
