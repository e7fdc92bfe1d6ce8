"""What a row of a sheet is like, before its table is known."""

from collections.abc import Sequence
from itertools import pairwise

from ...core.data import config_toml
from ..formats.sheet import Record, shown
from ..parsing.cells import is_quantity, is_year, split_unit
from ..parsing.periods import read_period
from ..parsing.phrases import roles_of, tokens_of

_FEWEST_NUMBERED_MONTHS = 6
_WIDEST_LINE = 4  # cells
_LONGEST_PAPERWORK = 2  # words, as in "Página No."
_FEWEST_REPEATS = 4  # cells, in a row of metadata


def holds_figures(cells: Sequence[str]) -> bool:
    """Whether a row is data: a row of years is a header, and "Teléfono: 2222" is a line of text."""
    filled = [cell for cell in cells if cell]
    figures = [cell for cell in filled if is_quantity(cell)]
    if all(map(is_year, figures)) or _are_sizes(figures) or _are_numbered_months(figures):
        return False
    return not _is_line_of_text(filled, len(figures))


def _are_sizes(cells: Sequence[str]) -> bool:
    """Headers such as "20 lb", "25 lb" and "100 lb"."""
    parts = [split for split in map(split_unit, cells) if split and split[0].isdigit()]
    if len(cells) < 2 or len(parts) < len(cells) or len({unit for _, unit in parts}) > 1:
        return False
    return all(int(size) in config_toml("reading/cells")["pack_sizes"] for size, _ in parts)


def _are_numbered_months(cells: Sequence[str]) -> bool:
    if len(cells) < _FEWEST_NUMBERED_MONTHS or not all(cell.isdigit() for cell in cells):
        return False
    months = (period.month if period else None for period in map(read_period, cells))
    return all(month and following == month % 12 + 1 for month, following in pairwise(months))


def _is_line_of_text(filled: Sequence[str], figure_count: int) -> bool:
    if len(filled) > _WIDEST_LINE:
        return False
    label, roles = filled[0], roles_of(filled[0])
    is_field = label.endswith(":") and bool(roles & {"identifier", "name", "time"})
    is_paperwork = "paperwork" in roles and len(tokens_of(label)) <= _LONGEST_PAPERWORK and figure_count == 1
    return (is_field or is_paperwork) and "total" not in roles


def is_amount(cell: str) -> bool:
    return is_quantity(cell) and not is_year(cell)


def line_of(record: Record) -> tuple[int, str]:
    """The row's number, and its cells as one text."""
    row, cells = record
    return row, " ".join(dict.fromkeys(map(shown, filter(None, cells))))


def filled_in(cells: Sequence[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if cell]


def says_one_thing(cells: Sequence[str]) -> bool:
    """A row of metadata, such as "Unit, m3, m3, m3, m3"."""
    filled = [cell for cell in cells[1:] if cell]
    return len(filled) >= _FEWEST_REPEATS and len(set(filled)) == 1 and not is_dated(cells)


def is_dated(cells: Sequence[str]) -> bool:
    return bool(cells[0] and read_period(cells[0]))
