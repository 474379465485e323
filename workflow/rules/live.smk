# Live service: policies are trained on the first days of each series, and simulated on the others.

from itertools import product

from carshare.study.live import split_days

LIVE = STUDY.config.live
with hooks.plain_errors():
    SPLITS = split_days(STUDY.instances, LIVE)
LIVE_TABLE = [LAYOUT.root / "live.parquet"] if SPLITS else []


def live_file(split, strategy, name):
    return LAYOUT.root / "work" / f"live.{split}" / strategy / f"{name}.json"


def packed_days(*parts):
    return lambda wildcards: [
        LAYOUT.arrays(day) for part in parts for day in getattr(SPLITS[wildcards.split], part)
    ]


def live_flags(wildcards):
    days = len(SPLITS[wildcards.split].train)
    return flags({"training_days": days, **grid()._asdict(), "seeds": sorted(LIVE.seeds)})


def budget_flags(wildcards):
    return flags(grid()._asdict())


def live_settings(stage, days, options):
    return lambda wildcards: SETTINGS.file(
        f"{stage}.{wildcards.split}.{wildcards.strategy}",
        [days(wildcards), strategy_flags(wildcards), options(wildcards)],
    )


def live_cost(study, split, strategy, **_):
    """Estimate a job as a grid of all the split's days in one graph."""
    days = [*SPLITS[split].train, *SPLITS[split].test]
    size = resources.graph_size(study, days[0], strategy)
    cost = resources.decomposed_cost(resources.Size(*(len(days) * count for count in size)), grid().size)
    return cost._replace(seconds=4 * cost.seconds)


def live_contents():
    """Say, for each split and strategy, which files the table is gathered from."""
    return [
        {
            "labels": {
                "series": days.series,
                "source": days.source,
                "day_type": days.day_type,
                "training_days": len(days.train),
                "strategy": STUDY.strategies[strategy].name,
                "every_minutes": STUDY.strategies[strategy].every_minutes,
            },
            "test": [STUDY.instances[day].name for day in days.test],
            "runs": {policy: live_file(split, strategy, policy) for policy in LIVE.simulated},
            "bounds": live_file(split, strategy, "bounds") if LIVE.bound else None,
        }
        for (split, days), strategy in product(SPLITS.items(), STUDY.strategies)
    ]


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
