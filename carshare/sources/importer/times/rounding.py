"""Times that were rounded more coarsely than the step, so that trips seem to leave together."""

import numpy as np

from carshare.common.arrays import Ints
from carshare.sources.importer.log import Records
from carshare.sources.importer.messages import option
from carshare.sources.importer.times.stamps import MINUTE, SECOND

GRAINS = (720, 360, 240, 180, 120, 60, 30, 20, 15, 10, 5, 2, 1)
# So many different times do not fall on one grain by chance, even if a few others miss it.
FEWEST_TIMES, MOST = 5, 0.8


def rounding_warnings(trips: Records, step_minutes: int) -> list[str]:
    """Warn if the starts, or else the ends or the lengths of trips, are all on a grain above the step."""
    series = {
        "start times": trips["start"],
        "end times": trips["start"] + trips["elapsed"],
        "durations": trips["elapsed"],
    }
    for name, times in series.items():
        if (grain := _grain(times, step_minutes)) is not None:
            effect = "Trips seem to leave together" if name == "start times" else "Trips may seem too long"
            return [
                f"the log's {name} are rounded to {'whole hours, ' * (grain == 60)}{grain} minutes, which is "
                f"coarser than the step of {step_minutes}. {effect}, so results can overstate the fleet that "
                f"is needed. Export the actual times if there are any. {option('step_minutes', str(grain))} "
                "fits the log, but does not undo the rounding."
            ]
    return []


def _grain(times: Ints, step_minutes: int) -> int | None:
    fewest = FEWEST_TIMES if len(times) < 20 else 3
    for grain in GRAINS:
        # A few whole hours may all be even by chance, so hours are called hours where that suffices.
        if step_minutes < grain <= (60 if step_minutes < 60 else GRAINS[0]):
            # Whole hours of UTC are half hours in India, and a booking may end a second before the hour.
            rests = np.where(times % MINUTE == MINUTE - SECOND, times + SECOND, times) % (grain * MINUTE)
            on_grain = max((times[rests == zone * MINUTE] for zone in (0, 15, 30, 45)), key=len)
            most = MOST if grain > 2 * step_minutes and len(times) >= 20 else 0.95
            if len(on_grain) >= most * len(times) and len(np.unique(on_grain)) >= fewest:
                return grain
    return None
