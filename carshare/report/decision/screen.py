"""The first screen of a study that recommends an option."""

from carshare.answers.decision.result import Option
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
from carshare.report.decision.options_table import options_table
from carshare.report.today import today_in_brief
from carshare.report.words import chosen_percent, counted, listed, number


def recommendation_screen(choice: Choice) -> FirstScreen:
    """Give today, the recommendation, how sure it is, and the options."""
    details = [_reason(choice), _how_sure(choice)]
    if choice.recommended.given_up:
        details.insert(0, f"It all but gives up {choice.given_up_stations(choice.recommended)}.")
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
    advice = f"{fleet} with {crew_size(option.drivers)}"
    if not option.reached:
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
    return f"{words} ({number(abs(change), choice.money_decimals)} {'better' if change > 0 else 'worse'})"


def _against_today(change: float, decimals: int = 0) -> str:
    if not change:
        return "as today"
    return f"{number(abs(change), decimals)} {'more' if change > 0 else 'fewer'} than today"


def _reason(choice: Choice) -> str:
    """Say when the crew works, and why this option was chosen."""
    basis = choice.basis
    conditions = []
    if basis.required_level is not None:
        conditions.append(f"serves the {chosen_percent(basis.required_level)} asked for")
    if basis.keeps_today:
        conditions.append("keeps today's trips")
    best = "most profitable" if basis.reason == "most_profit" else "cheapest"
    if basis.reason == "closest":
        reason = f"The search went up to {counted(basis.most_drivers_tried, 'driver')}, and to full stations."
    elif conditions:
        reason = f"It is the {best} option that {listed(conditions)}."
    else:
        reason = f"It is the {best} of the options that reach their goal."
    sentences = [*_crew_sentences(choice.recommended), reason]
    if any(option.goal == "as_today" and not option.reached for option in choice.options):
        sentences.append("Nothing tried keeps all of today's trips.")
    return " ".join(sentences)


def _crew_sentences(option: Option) -> list[str]:
    if not option.drivers:
        return []
    who = "The driver relocates" if option.drivers == 1 else "The drivers relocate"
    return [f"{who} vehicles every day ({crew_hours(option.shifts)})."]


def _how_sure(choice: Choice) -> str:
    estimate = ", allowing for the estimate of demand" if choice.basis.demand == "estimated" else ""
    return (
        f"Each of the {counted(choice.basis.days, 'day')} was simulated as if it were new. "
        f"On other such days, expect {share_range(choice.recommended)} on average{estimate}."
    )
