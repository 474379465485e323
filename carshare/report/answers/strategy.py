"""How rarely relocations may start without losing many trips."""

from carshare.report.answers.answer import Answer
from carshare.report.grid import ROUNDING, recommended_cell
from carshare.report.results import Results
from carshare.report.words import budgets, chosen_percent, percent

QUESTION = "How rarely can staff set out to relocate?"


def strategy_answer(results: Results) -> Answer:
    """Name the strategy with the fewest relocation arcs whose mean distance is within the tolerated loss."""
    labels, tolerated = results.strategy_labels, results.config.report.tolerated_loss
    if len(labels) == 1:
        sentence = f"Only one strategy was tried, {labels[0]}, so there is none to compare it with."
        return Answer(QUESTION, "Not compared", sentence)
    arcs = results.graph_sizes["relocation_arcs"].to_numpy()
    sparser = [index for index in range(len(labels)) if arcs[index] < arcs[0]]
    if not sparser:
        sentence = f"The baseline, {labels[0]}, is already the sparsest strategy tried."
        return Answer(QUESTION, "Keep the baseline", sentence)

    losses = results.main.distances().mean(axis=(0, 2, 3))
    within = [index for index in sparser if losses[index] <= tolerated + ROUNDING]
    limit = f"within {chosen_percent(tolerated)} of the baseline, {labels[0]}"
    if within:
        chosen = min(within, key=lambda index: (arcs[index], losses[index]))
        allows = results.strategies[chosen].describe()
        short = allows[0].upper() + allows[1:]
        sentence = f"The sparsest strategy that stays {limit}, is {labels[chosen]}"
    else:
        chosen = min(sparser, key=lambda index: losses[index])
        short = "Keep the baseline"
        sentence = f"No sparser strategy stays {limit}. The closest is {labels[chosen]}"
    sentence += f": on average it serves {_difference(losses[chosen], tolerated)}."
    return Answer(QUESTION, short, sentence, *_caveats(results, chosen), not results.main.proven.all())


def _caveats(results: Results, strategy: int) -> tuple[list[str], list[str]]:
    """Say what the mean hides: the loss with the recommended budgets, and the worst loss."""
    grid, settings = results.baseline, results.config.report
    distances = results.main.distances()[:, strategy]
    if distances.size == 1:
        return [], []
    cell = recommended_cell(grid, settings.service_level)
    there = distances[:, cell.row, cell.column].mean()
    worst = f"In the worst single case it serves {_difference(distances.max(), settings.tolerated_loss)}."
    if distances[0].size == 1:
        return [worst], []
    average = "That average is over every budget tried."
    local = f"With {budgets(*grid.budgets(cell))} it serves {_difference(there, settings.tolerated_loss)}"
    if there > settings.tolerated_loss + ROUNDING >= distances.mean():
        return [f"{average} {worst}"], [f"{local}, which is beyond the tolerated loss."]
    return [f"{average} {local}.", worst], []


def _difference(loss: float, tolerated: float) -> str:
    if abs(loss) <= ROUNDING:
        return "just as many trips"
    return f"{percent(abs(loss), 2, beside=tolerated)} {'fewer' if loss > 0 else 'more'} trips"
