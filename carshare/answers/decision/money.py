"""What a fleet and a crew cost and earn. Without prices, costs are counted in vehicles."""

from typing import NamedTuple

import numpy as np

from carshare.answers.decision.result import Account
from carshare.answers.decision.trials import Usage
from carshare.answers.goals import HOURS_PER_DRIVER, HOURS_PER_RELOCATION, Goals, Prices
from carshare.common.arrays import Floats

# Where only relocations have a price, idle drivers would be free. So the search, and no figure that is
# shown, counts this part of the pay that the price of a relocation implies.
IDLE_PAY = 0.1


class DailyMoney(NamedTuple):
    """The fields of an `Account`, each for every day of some usage."""

    revenue: Floats
    vehicles: Floats
    relocations: Floats
    drivers: Floats

    @property
    def cost(self) -> Floats:
        """All three parts of the cost together."""
        return self.vehicles + self.relocations + self.drivers


def daily_money(prices: Prices, usage: Usage, *, vehicles: Floats | int, driver_hours: float) -> DailyMoney:
    """Price some usage. Every vehicle and every hour of a shift is paid for, whether used or not."""
    every_day = np.ones_like(usage.trips)
    return DailyMoney(
        revenue=prices.revenue_per_trip * usage.trips + prices.revenue_per_minute * usage.trip_minutes,
        vehicles=prices.cost_per_vehicle * vehicles * every_day,
        relocations=prices.cost_per_relocation * usage.relocations
        + prices.cost_per_relocation_minute * usage.relocation_minutes,
        drivers=(prices.cost_per_driver_hour or 0) * driver_hours * every_day,
    )


def account_of(prices: Prices, mean_day: Usage, *, vehicles: int, driver_hours: float) -> Account:
    """Price the usage of a mean day."""
    money = daily_money(prices, mean_day, vehicles=vehicles, driver_hours=driver_hours)
    return Account(**{name: float(amount) for name, amount in money._asdict().items()})


def ranking_prices(settings: Goals) -> Prices:
    """Return the prices by which candidates are compared: the user's, or else the rate of a driver."""
    return settings.prices or Prices(
        revenue_per_trip=0,
        cost_per_vehicle=1,
        cost_per_relocation=0,
        cost_per_driver_hour=settings.vehicles_per_driver / HOURS_PER_DRIVER,
    )


def with_idle_pay(prices: Prices) -> Prices:
    """Give drivers' hours a small price if they have none."""
    if prices.cost_per_driver_hour:
        return prices
    implied_pay = prices.cost_per_relocation / HOURS_PER_RELOCATION + 60 * prices.cost_per_relocation_minute
    return prices.model_copy(update={"cost_per_driver_hour": IDLE_PAY * implied_pay})
