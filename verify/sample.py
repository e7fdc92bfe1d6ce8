"""A seeded sample of input rows, each as likely to be drawn as its share of the emissions."""

import hashlib
import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..analysis.results.totals import counted
from ..analysis.uncertainty.variation import plan, sensitivities
from ..core.inventory import Inventory
from ..core.quantities.cells import Cells
from ..core.quantities.terms import Term, leaves

SAMPLE_SIZE = 25


@dataclass(frozen=True)
class Drawn:
    cells: Cells
    row: int
    refs: tuple[str, ...]
    co2e_t: float  # how much of the net total rests on the row, removals taken as positive


def draw_rows(
    inventory: Inventory, values: Callable[[Cells], NDArray[np.float64]], seed: str, size: int = SAMPLE_SIZE
) -> list[Drawn]:
    """Without replacement, by Efraimidis and Spirakis's keys. `values` gives the amount in each cell."""
    drawn: list[tuple[float, Drawn]] = []
    for at, amounts, co2e_t, refs in _weighted_cells(inventory, values):
        rows = at.rows.numbers()
        # Seeded by place, so that the sample does not depend on the order of the lines.
        digest = hashlib.sha256(ascii((seed, at.file, at.sheet, at.column_index, at.rows.first)).encode())
        uniform = (np.random.PCG64(int(digest.hexdigest(), 16)).random_raw(len(rows)) + 0.5) / 2.0**64
        weights = co2e_t * amounts
        with np.errstate(divide="ignore", invalid="ignore"):
            keys = -np.log(uniform) / weights
        best = np.argpartition(keys, size)[:size] if len(keys) > size else range(len(keys))
        drawn += [(keys[i], Drawn(at, int(rows[i]), refs, float(weights[i]))) for i in best if weights[i] > 0]
    chosen = heapq.nsmallest(size, drawn, key=lambda pair: pair[0])
    return sorted((row for _, row in chosen), key=lambda x: (x.cells.file, x.cells.sheet or "", x.row))


def _weighted_cells(
    inventory: Inventory, values: Callable[[Cells], NDArray[np.float64]]
) -> Iterator[tuple[Cells, NDArray[np.float64], float, tuple[str, ...]]]:
    """Each group of cells, its rows' shares of it, the emissions that rest on it, and their references."""
    lines = counted(inventory, "ppcn_net")
    refs: dict[Cells, dict[str, None]] = {}
    groups: dict[Term, Cells] = {}
    for line in lines:
        for leaf in leaves(line.mass):
            if leaf.role == "activity" and leaf.cells:
                groups[leaf] = leaf.cells[0]
                refs.setdefault(leaf.cells[0], {})[line.ref] = None
    column = {at: position for position, at in enumerate(refs)}
    signed = [(x.mass, inventory.gwps[x.gas].value * (-1 if x.kind == "removal" else 1)) for x in lines]
    effects = sensitivities(plan([signed]), {leaf: column[at] for leaf, at in groups.items()}, len(column))[0]
    for first, parts in {at: leaf.cells for leaf, at in groups.items()}.items():
        amounts = [np.abs(np.nan_to_num(values(at))) for at in parts]
        whole = sum(float(part.sum()) for part in amounts)
        for at, part in zip(parts, amounts, strict=True) if whole else ():
            yield at, part / whole, abs(float(effects[column[first]])), tuple(refs[first])
