"""What the trained policies may do about walking and batteries, as choices for their tuning."""

from collections.abc import Sequence

import numpy as np

from carshare.live.policies.training import LEARNING_SEED, Training

# These are the values of `Preferences.cover` to try. Training starts with the first.
COVERS = (0.3, 0.0, 0.15, 0.6, 1.0)
# A vehicle is low below one of these shares of an ample charge. That is the range, or what so many usual
# trips use if that is less.
LOW_SHARES = (0.7, 0.35)
MANY_TRIPS = 15


def rule_choices(training: Training, *, charging_worths: Sequence[float]) -> dict[str, Sequence[float]]:
    """List the values to try for the fields of `Preferences` that walking and batteries call for."""
    rules = training.scenario.live_rules
    battery = training.scenario.rules.battery
    durations = training.scenario.requests(LEARNING_SEED).duration
    choices: dict[str, Sequence[float]] = {}
    if battery.enabled and len(durations):
        # A full vehicle is usable for any trip.
        usual_trip = min(battery.full, float(np.median(durations)) * battery.uses)
        ample = min(battery.full, MANY_TRIPS * usual_trip)
        choices["charging_worth"] = charging_worths
        choices["low_charge"] = [max(usual_trip, share * ample) for share in LOW_SHARES]
        choices["usual_trip"] = [usual_trip]
    if rules.walk_metres > 0:
        choices["cover"] = COVERS
    return choices
