"""The answers that come from `answers.json`: the fleet live and at best, and how much relocating it takes."""

from collections.abc import Mapping
from typing import Any

from carshare.report.answers.answer import Answer
from carshare.report.crews import crew_table
from carshare.report.live import chosen_runs
from carshare.report.measures import reaches, summary
from carshare.report.results import Results
from carshare.report.words import budgets, chosen_percent, counted, percent, written

MOST_CREWS = 3


def live_answer(results: Results) -> Answer:
    """Name the fleet that reaches the service level first come, first served."""
    level, found = results.settings.service_level, results.found.get("live")
    question = f"How many vehicles serve {chosen_percent(level)} of requests live?"
    details = []
    if len(results.live):
        runs = chosen_runs(results)
        unaided = summary(runs[runs["policy"] == "none"])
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
    if found["vehicles"] < (results.found["best_case"] or found)["vehicles"]:
        details.append("The best case needs more, as it covers other days too and must end each as it began.")
    return Answer(question, counted(found["vehicles"], "vehicle"), sentence, details)


def best_case_answer(
    results: Results, plan: Mapping[str, Any] | None, question: str, *, trade_off: bool = False
) -> Answer:
    """Name the fewest vehicles whose optima reach the service level, and if asked those at other budgets."""
    found, target = results.found["best_case"], chosen_percent(results.settings.service_level)
    if not found:
        note = results.found.get("best_case_note") or f"No fleet serves {target} with the relocations tried."
        return Answer(question, "Not reached", note, warnings=results.grid_warnings)
    vehicles, proven = found["vehicles"], found.get("proven", True)
    sentence = f"With every request known in advance, {_serves(results, found)}."
    if proven and vehicles:
        sentence += " With these relocations, one vehicle fewer is not enough."
    details = _trade_off(results) if trade_off else []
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
    if not found:
        return Answer(question, "No recommendation", "No budget tried reaches the service level.")
    moves, label = counted(found["relocations"], "relocation"), results.labels[found["strategy"]]
    short, details = moves, _trade_off(results)
    sentence = f"The best case allows {moves} {results.per_period}, under {label}."
    if plan and "drivers" in plan:
        drivers = counted(plan["drivers"], "driver")
        short += f", {drivers}"
        sentence += f" Its plan for {plan['instance']} makes {plan['relocations']:,} and takes {drivers}."
    crews = crew_table(results)
    if len(crews) and not results.grid_warnings and len(enough := crews.dropna(subset="fleet")[:MOST_CREWS]):
        each = "; ".join(
            f"{counted(crew['fleet'], 'vehicle')} and {counted(crew['drivers'], 'driver')} ({crew['series']})"
            for crew in enough.to_dict("records")
        )
        allowed = counted(enough["max_relocations"].max(), "relocation")
        details.append(f"With shifts and {allowed}, these are enough: {each}.")
    elif not len(crews) and plan and plan.get("drivers", 0) > 1:
        details.append("That plan makes no effort to save drivers. Add strategies with shifts to try fewer.")
    return Answer(question, short, sentence, details)


def _serves(results: Results, found: Mapping[str, Any]) -> str:
    share = found["served"] / found["demands"] if found["demands"] else 1
    means = f"{budgets(found['vehicles'], found['relocations'])} {results.per_period}"
    return f"{means} serve {percent(share, beside=results.settings.service_level)} of requests"


def _trade_off(results: Results) -> list[str]:
    """Say what the fleet would be with other relocation budgets."""
    own = results.found["best_case"]["relocations"]
    others = [fleet for fleet in results.found.get("fleets", []) if fleet["relocations"] != own]
    others.sort(key=lambda fleet: fleet["relocations"])
    enough = [
        budgets(fleet["vehicles"], fleet["relocations"]) for fleet in others if fleet["vehicles"] is not None
    ]
    too_few = [counted(fleet["relocations"], "relocation") for fleet in others if fleet["vehicles"] is None]
    shown = dict.fromkeys(enough[round(part * (len(enough) - 1) / 3)] for part in range(4) if enough)
    return [
        *([f"These are enough too: {'; '.join(shown)}."] if shown else []),
        *([f"With {too_few[-1]}, no fleet is enough."] if too_few else []),
    ]
