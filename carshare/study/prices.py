"""The key `prices` of a study, which both the objective and the report use."""

from collections.abc import Mapping
from typing import Self

from pydantic import model_validator

from carshare.answers.goals import Price, Prices
from carshare.common.errors import InputError
from carshare.model.objective import PRICE_NAMES, ProfitPrices


class StudyPrices(Prices):
    """The prices of profit, of which any may be left out, and those that only the report uses."""

    revenue_per_trip: Price = 0
    cost_per_vehicle: Price = 0
    cost_per_relocation: Price = 0

    @model_validator(mode="after")
    def _exact(self) -> Self:
        profit_prices_of(self)
        return self


def profit_prices_of(prices: Prices) -> ProfitPrices:
    """Take the five prices that a solve knows. A crew's hours cost the same whatever it does."""
    return ProfitPrices(**prices.model_dump(include=set(PRICE_NAMES)))


def joined_prices(of_study: StudyPrices, of_report: Prices | None) -> Prices:
    """Return the report's prices in a study that has `prices`. Its own may only add to those."""
    if of_report is None:
        return Prices(**of_study.model_dump())
    stated = of_study.model_dump(exclude_defaults=True) | of_study.model_dump(include=set(PRICE_NAMES))
    _check_agreement(stated, of_report)
    return of_report.model_copy(update=stated)


def _check_agreement(stated: Mapping[str, object], of_report: Prices) -> None:
    for name, price in of_report.model_dump(exclude_defaults=True).items():
        if stated.get(name, price) != price:
            raise InputError(
                f"prices has {name} at {stated[name]}, and report.prices at {price}. "
                "Keep only prices, which the report uses too."
            )
