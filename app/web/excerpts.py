"""Some cells of a file with their neighbours, as the user would see them in a spreadsheet."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...core.findings import DataError
from ...core.inventory import Inventory
from ...sources.formats.grid import fetch_rows
from ...sources.formats.sheet import quoted

NEIGHBOURS = 2
MOST_COLUMNS = 8


@dataclass(frozen=True)
class Spot:
    rows: Collection[int]
    column: int | None


@dataclass(frozen=True)
class Excerpt:
    spot: Spot
    header_row: int | None
    columns: range
    rows: Mapping[int, Sequence[str]]


def header_row_of(inventory: Inventory, file: str, sheet: str | None) -> int | None:
    uses = (use for one in inventory.files if one.path == file for use in one.sheets if use.sheet == sheet)
    return next((use.header_row for use in uses), None)


def excerpts(
    path: Path, sheet: str | None, header_row: int | None, spots: Sequence[Spot]
) -> list[Excerpt | None]:
    """One for each spot of a sheet, in one pass over it. A file that cannot be read gives none."""
    wanted = [_around(spot, header_row) for spot in spots]
    fetched: dict[int, list[str]] = {}
    with suppress(DataError):
        fetched = fetch_rows(path, sheet, set().union(*wanted))
    return [
        _excerpt(spot, header_row, {row: fetched[row] for row in sorted(rows) if row in fetched})
        for spot, rows in zip(spots, wanted, strict=True)
    ]


def _around(spot: Spot, header_row: int | None) -> set[int]:
    reach = NEIGHBOURS if len(spot.rows) == 1 else 0
    rows = {row + step for row in spot.rows for step in range(-reach, reach + 1)}
    return rows | {header_row} if header_row else rows


def _excerpt(spot: Spot, header_row: int | None, rows: Mapping[int, Sequence[str]]) -> Excerpt | None:
    if not rows:
        return None
    width = max(max(map(len, rows.values())), (spot.column or 0) + 1)
    first = max(0, min((spot.column or 0) - MOST_COLUMNS + 3, width - MOST_COLUMNS))
    columns = range(first, min(width, first + MOST_COLUMNS))
    cells = {row: [quoted(own[at]) if at < len(own) else "" for at in columns] for row, own in rows.items()}
    return Excerpt(spot, header_row, columns, cells)
