"""The first screen as plain text, for a terminal."""

from collections.abc import Sequence
from textwrap import fill, shorten

from carshare.report.answers.answer import FirstScreen, TextCell, TextTable

LINE_WIDTH = 100
COLUMN_GAP = 2
LONGEST_NAME = 60


def plain_summary(screen: FirstScreen, *, heading: str) -> str:
    """Write the sentences and the table of a first screen, under a line that says what they cover."""
    answer = screen.answer
    parts = [_wrapped(heading)]
    if screen.today:
        parts.append(_under_heading("Today", [screen.today]))
    question = answer.question + (" (not proven)" if answer.provisional else "")
    warnings = [f"Note: {warning}" for warning in answer.warnings]
    details = [" ".join(answer.details)] if answer.details else []
    parts.append(_under_heading(question, [answer.sentence, *details, *warnings]))
    if screen.table:
        parts.append(_plain_table(screen.table))
    if screen.doubts:
        numbered = [f"{number}. {doubt}" for number, doubt in enumerate(screen.doubts, 1)]
        parts.append(_under_heading("What to distrust most", numbered))
    return "\n\n".join(parts) + "\n"


def _under_heading(heading: str, paragraphs: Sequence[str]) -> str:
    return "\n".join([_wrapped(heading), *(_wrapped(text, indent="  ") for text in paragraphs)])


def _plain_table(table: TextTable) -> str:
    """Align a table's columns. Those that do not fit follow below, with the rows' names again."""
    rows = [table.headings, *([_plain_cell(cell) for cell in row] for row in table.rows)]
    names, *columns = zip(*rows, strict=True)
    names = tuple(shorten(name, LONGEST_NAME, placeholder=" …") for name in names)
    name_lines = [name.ljust(max(map(len, names))) for name in names]
    blocks = [name_lines]
    for column in columns:
        width = COLUMN_GAP + max(map(len, column))
        if len(blocks[-1][0]) + width > LINE_WIDTH:
            blocks.append(name_lines)
        blocks[-1] = [line + cell.rjust(width) for line, cell in zip(blocks[-1], column, strict=True)]
    return "\n\n".join([*("\n".join(block) for block in blocks), _wrapped(table.note)]).rstrip()


def _plain_cell(cell: TextCell) -> str:
    return _printable(f"{cell.text} ({cell.under})" if cell.under else cell.text)


def _wrapped(text: str, indent: str = "") -> str:
    return fill(
        _printable(text), LINE_WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )


def _printable(text: str) -> str:
    """Blank out any control characters that users' names may hold."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
