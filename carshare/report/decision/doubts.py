"""What to distrust most in a recommendation."""

from collections.abc import Iterator

from carshare.report.answers.doubts import (
    GRAVE,
    NOTABLE,
    SERIOUS,
    SLIGHT,
    Doubt,
    data_doubts,
    warning_doubts,
    worst_doubts,
)
from carshare.report.decision.choice import Choice, shown_change
from carshare.report.today import history_doubts
from carshare.report.words import counted

# With fewer days than this, the days are among the larger doubts.
FEW_DAYS = 14
# What today's own fleet gains in the simulation is a doubt from this share of the trips on.
NOTABLE_GAIN = 0.02
DRIVERS_UNPAID = "The prices pay for each relocation but not for the drivers' hours, which favours a crew."
NO_PRICES = (
    "What is cheapest rests on an assumed cost of a driver. With real prices, another mix of vehicles and "
    "drivers may win."
)
NO_WORKSHOP = "No simulated vehicle is ever in the workshop, so spare vehicles come on top."
NO_BREAKS = (
    "The simulated drivers never take a break, and no vehicle is ever in the workshop. Cover and spare "
    "vehicles come on top."
)
NO_WALKING = "A customer who finds no vehicle or no place is taken to give up, and never to walk."


def choice_doubts(choice: Choice) -> list[str]:
    """Weigh the doubts about the data, the estimate and the simulation against each other."""
    results = choice.results
    return worst_doubts(
        [
            *data_doubts(results, relocates=choice.recommended.drivers > 0),
            *history_doubts(results),
            _days_doubt(choice),
            *_simulation_doubts(choice),
            *warning_doubts(results),
        ]
    )


def _days_doubt(choice: Choice) -> Doubt:
    basis = choice.basis
    days = counted(basis.days, "day")
    if not basis.weekend_days:
        days += ", with no weekend"
    elif not basis.weekdays:
        days += ", with no weekday"
    is_narrow = basis.days < FEW_DAYS or not basis.weekend_days or not basis.weekdays
    return Doubt(
        2 * SERIOUS if is_narrow else SERIOUS,
        f"All of this rests on {days}. Neither the range nor the year allows for other seasons, or for "
        "growth.",
    )


def _simulation_doubts(choice: Choice) -> Iterator[Doubt]:
    today = choice.basis.baseline
    if today and today.simulated_trips and today.simulated_trips > (1 + NOTABLE_GAIN) * today.trips:
        unearned = shown_change(today.simulated_trips, today.trips, choice.trip_decimals)
        yield Doubt(
            GRAVE,
            f"Run by this study's rules, even today's fleet makes {choice.trips(unearned)} more trips a day "
            "than in the log. If that is the simulation's error, each option makes as many fewer.",
        )
    if choice.basis.drivers_unpaid and any(option.drivers for option in choice.options):
        yield Doubt(GRAVE, DRIVERS_UNPAID)
    if choice.basis.vehicles_per_driver is not None:
        yield Doubt(2 * SERIOUS if choice.recommended.drivers else NOTABLE, NO_PRICES)
    yield Doubt(NOTABLE, NO_BREAKS if choice.recommended.drivers else NO_WORKSHOP)
    if not choice.basis.rules:
        yield Doubt(SLIGHT, NO_WALKING)
