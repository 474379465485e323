"""What opens the report of each kind of study."""

from collections.abc import Sequence
from dataclasses import replace

from carshare.report.answers.answer import FirstScreen
from carshare.report.answers.best_case import best_case_answer
from carshare.report.answers.doubts import data_doubts, warning_doubts, worst_doubts
from carshare.report.answers.live import live_answer
from carshare.report.answers.paper_question import strategies_screen
from carshare.report.results import Results
from carshare.report.words import span

NOT_A_FLEET_TO_BUY = (
    "This is a best case, and no fleet to buy. A service that takes customers as they come usually needs far "
    "more vehicles."
)


def first_screen(results: Results, solver_warnings: Sequence[str] = ()) -> FirstScreen:
    """Choose the question that opens the page, and answer it."""
    screen = _opening(results)
    answer = replace(screen.answer, warnings=[*solver_warnings, *screen.answer.warnings])
    doubts = worst_doubts([*data_doubts(results), *warning_doubts(results)])
    return replace(screen, answer=answer, doubts=doubts)


def subject(results: Results) -> str:
    """Say which instances the first screen is about."""
    stations = span(instance.stations for instance in results.instances)
    only = "" if results.is_whole_study else "only "
    return f"This covers {only}{results.scope}, with {stations} station{'' if stations == '1' else 's'}."


def _opening(results: Results) -> FirstScreen:
    if results.group.generated and len(results.strategies) > 1:
        return strategies_screen(results)
    live = live_answer(results)
    if live:
        return FirstScreen(answer=live, figure="live_service")
    best_case = best_case_answer(results)
    if not results.group.generated:
        headline = results.headline
        note = headline and (headline.options_note or headline.live_note)
        why_not_live = [note] if note else []
        best_case = replace(best_case, warnings=[NOT_A_FLEET_TO_BUY, *why_not_live, *best_case.warnings])
    return FirstScreen(answer=best_case, figure="service_curves")
