"""Where a folder keeps its first estimates: national statistics that its settings scale down."""

from .ledger import Line
from .quantities.terms import leaves
from .settings import DATA_FOLDER

ESTIMATES_FOLDER = f"{DATA_FOLDER}/estimado"


def is_estimate(path: str) -> bool:
    return path.casefold().startswith(f"{ESTIMATES_FOLDER}/")


def is_estimated(line: Line) -> bool:
    return any(is_estimate(cells.file) for leaf in leaves(line.mass) for cells in leaf.cells)
