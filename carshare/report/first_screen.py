"""What opens the report of each kind of study."""

from collections.abc import Sequence
from dataclasses import replace

from carshare.report.answers.answer import Answer, FirstScreen
from carshare.report.answers.best_case import best_case_answer
from carshare.report.answers.doubts import data_doubts, warning_doubts, worst_doubts
from carshare.report.answers.live import live_answer
from carshare.report.answers.paper_question import strategies_screen
from carshare.report.answers.profit import profit_answer
from carshare.report.decision.choice import Choice
from carshare.report.decision.screen import recommendation_screen
from carshare.report.live_sweep import CHARGER_KEYS, live_sweep
from carshare.report.results import Results
from carshare.report.today import history_doubts, today_of_the_log
from carshare.report.words import span

NOT_A_FLEET_TO_BUY = (
    "This is a best case, and no fleet to buy. A service that takes customers as they come usually needs "
    "more vehicles."
)


def first_screen(
    results: Results, solver_warnings: Sequence[str] = (), *, points: Sequence[Results] = ()
) -> FirstScreen:
    """Choose the question that opens the page, and answer it.

    The solver's warnings concern the best cases, so they stay off a screen that recommends an option.
    `points` are those of the sweep to which the results belong, if they do.
    """
    choice = Choice.of(results)
    if choice:
        return recommendation_screen(choice)
    screen = _opening(results, points)
    answer = replace(screen.answer, warnings=[*solver_warnings, *screen.answer.warnings])
    doubts = worst_doubts([*data_doubts(results), *history_doubts(results), *warning_doubts(results)])
    today = today_of_the_log(results.history) if results.history and results.history.today.days else ""
    return replace(screen, today=today, answer=answer, doubts=doubts)


def subject(results: Results) -> str:
    """Say which instances the first screen is about."""
    stations = span(instance.stations for instance in results.instances)
    only = "" if results.is_whole_study else "only "
    covers = f"This covers {only}{results.scope}, with {stations} station{'' if stations == '1' else 's'}."
    choice = Choice.of(results)
    if choice and choice.basis.days < len(results.instances):
        covers += f" The options are for the {choice.basis.days} days of the first trip log."
    return covers


def _opening(results: Results, points: Sequence[Results]) -> FirstScreen:
    if results.group.generated and len(results.strategies) > 1:
        return strategies_screen(results)
    electric = _electric_screen(points)
    if electric:
        return electric
    prices = results.settings.prices
    if results.maximises_profit and prices:
        return _best_case_screen(results, profit_answer(results, prices))
    live = live_answer(results)
    if live:
        return FirstScreen(answer=_with_why_no_options(results, live), figure="live_service")
    return _best_case_screen(results, best_case_answer(results))


def _electric_screen(points: Sequence[Results]) -> FirstScreen | None:
    """Open a sweep that sets batteries against none with what they cost."""
    sweep = live_sweep(points)
    findings = sweep.findings() if sweep else []
    if sweep is None or not findings:
        return None
    conditions = [f"{condition}." for condition in sweep.conditions]
    conditions.append("Unlike the other answers, this one compares all the points of the sweep.")
    answer = Answer("What does going electric cost?", findings[0], details=[*findings[1:], *conditions])
    key = next((key for key in sweep.reference.values if key in CHARGER_KEYS), "range_km")
    return FirstScreen(answer=answer, figure=f"sweep_live.{key}")


def _best_case_screen(results: Results, answer: Answer) -> FirstScreen:
    if not results.group.generated:
        answer = _with_why_no_options(results, answer)
        answer = replace(answer, warnings=[NOT_A_FLEET_TO_BUY, *answer.warnings])
    return FirstScreen(answer=answer, figure="service_curves")


def _with_why_no_options(results: Results, answer: Answer) -> Answer:
    note = results.headline.options_note if results.headline else None
    if note is None:
        return answer
    return replace(answer, warnings=[f"Nothing is recommended. {note}", *answer.warnings])
