"""A checked study, and the settings of each of its jobs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from carshare.common import limits
from carshare.common.errors import InputError
from carshare.common.settings import checked
from carshare.io.folder import instance_files
from carshare.study.config import StudyConfig, check_distinct
from carshare.study.fingerprints import files_fingerprint
from carshare.study.layout import Layout, slug
from carshare.study.members import Member, log_key, members_of
from carshare.study.parts import Parts

Plain = dict[str, Any]


def load_study(values: Mapping[str, Any], files: Sequence[object] = ()) -> "Study":
    """Check a config that was read from `files`, as far as can be done without making an instance."""
    place = ", ".join(dict.fromkeys(map(str, files))) or "config"
    config = checked(StudyConfig, dict(values), place)
    try:
        return Study(config)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


class Study:
    """Instances and strategies by their slugs.

    The methods that describe a job take slugs and budgets by name, and return only what that job reads.
    """

    def __init__(self, config: StudyConfig) -> None:
        self.config = config
        self.layout = Layout(Path("results", config.study))
        self.strategies = {slug(each.name): each for each in (entry.build() for entry in config.strategies)}
        members = self._list_members()
        self.members = {slug(member.name): member for member in members}
        self.logs = {
            log_key(source.imported): source.imported for source in config.instances if source.imported
        }
        self._fingerprints: dict[tuple[str, str], str] = {}
        for member in {
            (member.steps, member.step_minutes, member.stations): member for member in members
        }.values():
            self._check_strategies(member)
        self.planned_cells = list(dict.fromkeys(map(self._planned_cell, range(len(config.plans)))))

    def _list_members(self) -> list[Member]:
        config = self.config
        members: list[Member] = []
        for number, source in enumerate(config.instances):
            try:
                members += members_of(source)
            except InputError as error:
                raise InputError(f"instances[{number}]: {error}") from None
            limits.check_limit(
                "instances", len(members), limits.MAX_INSTANCES, "instances", "Split the study."
            )
        names = (member.name for member in members)
        check_distinct(names, "instance name", "List it once, or give its entry of instances a name.")
        for named in (members, [entry.build() for entry in config.strategies]):
            check_distinct((slug(each.name) for each in named), "file name", "Rename what it stands for.")
        graphs, cells = len(members) * len(config.strategies), len(config.relocations) * len(config.vehicles)
        fix = "Use fewer instances, strategies or cells, or split the study."
        limits.check_limit("too large", graphs * cells * len(config.models), limits.MAX_SOLVES, "solves", fix)
        jobs = len(members) + graphs * (2 + cells if config.method == "direct" else 2)
        limits.check_limit("too large", jobs, limits.MAX_JOBS, f"jobs for the {config.method} method", fix)
        return members

    def _check_strategies(self, member: Member) -> None:
        for strategy in self.strategies.values():
            try:
                rounds = len(strategy.departure_steps(member.steps, member.step_minutes))
            except InputError as error:
                raise InputError(f"instance {member.name}, {error}") from None
            # A cap on their length leaves the number of relocation arcs open until the graph is built.
            if (stations := member.stations) and not strategy.max_minutes:
                arcs = stations * (member.steps + rounds * (stations - 1))
                limits.check_arcs(
                    f"instance {member.name}, strategy {strategy.name!r}", arcs, self.config.method
                )

    def _planned_cell(self, number: int) -> tuple[str, str, int, int]:
        entry, place = self.config.plans[number], f"plans[{number}]"
        instance = _choose(f"{place}.instance", entry.instance, (each.name for each in self.members.values()))
        strategy = _choose(
            f"{place}.strategy", entry.strategy, (each.name for each in self.strategies.values())
        )
        return slug(instance), slug(strategy), entry.relocations, entry.vehicles

    def instance_settings(self, instance: str) -> Plain:
        """Say how to make an instance."""
        return {"name": self.members[instance].name, **self.members[instance].settings}

    def instance_fingerprint(self, instance: str) -> str:
        """Digest the user's files from which an instance is made."""
        member = self.members[instance]
        if member.trips:
            return self.log_fingerprint(member.trips)
        return self._fingerprint("folder", instance, lambda: instance_files(member.settings["folder"]))

    def log_settings(self, trips: str) -> Plain:
        """Say how to read a trip log."""
        return self.logs[trips].log_settings()

    def log_fingerprint(self, trips: str) -> str:
        """Digest the files of a trip log."""
        return self._fingerprint("log", trips, self.logs[trips].input_files)

    def _fingerprint(self, kind: str, name: str, files: Callable[[], list[Path]]) -> str:
        if (kind, name) not in self._fingerprints:
            self._fingerprints[kind, name] = files_fingerprint(files())
        return self._fingerprints[kind, name]

    def graph_settings(self, strategy: str, **_: str) -> Plain:
        """Say how to build a graph."""
        return asdict(self.strategies[strategy])

    def solve_settings(self, relocations: str = "", vehicles: str = "", **_: str) -> Plain:
        """Say how to solve one cell, or else the whole grid."""
        return {
            "relocations": [int(relocations)] if relocations else sorted(self.config.relocations),
            "vehicles": [int(vehicles)] if vehicles else sorted(self.config.vehicles),
            "models": sorted(self.config.models),
            **self.config.model_dump(include={"method", "solver", "time_limit"}),
        }

    def plan_settings(self, strategy: str, relocations: str, vehicles: str, **_: str) -> Plain:
        """Say how to plan a cell."""
        budgets = {"relocations": int(relocations), "vehicles": int(vehicles)}
        options = self.config.model_dump(include={"solver", "time_limit"})
        return {"strategy": self.graph_settings(strategy), **budgets, **options}

    def parts(self) -> Parts:
        """Say what to aggregate."""
        return Parts(
            str(self.layout.root),
            [member.name for member in self.members.values()],
            {strategy.name: strategy.every_minutes for strategy in self.strategies.values()},
            sorted(self.config.relocations),
            sorted(self.config.vehicles),
            self.config.method,
        )


def _choose(place: str, name: str | None, known: Iterable[str]) -> str:
    """Return a name that the study has, by default its first."""
    names = list(known)
    if name is not None and name not in names:
        listed = ", ".join(names[:5]) + (", …" if len(names) > 5 else "")
        raise InputError(f"{place}: the study has no {name!r}. Choose from {listed}.")
    return name or names[0]
