# The headline figures. They are searched for, so a new service level solves no grid again.

HEADLINE = [LAYOUT.arrays(slug(name)) for name in headline_instances(STUDY.rows())]
UNSTAFFED = [each for each in STUDY.strategies.values() if not each.shifts]
LEVEL = flags({"service_level": STUDY.config.report.service_level})
RECOMMENDED_PLAN = [LAYOUT.recommended_plan / "plan.json"] if UNSTAFFED else []
FOUND = [LAYOUT.best_case] if UNSTAFFED else []

if UNSTAFFED:
    PRICES = STUDY.config.report.prices
    WORTH = (
        PRICES.cost_per_vehicle / PRICES.cost_per_relocation
        if PRICES and PRICES.cost_per_relocation
        else None
    )
    QUESTION = [*flags_of(UNSTAFFED[0]), *LEVEL, *flags({"vehicle_worth": WORTH}), *PLAN_OPTIONS]
    PLAN_TABLE_FILES += plan_tables(LAYOUT.recommended_plan)

    rule find_best_case:
        input:
            instances=HEADLINE,
            solves=LAYOUT.solves,
            all_demands=LAYOUT.all_demands,
            settings=lambda wildcards: SETTINGS.file("best-case", [QUESTION, HEADLINE]),
        output:
            answers=LAYOUT.best_case,
            plan=RECOMMENDED_PLAN,
            tables=plan_tables(LAYOUT.recommended_plan),
        log:
            LAYOUT.log("find_best_case"),
        localrule: True
        conda:
            ENVIRONMENT
        threads: min(len(HEADLINE), 4)
        params:
            question=lambda wildcards: QUESTION,
            results=lambda wildcards: str(LAYOUT.root),
            code=code_digest("stages.answer", without=READERS),
        shell:
            "carshare answer {input.instances:q} {params.question:q} --threads {threads} "
            "--results {params.results:q} &> {log:q}"


HEADLINE_SPLITS = [
    [[LAYOUT.arrays(day) for day in days] for days in (split.train, split.test)]
    for split in SPLITS.values()
    if LAYOUT.arrays(split.test[0]) in HEADLINE
]

if HEADLINE_SPLITS:
    FOUND += [LAYOUT.root / "work" / "live-fleet.json"]
    LIVE_STRATEGY = flags_of([*UNSTAFFED, *STUDY.strategies.values()][0])

    rule find_live_fleet:
        input:
            days=[day for split in HEADLINE_SPLITS for days in split for day in days],
            best_case=FOUND[:-1],
            question=live_question(HEADLINE_SPLITS, LIVE_STRATEGY),
        output:
            answer=FOUND[-1],
        log:
            LAYOUT.log("find_live_fleet"),
        localrule: True
        conda:
            ENVIRONMENT
        params:
            best_case=lambda wildcards, input: [f"--best-case={file}" for file in input.best_case],
            strategy=lambda wildcards: LIVE_STRATEGY,
            code=code_digest("stages.find_live_fleet", without=READERS),
        shell:
            "carshare find-live-fleet {input.question:q} {params.best_case:q} {params.strategy:q} "
            "--out {output.answer:q} &> {log:q}"


rule join_answers:
    input:
        found=FOUND,
        settings=lambda wildcards: SETTINGS.file("answers", [LEVEL, FOUND]),
    output:
        answers=LAYOUT.answers,
    log:
        LAYOUT.log("join_answers"),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        level=LEVEL,
        code=code_digest("stages.join_answers"),
    shell:
        "carshare join-answers {input.found:q} {params.level:q} --out {output.answers:q} &> {log:q}"
