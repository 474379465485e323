"""What a solve maximises: the trips served, or profit at a user's prices."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from fractions import Fraction
from numbers import Real
from typing import Literal, Self, get_args

from carshare.common.errors import InputError, suggest_name

ObjectiveName = Literal["served", "profit"]
OBJECTIVES: tuple[str, ...] = get_args(ObjectiveName)
MAX_PRICE = 1e12
# A price is read as a fraction with at most this denominator. So 0.17 is 17/100, and 10 / 60 is 1/6.
MAX_DENOMINATOR = 1_000_000
# With arcs worth at most this, a million requests are worth a whole number that a float holds exactly.
MAX_ARC_VALUE = 1_000_000_000


@dataclass(frozen=True, kw_only=True)
class ProfitPrices:
    """The prices that profit is made of. A vehicle's cost is for one period."""

    revenue_per_trip: float = 0.0
    revenue_per_minute: float = 0.0
    cost_per_vehicle: float = 0.0
    cost_per_relocation: float = 0.0
    cost_per_relocation_minute: float = 0.0

    def __post_init__(self) -> None:
        for name, price in asdict(self).items():
            is_number = isinstance(price, Real) and not isinstance(price, bool)
            if not (is_number and 0 <= price <= MAX_PRICE):
                raise InputError(
                    f"the price {name} is {price!r:.40}. Give a number from 0 to {MAX_PRICE:,.0f}. "
                    "Costs are subtracted, so they are positive too."
                )
            object.__setattr__(self, name, float(price))
            if not math.isclose(_as_fraction(float(price)), price, rel_tol=1e-14):
                raise InputError(
                    f"the price {name} is {price}, which has too many digits for exact arithmetic. "
                    "Round it to 6 decimals or fewer."
                )


PRICE_NAMES = tuple(field.name for field in fields(ProfitPrices))


def checked_prices(objective: str, prices: Mapping[str, float] | None) -> ProfitPrices | None:
    """Return the prices of a user's objective, or None if that is the trips served."""
    if objective not in OBJECTIVES:
        raise InputError(f"there is no objective {objective!r}. Choose from {', '.join(OBJECTIVES)}.")
    if objective == "served":
        if prices:
            raise InputError("prices count only for profit. Set the objective to profit, or leave them out.")
        return None
    names = ", ".join(PRICE_NAMES)
    if not prices:
        raise InputError(f"the objective profit needs prices. Give one or more of {names}.")
    for name in prices:
        if name not in PRICE_NAMES:
            fix = suggest_name(name, PRICE_NAMES, otherwise=f"Choose from {names}.")
            raise InputError(f"there is no price {name!r:.40}. {fix}")
    return ProfitPrices(**prices)


@dataclass(frozen=True, kw_only=True)
class Objective:
    """What trips earn, and what relocations and vehicles cost. Whole numbers keep proofs exact.

    `Arcs.value` turns these into the value of each arc, and solvers maximise the value of their flow.
    Relocation arcs are too many to list, so a solver may rely on each being worth `-per_relocation`,
    less `per_relocation_step` for each of its steps, and less `per_vehicle` if it wraps into the next period.
    For profit, `unit` is the money that a value of 1 stands for.
    """

    per_trip: int = 1
    per_trip_step: int = 0
    per_relocation: int = 0
    per_relocation_step: int = 0
    per_vehicle: int = 0
    unit: Fraction | None = None

    @classmethod
    def of_profit(cls, prices: ProfitPrices, *, steps: int, step_minutes: int) -> Self:
        """Count money in the largest unit that makes all prices whole numbers. Bounds round down to it."""
        money = {
            "per_trip": _as_fraction(prices.revenue_per_trip),
            "per_trip_step": _as_fraction(prices.revenue_per_minute) * step_minutes,
            "per_relocation": _as_fraction(prices.cost_per_relocation),
            "per_relocation_step": _as_fraction(prices.cost_per_relocation_minute) * step_minutes,
            "per_vehicle": _as_fraction(prices.cost_per_vehicle),
        }
        numerator = math.gcd(*(price.numerator for price in money.values()))
        denominator = math.lcm(*(price.denominator for price in money.values()))
        unit = Fraction(numerator or 1, denominator)
        objective = cls(**{name: int(price / unit) for name, price in money.items()}, unit=unit)
        largest = objective.largest_value(steps)
        if largest > MAX_ARC_VALUE:
            raise InputError(
                f"the prices span too many digits for exact arithmetic: they count in steps of "
                f"{float(unit):.3g}, and one trip or drive can come to {float(largest * unit):.3g}. "
                "Round them to fewer digits."
            )
        return objective

    @property
    def is_profit(self) -> bool:
        """Whether values stand for money."""
        return self.unit is not None

    def largest_value(self, steps: int) -> int:
        """Return a limit on what one arc earns or costs, in a period of `steps`."""
        trip = self.per_trip + self.per_trip_step * steps
        relocation = self.per_relocation + self.per_relocation_step * steps
        return max(trip, relocation + self.per_vehicle)

    def for_user(self, value: float) -> float:
        """Turn a value into what users read: money for profit, and otherwise trips."""
        return value if self.unit is None else float(Fraction(value) * self.unit)


# The paper's objective.
TRIPS_SERVED = Objective()


def _as_fraction(price: float) -> Fraction:
    """Return the simple fraction that a floating-point price stands for."""
    # The shortest decimal of a float is what the user typed, if they typed it.
    return Fraction(repr(price)).limit_denominator(MAX_DENOMINATOR)
