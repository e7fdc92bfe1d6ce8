"""Some cells of a file with their neighbours, as the user would see them in a spreadsheet."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...core.findings import DataError, Finding
from ...core.inventory import Inventory
from ...sources.formats.grid import fetch_rows
from ...sources.formats.sheet import quoted

NEIGHBOURS = 2
MOST_COLUMNS = 8
FIRST_ROWS = 5
LONGEST_SENTENCE = 600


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


def spot_of(found: Finding) -> Spot:
    """For what is about a whole table, its first rows with no cell marked."""
    if found.row and found.code != "ask.confirm":
        return Spot([found.row], found.column_index)
    first = found.row or 1
    return Spot(range(first, first + FIRST_ROWS), -1)


def header_rows_of(inventory: Inventory, file: str, sheet: str | None) -> list[int]:
    uses = (use for one in inventory.files if one.path == file for use in one.sheets if use.sheet == sheet)
    return [use.header_row for use in uses if use.header_row]


def excerpts(
    path: Path, sheet: str | None, header_rows: Collection[int], spots: Sequence[Spot]
) -> list[Excerpt | None]:
    """One for each spot of a sheet, in one pass over it. A file that cannot be read gives none."""
    headers = [_header_of(spot, header_rows) for spot in spots]
    wanted = list(map(_around, spots, headers))
    fetched: dict[int, list[str]] = {}
    with suppress(DataError):
        fetched = fetch_rows(path, sheet, set().union(*wanted))
    return [
        _excerpt(spot, header, {row: fetched[row] for row in sorted(rows) if row in fetched})
        for spot, header, rows in zip(spots, headers, wanted, strict=True)
    ]


def _header_of(spot: Spot, header_rows: Collection[int]) -> int | None:
    """A sheet may hold several tables, one under another."""
    above = (row for row in header_rows if row <= min(spot.rows, default=0))
    return max(above, default=min(header_rows, default=None))


def _around(spot: Spot, header_row: int | None) -> set[int]:
    reach = NEIGHBOURS if len(spot.rows) == 1 else 0
    rows = {row + step for row in spot.rows for step in range(-reach, reach + 1)}
    return rows | {header_row} if header_row else rows


def _excerpt(spot: Spot, header_row: int | None, rows: Mapping[int, Sequence[str]]) -> Excerpt | None:
    if not rows:
        return None
    if all(
        len(cells) == 1 for cells in rows.values()
    ):  # a letter's sentences, with the figure among the words
        lines = {row: [_sentence(cells[0])] for row, cells in rows.items()}
        return Excerpt(spot if spot.column == -1 else Spot(spot.rows, None), header_row, range(1), lines)
    width = max(max(map(len, rows.values())), (spot.column or 0) + 1)
    first = max(0, min((spot.column or 0) - MOST_COLUMNS + 3, width - MOST_COLUMNS))
    columns = range(first, min(width, first + MOST_COLUMNS))
    cells = {row: [quoted(own[at]) if at < len(own) else "" for at in columns] for row, own in rows.items()}
    return Excerpt(spot, header_row, columns, cells)


def _sentence(cell: str) -> str:
    words = "".join(letter if letter.isprintable() else " " for letter in cell[:LONGEST_SENTENCE])
    return f"{words}…" if len(cell) > LONGEST_SENTENCE else words
