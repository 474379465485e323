# What the rules of live service share.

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


def live_grid():
    return grid().with_live_fleets() if STUDY.config.vehicles == "auto" else grid()


def live_flags(wildcards):
    days = len(SPLITS[wildcards.split].train)
    return flags({"training_days": days, **live_grid()._asdict(), "seeds": sorted(LIVE.seeds)})


def budget_flags(wildcards):
    return flags(live_grid()._asdict())


def live_settings(stage, days, options):
    return lambda wildcards: SETTINGS.file(
        f"{stage}.{wildcards.split}.{wildcards.strategy}",
        [days(wildcards), strategy_flags(wildcards), options(wildcards)],
    )


def live_cost(study, split, strategy, **_):
    """Estimate a job as a grid of all the split's days in one graph."""
    days = [*SPLITS[split].train, *SPLITS[split].test]
    size = resources.graph_size(study, days[0], strategy)
    cost = resources.decomposed_cost(resources.Size(*(len(days) * count for count in size)), live_grid().size)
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


def live_question(splits, strategy):
    """Return the input that holds what the search for the live fleet is asked."""
    return lambda wildcards: SETTINGS.file(
        "live-fleet",
        {
            "splits": splits,
            "strategy": strategy,
            "relocations": grid().relocations,
            "service_level": STUDY.config.report.service_level,
            "policy": LIVE.simulated[-1],
            "seed": min(LIVE.seeds),
        },
    )
