"""The answers that hold where every request is known in advance."""

from dataclasses import replace

from carshare.answers.headline import BestCase, Headline, SufficientBudgets
from carshare.report.answers.answer import Answer
from carshare.report.answers.everyone import everyone_answer
from carshare.report.answers.fleet import fleet_answer, fleet_question
from carshare.report.answers.profit import profit_answer
from carshare.report.answers.strategy import strategy_answer
from carshare.report.answers.trade_off import other_budgets_details, rate_sentence
from carshare.report.results import Results
from carshare.report.words import budgets, chosen_percent, counted, percent

NO_SEARCH = (
    "Every strategy has shifts or a model of its own, so this is read off the grid. Add a plain one for an "
    "exact search."
)
HEADLINE_IS_OFF = "This is read off the grid. Set `headline: true` in the config to search beyond it."


def best_case_answers(results: Results) -> dict[str, Answer]:
    """Give the answers that have something to say, by the id that each has in the page."""
    prices = results.settings.prices
    given: dict[str, Answer | None] = {}
    # The most profitable schedules do not show the most that a budget of the grid can serve.
    if not results.maximises_profit or (results.headline and not results.has_only_the_grid):
        given["fleet"] = best_case_answer(results)
    given["everyone"] = everyone_answer(results)
    # A grid that misses the service level, or is far too coarse, would name a poor strategy or budget.
    if not results.grid_warnings:
        given["strategy"] = strategy_answer(results)
        given["profit"] = profit_answer(results, prices) if prices else None
    return {key: answer for key, answer in given.items() if answer}


def best_case_answer(results: Results) -> Answer:
    """Name the fewest vehicles whose optima reach the service level."""
    headline = results.headline
    if headline is None or results.has_only_the_grid:
        return _from_the_grid(results)
    question = fleet_question(results)
    best = headline.best_case
    if best is None:
        return Answer(question, _why_not_reached(headline), warnings=results.grid_warnings)

    details = []
    if best.proven and best.vehicles:
        details.append("With these relocations, one vehicle fewer is not enough.")
    details += _subject_details(results, best)
    details += other_budgets_details(headline)
    details.append(rate_sentence(results.settings))
    return Answer(
        question,
        f"With every request known in advance, {what_budgets_serve(results, best)}.",
        details=details,
        warnings=results.grid_warnings,
        provisional=not best.proven,
    )


def what_budgets_serve(results: Results, found: SufficientBudgets) -> str:
    """Write `27 vehicles and 20 relocations a day serve 71.2% of requests`."""
    share = percent(found.share, beside=results.settings.service_level)
    named = f"{budgets(found.vehicles, found.relocations)} {results.per_period}"
    return f"{named} serve {share} of {results.requests_noun}"


def _from_the_grid(results: Results) -> Answer:
    """Name the smallest fleet of the grid, and say why none was searched for."""
    answer = fleet_answer(results)
    if results.has_only_the_grid:
        answer = replace(answer, details=[*answer.details, NO_SEARCH])
    if results.headline is None:
        answer = replace(answer, warnings=[*answer.warnings, HEADLINE_IS_OFF])
    return answer


def _why_not_reached(headline: Headline) -> str:
    if headline.best_case_note:
        return headline.best_case_note
    return f"No fleet serves {chosen_percent(headline.service_level)} with the relocations tried."


def _subject_details(results: Results, best: BestCase) -> list[str]:
    """Say which strategy and which instances the best case is for."""
    details = [f"This is under {results.strategy_labels[best.strategy]}, with no limit on drivers."]
    if len(results.instances) > 1:
        instances = counted(len(results.instances), results.instance_noun)
        details.append(f"The share is that of all {instances} together.")
    return details
