"""The faults of a study that show before any job starts."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.io.folder import instance_files
from carshare.model.objective import Objective
from carshare.model.parts import Stations
from carshare.model.shifts import duties_of, parse_shifts
from carshare.model.tables.read import read_stations
from carshare.report.figures.style_file import read_style
from carshare.sources.generator import generate
from carshare.study import live
from carshare.study.instances import CitySettings, StudyInstance
from carshare.study.own_code_jobs import check_policy
from carshare.study.stations import ChangedInstanceSettings

if TYPE_CHECKING:
    from carshare.study.study import Study


def check_study(study: "Study") -> None:
    """Raise an `InputError` for the first fault."""
    _check_size(study)
    _check_prices(study)
    _check_live(study)
    _check_times(study)
    _check_routes(study)
    _check_station_changes(study)
    if study.config.report.style:
        read_style(Path(study.config.report.style))


def _check_size(study: "Study") -> None:
    config = study.config
    graphs = len(study.instances) * len(study.strategies)
    cells = config.budgets().size
    fix = "Use fewer instances, strategies or cells, or split the study."
    limits.check_limit("too large", graphs * cells * len(config.models), limits.MAX_SOLVES, "solves", fix)
    methods = [study.limiting_method(strategy) for strategy in study.strategies]
    jobs_of_an_instance = 2 + 2 * len(methods) + cells * methods.count("direct")
    what = f"jobs for the {'direct' if 'direct' in methods else methods[0]} method"
    limits.check_limit("too large", len(study.instances) * jobs_of_an_instance, limits.MAX_JOBS, what, fix)
    if config.live:
        live_cells = config.live_budgets().size
        strategies = len(study.built_in_strategies)
        live.check_size(study.splits.values(), config.live, strategies=strategies, cells=live_cells)


def _check_prices(study: "Study") -> None:
    """Check the config at each point of a sweep, and that its prices can be counted exactly."""
    for key, instance in study.instances.items():
        prices = study.config_of(key).profit_prices
        if prices and instance.steps and instance.step_minutes:
            Objective.of_profit(prices, steps=instance.steps, step_minutes=instance.step_minutes)


def _check_live(study: "Study") -> None:
    if study.splits and not study.built_in_strategies:
        raise InputError(
            "live: a simulation cannot follow a strategy's own model, and every strategy has one. "
            "Add a strategy without a model, or leave live out."
        )
    for policy in study.config.live.own_policies.values() if study.config.live else ():
        try:
            check_policy(policy)
        except InputError as error:
            raise InputError(f"live.policies: {error}") from None


def _check_times(study: "Study") -> None:
    """Check every strategy's times and size on one instance of each size."""
    by_size = {(each.steps, each.step_minutes, each.stations): each for each in study.instances.values()}
    for instance, (key, strategy) in product(by_size.values(), study.strategies.items()):
        if instance.steps is None or instance.step_minutes is None:
            continue
        try:
            rounds = len(strategy.departure_steps(instance.steps, instance.step_minutes))
            for shift in parse_shifts(strategy.shifts):
                duties_of(shift, instance.steps, instance.step_minutes)
        except InputError as error:
            raise InputError(f"instance {instance.name}, {error}") from None
        # Where only some pairs are joined, the number of relocation arcs is open until the graph is built.
        joins_all_pairs = not (strategy.max_minutes or strategy.routes or strategy.within_zones)
        if instance.stations and joins_all_pairs:
            arcs = instance.stations * (instance.steps + rounds * (instance.stations - 1))
            place = f"instance {instance.name}, strategy {strategy.name!r}"
            limits.check_arcs(place, arcs, study.limiting_method(key))


def _check_routes(study: "Study") -> None:
    with_routes = [each for each in study.strategies.values() if each.routes or each.within_zones]
    if not with_routes:
        return
    for instance, stations in _known_stations(study):
        for strategy in with_routes:
            try:
                strategy.allowed_pairs(stations)
            except InputError as error:
                raise InputError(f"instance {instance.name}, {error}") from None


def _check_station_changes(study: "Study") -> None:
    changed = [each for each in study.instances.values() if each.original]
    if not changed:
        return
    known = {instance.name: stations for instance, stations in _known_stations(study)}
    for instance in changed:
        assert instance.original
        assert isinstance(instance.settings, ChangedInstanceSettings)
        changes = instance.settings.changes
        # A user's rule may be about to write the table of places.
        if instance.original.name not in known or (changes.places_file and study.upstream):
            continue
        try:
            changes.changed(known[instance.original.name])
        except InputError as error:
            raise InputError(f"instance {instance.name}, {error}") from None


def _known_stations(study: "Study") -> Iterator[tuple[StudyInstance, Stations]]:
    """Yield the stations of each folder that exists, and those of the first city of each generated series."""
    for instance in study.made_instances.values():
        settings = instance.settings
        if isinstance(settings, CitySettings) and settings.index == 0 and not settings.day:
            # The stations are drawn before the requests, which are not needed here.
            keys = settings.model_dump(exclude={"name", "index", "day"}) | {"demands": 0}
            city = generate(0, name=None, day=0, days=None, **keys)
            yield instance, city.stations
        elif instance.own_folder and instance.steps and not instance.original and not study.upstream:
            _, stations_file, *_ = instance_files(instance.own_folder)
            yield instance, read_stations(stations_file, instance.steps)
