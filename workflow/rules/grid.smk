# The grid for `relocations: auto` and `vehicles: auto`. The solves are planned once it is known.

if STUDY.is_auto:

    rule saturate_instance:
        input:
            graph=LAYOUT.graph("{instance}", STUDY.saturating_strategy),
            settings=settings_file("saturate_instance", depends_on=lambda: STUDY.saturating_strategy),
        output:
            budgets=LAYOUT.saturation("{instance}"),
        log:
            LAYOUT.log("saturate_instance", "{instance}"),
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/saturate_instance.py"

    checkpoint fit_grid:
        input:
            budgets=[LAYOUT.saturation(instance) for instance in STUDY.twins],
            settings=settings_file("fit_grid", depends_on=lambda: list(STUDY.twins)),
        output:
            grid=LAYOUT.grid,
        log:
            LAYOUT.log("fit_grid"),
        localrule: True
        conda:
            ENVIRONMENT
        script:
            "../scripts/fit_grid.py"
