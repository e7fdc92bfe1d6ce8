"""Cuts a sheet into its tables, stacked or side by side, by the shape of its rows and not by their words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from ...core.data import config_toml
from ...core.findings import column_letters
from ...core.names import match_key
from ..formats.sheet import Record, Sheet, shown
from ..parsing.cells import is_gap, is_quantity, is_year, split_unit
from ..parsing.periods import read_period
from ..parsing.phrases import roles_of, tokens_of
from .columns import Header, Profile, kind_of_row, profiles
from .outline import Outline, outline_of

WHOLE_ROWS = 5000  # of a longer sheet, only the first rows are studied; all of them are still read
HEADING = "(subtítulo)"  # an entry's name for the heading that a row stands under
_MOST_HEADER_ROWS = 3
_MOST_TABLES = 60
_LONGEST_HEADER = 200


@dataclass(frozen=True, eq=False)
class Region:
    """One table. Its rows and columns keep the sheet's numbers."""

    sheet: Sheet
    header_row: int
    headers: tuple[Header, ...]
    rows: tuple[Record, ...]  # as wide as the headers
    whole: bool  # whether `rows` are all of them
    titles: tuple[tuple[int | None, str], ...] = ()  # with their rows, the nearest first
    notes: tuple[tuple[int | None, str], ...] = ()
    number: int = 1
    context: tuple[str, ...] = ()  # the sentences of the document that it stands in
    letterhead: tuple[str, ...] = ()  # the first of them

    @cached_property
    def columns(self) -> list[Profile]:
        return profiles(self.headers, self.rows, self.sheet.separator)

    @cached_property
    def kinds(self) -> dict[int, str | None]:
        """By row, as `kind_of_row` gives them. A repeated header is a heading."""
        titles = {match_key(title) for header in self.headers for title in (header.lower, header.upper)}
        repeats = {
            row for row, cells in self.rows if all(match_key(cell) in titles for cell in cells if cell)
        }
        return {row: "heading" if row in repeats else kind_of_row(cells) for row, cells in self.rows}

    @cached_property
    def outline(self) -> Outline:
        return outline_of(self.rows, self.columns, self.sheet) if self.whole else Outline()

    def name_of(self, index: int) -> str:
        """How an entry names a column: by its header or, if that is blank or repeated, by its letter."""
        if index == len(self.headers):
            return HEADING
        key = match_key(self.headers[index].text)
        unique = key and [match_key(header.text) for header in self.headers].count(key) == 1
        if unique and len(key) < _LONGEST_HEADER:
            return self.headers[index].text
        letters = column_letters(index)
        return (
            f"${letters}"
            if any(match_key(header.text) == letters.lower() for header in self.headers)
            else letters
        )


def sample_of(sheet: Sheet) -> tuple[list[Record], bool]:
    """Its rows and True or, of a long sheet, its first rows and False."""
    blocks, count = [], 0
    for block in sheet.blocks():
        blocks.append(block)
        if (count := count + len(block.rows)) > WHOLE_ROWS:
            return list(sheet.head), False
    return [record for block in blocks for record in block.records()], True


def region_under(sheet: Sheet, header_row: int, headers: Sequence[Header]) -> Region:
    """The table under a header that is already known."""
    records, whole = sample_of(sheet)
    said = {word for header in headers for word in tokens_of(header.text)}
    above = [(row, cells) for row, cells in records if row < header_row]
    while above and any(x.upper for x in headers) and said.issuperset(tokens_of(_line(above[-1])[1])):
        above.pop()  # the header's upper rows
    below = [record for record in records if record[0] > header_row]
    end = (_end_of_body(below) or len(below)) if whole else len(below)
    return _region(sheet, header_row, headers, below[:end], whole, above, below[end:])


def regions_of(sheet: Sheet) -> list[Region]:
    records, whole = sample_of(sheet)
    bands = _bands(records) if whole and sheet.kind == "grid" else []
    found: list[Region] = []
    for band in bands or [None]:
        own = _within(records, band, bands[0]) if band else records
        found += _stacked(sheet, own, whole)
    found = found[: _MOST_TABLES if whole else 1]
    return [replace(region, number=number) for number, region in enumerate(found, 1)]


