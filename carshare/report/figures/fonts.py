"""Users' names in figures: fonts that have their letters, and shortening them to fit."""

from collections.abc import Iterable

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

BUNDLED = "DejaVu Sans"


def font_families(texts: Iterable[str]) -> tuple[list[str], str]:
    """Return font families that together have the letters of `texts`, and the letters that none has."""
    families = [BUNDLED]
    missing = _lacking(FT2Font(font_manager.findfont(BUNDLED)), set("".join(texts)))
    installed = font_manager.findSystemFonts() if missing else []
    for path in sorted(installed, key=lambda path: ("regular" not in path.lower(), path)):
        try:
            font = FT2Font(path)
            if font.scalable and (still := _lacking(font, missing)) != missing:
                font_manager.fontManager.addfont(path)
                families.append(font.family_name)
                missing = still
        except (OSError, RuntimeError, NotImplementedError):
            continue  # A font that cannot be read is of no use, and another may do.
        if not missing:
            break
    return [*families, "sans-serif"], "".join(sorted(missing))


def _lacking(font: FT2Font, letters: set[str]) -> set[str]:
    return {letter for letter in letters if not font.get_char_index(ord(letter))}


def fitted(text: str, inches: float) -> str:
    """Shorten text in its middle until it fits a width. Names tend to differ at their ends."""
    shown, kept = text, len(text)
    while kept > 2:
        points = text_to_path.get_text_width_height_descent(shown, FontProperties(), ismath=False)[0]
        if points <= 72 * inches:
            break
        kept = max(2, min(kept - 1, int(kept * 72 * inches / points)))
        shown = f"{text[: kept - kept // 2]}…{text[-(kept // 2) :]}"
    return shown
