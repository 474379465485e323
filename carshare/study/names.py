"""The names that a config gives to a study, its instances and its strategies."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator


def check_name(name: str) -> str:
    """Refuse a name that is empty, long, unprintable or like a path."""
    if not name.strip(". ") or len(name) > 100:
        raise ValueError(f"{name!r:.120} cannot be a name. Use 1 to 100 characters, not only dots.")
    if "/" in name or "\\" in name or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError(f"the name {name!r} holds a slash or a control character. Leave it out.")
    return name


def _check_study_name(name: str) -> str:
    # Unicode's categories L, N and M are the letters, digits and accents of every script.
    plain = all(unicodedata.category(letter)[0] in "LNM" or letter in " ._-" for letter in name)
    if not plain or not name[0].isalnum() or name[-1] in ". " or len(name.encode()) > 200:
        raise ValueError(
            f"{name!r} cannot name a folder under results/. Use letters, digits, spaces, '.', '_' and '-', "
            "and start with a letter or digit."
        )
    return name


def _check_title(title: str) -> str:
    on_one_line = " ".join(title.split())
    if not 1 <= len(on_one_line) <= 200:
        raise ValueError(f"{title!r:.60} cannot be a title. Use 1 to 200 characters, or leave the key out.")
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in on_one_line):
        raise ValueError(f"the title {title!r} holds a control character. Leave it out.")
    return on_one_line


def check_distinct(values: Iterable[object], what: str, fix: str) -> None:
    """Refuse a value that occurs twice. Case does not count, as on some file systems."""
    values = list(values)
    counts = Counter(str(value).casefold() for value in values)
    for value in values:
        if counts[str(value).casefold()] > 1:
            note = "" if values.count(value) > 1 else " (upper and lower case count as the same)"
            raise ValueError(f"duplicate {what} {value!r}{note}. {fix}")


Name = Annotated[str, AfterValidator(check_name)]
StudyName = Annotated[Name, AfterValidator(_check_study_name)]
Title = Annotated[str, AfterValidator(_check_title)]