def holds_figures(cells: Sequence[str]) -> bool:
    """Whether a row is data: a row of years is a header, and "Teléfono: 2222" is a line of text."""
    filled = [cell for cell in cells if cell]
    figures = [cell for cell in filled if is_quantity(cell)]
    if not figures or all(map(is_year, figures)):
        return False
    if _are_sizes(figures):
        return False
    if len(figures) > 5 and all(cell.isdigit() for cell in figures):
        periods = [read_period(cell) for cell in figures]
        if all(a and b and a.month and b.month == a.month % 12 + 1 for a, b in pairwise(periods)):
            return False
    roles = roles_of(filled[0]) if len(filled) <= 4 else frozenset()
    labelled = (filled[0].endswith(":") and roles & {"identifier", "name", "time"}) or (
        "paperwork" in roles and len(tokens_of(filled[0])) <= 2 and len(figures) == 1
    )
    return not labelled or "total" in roles


def _are_sizes(cells: Sequence[str]) -> bool:
    """Headers such as "20 lb", "25 lb" and "100 lb"."""
    parts = [split_unit(cell) for cell in cells]
    sizes = [
        int(part[0]) for part in parts if part and part[0].isdigit() and part[1] == (parts[0] or part)[1]
    ]
    return 1 < len(sizes) == len(cells) and set(config_toml("reading/cells")["pack_sizes"]).issuperset(sizes)


def _line(record: Record) -> tuple[int, str]:
    return record[0], " ".join(dict.fromkeys(map(shown, filter(None, record[1]))))


