"""Readable names for the variables and constraints, which every LP and MPS reader accepts."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from carshare.model.drivers import DriverGraph
from carshare.model.graph import DEMAND, PARKING, Graph
from carshare.solver.mip.program import Program

LONGEST_ID = 40


class Names(NamedTuple):
    """The name of each arc's variable, and of each node's conservation constraint. Likewise for drivers."""

    arcs: list[str]
    nodes: list[str]
    driver_arcs: Sequence[str] = ()
    driver_nodes: Sequence[str] = ()


def safe_ids(ids: Sequence[str]) -> list[str]:
    """Keep the letters and digits of each id. One that changes gains a dot and its row, so all differ."""
    plain = (re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", id_))[:LONGEST_ID] for id_ in ids)
    cases = Counter(id_.lower() for id_ in ids)  # Some readers ignore case.
    return [
        text if text == id_ and cases[id_.lower()] == 1 else f"{text}.{row}"
        for row, (id_, text) in enumerate(zip(ids, plain, strict=True), 1)
    ]


def names_of(ids: Sequence[str], graph: Graph, program: Program) -> Names:
    """Name arcs such as `park_A_t3`, `trip_A_B_t3_d2` and `relocate_A_B_t3`, and nodes `balance_A_t3`.

    Those of the drivers start with their duty, which is a shift on one day: `duty1_drive_A_B_t3`.
    """
    safe, arcs, steps = safe_ids(ids), program.arcs, graph.steps

    def name(kind: int, tail: int, head: int, duration: int) -> str:
        step, origin = divmod(tail, len(safe))
        if kind == PARKING:
            return f"park_{safe[origin]}_t{step}"
        move = f"{safe[origin]}_{safe[head % len(safe)]}_t{step}"
        return f"trip_{move}_d{duration}" if kind == DEMAND else f"relocate_{move}"

    names = Names(
        list(map(name, *(column.tolist() for column in arcs[:4]))),
        [f"balance_{station}_t{step}" for step in range(steps) for station in safe],
    )
    if not program.drivers:
        return names
    drivers = DriverGraph(graph)
    duties, legs = drivers.legs(program.drivers.ids)
    return names._replace(
        driver_arcs=[
            f"duty{duty + 1}_{leg.kind}_{safe[leg.origin]}_{safe[leg.destination]}_t{leg.step % steps}"
            for duty, leg in zip(duties, legs, strict=True)
        ],
        driver_nodes=[
            f"duty{duty + 1}_start"
            if step == drivers.crew.duties[duty].start
            else f"duty{duty + 1}_{station}_t{step % steps}"
            for duty, step in zip(drivers.duty.tolist(), drivers.step.tolist(), strict=True)
            for station in safe
        ],
    )
