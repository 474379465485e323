"""The first screen of a study that recommends an option."""

from carshare.answers.decision.result import Option
from carshare.answers.goals import HOURS_PER_DRIVER
from carshare.report.answers.answer import Answer, FirstScreen
from carshare.report.decision.choice import (
    Choice,
    crew_hours,
    crew_size,
    share_range,
    share_served,
    shown_change,
)
from carshare.report.decision.doubts import choice_doubts
from carshare.report.decision.money import forgone_profit
from carshare.report.decision.options_table import options_table
from carshare.report.today import today_in_brief
from carshare.report.words import chosen_percent, counted, listed, number, percent

DAYS_IN_A_WEEK = 7
# A share is on the edge if it clears its goal by less than this part of the way to the low end of its range.
ON_THE_EDGE = 0.25
# A town is named if its share is this far below that of the whole service.
FAR_BELOW = 0.1


def recommendation_screen(choice: Choice) -> FirstScreen:
    """Give today, the recommendation, how sure it is, and the options."""
    details = [
        *_crew_sentences(choice.recommended),
        *_reasons(choice),
        *_cost_against_today(choice),
        *_how_sure(choice),
        *_who_fares_worse(choice),
    ]
    return FirstScreen(
        today=_today(choice),
        answer=Answer("Recommendation", _recommendation(choice), details=details),
        table=options_table(choice),
        figure="options",
        doubts=choice_doubts(choice),
    )


def _today(choice: Choice) -> str:
    today = choice.basis.baseline
    if today is None:
        return ""
    return today_in_brief(
        vehicles=today.vehicles,
        relocations=today.relocations,
        trips=today.trips,
        share=today.share,
        decimals=choice.trip_decimals,
    )


def _recommendation(choice: Choice) -> str:
    option = choice.recommended
    today = choice.basis.baseline
    fleet = counted(option.vehicles, "vehicle")
    if today and today.vehicles is not None:
        fleet += f" ({_against_today(option.vehicles - today.vehicles)})"
    outcome = f"{choice.trips(option.trips)} trips a day"
    if today:
        change = shown_change(option.trips, today.trips, choice.trip_decimals)
        outcome += f" ({_against_today(change, choice.trip_decimals)})"
    if option.profit is not None:
        outcome += f", at {_profit(choice, option.profit)}"
    serves = f"{share_served(option)} of {choice.results.requests_noun}"
    advice = f"{fleet} with {crew_size(option.drivers)}{' a day' if option.drivers else ''}"
    if choice.basis.reason == "closest":
        return f"Nothing tried reaches the goal, but {advice} come closest, to serve {serves}: {outcome}."
    return f"Run {advice}, to serve {serves}: {outcome}."


def _profit(choice: Choice, profit: float) -> str:
    words = f"a daily {'loss' if profit < 0 else 'profit'} of {choice.money(abs(profit))}"
    today = choice.basis.baseline
    if today is None or today.profit is None:
        return words
    change = shown_change(profit, today.profit, choice.money_decimals)
    if not change:
        return f"{words} (as today)"
    amount = number(abs(change), choice.money_decimals)
    return f"{words} (about {amount} {'better' if change > 0 else 'worse'})"


def _against_today(change: float, decimals: int = 0) -> str:
    if not change:
        return "as today"
    return f"{number(abs(change), decimals)} {'more' if change > 0 else 'fewer'} than today"


def _crew_sentences(option: Option) -> list[str]:
    if not option.drivers:
        return []
    hours = counted(DAYS_IN_A_WEEK * option.driver_hours, "hour")
    return [f"The crew relocates vehicles for {hours} a week (each day, {crew_hours(option.shifts)})."]


