"""Noticing, from a column's header and values, that some rows are no customer's trip.

Such rows are never dropped on a guess. Plain words stop the import, and likely ones give a warning.
"""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Sequence

from carshare.common.errors import InputError
from carshare.io.tabular.column import Column
from carshare.io.tabular.numbers import MISSING
from carshare.sources.importer.columns.meaning import folded, meaning_of, spaced
from carshare.sources.importer.messages import counted, some

FEW_VALUES, FEW_WORDS = 30, 6


def _stems(pattern: str) -> Callable[[str], bool]:
    """Make a test for texts with a part that fits `pattern`, whatever their case, accents and punctuation."""
    search = re.compile(folded(re.sub(r"\s*\n\s*", "", pattern))).search
    return lambda text: bool(search(" ".join(re.findall(r"[^\W_]+", folded(spaced(text[:100]))))))


_NOT = r"\b(?:not|non|no|nicht|niet|ikke|inte|nao|nie|ne) ?"
cancelled = _stems(
    rf"""cancel|\b(?:ge)?ann?ul|storn(?!oway)|avbok|avbest|afbest|aflyst|\bperuu?t|zrusen|odwoł|otkaz|odpoved|
    lemond|iptal|dibatal|отмен|скасов|ακυρ|キャンセル|取消|取り消|취소|ملغ|בוטל|ยกเลิก|\bhủy\b|
    \b(?:cxl|canx|canc)\b|{_NOT}(?:show|picked|collected|angetreten|antritt|erschien|abgeholt|present|comparec|
    opgehaald|verschenen)"""
)
_unused = _stems(
    rf"""expir|reject|declin|refus|\bvoid|abort|abandon|delet|fail|unused|missed|abgebroch|abgelehnt|abgelaufen|
    verfallen|caduc|rechaz|scadut|rifiut|verlopen|{_NOT}(?:used|start|taken|complet|genutzt|realiz|effect)"""
)
_done = _stems(
    r"""complet|finish|success|fulfil|\b(?:done|ok|normal|ended|closed|returned|paid|billed|invoiced)\b|
    abgeschlossen|beendet|durchgefuhrt|abgerechnet|termin[ea]|effectu|finaliz|realiz|conclu|voltooid|完了|完成"""
)
_happened = _stems(r"complet|fulfil|picked up|showed|durchgefuhrt|angetreten|abgeschlossen|effectu|realiz")
_operations = _stems(
    r"""maintenance|rebalanc|relocat|reposition|redistrib|cleaning|wartung|reinigung|uberfuhrung|entretien|
    mantenimiento|manuten|onderhoud|huolto|(?:service|staff|test) ?(?:drive|trip|ride|fahrt|rit)"""
)
_staff = _stems(
    r"\b(?:staff|service|servi[cz]io|employee|operator|admin|test|ops|intern[aeo]?l?|personnel)\b|mitarbeiter"
)
_status = _stems(
    r"""status|statut|(?:trip|booking|rental|ride|reservation) state|статус|状態|状态|상태|ステータス|
    \b(?:etat|estado|stato|zustand|stav|stan|tila|durum|allapot|outcome)\b"""
)
# With these words, a header or a value speaks of something other than the trip.
_elsewhere = _stems(
    r"""fee|cost|price|charge|polic|free|allow|able\b|deadline|until|insur|protect|pay|invoice|subscri|
    membership|account|tarif|plan\b|requir|need|gebuhr|kosten|frist|frais|zahlung|
    (?:user|member|customer|vehicle|car) stat"""
)
_negated = _stems(rf"{_NOT}(?:cancel|ann?ul|storn)|\bun(?:cancel|storn)")
_NO = {
    *MISSING,
    "0",
    "0.0",
    "0.00",
    "0,00",
    "0000-00-00",
    "0000-00-00 00:00:00",
    "f",
    "false",
    "falsch",
    "faux",
}
_NO |= {"falso", "n", "no", "nein", "non", "nee", "nej", "nei", "nie", "ne", "nem", "ei", "nao", "нет", "否"}
_YES = {
    "1",
    "1.0",
    "t",
    "true",
    "wahr",
    "vrai",
    "x",
    "y",
    "yes",
    "j",
    "ja",
    "oui",
    "si",
    "sim",
    "tak",
    "да",
    "是",
}


