"""Which budgets reach the service level, and what one more vehicle or relocation adds."""

from carshare.report.answers.answer import Answer
from carshare.report.measures import CELL, pareto_front, reaches, worth
from carshare.report.results import Results
from carshare.report.words import brief, cell_name, chosen_percent, counted, listed, number, percent

MOST_ALTERNATIVES = 3


def fleet_answer(results: Results) -> Answer:
    """Name the smallest fleet, then the fewest relocations, with which the baseline reaches the level."""
    cells, cell, level = results.cells, results.cell, results.settings.service_level
    target, share = chosen_percent(level), percent(cell.share, beside=level)
    question = f"What does it take to serve {target} of requests?"
    if not cell.requests:
        return Answer(question, "No requests", "There are no requests to serve, so no vehicle is needed.")
    provisional, details = not cells["proven"].all(), _spread(results)

    if not (front := pareto_front(cells, "share", level)):
        means = f"{cell_name(cell)} {results.per_period}"
        sentence = f"No budget tried serves {target} of requests: the most is {share}, with {means}."
        if reaches(cells["bound"] / cells["requests"], level).any():
            advice = "With a longer time limit, one of the budgets tried may yet get there."
        else:
            limit = "drivers" if results.strategies[0].shifts else "relocations"
            advice = f"Try larger fleets or more {limit}, or choose a lower service level."
        return Answer(question, "Not reached", sentence, details, [advice], provisional)

    fleet, moves = counted(cell.max_vehicles, "vehicle"), counted(cell.max_relocations, "relocation")
    sentence = f"The smallest fleet tried that serves {target} of requests is {fleet}: "
    sentence += f"with {moves} {results.per_period} it serves {share}."
    if others := "; or ".join(map(cell_name, front[1 : 1 + MOST_ALTERNATIVES])):
        details.append(f"A larger fleet gets there with fewer relocations: {others}.")
    smallest_tried = cell.max_vehicles == cells["max_vehicles"].min() > 0
    warnings = ["No smaller fleet was tried, so fewer vehicles may do."] if smallest_tried else []
    return Answer(question, cell_name(cell, ","), sentence, details, warnings, provisional)


def _spread(results: Results) -> list[str]:
    """Say how the instances differ in the recommended cell, and what would reach the level in each."""
    cell, level, noun = results.cell, results.settings.service_level, results.noun
    if len(results.outlines) == 1:
        return [f"That is {brief(cell.trips)} of {counted(cell.requests, 'request')}."]
    low, high = (percent(share, beside=level) for share in (cell.low, cell.high))
    span = f"ranges from {low} to {high}" if low != high else f"is {low} each time"
    details = [f"Over the {counted(len(results.outlines), noun)}, the share served {span}."]
    if reaches(cell.share, level) and not reaches(cell.low, level):
        details.append(_every_instance(results))
    return details


def _every_instance(results: Results) -> str:
    """Name the smallest cell that reaches the level in each instance by itself."""
    level = results.settings.service_level
    goal = f"{chosen_percent(level)} {results.on} every {results.noun}"
    if everywhere := pareto_front(results.cells, "low", level):
        return f"Of those tried, {cell_name(everywhere[0])} reach {goal}."
    return f"No budget tried reaches {goal}."


def worth_sentence(results: Results) -> str:
    """Say what one more vehicle and one more relocation add next to the recommended cell."""
    cell, parts = results.near, []
    for noun, (along, other) in (("vehicle", CELL), ("relocation", CELL[::-1])):
        gains = worth(results.cells, along, other)
        gains = gains[(gains[other] == getattr(cell, other)) & (gains[along] <= getattr(cell, along))]
        if len(gains):
            gain = gains.iloc[-1]
            parts.append(
                f"each {noun} from {number(gain[along])} to {number(gain['next'])} "
                f"adds {number(gain['worth'], 2)} trips {results.per_period}"
            )
    return f"Around {cell_name(cell)}, {listed(parts)}." if parts else ""
