"""The answers that come from `answers.json`: the fleet live and at best, and how much relocating it takes."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import mean
from typing import Any

from carshare.report.answers.answer import Answer
from carshare.report.answers.fleet import fleet_answer
from carshare.report.crews import crew_table
from carshare.report.measures import CELL, reaches, summary
from carshare.report.results import Results
from carshare.report.words import budgets, chosen_percent, counted, number, percent, written

MOST_CREWS = 3
UNUSUAL = 0.15  # The share by which the demand of the test days may differ from that of all days.
NOT_SEARCHED = "Every strategy has shifts, so this is read off the grid. Add one without for an exact search."


def live_answer(results: Results) -> Answer:
    """Name the fleet that reaches the service level first come, first served."""
    level, found = results.settings.service_level, results.found.get("live")
    question = f"How many vehicles serve {chosen_percent(level)} of requests live?"
    details = []
    if len(results.live) and not (found and found["relocations"] == 0):
        # A policy with a budget of 0 still chooses where the vehicles start, which can beat the policy none.
        runs = results.live.query("policy == 'none' or max_relocations == 0")
        unaided = summary(runs, ["strategy", "policy", *CELL])
        if len(enough := unaided["max_vehicles"][reaches(unaided["share"], level)]):
            details.append(
                f"With no relocation, the smallest fleet tried that does so is {written(enough.min())}."
            )
        elif len(unaided):
            most = percent(unaided["share"].max(), beside=level)
            details.append(f"With no relocation, no fleet tried serves more than {most}.")
    if not found:
        note = results.found.get("live_note") or "Live service was not simulated."
        warning = "Do not buy the best case's fleet for a live service, which usually needs more vehicles."
        return Answer(question, "Not reached" if len(results.live) else "Not known", note, details, [warning])
    sentence = f"First come, first served, {_serves(results, found)} on days that the policy had not seen."
    if found["policy"] != "none":
        details.insert(
            0, f"This is with the {found['policy']} policy, under {results.labels[found['strategy']]}."
        )
    warnings = _unusual_days(results)
    if found["vehicles"] < (results.found["best_case"] or found)["vehicles"]:
        warnings.append(
            "This may be too few. The best case needs more vehicles, as it covers the other days too and "
            "must end each as it began."
        )
    return Answer(question, counted(found["vehicles"], "vehicle"), sentence, details, warnings)


def _unusual_days(results: Results) -> list[str]:
    """Warn if the days that judged the policy are much quieter or busier than the rest, as a weekend is."""
    if results.live.empty:
        return []
    tested = results.live.drop_duplicates("instance")["demands"]
    usual = mean(outline.requests for outline in results.outlines)
    if abs(tested.mean() - usual) <= UNUSUAL * usual:
        return []
    return [
        f"This was judged on {counted(len(tested), 'day')} with {number(tested.mean())} requests on average, "
        f"against {number(usual)} over all days. A usual day may need "
        f"{'more' if tested.mean() < usual else 'fewer'} vehicles."
    ]


def best_case_answer(
    results: Results, plan: Mapping[str, Any] | None, question: str, *, trade_off: bool = False
) -> Answer:
    """Name the fewest vehicles whose optima reach the service level, and if asked those at other budgets."""
    found, target = results.found["best_case"], chosen_percent(results.settings.service_level)
    if results.all_staffed:
        answer = fleet_answer(results)
        return replace(answer, question=question, details=[*answer.details, NOT_SEARCHED])
    if not found:
        note = results.found.get("best_case_note") or f"No fleet serves {target} with the relocations tried."
        return Answer(question, "Not reached", note, warnings=results.grid_warnings)
    vehicles, proven = found["vehicles"], found.get("proven", True)
    sentence = f"With every request known in advance, {_serves(results, found)}."
    if proven and vehicles:
        sentence += " With these relocations, one vehicle fewer is not enough."
    sentence += _trade_off(results) if trade_off else ""
    details = _other_budgets(results) if trade_off else []
    if found["strategy"] != results.strategies[0].name:
        details.append(f"This is under {results.labels[found['strategy']]}, with no limit on staff.")
    if len(results.outlines) > 1:
        details.append(f"The share is that of all {counted(len(results.outlines), results.noun)} together.")
        if plan and plan["demands"]:
            share = percent(plan["served"] / plan["demands"], beside=results.settings.service_level)
            details.append(f"The plan for the busiest, {plan['instance']}, serves {share}.")
    short = budgets(vehicles, found["relocations"], ",") if trade_off else counted(vehicles, "vehicle")
    return Answer(question, short, sentence, details, results.grid_warnings, not proven)


def relocating_answer(results: Results, plan: Mapping[str, Any] | None) -> Answer:
    """Say how many relocations and drivers the best case takes. `plan` is the `plan.json` of its plan."""
    question, found = "How much relocating, and how many drivers?", results.found["best_case"]
    if results.all_staffed and (crews := _enough_crews(results)):
        return Answer(question, "Set by the shifts", crews)
    if not found:
        return Answer(question, "No recommendation", "No budget tried reaches the service level.")
    moves, label = counted(found["relocations"], "relocation"), results.labels[found["strategy"]]
    short, details = moves, _other_budgets(results)
    sentence = f"The best case allows {moves} {results.per_period}, under the strategy {label}."
    if not found["relocations"]:
        short, sentence = "None, at best", "The best case needs no relocation, and so no driver."
    elif plan and plan.get("status") == "time_limit":
        sentence += " The time limit stopped its plan, so the drivers are not known."
    elif plan and "drivers" in plan:
        drivers = counted(plan["drivers"], "driver")
        short += f", {drivers}"
        sentence += f" Its plan for {plan['instance']} makes {plan['relocations']:,} and takes {drivers}."
    sentence += _trade_off(results)
    if (live := results.found.get("live")) and live["relocations"] != found["relocations"]:
        sentence += f" The live answer allows {counted(live['relocations'], 'relocation')}."
    if crews := _enough_crews(results):
        details.append(crews)
    elif not len(crew_table(results)) and plan and plan.get("drivers", 0) > 1:
        details.append("That plan makes no effort to save drivers. Add strategies with shifts to try fewer.")
    return Answer(question, short, sentence, details, provisional=not found.get("proven", True))


def _enough_crews(results: Results) -> str:
    """Name some crews that reach the level on the grid, each with its smallest fleet."""
    crews = crew_table(results)
    if crews.empty or results.grid_warnings:
        return ""
    enough = crews.dropna(subset="fleet")[:MOST_CREWS]
    if enough.empty:
        return ""
    each = "; ".join(
        f"{counted(crew['fleet'], 'vehicle')} and {counted(crew['drivers'], 'driver')} ({crew['series']})"
        for crew in enough.to_dict("records")
    )
    allowed = counted(enough["max_relocations"].max(), "relocation")
    return f"With shifts and {allowed}, these are enough: {each}."


def _serves(results: Results, found: Mapping[str, Any]) -> str:
    share = found["served"] / found["demands"] if found["demands"] else 1
    means = f"{budgets(found['vehicles'], found['relocations'])} {results.per_period}"
    return f"{means} serve {percent(share, beside=results.settings.service_level)} of requests"


def _fleets(results: Results) -> dict[int, int | None]:
    """Give the fewest vehicles that reach the level, if any do, by ascending relocation budget."""
    listed = (*results.found.get("fleets", []), results.found["best_case"])
    return dict(sorted({each["relocations"]: each["vehicles"] for each in listed}.items()))


def _trade_off(results: Results) -> str:
    """Say what doing without relocation would cost, and what the most relocations would save."""
    best, fleets, parts = results.found["best_case"], _fleets(results), []
    if best["relocations"] and 0 in fleets:
        cost = "no fleet would do" if fleets[0] is None else f"it would take {counted(fleets[0], 'vehicle')}"
        parts.append(f"without relocation {cost}")
    if (most := max(fleets)) > best["relocations"] and (fewest := fleets[most]) is not None:
        saved = counted(best["vehicles"] - fewest, "vehicle") if fewest < best["vehicles"] else "no vehicle"
        parts.append(f"{counted(most, 'relocation')} would save {saved}")
    sentence = ", and ".join(parts)
    return sentence and f" {sentence[0].upper()}{sentence[1:]}."


def _other_budgets(results: Results) -> list[str]:
    """List the other fleets that reach the level, each with the fewest relocations tried that it needs."""
    front: dict[int, int] = {}
    for relocations, vehicles in _fleets(results).items():
        if vehicles is not None and vehicles != results.found["best_case"]["vehicles"]:
            front.setdefault(vehicles, relocations)
    return [f"These are enough too: {'; '.join(budgets(*each) for each in front.items())}."] if front else []
