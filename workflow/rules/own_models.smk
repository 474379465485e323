# A strategy with the user's own model is solved and planned in python-mip, one job for each cell.

if STUDY.own_models:

    rule solve_own_model:
        input:
            instance=LAYOUT.packed("{instance}"),
            graph=LAYOUT.graph("{instance}", "{strategy}"),
            settings=settings_file(
                "solve_own_model", JOBS.solve_own_model, depends_on=USER_FILES.own_model_digest
            ),
        output:
            solves=LAYOUT.cell_solves("{instance}", "{strategy}", "{relocations}", "{vehicles}"),
        log:
            LAYOUT.log("solve_own_model", "{instance}", "{strategy}", "R{relocations}-C{vehicles}"),
        benchmark:
            LAYOUT.benchmark("solve_own_model", "{instance}", "{strategy}", "R{relocations}-C{vehicles}")
        wildcard_constraints:
            strategy=one_of(STUDY.own_models),
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(resources.solving_own_model),
            runtime=minutes(resources.solving_own_model),
        script:
            "../scripts/solve_own_model.py"

    rule plan_own_model:
        input:
            instance=LAYOUT.packed("{instance}"),
            graph=LAYOUT.graph("{instance}", "{strategy}"),
            settings=settings_file(
                "plan_own_model", JOBS.plan_own_model, depends_on=USER_FILES.own_model_digest
            ),
        output:
            totals=PLAN / "plan.json",
            tables=plan_tables(PLAN),
        log:
            LAYOUT.log("plan_own_model", "{instance}", "{strategy}", "R{relocations}-C{vehicles}"),
        wildcard_constraints:
            strategy=one_of(STUDY.own_models),
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(resources.solving_own_model),
            runtime=minutes(resources.solving_own_model),
        script:
            "../scripts/plan_own_model.py"
