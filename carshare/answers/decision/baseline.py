"""Today's service as the options are compared with it, and their differences from it."""

import numpy as np

from carshare.answers.decision.crews import NO_DRIVER, Candidate
from carshare.answers.decision.days import Sample
from carshare.answers.decision.money import account_of
from carshare.answers.decision.result import DAYS_IN_A_YEAR, Account, Amounts, Baseline, Change, Option
from carshare.answers.decision.trials import Trials, Usage
from carshare.answers.goals import HOURS_PER_RELOCATION, Prices
from carshare.sources.history.today import Today

# No more than this share is asked of today's trips. Live, the last requests take a fleet of any size.
NEARLY_ALL = 0.98


def baseline_of(trials: Trials, today: Today | None, prices: Prices | None) -> Baseline | None:
    """Describe today on the sample's days. Days that come from no log have no today."""
    sample = trials.sample
    if sample.logged_trips is None:
        return None
    trips = sample.mean(np.array(sample.logged_trips, float))
    vehicles = round(today.vehicles) if today and today.vehicles else None
    relocations = today.relocations if today else None
    driver_hours = None if relocations is None else HOURS_PER_RELOCATION * relocations

    simulated_trips = None
    account = None
    if vehicles is not None and relocations is not None:
        # Stations' capacities may be out of date, and too small for the fleet.
        places = int(sample.days[0].stations.capacity.sum())
        as_today = Candidate(min(vehicles, places), NO_DRIVER, unstaffed_relocations=round(relocations))
        simulated = trials.tally(as_today).usage.mean(sample.weights)
        simulated_trips = float(simulated.trips)
        if prices:
            usage = _scaled_to(simulated, trips=trips, relocations=relocations)
            account = account_of(prices, usage, vehicles=vehicles, driver_hours=driver_hours or 0)

    day = amounts_of(trips, account)
    return Baseline(
        **day.model_dump(),
        vehicles=vehicles,
        relocations=relocations,
        share=_todays_share(sample, trips),
        driver_hours=driver_hours,
        simulated_trips=simulated_trips,
        account=account,
        year=in_a_year(day),
    )


def _todays_share(sample: Sample, trips: float) -> float | None:
    return min(1, trips / sample.mean_requests()) if sample.is_estimated else None


def _scaled_to(simulated: Usage, *, trips: float, relocations: float) -> Usage:
    """Give today's trips and relocations the mean lengths of those that were simulated."""
    minutes_per_trip = simulated.trip_minutes / (simulated.trips or 1)
    minutes_per_relocation = simulated.relocation_minutes / (simulated.relocations or 1)
    return Usage(
        trips=np.array(trips),
        trip_minutes=trips * minutes_per_trip,
        relocations=np.array(relocations),
        relocation_minutes=relocations * minutes_per_relocation,
    )


def todays_target(baseline: Baseline, *, requests: float) -> float:
    """Return the share of a mean day's `requests` that counts as today's trips.

    Where the simulator serves fewer than were logged with today's own fleet and relocations, the rest is its
    error. Buying vehicles to make up for that would mislead.
    """
    simulated = baseline.trips if baseline.simulated_trips is None else baseline.simulated_trips
    return min(baseline.trips / requests, simulated / requests, NEARLY_ALL)


def amounts_of(trips: float, account: Account | None) -> Amounts:
    """Put a day's trips and money together."""
    if account is None:
        return Amounts(trips=trips)
    return Amounts(trips=trips, cost=account.cost, profit=account.profit)


def in_a_year(day: Amounts) -> Amounts:
    """Take every day of a year to be like a mean day."""
    return Amounts(
        trips=DAYS_IN_A_YEAR * day.trips,
        cost=None if day.cost is None else DAYS_IN_A_YEAR * day.cost,
        profit=None if day.profit is None else DAYS_IN_A_YEAR * day.profit,
    )


def with_change(option: Option, baseline: Baseline) -> Option:
    """State an option as a change from today too."""

    def difference(new: float | None, old: float | None) -> float | None:
        return None if new is None or old is None else new - old

    change = Change(
        trips=option.trips - baseline.trips,
        cost=difference(option.cost, baseline.cost),
        profit=difference(option.profit, baseline.profit),
        vehicles=None if baseline.vehicles is None else option.vehicles - baseline.vehicles,
        relocations=difference(option.relocations, baseline.relocations),
        share=difference(option.share, baseline.share),
    )
    return option.model_copy(update={"change": change, "change_in_year": in_a_year(change)})
