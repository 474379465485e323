"""What the best case's fleet would be with other relocation budgets, and why those were not chosen."""

from carshare.answers.goals import HOURS_PER_RELOCATION, ReportSettings
from carshare.answers.headline import Headline
from carshare.report.words import budgets, counted

NO_REPEATING_SCHEDULE = (
    "Without relocation no schedule that ends as it began gets there. A live service may, since it need not "
    "end so."
)


def other_budgets_details(headline: Headline) -> list[str]:
    """List the other fleets that reach the level with other relocations, and say if none does with none."""
    others = [budgets(vehicles, relocations) for vehicles, relocations in headline.other_fleets().items()]
    details = [f"At best, these are enough too: {'; '.join(others)}."] if others else []
    fleets = headline.fleet_by_relocations()
    if 0 in fleets and fleets[0] is None:
        details.append(NO_REPEATING_SCHEDULE)
    return details


def rate_sentence(settings: ReportSettings) -> str:
    """Say at what rate the search traded vehicles for relocations, and where that rate comes from."""
    prices = settings.prices
    worth = settings.vehicle_worth
    # A small rate keeps its digits, so that it is not shown as 0.
    amount = f"{worth:,.0f}" if worth >= 100 else f"{worth:.3g}"
    rate = f"one vehicle fewer is worth {amount} more relocation{'' if amount == '1' else 's'}"
    if prices is None:
        return f"This best case was picked on the assumption that {rate}, as no prices are given."
    if prices.relocation_cost_without_shifts == 0 and prices.cost_per_relocation_minute:
        return "The choice is the smallest fleet with any relocations tried, whatever their minutes cost."
    if prices.relocation_cost_without_shifts == 0:
        return "At these prices relocations cost nothing, so the choice is the smallest fleet with any tried."
    if prices.cost_per_vehicle == 0:
        return (
            "At these prices vehicles cost nothing, so the choice is the fewest relocations with any fleet."
        )
    if prices.cost_per_relocation_minute:
        rate += ", leaving out the cost of their minutes"
    if prices.cost_per_relocation == 0:
        minutes = counted(60 * HOURS_PER_RELOCATION, "minute")
        return f"At these prices {rate}, if a relocation costs {minutes} of a driver's pay."
    return f"At these prices {rate}."
