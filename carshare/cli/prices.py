"""The flags that choose the objective."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

import click

from carshare.common.errors import InputError
from carshare.model.objective import OBJECTIVES, PRICE_NAMES, checked_prices


def objective_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add `--objective` and `--price`. The command gets them as `prices`, which is None unless for profit."""

    @click.option(
        "--objective",
        type=click.Choice(OBJECTIVES, case_sensitive=False),
        default="served",
        show_default=True,
        # A budget's flag looks at this one, to tell whether it may be left out.
        is_eager=True,
        help="What to maximise. For profit, either budget may be left out.",
    )
    @click.option(
        "--price",
        "--prices",
        "prices",
        multiple=True,
        metavar="NAME=VALUE",
        help=f"A price for profit: {', '.join(PRICE_NAMES)}. May be repeated. One that is left out is 0.",
    )
    @wraps(command)
    def with_prices(*, objective: str, prices: Sequence[str], **flags: Any) -> None:
        command(prices=checked_prices(objective, _read_prices(prices)), **flags)

    return with_prices


def _read_prices(texts: Sequence[str]) -> dict[str, float]:
    prices = {}
    for text in texts:
        name, _, value = map(str.strip, text.partition("="))
        if name in prices:
            raise InputError(f"--price {text}: {name} is given twice. Keep one of them.")
        try:
            prices[name] = float(value)
        except ValueError:
            raise InputError(
                f"--price {text}: this is not a name and a number. Write it like revenue_per_trip=2.5."
            ) from None
    return prices
