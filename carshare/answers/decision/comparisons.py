"""What the options are shown beside: the curves of their crews, and the limit that hindsight sets."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from carshare.answers.decision.crews import NO_DRIVER, Candidate, count_drivers, paid_hours
from carshare.answers.decision.result import FleetCurve, Option
from carshare.answers.decision.survey import Survey
from carshare.answers.decision.trials import Trials
from carshare.answers.decision.uncertainty import less_allowance
from carshare.io.digests import code_digest
from carshare.live.bound import hindsight_bounds
from carshare.live.scenario import Scenario
from carshare.model.flow import Cell

# The curves run from the smallest fleet of interest divided by this, to the largest times this.
CURVE_SPAN = 2
# A fleet of the ladder is left out if it is within this part of an option's, where noise would make a kink.
NEAR = 0.12


def fleet_curves(
    options: Sequence[Option], trials: Trials, survey: Survey, *, todays_fleet: int | None, allowance: float
) -> tuple[FleetCurve, ...]:
    """Cross-validate the options' crews, and no driver, with other fleets."""
    sample = trials.sample
    of_interest = [option.vehicles for option in options] + ([todays_fleet] if todays_fleet else [])
    span = range(min(of_interest) // CURVE_SPAN, CURVE_SPAN * max(of_interest) + 2)
    ladder = [fleet for fleet in survey.ladder if fleet in span] or survey.ladder

    curves = []
    for shifts in sorted(
        {NO_DRIVER, *(option.shifts for option in options)}, key=lambda crew: (paid_hours(crew), crew)
    ):
        measured = {option.vehicles: option.share for option in options if option.shifts == shifts}
        trained_for = Candidate(next(iter(measured), survey.training_fleet), shifts)
        trips = trials.usage_by_fleet(trained_for, ladder).trips @ sample.weights
        # Where more vehicles would only crowd the stations, a policy leaves them unused.
        simulated = np.maximum.accumulate(trips) / sample.mean_requests()
        shares = {
            fleet: less_allowance(share, allowance)
            for fleet, share in zip(ladder, simulated.tolist(), strict=True)
            if all(abs(fleet - own) > NEAR * own for own in measured)
        }
        points = dict(sorted((shares | measured).items()))
        curves.append(
            FleetCurve(
                shifts=shifts,
                drivers=count_drivers(shifts),
                vehicles=tuple(points),
                shares=tuple(points.values()),
            )
        )
    return tuple(curves)


def hindsight_share(candidate: Candidate, trials: Trials) -> float | None:
    """Prove the most that a fleet could serve of each fold's test days, with as many relocations as it made.

    The drivers are not limited, and every request is known in advance. None means that no bound holds.
    """
    sample = trials.sample
    conditions = trials.conditions
    relocations = trials.tally(candidate).usage.relocations

    def bound_folds() -> list[int | None]:
        bounds: list[int | None] = []
        for fold in trials.folds:
            scenario = Scenario(trials.days(fold.test), conditions.strategy, conditions.rules)
            made = relocations[sample.positions(fold.test)].mean()
            bounds += hindsight_bounds(scenario, [Cell(math.ceil(made), candidate.vehicles)])
        return bounds

    bounds = trials.cached(["hindsight", candidate, code_digest(Path(__file__))], bound_folds)
    if None in bounds:
        return None
    # Where a fold's days differ in weight, the least weight keeps the bound valid.
    lost = 0.0
    for fold, bound in zip(trials.folds, bounds, strict=True):
        lost += min(fold.weights) * (sample.requests[sample.positions(fold.test)].sum() - bound)
    return 1 - lost / sample.mean_requests()
