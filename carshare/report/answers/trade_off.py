"""What the best case's fleet would be with other relocation budgets, and why those were not chosen."""

from carshare.answers.goals import HOURS_PER_RELOCATION, ReportSettings
from carshare.answers.headline import BestCase, Headline
from carshare.report.words import budgets, counted

NO_REPEATING_SCHEDULE = (
    "Without relocation no schedule that ends as it began gets there. A live service may, since it need not "
    "end so."
)


def trade_off_sentences(headline: Headline, best: BestCase) -> list[str]:
    """Say what doing without relocation would cost, and what the most relocations would save, if known."""
    fleets = headline.fleet_by_relocations()
    sentences = []
    if best.relocations and 0 in fleets:
        if fleets[0] is None:
            sentences.append(NO_REPEATING_SCHEDULE)
        else:
            sentences.append(f"Without relocation the best case takes {counted(fleets[0], 'vehicle')}.")
    most = max(fleets)
    smallest_fleet = fleets[most]
    if most > best.relocations and smallest_fleet is not None:
        saved = best.vehicles - smallest_fleet
        saving = counted(saved, "vehicle") if saved > 0 else "no vehicle"
        sentences.append(f"With {counted(most, 'relocation')} it saves {saving}.")
    return sentences


def other_budgets_details(headline: Headline) -> list[str]:
    """List the other fleets that reach the level, if there are any, each with its relocations."""
    others = [budgets(vehicles, relocations) for vehicles, relocations in headline.other_fleets().items()]
    return [f"At best, these are enough too: {'; '.join(others)}."] if others else []


def rate_sentence(settings: ReportSettings) -> str:
    """Say at what rate the search traded vehicles for relocations, and where that rate comes from."""
    prices = settings.prices
    worth = settings.vehicle_worth
    # A small rate keeps its digits, so that it is not shown as 0.
    amount = f"{worth:,.0f}" if worth >= 100 else f"{worth:.3g}"
    rate = f"one vehicle fewer is worth {amount} more relocation{'' if amount == '1' else 's'}"
    if prices is None:
        return f"The choice assumes that {rate}. Prices in the config would set this rate."
    if prices.relocation_cost_without_shifts == 0:
        return "At these prices relocations cost nothing, so the choice is the smallest fleet with any tried."
    if prices.cost_per_vehicle == 0:
        return (
            "At these prices vehicles cost nothing, so the choice is the fewest relocations with any fleet."
        )
    if prices.cost_per_relocation == 0:
        minutes = counted(60 * HOURS_PER_RELOCATION, "minute")
        return f"At these prices {rate}, if a relocation costs {minutes} of a driver's pay."
    return f"At these prices {rate}."
