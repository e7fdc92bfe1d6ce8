"""Cuts a sheet into its tables, stacked or side by side, by the shape of its rows and not by their words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from ...core.findings import column_letters
from ...core.names import match_key
from ..formats.sheet import Record, Sheet, shown
from ..parsing.cells import is_gap, is_quantity
from ..parsing.phrases import roles_of, tokens_of
from .columns import Header, Profile, kind_of_row, profiles
from .header_rows import header_positions, joined_headers
from .outline import Outline, outline_of
from .row_shapes import filled_in, holds_figures, is_amount, line_of, says_one_thing

WHOLE_ROWS = 5000  # of a longer sheet, only the first rows are studied; all of them are still read
HEADING = "(subtítulo)"  # an entry's name for the heading that a row stands under
_MOST_TABLES = 60
_MOST_TITLES = 8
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
        is_also_a_header = any(match_key(header.text) == letters.lower() for header in self.headers)
        return f"${letters}" if is_also_a_header else letters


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
    has_upper_rows = any(header.upper for header in headers)
    while above and has_upper_rows and said.issuperset(tokens_of(line_of(above[-1])[1])):
        above.pop()
    below = [record for record in records if record[0] > header_row]
    end = (_end_of_body(below) or len(below)) if whole else len(below)
    return _region(sheet, header_row, headers, below[:end], whole, above, below[end:])


def reheaded(region: Region, header_row: int | None) -> Region:
    """The same table under another row of headers, which a person has pointed at."""
    if header_row in (None, region.header_row):
        return region
    records, whole = sample_of(region.sheet)
    own = {at for at, header in enumerate(region.headers) if header.text}
    own.update(at for _, cells in region.rows for at in filled_in(cells))
    last = max(header_row + 1, region.rows[-1][0] if region.rows else 0)
    cut = [(row, [x if at in own else "" for at, x in enumerate(cells)]) for row, cells in records]
    body = [(row, cells) for row, cells in cut if header_row < row <= last and any(cells)]
    headers = [Header(shown(cell)) for row, cells in cut if row == header_row for cell in cells]
    above = [record for record in records if record[0] < header_row][-_MOST_TITLES:]
    found = _region(region.sheet, header_row, headers, body, whole, above, ())
    return replace(region, header_row=header_row, headers=found.headers, rows=found.rows, titles=found.titles)


def regions_of(sheet: Sheet) -> list[Region]:
    records, whole = sample_of(sheet)
    bands = _bands(records) if whole and sheet.kind == "grid" else []
    found: list[Region] = []
    for band in bands or [None]:
        own = _within(records, band, bands[0]) if band else records
        found += _stacked(sheet, own, whole)
    found = found[: _MOST_TABLES if whole else 1]
    return [replace(region, number=number) for number, region in enumerate(found, 1)]


def _bands(records: Sequence[Record]) -> list[range]:
    """The columns of tables that stand side by side, each with labels and figures of its own."""
    data = [cells for _, cells in records if holds_figures(cells)]
    wide = [cells for _, cells in records if len(filled_in(cells)) > 1]
    width = max(map(len, data), default=0)
    cells_of = [[cells[at] for cells in data if any(cells[at : at + 1])] for at in range(width)]
    figures = [sum(map(is_amount, cells)) > len(cells) / 2 for cells in cells_of]
    words = [{cells[at] for cells in wide if any(cells[at : at + 1])} for at in range(width)]
    starts = [next((at for at in range(width) if cells_of[at]), 0)]
    for at in range(starts[0] + 2, width - 1):
        repeats_a_header = words[at] & words[starts[-1]] - {*cells_of[at], *cells_of[starts[-1]]}
        stands_apart = not words[at - 1] or repeats_a_header
        holds_labels = cells_of[at] and not figures[at]
        between_figures = any(figures[starts[-1] : at]) and any(figures[at:])
        if stands_apart and holds_labels and between_figures:
            starts.append(at)
    return [range(*ends) for ends in pairwise([0, *starts[1:], width])] if len(starts) > 1 else []


def _within(records: Sequence[Record], band: range, first: range) -> list[Record]:
    """A lone line above or below all the tables belongs to each of them."""
    wide = [row for row, cells in records if len(filled_in(cells)) > 1]
    kept = []
    for row, cells in records:
        shared = not wide[0] <= row <= wide[-1] and filled_in(cells)[0] in first
        own = cells if shared else [cell if at in band else "" for at, cell in enumerate(cells)]
        if any(own):
            kept.append((row, own))
    return kept


def _stacked(sheet: Sheet, records: Sequence[Record], whole: bool) -> list[Region]:
    starts = list(header_positions(records))
    found: list[Region] = []
    common: Sequence[Record] = ()
    title_start = 0
    for (top, bottom), following in zip(starts, [*starts[1:], None], strict=False):
        stop = following[0] if following else len(records)
        end = bottom + (_end_of_body(records[bottom:stop]) if whole else stop)
        above = records[title_start:top]
        split = _titles_start(records, end, stop) if following else stop
        if not found and following:  # the sheet's own titles, without the first table's
            common = above[:-1] if split < stop else above
        figures = next(cells for _, cells in records[bottom:] if holds_figures(cells))
        headers = joined_headers(records[top:bottom], figures, sheet)
        row = records[bottom - 1][0] if bottom > top else records[bottom][0] - 1
        above = [*(common if found else ()), *above]
        found.append(_region(sheet, row, headers, records[bottom:end], whole, above, records[end:split]))
        title_start = split
    return [
        replace(region, notes=tuple(dict.fromkeys((*region.notes, *found[-1].notes)))) for region in found
    ]


def _end_of_body(records: Sequence[Record]) -> int:
    """After the last row with a figure, and those just under it that say that they have none."""
    end = next((at for at in range(len(records), 0, -1) if holds_figures(records[at - 1][1])), 0)
    while 0 < end < len(records) and _follows_closely(records, end) and _lacks_its_figure(records[end][1]):
        end += 1
    return end


def _follows_closely(records: Sequence[Record], at: int) -> bool:
    """No blank row stands above it."""
    return records[at][0] == records[at - 1][0] + 1


def _lacks_its_figure(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and ":" not in filled[0] and (is_gap(filled[-1]) or is_quantity(filled[-1]))


def _titles_start(records: Sequence[Record], end: int, header: int) -> int:
    """Of the lines between two tables, those next to the first and apart from the second are its notes."""
    start = header
    while start > end and (start == header or _follows_closely(records, start)):
        first_word = "".join(line_of(records[start - 1])[1].split()[:1])
        if roles_of(first_word) & {"paperwork", "remark"}:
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
    width = max([len(headers), *(filled_in(cells)[-1] + 1 for _, cells in body)])
    first = next((at for at, (_, cells) in enumerate(body) if not says_one_thing(cells)), 0)
    metadata = body[:first] if first > 1 else ()
    rows = tuple(
        (row, [*cells, *[""] * (width - len(cells))][:width]) for row, cells in body[len(metadata) :]
    )
    _unmerge(rows, sheet)
    titles = (*map(line_of, (*metadata, *reversed(above))), *((None, line) for line in reversed(sheet.above)))
    notes = (*map(line_of, below), *((None, line) for line in sheet.below))
    padded = (*headers, *[Header("")] * (width - len(headers)))
    return Region(sheet, header_row, padded, rows, whole, titles, notes)


def _unmerge(rows: Sequence[Record], sheet: Sheet) -> None:
    """A label that is merged down its rows belongs to each of them."""
    by_row = dict(rows)
    for first, last, at, _ in (span for span in sheet.merged if span[0] < span[1] and span[0] in by_row):
        label = "".join(by_row[first][at : at + 1])
        if not label or is_amount(label):
            continue
        for row in range(first, min(last, rows[-1][0]) + 1):
            if row in by_row:
                by_row[row][at] = label
