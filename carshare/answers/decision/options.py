"""Turning what the search measured into options, and recommending one of them."""

from collections.abc import Sequence
from typing import NamedTuple

from carshare.answers.decision.aims import Aim
from carshare.answers.decision.baseline import amounts_of, in_a_year
from carshare.answers.decision.crews import count_drivers, paid_hours
from carshare.answers.decision.result import Option, Reason
from carshare.answers.decision.search import Measured
from carshare.answers.decision.stations import service_by_station, service_by_town
from carshare.answers.decision.trials import Trials
from carshare.answers.decision.uncertainty import margin_of_days
from carshare.common.arrays import Bools


class Recommendation(NamedTuple):
    """The `position` of the option to recommend. The other fields are those of a `Decision`."""

    position: int
    reason: Reason
    required_level: float | None = None
    keeps_today: bool = False


def describe_option(aim: Aim, measured: Measured, trials: Trials, *, has_prices: bool) -> Option:
    """Work out all figures of the candidate that is best for an aim."""
    sample = trials.sample
    candidate = measured.candidate
    requests = sample.mean_requests()
    simulated = measured.tally.usage
    trips_by_day = measured.kept * simulated.trips

    def share_on(days: Bools) -> float | None:
        asked = sample.requests[days].sum()
        return trips_by_day[days].sum() / asked if asked else None

    margin = margin_of_days(sample, simulated.trips)
    shares = [measured.share, *_shares_at_other_levels(measured, trials)]
    has_requests = sample.requests > 0
    account = measured.account if has_prices else None
    day = amounts_of(measured.share * requests, account)
    stations = service_by_station(sample, measured.kept * measured.tally.trips_by_station)
    return Option(
        **day.model_dump(),
        goal=aim.goal,
        service_level=aim.share if aim.goal == "service_level" else None,
        target_trips=aim.share * requests if aim.goal == "as_today" and aim.share is not None else None,
        reached=measured.account.profit > 0 if aim.goal == "profit" else aim.is_served_by(measured.share),
        vehicles=candidate.vehicles,
        shifts=candidate.shifts,
        drivers=count_drivers(candidate.shifts),
        driver_hours=paid_hours(candidate.shifts),
        relocations=sample.mean(simulated.relocations),
        share=measured.share,
        share_low=max(0, min(shares) - margin),
        share_high=min(1, max(shares) + margin),
        margin_of_days=margin,
        allowance=sample.mean(simulated.trips) / requests - measured.share,
        share_weekday=share_on(~sample.is_weekend),
        share_weekend=share_on(sample.is_weekend),
        share_worst_day=(trips_by_day[has_requests] / sample.requests[has_requests]).min(),
        account=account,
        year=in_a_year(day),
        stations=stations,
        towns=service_by_town(stations),
    )


def _shares_at_other_levels(measured: Measured, trials: Trials) -> list[float]:
    sample = trials.sample
    shares = []
    for level in sample.other_levels:
        trips = sample.mean(trials.tally(measured.candidate, level).usage.trips)
        shares.append(measured.kept * trips / sample.mean_requests(level))
    return shares


def recommend_option(
    aims: Sequence[Aim], options: Sequence[Option], worth: Sequence[float]
) -> Recommendation:
    """Choose the option of most `worth` that keeps to the first service level and to today's trips.

    A level that is out of reach sets no condition. Where today's trips are, the option for them is still
    preferred to one that serves fewer. If no goal is reached, the highest share is chosen.
    """
    reached = [position for position, option in enumerate(options) if option.reached]
    if not reached:
        closest = max(range(len(options)), key=lambda position: options[position].share)
        return Recommendation(closest, reason="closest")

    def first_reached(goal: str) -> Aim | None:
        return next((aims[position] for position in reached if aims[position].goal == goal), None)

    level = first_reached("service_level")
    today = first_reached("as_today")
    conditions = [aim for aim in (level, today) if aim]
    eligible = [
        position
        for position in reached
        if all(aim.is_served_by(options[position].share) for aim in conditions)
    ]
    best = max(eligible, key=worth.__getitem__)
    required_level = level.share if level else None
    for position, aim in enumerate(aims):
        if aim.goal == "as_today" and not today and options[position].share > options[best].share:
            return Recommendation(position, reason="closest_to_today", required_level=required_level)
    return Recommendation(
        position=best,
        reason="cheapest" if options[0].profit is None else "most_profit",
        required_level=required_level,
        keeps_today=today is not None,
    )
