"""The forms of an answer, and of the first screen."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True)
class Answer:
    """An answer in one sentence, with what else the reader should know.

    An answer is `provisional` if it rests on a solve that was not proven optimal. In the `sentence` and the
    `warnings`, backticks mark keys of the config.
    """

    question: str
    sentence: str
    details: Sequence[str] = field(default=(), kw_only=True)
    warnings: Sequence[str] = field(default=(), kw_only=True)
    provisional: bool = field(default=False, kw_only=True)


class TextCell(NamedTuple):
    """A value in words, and what stands `under` it in smaller letters."""

    text: str
    under: str = ""


@dataclass(frozen=True, kw_only=True)
class TextTable:
    """A table that the page and the terminal both show. The first cell of a row names it.

    `marked` is the position of the row to which the reader should look first.
    """

    label: str
    headings: Sequence[str]
    rows: Sequence[Sequence[TextCell]]
    note: str = ""
    marked: int | None = None


@dataclass(frozen=True, kw_only=True)
class FirstScreen:
    """What opens the page, and what the terminal prints. `figure` is the name of one of the study's."""

    today: str = ""
    answer: Answer
    table: TextTable | None = None
    figure: str
    doubts: Sequence[str] = ()

    def gives(self, answer: Answer) -> bool:
        """Tell whether an answer stands here, so that the page need not give it again."""
        return answer.sentence in (self.answer.sentence, *self.answer.details)
