"""Reads one PDF: which edition it is, its factors, and what could not be read."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ....core.findings import DataError, finding
from ....core.grouping import by_key
from ....core.names import fold
from ....core.text import t
from ...formats.documents.pdf.reader import is_scan, read_pages
from .figures import Placed, Unread, read_table
from .numbers import decimal_mark
from .pages import TitledPage, titled_page
from .tables import tables_of
from .words import known, says

_FRONT_PAGES = 2
_TITLE_LINES = 8
_YEAR = r"\b(20\d\d)\b"


@dataclass(frozen=True)
class Edition:
    year: int | None  # of publication
    placed: list[Placed]
    unread: list[Unread]
    scanned_pages: list[int]

    @property
    def name(self) -> str:
        return f"IMN-{self.year}" if self.year else "IMN"


def read_edition(content: bytes) -> Edition:
    """Raises `DataError` for a file that is damaged, a scan, or not IMN's publication."""
    if b"%PDF-" not in content[:1024]:
        raise DataError(finding("error", "factor_table.not_pdf"))
    pages = read_pages(content, titled_page)
    # A cover is a picture with a few words, as a stamped scan is.
    scanned = [page.number for page in pages if is_scan(page) and not _is_cover(page, pages)]
    if all(map(is_scan, pages)):
        raise DataError(finding("error", "factor_table.scan"))
    if not _is_imn(pages):
        raise DataError(finding("error", "factor_table.not_imn"))
    tables = tables_of(pages)
    mark = decimal_mark(cell.text for table in tables for row in table.rows for cell in row.cells)
    by_table = [list(read_table(table, mark)) for table in tables]
    read = [
        *_each_once([[each for each in found if isinstance(each, Placed)] for found in by_table]),
        *(each for found in by_table for each in found if isinstance(each, Unread)),
    ]
    placed = [each for each in read if isinstance(each, Placed)]
    if not placed:
        raise DataError(finding("error", "factor_table.scan" if scanned else "factor_table.no_factors"))
    return Edition(_year(pages), placed, [each for each in read if isinstance(each, Unread)], scanned)


def _is_cover(page: TitledPage, pages: Sequence[TitledPage]) -> bool:
    words = [*known("document")["title"], *known("document")["publisher"]]
    return page.number in (1, len(pages)) and says(" ".join(line.text for line in page.lines), words)


def _is_imn(pages: Sequence[TitledPage]) -> bool:
    """A report that only cites IMN has neither its title, nor an edition or its endorsement."""
    words, front = known("document"), pages[:_FRONT_PAGES]
    tops = [[fold(line.text) for line in page.lines[:_TITLE_LINES]] for page in front]
    starts = (" ".join(lines[at:]) for lines in tops for at in range(len(lines)))
    has_title = any(start.startswith(tuple(map(fold, words["title"]))) for start in starts)
    opening, whole = (
        " ".join(x.text for page in some for x in page.lines if not x.is_caption) for some in (front, pages)
    )
    return (
        has_title
        and says(whole, words["publisher"])
        and says(opening, [*words["edition"], *words["endorsement"]])
    )


def _year(pages: Sequence[TitledPage]) -> int | None:
    """The year beside the word "edición", or alone on the next line."""
    lines = [line.text for page in pages[:_FRONT_PAGES] for line in page.lines]
    for line, after in zip(lines, [*lines[1:], ""], strict=True):
        found = re.search(_YEAR, line) or re.fullmatch(_YEAR, after)
        if found and says(line, known("document")["edition"]):
            return int(found[1])
    return None


def _each_once(tables: Sequence[Sequence[Placed]]) -> Iterator[Placed | Unread]:
    """Of two different figures for one factor, neither is taken. Nor is a table that has mostly such."""
    by_id = by_key((each for table in tables for each in table), lambda each: each.factor.id)
    disputed = {name for name, alike in by_id.items() if len({each.factor.value for each in alike}) > 1}
    taken = set()
    for table in tables:
        count = sum(each.factor.id in disputed for each in table)
        for each in table:
            if each.factor.id in disputed:
                yield Unread(each.page, each.printed, t("factor_table.unread_twice"))
            elif 2 * count > len(table):
                yield Unread(each.page, each.printed, t("factor_table.unread_title"))
            elif each.factor.id not in taken:
                taken.add(each.factor.id)
                yield each