def _filled(cells: Sequence[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if cell]


def _says_one_thing(cells: Sequence[str]) -> bool:
    """A row of metadata, such as "Unit, m3, m3, m3, m3"."""
    filled = [cell for cell in cells[1:] if cell]
    return len(filled) > 3 and len(set(filled)) == 1 and not (cells[0] and read_period(cells[0]))


def _bands(records: Sequence[Record]) -> list[range]:
    """The columns of tables that stand side by side, each with labels and figures of its own."""
    data = [cells for _, cells in records if holds_figures(cells)]
    wide = [cells for _, cells in records if len(_filled(cells)) > 1]
    width = max(map(len, data), default=0)
    cells_of = [[cells[at] for cells in data if any(cells[at : at + 1])] for at in range(width)]
    figures = [sum(is_quantity(x) and not is_year(x) for x in cells) > len(cells) / 2 for cells in cells_of]
    words = [{cells[at] for cells in wide if any(cells[at : at + 1])} for at in range(width)]
    starts = [next((at for at in range(width) if cells_of[at]), 0)]
    for at in range(starts[0] + 2, width - 1):
        header = words[at] & words[starts[-1]] - {*cells_of[at], *cells_of[starts[-1]]}
        apart = not words[at - 1] or header
        if apart and cells_of[at] and not figures[at] and any(figures[starts[-1] : at]) and any(figures[at:]):
            starts.append(at)
    return [range(*ends) for ends in pairwise([0, *starts[1:], width])] if len(starts) > 1 else []


def _within(records: Sequence[Record], band: range, first: range) -> list[Record]:
    """A lone line above or below all the tables belongs to each of them."""
    wide = [row for row, cells in records if len(_filled(cells)) > 1]
    kept = []
    for row, cells in records:
        shared = not wide[0] <= row <= wide[-1] and _filled(cells)[0] in first
        own = cells if shared else [cell if at in band else "" for at, cell in enumerate(cells)]
        kept += [(row, own)] if any(own) else []
    return kept


def _stacked(sheet: Sheet, records: Sequence[Record], whole: bool) -> list[Region]:
    starts = list(_starts(records))
    found: list[Region] = []
    common: Sequence[Record] = ()
    title_start = 0
    for (top, bottom), following in zip(starts, [*starts[1:], None], strict=False):
        stop = following[0] if following else len(records)
        end = bottom + (_end_of_body(records[bottom:stop]) if whole else stop)
        above, split = records[title_start:top], _titles_start(records, end, stop) if following else stop
        if not found and following:  # the sheet's own titles, without the first table's
            common = above[:-1] if split < stop else above
        figures = next(cells for _, cells in records[bottom:] if holds_figures(cells))
        headers = _headers(records[top:bottom], figures, sheet)
        row = records[bottom - 1][0] if bottom > top else records[bottom][0] - 1
        above = [*(common if found else ()), *above]
        found.append(_region(sheet, row, headers, records[bottom:end], whole, above, records[end:split]))
        title_start = split
    return [replace(x, notes=tuple(dict.fromkeys((*x.notes, *found[-1].notes)))) for x in found]


def _starts(records: Sequence[Record]) -> Iterator[tuple[int, int]]:
    """For each table, the positions of its first row of headers and of the row after its last."""
    floor, known = 0, None
    for at, (_, cells) in enumerate(records):
        if not holds_figures(cells) or (
            known is None and _says_one_thing(cells) and _above_dates(records, at)
        ):
            continue
        header = _header_above(records, at, floor) if at > floor else None
        if header is None and known is None:
            known = []
            yield at, at
        elif header:
            words = [_filled_keys(cells) for _, cells in records[header[0] : header[1]]]
            between = [_line(record)[1] for record in records[floor : header[0]]]
            new_words = [
                x for x in between if "paperwork" not in roles_of(x) and not _seen(records, x, floor)
            ]
            apart = between or records[header[0]][0] > records[floor - 1][0] + 1 or len(words[-1]) > 2
            if known is None or (apart and (words != known or new_words or _after_total(records, floor))):
                known = words
                yield header
        floor = at + 1


def _above_dates(records: Sequence[Record], at: int) -> bool:
    return any(cells[0] and read_period(cells[0]) for _, cells in records[at + 1 : at + 12])


def _after_total(records: Sequence[Record], at: int) -> bool:
    return any(cell.casefold().startswith("total") for cell in records[at - 1][1])


def _seen(records: Sequence[Record], line: str, end: int) -> bool:
    """A printed report repeats its titles on each page."""
    return any(_line(record)[1] == line for record in records[: min(end, 15)])


def _filled_keys(cells: Sequence[str]) -> list[str]:
    return [match_key(cell) for cell in cells if cell]


def _header_above(records: Sequence[Record], first: int, floor: int) -> tuple[int, int] | None:
    figures = [at for at, cell in enumerate(records[first][1]) if is_quantity(cell) and not is_year(cell)]

    def heads(cells: Sequence[str]) -> bool:
        over = [at for at in figures if any(cells[at : at + 1]) and not is_gap(cells[at])]
        lone = len(_filled(cells)) == 1 and (len(_filled(records[first][1])) > 2 or not over)
        return bool(over) and not lone and not cells[_filled(cells)[0]].endswith(":")

    near = [at for at in range(first - 1, max(floor, first - 25) - 1, -1) if heads(records[at][1])]
    if metadata := [at for at in near if _says_one_thing(records[at][1])]:
        near = [at for at in near if at < metadata[-1]] if len(metadata) > 1 else near
    if not near:
        return None
    top = last = near[0]
    while (
        top > floor
        and last - top + 1 < _MOST_HEADER_ROWS
        and _is_upper(records[top - 1], records[top], figures)
    ):
        top -= 1
    return top, last + 1


def _is_upper(upper: Record, lower: Record, figures: Sequence[int]) -> bool:
    filled = _filled(upper[1])
    if upper[0] + 1 != lower[0] or any(":" in upper[1][at] for at in filled):
        return False
    if any(
        tokens_of(upper[1][at])[:2] in (("suma", "de"), ("sum", "of")) for at in filled
    ):  # a pivot table's title
        return False
    short = all(len(tokens_of(upper[1][at])) <= 8 for at in filled)
    return short and (len(filled) > 1 or (filled[0] >= figures[0] and filled[0] > 0))


def _headers(levels: Sequence[Record], data: Sequence[str], sheet: Sheet) -> list[Header]:
    """An upper title spans its merged cells or, where nothing is merged, the untitled columns after it."""
    width = max(len(cells) for cells in (data, *(cells for _, cells in levels)))
    grid = [[*map(shown, cells), *[""] * (width - len(cells))] for _, cells in levels] or [[""] * width]
    starts = [bool(cell) for cell in grid[0]]
    for depth, (row, _) in enumerate(levels[:-1]):
        spans = {at: x[2] for x in sheet.merged if x[0] == row for at in range(x[2], min(width, x[3] + 1))}
        exact = sheet.kind == "table" or any(at != first for at, first in spans.items())
        own, grid[depth] = grid[depth], list(grid[depth])
        for at in (at for at in range(1, width) if not own[at]):
            spanned = any(level[at - 1] for level in grid[depth + 1 :]) and not (depth and starts[at])
            if any(level[at] for level in grid[depth + 1 :]) and (
                spans.get(at, at) != at if exact else spanned
            ):
                grid[depth][at] = grid[depth][at - 1]
    grid[-1] = _with_months(grid[-1])
    headers = []
    for titles in zip(*grid, strict=True):
        *upper, lower = [*dict.fromkeys(filter(None, titles))] or [""]
        headers.append(Header(lower, " ".join(upper)))
    return headers


def _with_months(titles: Sequence[str]) -> list[str]:
    """E, F, M, A… in full."""
    names = [spellings[0].capitalize() for spellings in config_toml("reading/cells")["months"]]
    initials = [name[0] for name in names]
    start = next((at for at in range(len(titles)) if list(titles[at : at + 12]) == initials), None)
    return list(titles) if start is None else [*titles[:start], *names, *titles[start + 12 :]]


def _end_of_body(records: Sequence[Record]) -> int:
    """After the last row with a figure, and those just under it that say that they have none."""
    end = next((at for at in range(len(records), 0, -1) if holds_figures(records[at - 1][1])), 0)
    while 0 < end < len(records) and records[end][0] == records[end - 1][0] + 1:
        cells = [cell for cell in records[end][1] if cell]
        if len(cells) < 2 or ":" in cells[0] or not (is_gap(cells[-1]) or is_quantity(cells[-1])):
            break
        end += 1
    return end


def _titles_start(records: Sequence[Record], end: int, header: int) -> int:
    """Of the lines between two tables, those next to the first and apart from the second are its notes."""
    start = header
    while start > end and (start == header or records[start - 1][0] + 1 == records[start][0]):
        if {"paperwork", "remark"} & roles_of(" ".join(_line(records[start - 1])[1].split()[:1])):
            break
        start -= 1
    return start


def _region(
    sheet: Sheet,
    header_row: int,
    headers: Sequence[Header],
    body: Sequence[Record],
    whole: bool,
    above: Sequence[Record],
    below: Sequence[Record],
) -> Region:
    width = max([len(headers), *(_filled(cells)[-1] + 1 for _, cells in body)])
    first = next((at for at, (_, cells) in enumerate(body) if not _says_one_thing(cells)), 0)
    metadata = body[:first] if first > 1 else ()
    rows = tuple(
        (row, [*cells, *[""] * (width - len(cells))][:width]) for row, cells in body[len(metadata) :]
    )
    _unmerge(rows, sheet)
    titles = (*map(_line, (*metadata, *reversed(above))), *((None, x) for x in reversed(sheet.above)))
    notes = (*map(_line, below), *((None, line) for line in sheet.below))
    padded = (*headers, *[Header("")] * (width - len(headers)))
    return Region(sheet, header_row, padded, rows, whole, titles, notes)


def _unmerge(rows: Sequence[Record], sheet: Sheet) -> None:
    """A label that is merged down its rows belongs to each of them."""
    by_row = dict(rows)
    for first, last, at, _ in (span for span in sheet.merged if span[0] < span[1] and span[0] in by_row):
        label = "".join(by_row[first][at : at + 1])
        for row in (
            range(first, min(last, rows[-1][0]) + 1) if is_year(label) or not is_quantity(label) else ()
        ):
            if label and row in by_row:
                by_row[row][at] = label
