"""The first screen as plain text, for a terminal."""

from collections.abc import Sequence
from textwrap import fill

from carshare.report.answers.answer import FirstScreen, TextCell, TextTable

LINE_WIDTH = 100
COLUMN_GAP = "  "


def plain_summary(screen: FirstScreen, *, heading: str) -> str:
    """Write the sentences and the table of a first screen, under a line that says what they cover."""
    answer = screen.answer
    parts = [_wrapped(heading)]
    if screen.today:
        parts.append(_under_heading("Today", [screen.today]))
    question = answer.question + (" (not proven)" if answer.provisional else "")
    warnings = [f"Note: {warning}" for warning in answer.warnings]
    parts.append(_under_heading(question, [answer.sentence, *answer.details, *warnings]))
    if screen.table:
        parts.append(_plain_table(screen.table))
    if screen.doubts:
        numbered = [f"{number}. {doubt}" for number, doubt in enumerate(screen.doubts, 1)]
        parts.append(_under_heading("What to distrust most", numbered))
    return "\n\n".join(parts) + "\n"


def _under_heading(heading: str, paragraphs: Sequence[str]) -> str:
    return "\n".join([_wrapped(heading), *(_wrapped(text, indent="  ") for text in paragraphs)])


def _plain_table(table: TextTable) -> str:
    """Align a table's columns. A table that is too wide gets a paragraph for each row instead."""
    rows = [list(map(_plain_cell, row)) for row in table.rows]
    lines = _aligned([table.headings, *rows])
    if max(map(len, lines)) > LINE_WIDTH:
        _of_names, *headings = table.headings
        lines = []
        for name, *cells in rows:
            values = [f"{heading}: {cell}." for heading, cell in zip(headings, cells, strict=True)]
            lines.append(_under_heading(name, [" ".join(values)]))
    return "\n".join([*lines, _wrapped(table.note)]).rstrip()


def _plain_cell(cell: TextCell) -> str:
    return _printable(f"{cell.text} ({cell.under})" if cell.under else cell.text)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    name_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = []
    for name, *cells in rows:
        padded = [cell.rjust(width) for cell, width in zip(cells, widths, strict=True)]
        lines.append(COLUMN_GAP.join([name.ljust(name_width), *padded]))
    return lines


def _wrapped(text: str, indent: str = "") -> str:
    return fill(
        _printable(text), LINE_WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )


def _printable(text: str) -> str:
    """Blank out any control characters that users' names may hold."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
