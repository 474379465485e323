"""Which budgets reach the service level, and what one more vehicle or relocation adds."""

from dataclasses import replace

from carshare.report.answers.answer import Answer
from carshare.report.grid import GridIndex, leanest, reaches, recommended_cell
from carshare.report.results import Results
from carshare.report.words import brief, budgets, chosen_percent, counted, listed, number, percent

MOST_ALTERNATIVES = 3


def fleet_answer(results: Results) -> Answer:
    """Name the smallest fleet, then the fewest relocations, with which the baseline reaches the level."""
    grid, level = results.baseline, results.config.report.service_level
    cell, target = recommended_cell(grid, level), chosen_percent(level)
    question = f"What does it take to serve {target} of requests?"
    if not grid.requests.any():
        return Answer(question, "No requests", "There are no requests to serve, so no vehicle is needed.")
    vehicles, relocations = grid.budgets(cell)
    means = f"{budgets(vehicles, relocations)} {results.per_period}"
    share = percent(grid.share[cell], beside=level)
    provisional = not results.main.proven[:, 0].all()
    details = _spread(results, cell)

    reaching = leanest(reaches(grid.share, level))
    if not reaching:
        sentence = f"No budget tried serves {target} of requests: the most is {share}, with {means}."
        if reaches(replace(grid, served=results.main.bound[:, 0]).share, level).any():
            advice = "With a longer time limit, one of the budgets tried may yet get there."
        else:
            advice = "Try larger fleets or more relocations, or choose a lower service level."
        return Answer(question, "Not reached", sentence, details, [advice], provisional)

    sentence = f"The smallest fleet tried that serves {target} of requests is {counted(vehicles, 'vehicle')}"
    sentence += f": with {counted(relocations, 'relocation')} {results.per_period} it serves {share}."
    if others := [budgets(*grid.budgets(other)) for other in reaching[1 : 1 + MOST_ALTERNATIVES]]:
        details.append(f"A larger fleet gets there with fewer relocations: {'; or '.join(others)}.")
    smallest_tried = vehicles > 0 and cell.column == 0
    warnings = ["No smaller fleet was tried, so fewer vehicles may do."] if smallest_tried else []
    short = f"{counted(vehicles, 'vehicle')}, {counted(relocations, 'relocation')}"
    return Answer(question, short, sentence, details, warnings, provisional)


def _spread(results: Results, cell: GridIndex) -> list[str]:
    """Say how the instances differ in a cell, and what would reach the level in each of them."""
    grid, level, noun = results.baseline, results.config.report.service_level, results.noun
    shares = grid.shares[:, cell.row, cell.column]
    if len(shares) == 1:
        return [f"That is {brief(grid.trips[cell])} of {counted(grid.requests[0], 'request')}."]
    low, high = (percent(share, beside=level) for share in (shares.min(), shares.max()))
    span = f"ranges from {low} to {high}" if low != high else f"is {low} each time"
    details = [f"Over the {counted(len(shares), noun)}, the share served {span}."]
    if reaches(grid.share, level).any() and not reaches(shares, level).all():
        everywhere = leanest(reaches(grid.shares.min(axis=0), level))
        goal = f"{chosen_percent(level)} {'on' if noun == 'day' else 'in'} every {noun}"
        if everywhere:
            details.append(f"Of those tried, {budgets(*grid.budgets(everywhere[0]))} reach {goal}.")
        else:
            details.append(f"No budget tried reaches {goal}.")
    return details


def worth_sentence(results: Results) -> str:
    """Say what one more vehicle and one more relocation add next to the recommended cell."""
    grid = results.baseline
    cell = recommended_cell(grid, results.config.report.service_level)
    parts = []
    for noun, tried, place, worth in (
        ("vehicle", grid.vehicles, cell.column, grid.vehicle_worth()[cell.row]),
        ("relocation", grid.relocations, cell.row, grid.relocation_worth()[cell.column]),
    ):
        if len(worth):
            start = min(place, len(worth) - 1)
            parts.append(
                f"each {noun} from {number(tried[start])} to {number(tried[start + 1])} "
                f"adds {number(worth[start], 2)} trips {results.per_period}"
            )
    return f"Around {budgets(*grid.budgets(cell))}, {listed(parts)}." if parts else ""
