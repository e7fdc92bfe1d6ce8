"""Finds the rows of headers of each table on a sheet, and joins them into one header for each column."""

from collections.abc import Iterator, Sequence

from ...core.data import config_toml
from ...core.names import match_key
from ..formats.sheet import Record, Sheet, shown
from ..parsing.cells import is_gap
from ..parsing.layout_words import listed
from ..parsing.phrases import roles_of, tokens_of
from .columns import Header
from .row_shapes import filled_in, holds_figures, is_amount, is_dated, line_of, says_one_thing

_MOST_HEADER_ROWS = 3
_FARTHEST_HEADER = 25  # rows above the first figures
_FARTHEST_DATE = 11  # rows below a row of metadata
_LETTERHEAD_ROWS = 15
_LONGEST_UPPER_TITLE = 8  # words
_NARROW = 2  # cells
_SHARED_LABELS = 2


def header_positions(records: Sequence[Record]) -> Iterator[tuple[int, int]]:
    """For each table, the positions of its first row of headers and of the row after its last."""
    floor = 0  # just after the last row of figures
    known: list[list[str]] | None = None  # the headers of the table that is being read
    for at, (_, cells) in enumerate(records):
        if not holds_figures(cells) or (known is None and _is_metadata(records, at)):
            continue
        header = _header_above(records, at, floor) if at > floor else None
        if header:
            top, bottom = header
            words = [[match_key(cell) for cell in titles if cell] for _, titles in records[top:bottom]]
            if known is None or _starts_another(records, floor, top, words, known):
                known = words
                yield header
        elif known is None:
            known = []
            yield at, at
        floor = at + 1


def _is_metadata(records: Sequence[Record], at: int) -> bool:
    below = records[at + 1 : at + 1 + _FARTHEST_DATE]
    return says_one_thing(records[at][1]) and any(is_dated(cells) for _, cells in below)


def _starts_another(
    records: Sequence[Record], floor: int, top: int, words: list[list[str]], known: list[list[str]]
) -> bool:
    """Whether a header opens a new table, and is not a heading or the same header on a new page."""
    between = [line_of(record)[1] for record in records[floor:top]]
    last_row, last_cells = records[floor - 1]
    stands_apart = bool(between) or records[top][0] > last_row + 1 or len(words[-1]) > _NARROW
    follows = not between and records[top][0] == last_row + 1
    if not stands_apart or (follows and _is_like_its_neighbour(records[top][1], last_cells)):
        return False
    # A printed report repeats its titles on each page.
    letterhead = {line_of(record)[1] for record in records[: min(floor, _LETTERHEAD_ROWS)]}
    has_new_title = any("paperwork" not in roles_of(line) and line not in letterhead for line in between)
    after_total = any(cell.casefold().startswith("total") for cell in last_cells)
    return words != known or has_new_title or after_total


def _is_like_its_neighbour(cells: Sequence[str], above: Sequence[str]) -> bool:
    """A row of data with a word for its figure still has the labels of the row above it."""
    return sum(bool(one) and one == other for one, other in zip(cells, above, strict=False)) >= _SHARED_LABELS


def _header_above(records: Sequence[Record], first: int, floor: int) -> tuple[int, int] | None:
    data = records[first][1]
    figures = [at for at, cell in enumerate(data) if is_amount(cell)]
    upwards = reversed(range(max(floor, first - _FARTHEST_HEADER), first))
    near = [at for at in upwards if _heads(records[at][1], data, figures)]
    metadata = [at for at in near if says_one_thing(records[at][1])]
    if len(metadata) > 1:
        near = [at for at in near if at < min(metadata)]
    if not near:
        return None
    top = last = near[0]
    highest = max(floor, last - _MOST_HEADER_ROWS + 1)
    while top > highest and _is_upper(records[top - 1], records[top], figures):
        top -= 1
    return top, last + 1


def _heads(cells: Sequence[str], data: Sequence[str], figures: Sequence[int]) -> bool:
    """Whether the row has a title over one of the figures, and is no line of text."""
    filled = filled_in(cells)
    if not any(at in filled and not is_gap(cells[at]) for at in figures):
        return False
    is_lone_title = len(filled) == 1 and len(filled_in(data)) > _NARROW
    return not is_lone_title and not cells[filled[0]].endswith(":")


def _is_upper(upper: Record, lower: Record, figures: Sequence[int]) -> bool:
    row, cells = upper
    filled = filled_in(cells)
    if row + 1 != lower[0] or not all(_may_be_upper_title(cells[at]) for at in filled):
        return False
    return len(filled) > 1 or (filled[0] >= figures[0] and filled[0] > 0)


def _may_be_upper_title(cell: str) -> bool:
    tokens = tokens_of(cell)
    titles_a_pivot_table = " ".join(tokens[:2]) in listed("pivot_titles")
    return ":" not in cell and not titles_a_pivot_table and len(tokens) <= _LONGEST_UPPER_TITLE


def joined_headers(levels: Sequence[Record], data: Sequence[str], sheet: Sheet) -> list[Header]:
    width = max(len(cells) for cells in (data, *(cells for _, cells in levels)))
    given = [[*map(shown, cells), *[""] * (width - len(cells))] for _, cells in levels] or [[""] * width]
    uppers = [_spread(given, depth, row, sheet) for depth, (row, _) in enumerate(levels[:-1])]
    headers = []
    for titles in zip(*uppers, _with_months(given[-1]), strict=True):
        *upper, lower = [*dict.fromkeys(filter(None, titles))] or [""]
        headers.append(Header(lower, " ".join(upper)))
    return headers


def _spread(levels: Sequence[Sequence[str]], depth: int, row: int, sheet: Sheet) -> list[str]:
    """An upper title spans its merged cells or, where nothing is merged, the untitled columns after it."""
    titles = list(levels[depth])
    titled_below = [any(column) for column in zip(*levels[depth + 1 :], strict=True)]
    merged_from = {
        at: first
        for top, _, first, last in sheet.merged
        if top == row
        for at in range(first, min(len(titles), last + 1))
    }
    merged = {at for at, first in merged_from.items() if at != first}
    merges_tell = sheet.kind == "table" or bool(merged)
    for at in range(1, len(titles)):
        opens_a_group = bool(depth and levels[0][at])
        spanned = at in merged if merges_tell else titled_below[at - 1] and not opens_a_group
        if spanned and titled_below[at] and not titles[at]:
            titles[at] = titles[at - 1]
    return titles


def _with_months(titles: Sequence[str]) -> list[str]:
    """E, F, M, A… in full."""
    names = [spellings[0].capitalize() for spellings in config_toml("reading/cells")["months"]]
    initials = [name[0] for name in names]
    start = next((at for at in range(len(titles)) if list(titles[at : at + 12]) == initials), None)
    return list(titles) if start is None else [*titles[:start], *names, *titles[start + 12 :]]
