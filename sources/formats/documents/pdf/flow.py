"""Reads the pages as one: joins a table that runs over several, and the wrapped lines of paragraphs."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, takewhile

from ..parts import Part, Table
from .body import table_of
from .columns import borders_of
from .layout import SLACK, Line, Page, joined, reads_on
from .panes import panes_of
from .regions import Region, divided

_PAGE_LABEL = re.compile(
    r"\b(p[áa]g(ina|e|\.)?|hoja)\s*(n[o°º.]*)?:?\s*\d+(\s*(de|of|/)\s*\d+)?\b", re.IGNORECASE
)
_BARE_NUMBER = re.compile(r"[-–] ?(\d{1,3}) ?[-–]|(\d{1,3})(?: ?(?:/|de|of) ?\d{1,3})?")
_CONTINUED = re.compile(r"\W*\b(contin[uú]a(ci[oó]n)?|continued|cont\.|viene de|pasa a)\b.*", re.IGNORECASE)
_EDGE_LINES = 4
_SAMPLE_LINES = 100  # from each end of a long table, so that each new page costs the same
_MARGIN = 0.12  # of a page's height
_NEAR = 2.6  # ems: a line this close to a table's rows may be one of its headings
_PARAGRAPH_LINE = 1.75  # ems between the lines of a paragraph, at most
_FULL_LINE = 0.6  # of the text's width

Item = Line | Region
Run = list[Region]  # one table's pieces, which differ in their columns' widths


def parts_of(pages: list[Page]) -> Iterator[Part]:
    for page in pages:
        _drop_page_number(page)
    items: list[Line | Run] = []
    for page in pages:
        _add_page(items, page, pages)
    lines = [line for page in pages for line in page.lines]
    for is_text, group in groupby(_lone_rows_as_text(items), lambda item: isinstance(item, Line)):
        found = list(group)
        if is_text:
            yield from _paragraphs([item for item in found if isinstance(item, Line)], lines)
        else:
            yield from (_table(item) for item in found if not isinstance(item, Line))
    yield from dict.fromkeys(text for page in pages for text in page.aside)


def _lone_rows_as_text(items: list[Line | Run]) -> Iterator[Line | Run]:
    for item in items:
        yield from [item] if isinstance(item, Line) or item[0].is_table else item[0].lines


def _in_margin(line: Line, page: Page) -> bool:
    return not _MARGIN < (line.y - page.top) / page.height < 1 - _MARGIN


def _drop_page_number(page: Page) -> None:
    edges = {*page.lines[:_EDGE_LINES], *page.lines[-_EDGE_LINES:]}
    kept = []
    for line in page.lines:
        phrases = [p for p in line.phrases if not (line in edges and _PAGE_LABEL.fullmatch(p.text))]
        bare = (
            _BARE_NUMBER.fullmatch(line.phrases[-1].text) if line in (page.lines[0], page.lines[-1]) else None
        )
        if bare and int(bare[1] or bare[2]) == page.number and not line.has_cells:
            continue
        if phrases:
            kept.append(line if len(phrases) == len(line.phrases) else replace(line, phrases=phrases))
    page.lines = kept


def _key(line: Line) -> str:
    return _CONTINUED.sub("", _PAGE_LABEL.sub("", line.text)).strip()


def _add_page(items: list[Line | Run], page: Page, pages: list[Page]) -> None:
    heads = _running_head(items, page, pages[0])
    rest = replace(page, lines=page.lines[len(heads) :])
    found: list[Item] = [*heads, *(item for pane in panes_of(rest) for item in divided(pane))]
    earlier = {
        _key(line)
        for one in pages[: page.number - 1][-2:] + pages[:1]
        if one is not page
        for line in one.lines
    }
    last = max((at for at, item in enumerate(items) if _is_run(item, pages)), default=None)
    first = next(
        (at for at, item in enumerate(found) if isinstance(item, Region) and not _is_title(item, earlier)),
        None,
    )
    run, region = items[last] if last is not None else None, found[first] if first is not None else None
    if isinstance(run, list) and isinstance(region, Region) and run[-1].lines[-1].page == page.number - 1:
        assert last is not None and first is not None
        tail, head = _lines(items[last + 1 :]), _lines(found[:first])
        left_over = _join(run, tail, head, region, page, pages[page.number - 2])
        if left_over is not None:
            del items[last + 1 :]
            found = found[first + 1 :]
            page.aside += [line.text for line in left_over]
    items += [item if isinstance(item, Line) else [item] for item in found]


def _running_head(items: list[Line | Run], page: Page, first: Page) -> list[Line]:
    """The lines that head the first page too, outside its tables. Later they may sit right over the rows."""
    heads = [item for item in items[:_EDGE_LINES] if isinstance(item, Line) and item.page == first.number]

    def is_repeated(line: Line) -> bool:
        return any(_key(one) == _key(line) and abs(line.y - page.top - one.y) < SLACK for one in heads)

    return list(takewhile(is_repeated, page.lines))


def _is_run(item: Line | Run, pages: list[Page]) -> bool:
    """A footer with a figure in it is not the page's last table."""
    if isinstance(item, Line):
        return False
    line = item[0].lines[0]
    return item[0].is_table or not _in_margin(line, pages[line.page - 1])