def is_status(header: str) -> bool:
    """Tell whether a column may change when a booking is cancelled or ends."""
    return _status(header) or cancelled(header)


def may_hold_status(sample: Column) -> bool:
    """Tell, from its first cells, whether a column is worth watching."""
    if any(fits(sample.name) for fits in (is_status, _happened, _operations, _staff)):
        return True
    numbers = all(value[:1].isdigit() for value in sample.values if value) and any(sample.values)
    return len(sample.values) <= FEW_VALUES and not numbers and "station" not in meaning_of(sample.name)


def review_status(place: str, header: str, counts: Counter[str], *, chosen: bool) -> list[str]:
    """Return the warnings about a column with `counts` of each value, or stop the import.

    Once the user has `chosen` some of its rows to drop, the others do not stop it.
    """
    plain, likely = _marked(header, [value for value, _ in counts.most_common()])
    if marked := plain or likely:
        others = [value for value in counts if value not in marked]
        setting, values = (
            ("keep", others) if len(marked) > 3 and 0 < len(others) <= 3 else ("drop", marked[:5])
        )
        conditions = [f"{header}={value}" for value in values]
        flags = " ".join(f"--{setting} {shlex.quote(condition)}" for condition in conditions)
        rows = counted(sum(counts[value] for value in marked), "row")
        found = f"{place}: the column {header!r} is {some(marked)} in {rows}"
        fix = f"To leave them out, give {flags} (in a study, {setting}: {conditions})."
        if plain and not chosen and not _elsewhere(header):
            raise InputError(
                f"{found}, so they seem to be no customer's trip. {fix} If they are trips, name each value "
                "that counts with --keep."
            )
        return [f"{found}, which may be no customer's trip, and which are counted. {fix}"]
    unknown = [value for value in counts if value and not _done(value)]
    if _status(header) and unknown and len(counts) > 1 and not chosen and not _elsewhere(header):
        return [
            f"{place}: rows are counted whatever their {header!r}, which is {some(list(counts), 8)}. If some "
            f"are no trips, give --drop {shlex.quote(f'{header}=VALUE')} (in a study, drop)."
        ]
    return []


def _marked(header: str, values: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the values that plainly mark a row as no trip, and those that may."""
    yes, no = ([value for value in values if folded(value) in words] for words in (_YES, _NO))
    if _negated(header) or (_happened(header) and not cancelled(header) and len(yes + no) == len(values)):
        return ([value for value in no if value] or no) if yes else [], []
    if cancelled(header):
        # A time, a reason or a yes in a language that is not known.
        filled = [value for value in values if value not in no and not _negated(value) and not _done(value)]
        if len(filled) < len(values) or yes or (len(values) == 2 and not _elsewhere(header)):
            return filled, []
        return [], [] if _elsewhere(header) else filled
    if yes and len(yes + no) == len(values):
        return yes * _operations(header), yes * _staff(header)
    short = [value for value in values if len(value.split()) <= FEW_WORDS and not _negated(value)]
    about_trip = [value for value in short if not _elsewhere(value)]
    is_outcome = _status(header) or any(map(_done, short))
    plain = [value for value in about_trip if cancelled(value) or (is_outcome and _unused(value))]
    plain += [value for value in short if is_outcome and cancelled(value) and value not in plain]
    if len(values) == 1:
        return plain, []
    plain += [value for value in about_trip if _operations(value) and value not in plain]
    if meaning_of(header) == {"trip", "other"}:
        # In the Mobility Data Specification, these two types of trip carry no customer.
        plain += [
            value for value in short if value == "empty" or (value == "reservation" and "private" in values)
        ]
    charged = [value for value in short if cancelled(value) and re.search(r"(?i)fee\b|geb|frais", value)]
    return plain, [value for value in short if _staff(value) or value in charged]
