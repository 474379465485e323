"""Which answers open the report, in which order, and the same as plain text."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from textwrap import fill
from typing import Any

from carshare.report.answers.answer import Answer
from carshare.report.answers.doubts import doubts_answer
from carshare.report.answers.everyone import everyone_answer
from carshare.report.answers.fleet import fleet_answer
from carshare.report.answers.headline import best_case_answer, live_answer, relocating_answer
from carshare.report.answers.profit import profit_answer
from carshare.report.answers.strategy import strategy_answer
from carshare.report.results import Results, headline_of

ON_FIRST_SCREEN = 4
LINE_WIDTH = 100


def answers(results: Results, plan: Mapping[str, Any] | None = None) -> dict[str, Answer]:
    """Answer the reader's questions, by the id that each answer has in the page.

    Generated cities without live service are a researcher's, and get the paper's questions alone. `plan` is
    the `plan.json` of the recommended plan.
    """
    from_grid = {"strategy": strategy_answer(results), "everyone": everyone_answer(results)}
    if prices := results.settings.prices:
        from_grid["profit"] = profit_answer(results, prices)
    for key in from_grid.keys() - {"everyone"} if results.grid_warnings else ():
        sentence = "The budgets tried do not suit the service level, so nothing is recommended from them."
        from_grid[key] = Answer(from_grid[key].question, "No recommendation", sentence)

    fleet = fleet_answer(results)
    if not results.found:
        return {"fleet": fleet} | from_grid
    if results.group.generated and results.live.empty:
        return {"fleet": best_case_answer(results, plan, fleet.question, trade_off=True)} | from_grid
    for key in from_grid.keys() - {"strategy"}:  # Beside a live answer, these must not pass for live ones.
        from_grid[key] = replace(from_grid[key], question=from_grid[key].question.replace("?", ", at best?"))
    return {
        "live": live_answer(results),
        "fleet": best_case_answer(results, plan, "How many would it take at best?"),
        "relocating": relocating_answer(results, plan),
        "data": doubts_answer(results),
    } | from_grid


def plain_summary(groups: Sequence[Results], plan: Mapping[str, Any] | None = None) -> str:
    """Write the first screen's answers and warnings for a terminal."""
    results = headline_of(groups)
    others = " The study's other instances are in the report." * (len(groups) > 1)
    lines = [_wrapped(f"These answers cover {results.covers}.{others}", "")]
    for key, answer in list(answers(results, plan).items())[:ON_FIRST_SCREEN]:
        unproven = " (not proven)" * answer.provisional
        lines += ["", _wrapped(f"{answer.question} {answer.short}{unproven}.", ""), _wrapped(answer.sentence)]
        lines += [_wrapped(detail) for detail in answer.details if key == "data"]
        lines += [_wrapped(f"Warning: {warning}") for warning in answer.warnings]
    if stopped := sum(int((each.solves["status"] == "time_limit").sum()) for each in groups):
        lines += [
            "",
            f"Warning: the time limit stopped {stopped:,} of the solves. Raise time_limit to prove them.",
        ]
    if results.main["model"].iloc[0] == "lp":
        lines += ["", "Warning: the grid's figures allow fractions of vehicles. Add ilp to models."]
    return "\n".join(lines) + "\n"


def _wrapped(text: str, indent: str = "  ") -> str:
    """Wrap a paragraph, without any control characters that users' names may hold."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return fill(text, LINE_WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)
