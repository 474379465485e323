"""The form of an answer."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Answer:
    """An answer: in a few words, in one sentence, and with what else the reader should know.

    An answer is `provisional` if it rests on a solve that was not proven optimal.
    """

    question: str
    short: str
    sentence: str
    details: Sequence[str] = ()
    warnings: Sequence[str] = ()
    provisional: bool = False
