"""A design in words, for the terminal and the page."""

import math

from carshare.live.places.result import SMALL_GAIN, Design, Gain
from carshare.report.words import brief, counted, percent, signed, some

WHY_UNPROVEN = {
    "within_gap": "The search stopped within the gap",
    "time_limit": "The time limit stopped the search",
    "interrupted": "The search was interrupted",
    "feasible": "The search could get no further",
}


def design_summary(design: Design) -> list[str]:
    """Say what unlimited places would bring, what the design changes, and what that brings."""
    lines = [unlimited_sentence(design), changes_sentence(design), best_case_sentence(design)]
    lines += cautions(design)
    if design.live:
        return [*lines, *live_sentences(design)]
    return [
        *lines,
        "The best case knows every request in advance. Judge the design live on other days: --test.",
    ]


def unlimited_sentence(design: Design, per_period: str = "a day") -> str:
    """Say what unlimited places would bring, and whether that makes places worth a study."""
    best_case = unlimited_best_case_gain(design)
    share = f" ({percent(design.unlimited_gain)})" if math.isfinite(design.unlimited_gain) else ""
    if design.live:
        gain = design.live.unlimited.gain_over(design.live.today).mean
        brings = f"{more_trips(gain)} {per_period} live{share}, and {brief(best_case)} more in the best case"
    else:
        brings = f"{more_trips(best_case)} {per_period} in the best case{share}"
    verdict = " That is under 1%: places are not the problem." if design.unlimited_gain < SMALL_GAIN else ""
    return f"Unlimited places would serve {brings}.{verdict}"


def unlimited_best_case_gain(design: Design) -> float:
    """Return the trips that unlimited places gain in the best case, on a mean day."""
    return (design.served_unlimited - design.served_before) / design.days


def changes_sentence(design: Design) -> str:
    """Say how many places are built and taken away, and where."""
    if not design.changes:
        return "The design changes nothing."
    growing = [f"{each.name} +{each.change}" for each in design.changes if each.change > 0]
    shrinking = [f"{each.name} −{-each.change}" for each in reversed(design.changes) if each.change < 0]
    removed = f", and takes away {design.removed:,} ({some(shrinking)})" if shrinking else ""
    built = f"The design builds {counted(design.built, 'place')} ({some(growing)}){removed}."
    if design.status == "optimal" and design.built < design.add:
        return f"{built} More would bring nothing in the best case."
    return built


def cautions(design: Design) -> list[str]:
    """Point out the stations that a design opens or closes."""
    opened = [station.name for station in design.changes if not station.capacity]
    closed = [station.name for station in design.changes if not station.new_capacity]
    sentences = []
    if opened:
        sentences.append(
            f"It opens {some(opened)}. Check that today's capacity of 0 is no error in the data."
        )
    if closed:
        sentences.append(
            f"It closes {some(closed)}. The best case still lets a vehicle arrive there and leave in the "
            "same step, and live service does not."
        )
    return sentences


def best_case_sentence(design: Design) -> str:
    """Give the totals of the days that chose the design, and what is proven of them."""
    served = (
        f"In the best case it serves {design.served:,} of the {design.demands:,} requests of "
        f"{counted(design.days, 'day')}, where today's places serve {design.served_before:,}."
    )
    if design.status == "optimal":
        return f"{served} That is proven optimal."
    return f"{served} {WHY_UNPROVEN[design.status]}: no design serves more than {design.bound:,}."


def live_sentences(design: Design) -> list[str]:
    """Compare the design with today's places and an even spread."""
    live = design.live
    assert live
    days = counted(len(live.today.served_by_day), "other day")
    lines = [f"Live, on {days}, today's places serve {brief(live.today.served)} a day."]
    if design.changes:
        gain = live.design.gain_over(live.today)
        lines.append(f"The design serves {brief(live.design.served)}: {gain_with_interval(gain)}.")
    if live.even:
        gain = live.even.gain_over(live.today)
        added = counted(design.built - design.removed, "more place")
        lines.append(
            f"An even spread of {added} serves {brief(live.even.served)}: {gain_with_interval(gain)}."
        )
    if live.today.max_vehicles < design.max_vehicles:
        lines.append(f"Live, each vehicle holds a place, so today's hold only {live.today.max_vehicles:,}.")
    return lines


def more_trips(gain: float) -> str:
    """Write `3 more trips`, or `1 trip fewer`."""
    return f"{counted(-gain, 'trip')} fewer" if round(gain, 1) < 0 else counted(gain, "more trip")


def interval(gain: Gain) -> str:
    """Write a gain's interval, or nothing if it has none."""
    return "" if gain.low is None or gain.high is None else f"{signed(gain.low)} to {signed(gain.high)}"


def gain_with_interval(gain: Gain) -> str:
    """Write `+31.2 (95% interval +27.0 to +35.4)`."""
    return f"{signed(gain.mean)} (95% interval {interval(gain)})" if interval(gain) else signed(gain.mean)
