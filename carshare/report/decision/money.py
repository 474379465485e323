"""What makes up the profit of today and of each option."""

from dataclasses import dataclass

from carshare.answers.goals import Prices
from carshare.report.answers.answer import TextCell, TextTable
from carshare.report.decision.choice import Choice, shown_change
from carshare.report.words import listed, number

PRICE_WORDS = {
    "revenue_per_trip": "a trip earns {}",
    "revenue_per_minute": "a rented minute earns {}",
    "cost_per_vehicle": "a vehicle costs {} a day",
    "cost_per_relocation": "a relocation costs {}",
    "cost_per_relocation_minute": "a minute of relocating costs {}",
    "cost_per_driver_hour": "a driver's hour costs {}",
}
COST_HEADINGS = {
    "vehicles": "Cost of vehicles",
    "relocations": "Cost of relocations",
    "drivers": "Cost of drivers",
}


@dataclass(frozen=True)
class MoneySection:
    """What the recommendation earns beside the other options, and a table of each one's day."""

    sentence: str
    table: TextTable


def money_section(choice: Choice) -> MoneySection | None:
    """Itemise a day's profit, if there are prices."""
    prices = choice.results.settings.prices
    if prices is None:
        return None
    accounts = {name: option.account for name, option in choice.distinct if option.account}
    recommended, _option = choice.recommended_first[0]
    verdict = forgone_profit(choice) or "No option earns more."
    sentence = f"The recommendation is “{recommended}”. {verdict}"
    notes = [_prices_sentence(prices), "No other cost is counted, and each amount is rounded by itself."]
    today = choice.basis.baseline
    if today and today.account:
        accounts = {"Today": today.account} | accounts
        notes.append("Today's cost has only the relocations that the files show, so it may well be higher.")
    costs = [part for part in COST_HEADINGS if any(getattr(account, part) for account in accounts.values())]
    rows = []
    for name, account in accounts.items():
        amounts = [account.revenue, *(getattr(account, part) for part in costs), account.profit]
        texts = [name, *(number(amount, choice.money_decimals) for amount in amounts)]
        rows.append([TextCell(text) for text in texts])
    table = TextTable(
        label="A day's profit",
        headings=["Option", "Revenue", *(COST_HEADINGS[part] for part in costs), "Profit"],
        rows=rows,
        note=" ".join(notes),
        marked=list(accounts).index(recommended),
    )
    return MoneySection(sentence, table)


def forgone_profit(choice: Choice) -> str:
    """Say how much less the recommendation earns than the option that earns most, if any earns more."""
    name, best = max(choice.distinct, key=lambda named: named.option.profit or 0)
    if best.profit is None or choice.recommended.profit is None:
        return ""
    forgone = shown_change(best.profit, choice.recommended.profit, choice.money_decimals)
    if not forgone:
        return ""
    return f"The better service costs {choice.money(forgone)} a day against “{name}”."


def _prices_sentence(prices: Prices) -> str:
    stated = []
    for key, words in PRICE_WORDS.items():
        price = getattr(prices, key)
        if price:
            stated.append(words.format(f"{price:,.12g} {prices.currency}".strip()))
    return f"Amounts are for a mean day, in which {listed(stated)}." if stated else "All prices are 0."
