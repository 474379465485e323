"""The whole decision, from a study's days to its options."""

from carshare.answers.decision.aims import Aim
from carshare.answers.decision.baseline import baseline_of, todays_target, with_change
from carshare.answers.decision.comparisons import fleet_curves, hindsight_share
from carshare.answers.decision.crews import count_drivers, usual_hours
from carshare.answers.decision.days import Sample
from carshare.answers.decision.money import ranking_prices, with_idle_pay
from carshare.answers.decision.options import describe_option, recommend_option
from carshare.answers.decision.result import Baseline, Decision, DecisionOutcome
from carshare.answers.decision.search import OptionSearch
from carshare.answers.decision.settings import DecisionSettings
from carshare.answers.decision.sheets import crew_sheets
from carshare.answers.decision.survey import Survey
from carshare.answers.decision.trials import Conditions, Trials
from carshare.answers.goals import Goals
from carshare.io.cache import Cache
from carshare.sources.history.today import Today

NOTHING_TO_SERVE = "The days have no request, or the stations no place, so there is no fleet to choose."


def decide(
    sample: Sample,
    settings: DecisionSettings,
    *,
    today: Today | None = None,
    cache: Cache,
) -> DecisionOutcome:
    """Find an option for each goal, and recommend one."""
    if not sample.requests.any() or not sample.days[0].stations.capacity.any():
        return DecisionOutcome(note=NOTHING_TO_SERVE)
    goals = settings.goals
    conditions = Conditions(sample=sample, strategy=settings.strategy, rules=settings.rules, cache=cache)
    validation = Trials(conditions, sample.blocked_folds(), seed=settings.seed)
    # The survey meets another order of the requests, so that its luck is not measured again.
    on_all_days = Trials(conditions, sample.whole_folds(), seed=settings.seed + 1)

    baseline = baseline_of(validation, today, goals.prices)
    aims = _aims(goals, baseline, requests=sample.mean_requests())
    hours = goals.shifts or tuple(
        dict.fromkeys([*usual_hours(sample.days[0].step_minutes), *settings.more_hours])
    )
    prices = ranking_prices(goals)
    survey = Survey(on_all_days, hours, with_idle_pay(prices))
    search = OptionSearch(survey, validation, prices, aims)
    found = search.run()

    options = [
        describe_option(aim, measured, validation, has_prices=goals.prices is not None)
        for aim, measured in zip(aims, found, strict=True)
    ]
    if baseline:
        options = [with_change(option, baseline) for option in options]
    choice = recommend_option(aims, options, worth=[measured.account.profit for measured in found])
    recommended = found[choice.position].candidate
    options[choice.position] = options[choice.position].model_copy(
        update={"recommended": True, "share_limit": hindsight_share(recommended, validation)}
    )

    has_range = bool(sample.other_levels)
    decision = Decision(
        reason=choice.reason,
        required_level=choice.required_level,
        keeps_today=choice.keeps_today,
        baseline=baseline,
        demand="estimated" if sample.is_estimated else "logged",
        requests=sample.mean_requests(),
        requests_low=sample.mean_requests("low") if has_range else None,
        requests_high=sample.mean_requests("high") if has_range else None,
        days=len(sample.days),
        weekdays=int((~sample.is_weekend).sum()),
        weekend_days=int(sample.is_weekend.sum()),
        weekends_apart="weekend" in sample.by_type,
        strategy=settings.strategy_name,
        rules=settings.rules.description,
        within_zones=settings.strategy.within_zones,
        vehicles_per_driver=None if goals.prices else goals.vehicles_per_driver,
        drivers_unpaid=goals.prices is not None and not goals.prices.cost_per_driver_hour,
        shifts_tried=hours,
        most_drivers_tried=count_drivers(survey.path[-1]),
        curves=fleet_curves(
            options,
            validation,
            survey,
            todays_fleet=baseline.vehicles if baseline else None,
            allowance=search.allowance,
        ),
        sheets=crew_sheets(recommended, on_all_days, flags=settings.flags),
        folds=tuple(validation.folds),
        seed=settings.seed,
    )
    return DecisionOutcome(options=tuple(options), decision=decision)


def _aims(goals: Goals, baseline: Baseline | None, *, requests: float) -> list[Aim]:
    aims = [Aim("service_level", level) for level in goals.service_levels]
    if baseline:
        aims.insert(0, Aim("as_today", todays_target(baseline, requests=requests)))
    if goals.prices:
        aims.append(Aim("profit"))
    return aims
