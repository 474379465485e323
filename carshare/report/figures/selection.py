"""Which figures a study gets. The Snakefile imports this, so it imports neither pandas nor matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass

from carshare.model.live_rules import RULE_KEYS
from carshare.report.figures.figure_kind import LIVE_SHARE, FigureKind, StudyShape
from carshare.report.figures.kinds import FIGURE_KINDS

# The best case knows neither walking nor batteries, so it has no figure against these keys.
LIVE_ONLY_KEYS = (*RULE_KEYS, "chargers", "total_chargers")


@dataclass(frozen=True)
class StudyFigure:
    """One figure of a study. That of a sweep also has its `source` and its `swept_key`."""

    kind: FigureKind
    name: str
    source: str = ""
    swept_key: str = ""


def figures_for(study: StudyShape) -> list[StudyFigure]:
    """List the figures for which a study has something to show."""
    figures = []
    for kind in FIGURE_KINDS:
        if not kind.wanted(study):
            continue
        worded = kind.worded(for_profit=study.maximises_profit)
        if kind.sweep_measure:
            figures += _one_for_each_swept_key(worded, study.swept_keys)
        else:
            figures.append(StudyFigure(worded, kind.name))
    return figures


def _one_for_each_swept_key(kind: FigureKind, swept_keys: Sequence[tuple[str, str]]) -> list[StudyFigure]:
    """Name the figures `<kind>.<key>`, with `.2` after those of the second source, and so on."""
    sources = list(dict.fromkeys(source for source, _ in swept_keys))
    figures = []
    for source, key in swept_keys:
        if key in LIVE_ONLY_KEYS and kind.sweep_measure != LIVE_SHARE:
            continue
        ending = "" if source == sources[0] else f".{sources.index(source) + 1}"
        figures.append(StudyFigure(kind, f"{kind.name}.{key}{ending}", source=source, swept_key=key))
    return figures
