"""Gathers the publication's lines into tables, each with its header and its titles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ....core.names import fold
from ...formats.documents.pdf.layout import Line
from .pages import SideTitle, TitledPage
from .panes import in_reading_order
from .rows import Row, row_of, take_wrapped, with_whole_rows
from .units import find_unit
from .words import header_words, known, says, title_words

# Distances are in ems of the rows' type.
_HEADER_GAP = 3.2
_ROW_GAP = 8
_TITLE_TYPE = 1.3
_SIDE_TITLE_REACH = 3
_PROSE_WORDS = 9
_PAGE_NUMBER = re.compile(r"[-–\s]*\d{1,3}(\s*(de|/)\s*\d{1,3})?[-–\s]*")


@dataclass
class Table:
    """The part of a table that is on one page. A later part may share the header of the one before."""

    header: list[Line]
    titles: list[str]
    rows: list[Row]
    top: float
    may_continue: bool = False  # it has no title above it, and the header of the table on the page before

    @property
    def page(self) -> int:
        return self.rows[0].line.page

    @property
    def bottom(self) -> float:
        return self.rows[-1].line.y


def tables_of(pages: Sequence[TitledPage]) -> list[Table]:
    tables: list[Table] = []
    for between, row in _rows(pages):
        last = tables[-1] if tables else None
        if last and last.page == row.line.page and _only_subheadings(last.rows[-1], between, row):
            last.rows.append(row)
        else:
            tables.append(_started(between, row, last))
    for page in pages:
        for title in page.side_titles:
            _give_side_title(title, [table for table in tables if table.page == page.number])
    for before, table in pairwise(tables):
        repeats_a_row = {row.label for row in before.rows} & {row.label for row in table.rows}
        if table.may_continue and not repeats_a_row and not says(" ".join(table.titles), title_words()):
            table.titles += before.titles
    return tables


def _rows(pages: Sequence[TitledPage]) -> Iterator[tuple[list[Line], Row]]:
    """Each row, with the lines between it and the row before."""
    rules = [rule for page in pages for rule in page.rules]
    between: list[Line] = []
    last: Row | None = None
    for line in (line for page in pages for line in with_whole_rows(in_reading_order(_body(page)), rules)):
        if row := row_of(line):
            yield take_wrapped(last, between, row, rules), row
            between, last = [], row
        else:
            between.append(line)
    take_wrapped(last, between, None, rules)


def _body(page: TitledPage) -> list[Line]:
    """Without the page's number, and the running lines at its top and foot."""
    edges = (*page.lines[:2], *page.lines[-2:])
    return [
        line
        for line in page.lines
        if not (line in edges and _is_running(line.text))
        and not (
            line in (page.lines[0], page.lines[-1])
            and _PAGE_NUMBER.fullmatch(line.text)
            and not line.has_cells
        )
    ]


def _is_running(text: str) -> bool:
    return says(text, known("document")["running"]) and not says(text, title_words()) and not find_unit(text)


def _only_subheadings(upper: Row, between: Sequence[Line], lower: Row) -> bool:
    """Such as "Pastos", among the crops."""
    size = upper.line.size
    heights = [upper.line.y, *(line.y for line in between), lower.line.y]
    is_close = all(0 < b - a < (_HEADER_GAP if between else _ROW_GAP) * size for a, b in pairwise(heights))
    return is_close and all(
        not line.has_cells
        and line.size < _TITLE_TYPE * size
        and not says(line.text, [*header_words(), *title_words()])
        and not re.search(r"[\d/]", line.text)
        for line in between
    )


def _started(between: Sequence[Line], row: Row, last: Table | None) -> Table:
    header = _header(between, row)
    above = [line for line in between if line not in header and not line.is_caption]
    titles = [line.text for line in above]
    top = min(line.y for line in (*header, row.line))
    if last is None or not _is_after_a_break(last, row):
        return Table(header, titles, [row], top)
    says_continued = any(
        fold(text).endswith(tuple(map(fold, known("document")["continued"]))) for text in titles
    )
    if not header and (says_continued or all(map(_is_subheading, above))):
        return Table(last.header, titles, [row], top, may_continue=True)
    same_header = [line.text for line in header] == [line.text for line in last.header]
    return Table(header, titles, [row], top, may_continue=same_header and (says_continued or not titles))


def _is_after_a_break(last: Table, row: Row) -> bool:
    """The row is on the next page, or in the next column of this one."""
    return row.line.page == last.page + 1 or (row.line.page == last.page and row.line.y <= last.bottom)


def _is_subheading(line: Line) -> bool:
    return fold(line.text) in map(fold, known("labels")["subheadings"])


def _header(between: Sequence[Line], row: Row) -> list[Line]:
    """The lines right above the first row, up to a title, a note or prose. It may end the page before."""
    header: list[Line] = []
    below = row.line
    for line in reversed(between):
        is_far = line.page == below.page and below.y - line.y > _HEADER_GAP * row.line.size
        is_prose = not line.has_cells and len(line.text.split()) > _PROSE_WORDS and not find_unit(line.text)
        is_label = not line.has_cells and not says(line.text, header_words()) and not find_unit(line.text)
        is_title = line.size > _TITLE_TYPE * row.line.size and (is_label or _is_whole(header))
        if is_far or is_prose or is_title or line.is_caption:
            break
        if is_label and line.left < row.cells[0].left - row.line.size and _is_whole(header):
            break
        header.insert(0, below := line)
    return (
        header
        if any(x.has_cells or says(x.text, header_words()) or find_unit(x.text) for x in header)
        else []
    )


def _is_whole(header: Sequence[Line]) -> bool:
    return says(" ".join(line.text for line in header), [*known("header")["factor"], *known("header")["gwp"]])


def _give_side_title(title: SideTitle, tables: Sequence[Table]) -> None:
    """It goes to the table that it shares the most height with."""

    def shared(table: Table) -> float:
        return min(title.bottom, table.bottom) - max(title.top, table.top)

    table = max(tables, key=shared, default=None)
    if table and shared(table) > -_SIDE_TITLE_REACH * table.rows[0].line.size:
        table.titles.append(title.text)
