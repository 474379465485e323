"""Which short solves go to a cluster together, as one of Snakemake's group jobs."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from carshare.answers.grid import Budgets
from carshare.study import resources
from carshare.study.study import Study

SOLVING_RULES = ("solve_grid", "solve_cell")


def may_bundle(set_resources: Mapping[str, Mapping[str, object]]) -> bool:
    """Tell whether solves may be bundled, given the resources that the user has set, by the rule's name.

    The jobs of a group must share their partition, and their run times are added up. So a solve for which
    the user sets anything but the memory is sent alone, and gets just what was set.
    """
    return not any(
        rule.endswith(SOLVING_RULES) and not key.startswith("mem")  # A module may prefix the rule's name.
        for rule, values in set_resources.items()
        for key, _ in values.items()
    )


class Bundles:
    """The bundles of a study's solves on one grid. A solve that is in none is sent alone.

    A bundle never mixes instances, since a group fails with each of its jobs. Only the config is used, so
    that every node, which reads the Snakefile again, finds the same bundles.

    Attributes
    ----------
    files
        The outputs of each bundle's jobs, by the bundle's name.
    """

    def __init__(self, study: Study, budgets: Budgets, *, enabled: bool = True) -> None:
        candidates = _candidates(study, budgets) if enabled else {}
        self.files = {name: files for name, files in candidates.items() if len(files) > 1}
        self._bundle_of = {file: name for name, files in self.files.items() for file in files}

    def group(self, solves: Path) -> str | None:
        """Name the group of the job that writes a file."""
        return group_name(self._bundle_of[solves]) if solves in self._bundle_of else None


def group_name(bundle: str) -> str:
    """Name a bundle as Snakemake's group."""
    return f"solve-{bundle}"


def _candidates(study: Study, budgets: Budgets) -> dict[str, list[Path]]:
    layout = study.layout
    bundles = defaultdict(list)
    for graph in study.built_in_graphs:
        if study.config.options.method != "direct":
            is_short = resources.solving_grid(study, *graph, measured=False).bundle > 1
            if is_short:
                bundles[graph.instance].append(layout.grid_solves(*graph))
        if study.solves_directly:
            size = resources.solving_cell(study, *graph, measured=False).bundle
            for number, file in enumerate(study.cell_files(graph, budgets)):
                bundles[f"{graph.instance}.{graph.strategy}.{number // size}"].append(file)
    return bundles
