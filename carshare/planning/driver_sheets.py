"""The page that a plan's drivers print: one sheet for each driver and day."""

from collections.abc import Iterator, Sequence
from html import escape

from carshare.common.clock import MINUTES_PER_DAY, format_clock
from carshare.model.instance import Instance
from carshare.planning.workdays import Workday

STYLE = """
body { font: 11pt/1.35 system-ui, sans-serif; margin: 1.5em auto; max-width: 60em; padding: 0 1em; }
section + section { break-before: page; margin-top: 3em; }
h1 { font-size: 1.4em; margin: 0; }
p { margin: 0.3em 0; }
table { border-collapse: collapse; margin-top: 0.7em; width: 100%; }
th, td { border-bottom: 1px solid #bbb; padding: 0.2em 0.5em; text-align: left; vertical-align: top; }
th { border-bottom: 2px solid #000; }
tr { break-inside: avoid; }
td { overflow-wrap: anywhere; }
td:nth-child(-n + 3) { font-variant-numeric: tabular-nums; white-space: nowrap; }
.drive { font-weight: 600; }
.travel, .wait { color: #444; }
.drive td:last-child::before { border: 1px solid; content: ""; display: block; height: 1em; width: 1em; }
@media print { body { font-size: 9.5pt; margin: 0; } section + section { margin-top: 0; } }
"""
COLUMNS = ("Leave", "Arrive", "What to do", "From", "To", "Done")


def driver_sheets(instance: Instance, workdays: Sequence[Workday]) -> str:
    """Return a page of HTML that needs no other file."""
    labels = instance.stations.labels
    sheets = [_sheet(instance, labels, workday) for workday in workdays]
    if not sheets:
        sheets = ["<p>This plan needs no driver.</p>"]
    head = (
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>Drivers' sheets: {escape(instance.name)}</title>\n<style>{STYLE}</style>"
    )
    return "\n".join([head, *sheets, "</html>\n"])


def _sheet(instance: Instance, labels: Sequence[str], workday: Workday) -> str:
    headings = "".join(f"<th>{name}</th>" for name in COLUMNS)
    lines = [
        "<section>",
        f"<h1>{_title(instance, workday)}</h1>",
        f"<p>{escape(_summary(instance, labels, workday))}</p>",
        f"<p>{_replay_notice(instance)}</p>",
        "<p>To travel alone, take a folding bike or public transport to the next vehicle.</p>",
        "<table>",
        f"<thead><tr>{headings}</tr></thead>",
        *_rows(workday, labels, instance.step_minutes),
        "</table>",
        "</section>",
    ]
    return "\n".join(lines)


def _replay_notice(instance: Instance) -> str:
    replayed = "a past day" if "import" in instance.source else "one scenario"
    return (
        f"This sheet replays {replayed}, with every request known in advance. "
        "It holds only where the requests come exactly so."
    )


def _title(instance: Instance, workday: Workday) -> str:
    title = f"Driver {workday.driver}"
    if instance.steps * instance.step_minutes > MINUTES_PER_DAY:
        title += f", day {workday.day + 1}"
    if workday.shift:
        title += f", shift {workday.shift.hours}"
    return title


def _summary(instance: Instance, labels: Sequence[str], workday: Workday) -> str:
    first = workday.legs[0]
    last = workday.legs[-1]
    drives = sum(leg.drives for leg in workday.legs)
    return (
        f"{instance.name}: {drives} {'drive' if drives == 1 else 'drives'}. "
        f"Start at station {labels[first.origin]} at {format_clock(first.step * instance.step_minutes)}, "
        f"and finish at station {labels[last.destination]} "
        f"at {format_clock(last.arrival * instance.step_minutes)}."
    )


def _rows(workday: Workday, labels: Sequence[str], step_minutes: int) -> Iterator[str]:
    """Yield a row for each leg, and for each wait between two."""
    free_from = workday.legs[0].step
    for leg, vehicle in zip(workday.legs, workday.vehicles, strict=True):
        if leg.step > free_from:
            yield _row("wait", f"Wait {(leg.step - free_from) * step_minutes} min")
        task = f"Drive vehicle {vehicle}" if leg.drives else "Travel alone"
        yield _row(
            leg.kind,
            f"{task}, {leg.duration * step_minutes} min",
            leave=format_clock(leg.step * step_minutes),
            arrive=format_clock(leg.arrival * step_minutes),
            origin=labels[leg.origin],
            destination=labels[leg.destination],
        )
        free_from = leg.arrival


def _row(
    kind: str, task: str, *, leave: str = "", arrive: str = "", origin: str = "", destination: str = ""
) -> str:
    done = ""  # The style draws a box to tick here.
    cells = "".join(f"<td>{escape(text)}</td>" for text in (leave, arrive, task, origin, destination, done))
    return f'<tr class="{kind}">{cells}</tr>'
