"""The types of `answers.json`, and of the searches' files that it is joined from."""

from pydantic import field_serializer

from carshare.answers.decision.result import Decision, Option
from carshare.answers.stored import SearchResult
from carshare.sources.history.today import Today


class StrategyBudgets(SearchResult):
    """A relocation budget and a fleet, under a strategy that relocates `every_minutes`, if it is regular."""

    strategy: str
    every_minutes: int | None = None
    relocations: int
    vehicles: int


class SufficientBudgets(StrategyBudgets):
    """Budgets that reach the service level: they serve `served` of `demands` requests over all instances."""

    served: int
    demands: int

    @property
    def share(self) -> float:
        """The share of the requests that is served. With no requests, all are."""
        return self.served / self.demands if self.demands else 1.0


class BestCase(SufficientBudgets):
    """The budgets that are recommended where every request is known in advance.

    If it is `proven`, neither one vehicle fewer nor one relocation fewer reaches the service level.
    """

    proven: bool = True


class SplitNames(SearchResult):
    """The names of the days on which a policy was trained, and of those on which it was then tested."""

    train: tuple[str, ...]
    test: tuple[str, ...]


class LiveFleet(SufficientBudgets):
    """The budgets with which a policy reaches the service level on the test days of all `runs`."""

    policy: str
    seed: int = 0
    runs: tuple[SplitNames, ...] = ()


class SmallestFleet(SearchResult):
    """The fewest `vehicles` that reach the service level with some `relocations`, or None if none do."""

    relocations: int
    vehicles: int | None


class PlanBudgets(SearchResult):
    """What the recommended plan is for."""

    instance: str
    strategy: str
    relocations: int
    vehicles: int


class BestCaseOutcome(SearchResult):
    """What the search over some `instances` found. Where it found no `best_case`, the `note` says why.

    `demands` counts the requests of all instances, and `every_minutes` is that of the strategy searched.
    `fleets` are the smallest for a few relocation budgets, to compare with the best case.
    """

    instances: tuple[str, ...]
    every_minutes: int | None
    demands: int
    best_case: BestCase | None
    note: str | None = None
    fleets: tuple[SmallestFleet, ...] = ()
    plan: PlanBudgets


class LiveOutcome(SearchResult):
    """What the search for the live fleet found. Where it found no `fleet`, the `note` says why."""

    fleet: LiveFleet | None
    note: str | None = None


class Headline(SearchResult):
    """The content of `answers.json`.

    Attributes
    ----------
    today
        Today's operation, where the study has a log.
    options, decision
        For a study of real days, the fleets and crews to choose from, and what they rest on.
    everyone
        Budgets that serve every request of every instance, if any do.
    best_case_note, live_note, options_note
        Why `best_case` or `live` is None, or why a study of real days has no options.
    fleets
        The best case's fleet, and those that some other relocation budgets would need.
    grid_warnings
        Why nothing may be recommended from the study's grid.
    """

    service_level: float
    best_case: BestCase | None = None
    everyone: StrategyBudgets | None = None
    live: LiveFleet | None = None
    best_case_note: str | None = None
    live_note: str | None = None
    fleets: tuple[SmallestFleet, ...] = ()
    grid_warnings: tuple[str, ...] = ()
    plan: PlanBudgets | None = None
    today: Today | None = None
    options: tuple[Option, ...] = ()
    options_note: str | None = None
    decision: Decision | None = None

    @field_serializer("today")
    def _today_with_its_keys(self, today: Today | None) -> dict[str, object] | None:
        return today._asdict() if today else None

    @property
    def recommended(self) -> Option | None:
        """The one option that is recommended, if there are any."""
        return next((option for option in self.options if option.recommended), None)

    def fleet_by_relocations(self) -> dict[int, int | None]:
        """Give the fewest vehicles that reach the service level, by ascending relocation budget."""
        fleets = {fleet.relocations: fleet.vehicles for fleet in self.fleets}
        if self.best_case:
            fleets[self.best_case.relocations] = self.best_case.vehicles
        return dict(sorted(fleets.items()))

    def other_fleets(self) -> dict[int, int]:
        """Map each fleet that would do instead of the best case's to the fewest relocations tried for it."""
        relocations_by_fleet: dict[int, int] = {}
        for relocations, vehicles in self.fleet_by_relocations().items():
            if vehicles is not None:
                relocations_by_fleet.setdefault(vehicles, relocations)
        if self.best_case:
            del relocations_by_fleet[self.best_case.vehicles]
        return relocations_by_fleet
