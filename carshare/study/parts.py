"""The files from which a study's tables are put together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from carshare.study.layout import Layout, slug


@dataclass(frozen=True)
class Parts:
    """What was solved, as plain data. `strategies` maps each name to its `every_minutes`."""

    root: str
    instances: Sequence[str]
    strategies: dict[str, int | None]
    relocations: Sequence[int]
    vehicles: Sequence[int]
    method: str

    @property
    def layout(self) -> Layout:
        """The study's paths."""
        return Layout(Path(self.root))

    def solve_files(self, instance: str, strategy: str) -> list[Path]:
        """List the files that hold the solves of one graph, given by names."""
        layout, slugs = self.layout, (slug(instance), slug(strategy))
        if self.method == "decomposed":
            return [layout.grid_solves(*slugs)]
        return [layout.cell_solves(*slugs, *cell) for cell in product(self.relocations, self.vehicles)]

    def files(self) -> Iterator[Path]:
        """Yield every part."""
        for instance, strategy in product(self.instances, self.strategies):
            yield self.layout.graph_size(slug(instance), slug(strategy))
            yield self.layout.everyone(slug(instance), slug(strategy))
            yield from self.solve_files(instance, strategy)
