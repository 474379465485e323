"""Which short solves go to a cluster together, as one of Snakemake's group jobs."""

from itertools import product
from pathlib import Path

from carshare.study import resources
from carshare.study.grid import Budgets
from carshare.study.study import Study


def bundle_solves(study: Study, budgets: Budgets) -> dict[str, list[Path]]:
    """Map each bundle's name to the files of its solves. Solves in no bundle are sent alone.

    A bundle never mixes instances, since a group fails with each of its jobs. Only the config is used, so
    that every node, which reads the Snakefile again, finds the same bundles.
    """
    bundles: dict[str, list[Path]] = {}
    for instance, strategy in product(study.instances, study.strategies):
        size = resources.solving(study, instance, strategy, measured=False).bundle
        for place, file in enumerate(study.solve_files(instance, strategy, budgets) if size > 1 else []):
            whole_grid = study.config.method == "decomposed"
            bundles.setdefault(
                instance if whole_grid else f"{instance}.{strategy}.{place // size}", []
            ).append(file)
    return {name: files for name, files in bundles.items() if len(files) > 1}