def _reasons(choice: Choice) -> list[str]:
    """Say why this option was chosen, and what that choice costs."""
    basis = choice.basis
    if basis.reason == "closest":
        return [f"The search went up to {counted(basis.most_drivers_tried, 'driver')}, and to full stations."]
    if basis.reason == "closest_to_today":
        return _closest_to_today(choice)
    conditions = []
    if basis.required_level is not None:
        conditions.append(f"reach the goal of {chosen_percent(basis.required_level)}")
    if basis.keeps_today:
        conditions.append("keep today's trips")
    best = "earns most" if basis.reason == "most_profit" else "is the cheapest"
    reasons = [f"Of the options that {listed(conditions) or 'reach their goal'}, it {best}."]
    forgone = forgone_profit(choice)
    if forgone:
        reasons.append(forgone)
    if any(option.goal == "as_today" and not option.reached for option in choice.options):
        reasons.append("No option quite keeps today's trips.")
    return reasons


def _closest_to_today(choice: Choice) -> list[str]:
    """Say why an option that misses its goal is preferred to one that reaches a lower goal."""
    option = choice.recommended
    today = choice.basis.baseline
    is_in_range = today is not None and option.share_high * choice.basis.requests >= today.trips
    covered = ", which lie within its range" if is_in_range else ""
    return [f"Of the options, it comes closest to today's trips{covered}."]


def _cost_against_today(choice: Choice) -> list[str]:
    """Set the recommendation against today, since even the cheapest option may cost more."""
    ratio = _cost_ratio(choice)
    if ratio is None:
        return []
    change = round(100 * (ratio - 1))
    sentences = []
    if choice.recommended.cost is None:
        against = f"{abs(change):,}% {'more' if change > 0 else 'less'} than" if change else "as much as"
        sentences.append(f"At the assumed cost of a driver, it costs about {against} today.")
    if choice.recommended.goal == "as_today" and change >= 0:
        sentences.append("The search found no saving, so carrying on as today is a sound choice too.")
    return sentences


def _cost_ratio(choice: Choice) -> float | None:
    """Divide the recommendation's cost by today's, at the prices or else at the assumed rate."""
    option = choice.recommended
    today = choice.basis.baseline
    rate = choice.basis.vehicles_per_driver
    if today and today.cost and option.cost is not None:
        return option.cost / today.cost
    if rate is None or today is None or not today.vehicles or today.driver_hours is None:
        return None
    vehicles_per_hour = rate / HOURS_PER_DRIVER
    cost = option.vehicles + vehicles_per_hour * option.driver_hours
    return cost / (today.vehicles + vehicles_per_hour * today.driver_hours)


def _how_sure(choice: Choice) -> list[str]:
    option = choice.recommended
    expected = f"On days like these, expect {share_range(option)} on average"
    level = choice.basis.required_level
    if option.reached and level is not None and option.share_low < level:
        is_on_the_edge = option.share - level < ON_THE_EDGE * (option.share - option.share_low)
        risk = "is about as likely to miss the goal as not" if is_on_the_edge else "may miss the goal"
        expected += f", so it {risk}"
    return [f"{expected}."]


def _who_fares_worse(choice: Choice) -> list[str]:
    """Name the days, the town and the stations that the mean share hides."""
    option = choice.recommended
    level = choice.basis.required_level
    worse = []
    if level is not None and option.share_weekday is not None and option.share_weekend is not None:
        by_days = {"weekdays": option.share_weekday, "weekends": option.share_weekend}
        for days, share in by_days.items():
            if share < level:
                worse.append(f"{days} get {percent(share, beside=level)}")
    by_town = {town.town: town.trips / town.requests for town in option.towns if town.requests}
    worst_town = min(by_town, key=by_town.__getitem__, default=None)
    if worst_town and by_town[worst_town] < option.share - FAR_BELOW:
        worse.append(f"the worst served town, {worst_town}, gets {percent(by_town[worst_town], 0)}")
    sentences = [f"Within that, {listed(worse)}."] if worse else []
    if option.given_up:
        sentences.append(f"It all but gives up {choice.given_up_stations(option)}.")
    return sentences
