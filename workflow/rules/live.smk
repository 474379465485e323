# Live service: policies are trained on the first days of each series, and simulated on the others.

if SPLITS:

    # The cells share what is learned of the demand, so one job simulates them all.
    rule simulate_grid:
        input:
            days=packed_days("train", "test"),
            settings=live_settings("live", packed_days("train", "test"), live_flags),
        output:
            runs=live_file("{split}", "{strategy}", "{policy}"),
        log:
            LAYOUT.log("simulate_grid", "{split}", "{strategy}", "{policy}"),
        wildcard_constraints:
            policy="|".join(LIVE.simulated),
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(live_cost),
            runtime=minutes(live_cost),
        params:
            strategy=strategy_flags,
            options=live_flags,
            code=code_digest("stages.simulate_grid", without=READERS),
        shell:
            "carshare simulate-grid {input.days:q} --policy {wildcards.policy} {params.strategy:q} "
            "{params.options:q} --out {output.runs:q} &> {log:q}"

    rule bound_grid:
        input:
            days=packed_days("test"),
            settings=live_settings("bound", packed_days("test"), budget_flags),
        output:
            bounds=live_file("{split}", "{strategy}", "bounds"),
        log:
            LAYOUT.log("bound_grid", "{split}", "{strategy}"),
        conda:
            ENVIRONMENT
        resources:
            mem_mb=memory(live_cost),
            runtime=minutes(live_cost),
        params:
            strategy=strategy_flags,
            options=budget_flags,
            code=code_digest("stages.bound_grid", without=READERS),
        shell:
            "carshare bound-grid {input.days:q} {params.strategy:q} {params.options:q} "
            "--out {output.bounds:q} &> {log:q}"

    rule gather_live:
        input:
            contents=lambda wildcards: SETTINGS.file("live", live_contents()),
            runs=[file for entry in live_contents() for file in entry["runs"].values()],
            bounds=[entry["bounds"] for entry in live_contents() if LIVE.bound],
        output:
            table=LIVE_TABLE,
        log:
            LAYOUT.log("gather_live"),
        localrule: True
        conda:
            ENVIRONMENT
        params:
            code=code_digest("stages.gather_live", without=READERS),
        shell:
            "carshare gather-live {input.contents:q} --out {output.table:q} &> {log:q}"
