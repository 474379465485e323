# The grid for `relocations: auto` and `vehicles: auto`. The solves are planned once it is known.

if STUDY.is_auto:

    rule saturate_instance:
        input:
            instance=LAYOUT.arrays("{instance}"),
            settings=lambda wildcards: SETTINGS.file("saturate", flags_of(STUDY.unstaffed_baseline)),
        output:
            budgets=LAYOUT.saturation("{instance}"),
        log:
            LAYOUT.log("saturate_instance", "{instance}"),
        localrule: True
        conda:
            ENVIRONMENT
        params:
            strategy=flags_of(STUDY.unstaffed_baseline),
            code=code_digest("stages.saturate", without=READERS),
        shell:
            "carshare saturate {input.instance:q} {params.strategy:q} --out {output.budgets:q} &> {log:q}"

    checkpoint fit_grid:
        input:
            budgets=[LAYOUT.saturation(instance) for instance in STUDY.instances],
            settings=lambda wildcards: SETTINGS.file("fit", list(STUDY.instances)),
        output:
            grid=LAYOUT.grid,
        log:
            LAYOUT.log("fit_grid"),
        localrule: True
        conda:
            ENVIRONMENT
        params:
            code=code_digest("stages.fit_grid"),
        shell:
            "carshare fit-grid {input.budgets:q} --out {output.grid:q} &> {log:q}"
