"""The fleet that reaches the service level first come, first served."""

from statistics import mean

import pandas as pd

from carshare.report.answers.answer import Answer
from carshare.report.answers.best_case import HEADLINE_IS_OFF, what_budgets_serve
from carshare.report.measures import CELL, baseline_rows, reaches, smallest_cell, sum_up
from carshare.report.results import Results
from carshare.report.words import cell_name, counted, number, percent, written

# The share by which the demand of the test days may differ from that of all days without a warning.
USUAL_DEMAND = 0.15
BELOW_THE_BEST_CASE = (
    "This may be too few. The best case needs more vehicles, as it covers the other days too and "
    "must end each as it began."
)


def live_answer(results: Results) -> Answer | None:
    """Name the live fleet of the headline. Without a headline, name the smallest that was simulated."""
    if results.live.empty:
        return None
    question = f"How many vehicles serve {results.service_goal} live?"
    headline = results.headline
    if headline is None:
        return _from_the_grid(results, question)
    live = headline.live
    if live is None:
        not_reached = headline.live_note or "No fleet tried does so."
        return Answer(question, not_reached, details=_without_relocation(results))

    serves = what_budgets_serve(results, live)
    details = _policy_details(results, live.policy, live.strategy)
    if live.relocations:
        details += _without_relocation(results)
    warnings = _unusual_days(results)
    if headline.best_case and live.vehicles < headline.best_case.vehicles:
        warnings.append(BELOW_THE_BEST_CASE)
    return Answer(
        question,
        f"First come, first served, {serves} on days that the policy had not seen.",
        details=details,
        warnings=warnings,
    )


def _from_the_grid(results: Results, question: str) -> Answer:
    """Name the smallest cell in which some policy reaches the level under the baseline strategy."""
    level = results.settings.service_level
    cell = smallest_cell(_sum_up_policies(baseline_rows(results.live)), "share", level)
    share = percent(cell.share, beside=level)
    serves = f"{cell_name(cell)} {results.per_period} serve {share} of {results.requests_noun}"
    details = _policy_details(results, cell.policy, cell.strategy)
    if not reaches(cell.share, level):
        sentence = f"First come, first served, no fleet tried does so. At most, {serves}."
        return Answer(question, sentence, details=details, warnings=[HEADLINE_IS_OFF])
    return Answer(
        question,
        f"First come, first served, {serves} on days that the policy had not seen. "
        "This is the smallest fleet tried that does, so fewer vehicles may do.",
        details=details,
        warnings=[*_unusual_days(results), HEADLINE_IS_OFF],
    )


def _sum_up_policies(runs: pd.DataFrame) -> pd.DataFrame:
    return sum_up(runs, ["strategy", "policy", *CELL])


def _policy_details(results: Results, policy: str, strategy: str) -> list[str]:
    if policy == "none":
        return []
    return [f"This is with the {policy} policy, under {results.strategy_labels[strategy]}."]


def _without_relocation(results: Results) -> list[str]:
    """Say what the simulated fleets achieve with no relocation, if any were simulated so."""
    level = results.settings.service_level
    # A policy with a budget of 0 still chooses where the vehicles start, which can beat the policy none.
    cells = _sum_up_policies(results.live.query("policy == 'none' or max_relocations == 0"))
    if cells.empty:
        return []
    cell = smallest_cell(cells, "share", level)
    if reaches(cell.share, level):
        return [f"With no relocation, the smallest fleet tried that does so is {written(cell.max_vehicles)}."]
    return [f"With no relocation, no fleet tried serves more than {percent(cell.share, beside=level)}."]


def _unusual_days(results: Results) -> list[str]:
    """Warn if the days that judged the policy are much quieter or busier than the rest, as a weekend is."""
    test_days = results.live.drop_duplicates("instance")
    tested = test_days["demands"].mean()
    usual = mean(instance.requests for instance in results.instances)
    if abs(tested - usual) <= USUAL_DEMAND * usual:
        return []
    direction = "more" if tested < usual else "fewer"
    return [
        f"This was judged on {counted(len(test_days), 'day')} with {number(tested)} requests on average, "
        f"against {number(usual)} over all days. A usual day may need {direction} vehicles."
    ]
