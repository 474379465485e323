"""Which budgets of the grid reach the service level, and what one more vehicle or relocation adds."""

from carshare.report.answers.answer import Answer
from carshare.report.measures import marginal_gains, pareto_front, reaches
from carshare.report.results import Results
from carshare.report.words import brief, cell_name, chosen_percent, counted, listed, money, number, percent

MOST_ALTERNATIVES = 3


def fleet_question(results: Results) -> str:
    """Ask for the budgets that reach the service level."""
    return f"What would it take to serve {results.service_goal}, at best?"


def fleet_answer(results: Results) -> Answer:
    """Name the smallest fleet, then the fewest relocations, with which the baseline reaches the level."""
    cells = results.baseline_cells
    cell = results.cell_for_level
    level = results.settings.service_level
    question = fleet_question(results)
    if not cell.requests:
        return Answer(question, "There are no requests to serve, so no vehicle is needed.")

    share = percent(cell.share, beside=level)
    details = _spread(results)
    warnings = []
    if reaches(cell.share, level):
        sentence = (
            f"The smallest fleet tried that serves {results.service_goal} is "
            f"{counted(cell.max_vehicles, 'vehicle')}: with {counted(cell.max_relocations, 'relocation')} "
            f"{results.per_period} it serves {share}."
        )
        _, *larger_fleets = pareto_front(cells, "share", level)
        if larger_fleets:
            named = "; or ".join(map(cell_name, larger_fleets[:MOST_ALTERNATIVES]))
            details.append(f"A larger fleet gets there with fewer relocations: {named}.")
        if cell.max_vehicles > 0 and cell.max_vehicles == cells["max_vehicles"].min():
            warnings.append("No smaller fleet was tried, so fewer vehicles may do.")
    else:
        sentence = (
            f"No budget tried serves {results.service_goal}: the most is {share}, "
            f"with {cell_name(cell)} {results.per_period}."
        )
        warnings.append(_how_to_reach(results))
    provisional = not cells["proven"].all()
    return Answer(question, sentence, details=details, warnings=warnings, provisional=provisional)


def worth_sentence(results: Results) -> str:
    """Say what one more vehicle and one more relocation add next to the comparison cell."""
    gains = [
        *_gain(results, "vehicle", along="max_vehicles", fixed="max_relocations"),
        *_gain(results, "relocation", along="max_relocations", fixed="max_vehicles"),
    ]
    return f"Around {cell_name(results.comparison_cell)}, {listed(gains)}." if gains else ""


def _gain(results: Results, noun: str, *, along: str, fixed: str) -> list[str]:
    """Say what raising the budget `along` from the comparison cell's value to the next adds.

    If the cell has the largest value, the interval that leads up to it is described.
    """
    cell = results.comparison_cell
    intervals = marginal_gains(results.baseline_cells, along=along, by=fixed)
    same_fixed_budget = intervals[fixed] == getattr(cell, fixed)
    up_to_the_cell = intervals[along] <= getattr(cell, along)
    intervals = intervals[same_fixed_budget & up_to_the_cell]
    if intervals.empty:
        return []
    interval = intervals.iloc[-1]
    gain = f"{number(interval['gain'], 2)} trips"
    if results.maximises_profit:
        gain = f"{money(interval['gain'], results.currency)} of profit"
    return [
        f"each {noun} from {number(interval[along])} to {number(interval['next'])} "
        f"adds {gain} {results.per_period}"
    ]


def _how_to_reach(results: Results) -> str:
    cells = results.baseline_cells
    if reaches(cells["bound"] / cells["requests"], results.settings.service_level).any():
        return "With a longer time limit, one of the budgets tried may yet get there."
    scarce = "drivers" if results.strategies[0].shifts else "relocations"
    return f"Try larger fleets or more {scarce}, or choose a lower service level."


def _spread(results: Results) -> list[str]:
    """Say how the instances differ in the named cell, and what would reach the level in each."""
    cell = results.cell_for_level
    level = results.settings.service_level
    if len(results.instances) == 1:
        return [f"That is {brief(cell.trips)} of {counted(cell.requests, 'request')}."]
    low = percent(cell.low, beside=level)
    high = percent(cell.high, beside=level)
    spread = f"is {low} each time" if low == high else f"ranges from {low} to {high}"
    details = [
        f"Over the {counted(len(results.instances), results.instance_noun)}, the share served {spread}."
    ]
    if reaches(cell.share, level) and not reaches(cell.low, level):
        details.append(_enough_for_each_instance(results))
    return details


def _enough_for_each_instance(results: Results) -> str:
    """Name the smallest cell that reaches the level in each instance by itself."""
    level = results.settings.service_level
    goal = f"{chosen_percent(level)} {results.preposition} every {results.instance_noun}"
    sufficient = pareto_front(results.baseline_cells, "low", level)
    if not sufficient:
        return f"No budget tried reaches {goal}."
    return f"Of those tried, {cell_name(sufficient[0])} reach {goal}."
