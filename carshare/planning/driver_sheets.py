"""The page that a plan's drivers print: one sheet for each driver and day."""

from collections.abc import Sequence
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
    sheets = [_sheet(instance, workday) for workday in workdays] or ["<p>This plan needs no driver.</p>"]
    head = (
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>Drivers' sheets: {escape(instance.name)}</title>\n<style>{STYLE}</style>"
    )
    return "\n".join([head, *sheets, "</html>\n"])


def _sheet(instance: Instance, workday: Workday) -> str:
    labels, minutes, legs = instance.stations.labels, instance.step_minutes, workday.legs

    def clock(step: int) -> str:
        return format_clock(step * minutes)

    def row(kind: str, *cells: str) -> str:
        return f'<tr class="{kind}">{"".join(f"<td>{escape(cell)}</td>" for cell in cells)}<td></td></tr>'

    rows, free = [], legs[0].step
    for leg, vehicle in zip(legs, workday.vehicles, strict=True):
        if leg.step > free:
            rows.append(row("wait", "", "", f"Wait {(leg.step - free) * minutes} min", "", ""))
        free, lasts = leg.step + leg.duration, f"{leg.duration * minutes} min"
        task = f"Drive vehicle {vehicle}" if leg.drives else "Travel alone"
        places = labels[leg.origin], labels[leg.destination]
        rows.append(row(leg.kind, clock(leg.step), clock(free), f"{task}, {lasts}", *places))

    title = [f"Driver {workday.driver}"]
    if instance.steps * minutes > MINUTES_PER_DAY:
        title.append(f"day {workday.day + 1}")
    if workday.shift:
        title.append(f"shift {workday.shift.hours}")
    drives = sum(leg.drives for leg in legs)
    summary = (
        f"{instance.name}: {drives} drive{'s' * (drives > 1)}. Start at station {labels[legs[0].origin]} at "
        f"{clock(legs[0].step)}, and finish at station {labels[legs[-1].destination]} at {clock(free)}."
    )
    return "\n".join(
        [
            f"<section>\n<h1>{', '.join(title)}</h1>\n<p>{escape(summary)}</p>",
            "<p>To travel alone, take a folding bike or public transport to the next vehicle.</p>",
            f"<table>\n<thead><tr>{''.join(f'<th>{name}</th>' for name in COLUMNS)}</tr></thead>",
            *rows,
            "</table>\n</section>",
        ]
    )
