"""The words that stand beside a clock time: marks of a.m. and p.m., and those that say nothing."""

import re
from functools import lru_cache

# How a time is marked. A mark is `DOUBTFUL` if it may be another word, as Sa is Saturday in German.
NO_MARK, AM, PM, DOUBTFUL = 0, 1, 2, 4
_LETTER = r"[^\W\d_]"
# By the hours that they add. These mean the same wherever they stand.
_SURE = {
    0: r"a\.?\s?m|π\.?\s?μ|vorm(?:ittags?)?|öö|ق\.?\s?ظ|صباح[\u0627\u064b]{1,2}",
    12: r"p\.?\s?m|μ\.?\s?μ|nachm(?:ittags?)?|ös|ب\.?\s?ظ|مساءً?",
}
_UNSPACED = {0: "午前|上午|오전", 12: "午後|下午|오후"}
# Anywhere but right after a clock time, these are other words.
_SHORT = {0: r"a|sa|ص|v\.?m|fm|ap|dop", 12: r"p|ch|م|n\.?m|em|ip|odp"}
_ANYWHERE = {hours: rf"(?<!{_LETTER})(?:{_SURE[hours]})(?!{_LETTER})|{_UNSPACED[hours]}" for hours in _SURE}
_AFTER = {hours: rf"(?:{_SURE[hours]}|{_SHORT[hours]}|{_UNSPACED[hours]})(?!{_LETTER})\.?" for hours in _SURE}
MARK = "|".join(_AFTER.values())
_IDLE = re.compile(
    r"t|at|on|of|from|o|clock|h|hs|hrs?|hours?|uhr|um|u|uur|om|kl|klo|à|le|a|las?|às|as|de|del|alle|ore|horas?"
    r"|godz|r|\u0433|года|в|ч|st|nd|rd|th|local|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|[日号分秒月火水木金土曜일분초월화수목금토요]+|(?:日?星期|日?周)."
)


@lru_cache(maxsize=1_000)
def half_of_mark(mark: str, *, short: bool = True) -> int | None:
    """Return 0 if a text is a mark for a.m. and 12 if one for p.m. Those that are `short` may be left out."""
    marks = _AFTER if short else _ANYWHERE
    return next((hours for hours in marks if re.fullmatch(rf"(?:{marks[hours]})\.?", mark.lower())), None)


def half_within(text: str) -> int | None:
    """Find a mark that cannot be another word, anywhere in a text in lower case."""
    return next((hours for hours, marks in _ANYWHERE.items() if re.search(marks, text)), None)


def telling_words(text: str) -> list[str]:
    """List the words of a text in lower case that may change what a time beside them means."""
    unmarked = re.sub("|".join(_ANYWHERE.values()), " ", text)
    words = re.findall(rf"{_LETTER}[^\s\d.,;:'\u2019()\[\]]*", unmarked)
    return [word for word in words if not _IDLE.fullmatch(word)]