def _is_title(region: Region, earlier: set[str]) -> bool:
    """Such as a client's number, printed again over each page."""
    return not region.header and all(_key(line) in earlier for line in region.lines)


def _lines(items: list[Line | Run] | list[Item]) -> list[Line]:
    regions = (one for item in items for one in (item if isinstance(item, list) else [item]))
    return [line for one in regions for line in ([one] if isinstance(one, Line) else one.lines)]


def _join(
    run: Run, tail: list[Line], head: list[Line], region: Region, page: Page, before: Page
) -> list[Line] | None:
    """Adds `region` to `run` if it continues it, and gives the lines between that are said nowhere else."""
    last = run[-1]
    titles = {
        "",
        *(_key(line) for line in before.lines if line.y < last.body[-1].y and line not in last.body),
    }
    head = [line for line in head if _key(line) not in titles]
    tail = [
        line
        for line in tail
        if _key(line) and _key(line) not in {_key(one) for one in page.lines[-_EDGE_LINES:]}
    ]
    closing = _headings(tail, last.body[-1])
    opening = [] if region.header else _headings(head[::-1], region.body[0])[::-1]
    tail, head = tail[len(closing) :], head[: len(head) - len(opening)]
    # A title of its own, such as another year, makes it another table even under the same header.
    if any(region.header or line.is_caption or not _in_margin(line, page) for line in head):
        return None
    if sum(not _in_margin(line, before) for line in tail) > (2 if region.header else 0):
        return None
    if region.header and _words(region.header) not in (
        _words(run[0].header),
        _words(run[0].header[-len(region.header) :]),
    ):
        return None
    if (
        region.header
        and any(re.match(r"total", line.text, re.IGNORECASE) for line in last.body[-1:])
        and closing
    ):
        return None
    body = [*closing, *opening, *region.body]
    sample = [*last.header, *last.body[:_SAMPLE_LINES], *last.body[_SAMPLE_LINES:][-_SAMPLE_LINES:]]
    own, theirs = len(borders_of(sample)), len(borders_of(region.lines))
    if len(borders_of([*sample, *region.lines])) == own:
        run[-1] = Region(last.header, [*last.body, *body], [*last.rules, *region.rules])
    elif own == theirs:
        run.append(replace(region, body=body))
    else:
        return None
    return [*tail, *head]


def _words(lines: list[Line]) -> list[str]:
    return sorted(word for line in lines for word in _key(line).split())


def _headings(lines: list[Line], row: Line) -> list[Line]:
    """The short lines next to a table's first or last row, which the page break parted from their rows."""

    def is_heading(pair: tuple[int, Line]) -> bool:
        at, line = pair
        is_near = abs(line.y - (lines[at - 1] if at else row).y) < _NEAR * line.size
        return is_near and len(line.text.split()) < 8 and not line.is_caption and not line.text.endswith(".")

    return [line for _, line in takewhile(is_heading, enumerate(lines[:2]))]


def _table(run: Run) -> Table:
    table, _ = table_of(run[0])
    for region in run[1:]:
        more, depth = table_of(region)
        shift = len(table.rows) - depth
        table.rows += more.rows[depth:]
        table.merged += [(a + shift, b + shift, c, d) for a, b, c, d in more.merged if a > depth]
        table.indents |= {row + shift: indent for row, indent in more.indents.items()}
        table.struck_rows += [row + shift for row in more.struck_rows]
    table.pages = (run[0].lines[0].page, run[-1].lines[-1].page)
    return table


def _paragraphs(lines: list[Line], all_lines: list[Line]) -> list[str]:
    left, right = min(line.left for line in all_lines), max(line.right for line in all_lines)
    paragraphs: list[str] = []
    for at, line in enumerate(lines):
        if at and _wraps(lines[at - 1], line, left, right):
            paragraphs[-1] = joined(paragraphs[-1], line.text)
        else:
            paragraphs.append(line.text)
    return paragraphs


def _wraps(upper: Line, lower: Line, left: float, right: float) -> bool:
    is_near = lower.y - upper.y < _PARAGRAPH_LINE * upper.size or upper.page != lower.page
    if not is_near or abs(upper.size - lower.size) > 0.5 or lower.text[0] in "•-–*" or lower.is_caption:
        return False
    is_long = upper.right - upper.left > _FULL_LINE * (right - left) and len(upper.text.split()) > 4
    if reads_on(upper.text, lower.text):
        return is_long or (
            lower.text[0].islower() and not upper.text.endswith((".", ":")) and "@" not in lower.text
        )
    word = lower.phrases[0].words[0]
    is_full = upper.right + word.right - word.left + upper.size > right
    is_field = upper.has_cells or (word.text.endswith(":") and word.text != lower.text)
    return is_long and is_full and not is_field and upper.page == lower.page and upper.bold == lower.bold
