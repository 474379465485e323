"""Tables for LaTeX, in which every text is set as it is written."""

from collections.abc import Sequence
from textwrap import wrap

LETTERS = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these would be read as an argument of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "−": "$-$",
        "–": "--",
    }
)
# A heading is broken into lines of about this many letters.
HEADING_LETTERS = 9


def escaped(text: str) -> str:
    """Keep LaTeX from reading anything in `text` as a command, or as the end of a paragraph."""
    return " ".join(text.split()).translate(LETTERS)


def booktabs_table(
    *, headings: Sequence[str], rows: Sequence[Sequence[str]], caption: str, label: str, note: str
) -> str:
    """Write a floating table whose first column names its rows. It needs only the package booktabs."""
    alignments = "l" + "r" * (len(headings) - 1)
    lines = [
        r"% This needs \usepackage{booktabs}.",
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{escaped(caption)}}}",
        rf"\label{{{label}}}",
        r"\footnotesize",
        r"\setlength{\tabcolsep}{4pt}",
        # A table that is wider than the text stays centred in this box.
        r"\makebox[\linewidth]{%",
        rf"\begin{{tabular}}{{{alignments}}}",
        r"\toprule",
        _row([_heading(text, side) for text, side in zip(headings, alignments, strict=True)]),
        r"\midrule",
        *(_row([escaped(text) for text in row]) for row in rows),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\par\smallskip",
        rf"\parbox{{\linewidth}}{{{escaped(note)}}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _heading(text: str, side: str) -> str:
    lines = wrap(text, HEADING_LETTERS, break_long_words=False)
    return rf"\shortstack[{side}]{{" + r"\\".join(map(escaped, lines)) + "}"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
