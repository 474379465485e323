"""Times in a spelling that the user gave, as for `strptime`, with names in any language that is known."""

import re
from datetime import date, datetime, timedelta

from carshare.sources.importer.times.months import Languages, months_of
from carshare.sources.importer.times.stamps import FIRST_YEAR, LAST_YEAR, SECOND, Stamps
from carshare.sources.importer.times.words import AM, PM, half_of_mark
from carshare.sources.importer.times.zone_names import UTC_NAME

_WORD = re.compile(r"[ap]\.\s?m\b\.?|[^\W\d_]+(?:-feira|(?:/[a-z_]+)+)?", re.IGNORECASE)
_EPOCH = date(1970, 1, 1).toordinal()


def read_formatted(texts: list[str], pattern: str, languages: Languages) -> Stamps:
    """Read the texts that fit a pattern. A pattern of a date alone also fits one with a plain clock time."""
    stamps, dated = Stamps.unread(len(texts)), bool(re.search("%[YyG]", pattern))
    named = re.findall("%([aAbBpZ])", pattern)
    literal = {word.lower() for word in _WORD.findall(re.sub("%.", " ", pattern))}
    plain = re.sub("%[aAZ]", "#", re.sub("%[bB]", "%m", pattern))
    clocks = [""] if re.search("%[HI]", pattern) else [" %H:%M:%S", " %H:%M", ""]
    in_utc = bool(re.search(r"(?<!%)(Z|UTC|GMT)$", pattern))
    for cell, text in enumerate(texts):
        words: dict[str, str] = {}
        spelt = _without_names(text, named, literal, languages, words) if named else text
        for clock in clocks:
            try:
                time = datetime.strptime(spelt, plain + clock)
            except ValueError:
                continue
            if dated and FIRST_YEAR <= time.year <= LAST_YEAR:
                stamps.days[cell] = time.toordinal() - _EPOCH
            if clock or len(clocks) == 1:
                seconds = (time.hour * 60 + time.minute) * 60 + time.second
                stamps.clock[cell] = seconds * SECOND + time.microsecond
            if "p" in words:
                stamps.mark[cell] = PM if time.hour >= 12 else AM
            zone = words.get("Z", "").lower()
            if (offset := time.utcoffset()) is not None or in_utc or UTC_NAME.fullmatch(zone):
                stamps.offset[cell] = (offset or timedelta()) // timedelta(minutes=1)
            elif zone:
                stamps.words.setdefault(zone, cell)
            if len(months_of(month := words.get("b", words.get("B", "")), languages)) > 1:
                stamps.unsure_months.setdefault(month, cell)
            break
    return stamps


def _without_names(
    text: str, directives: list[str], literal: set[str], languages: Languages, words: dict[str, str]
) -> str:
    """Rewrite the names in a text for a `strptime` that knows only English, and note them in `words`."""
    waiting = iter(directives)

    def rewritten(match: re.Match[str]) -> str:
        word = match[0]
        if word.lower() in literal or (directive := next(waiting, None)) is None:
            return word
        words[directive] = word
        if directive in "bB":
            return f"{months[0]:02}" if (months := months_of(word, languages)) else word
        return {0: "AM", 12: "PM", None: word}[half_of_mark(word)] if directive == "p" else "#"

    return _WORD.sub(rewritten, text)
