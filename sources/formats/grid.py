"""Opens any table file, and gives its cells with the row numbers that the user sees."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...core.findings import DataError, finding
from ...core.text import t
from .content import Format, format_of
from .damage import damaged
from .delimited import read_delimited
from .limits import within
from .sheet import Sheet, shown
from .workbook.reader import read_workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)
_BINARY_DOCUMENTS = (".pdf", ".docx")
DOCUMENT_SUFFIXES = (*_BINARY_DOCUMENTS, ".html", ".htm", ".xml")


@dataclass(frozen=True)
class Grid:
    """A small table. Its rows are of one length, and those with no value are left out."""

    sheet: str | None
    separator: str | None
    cells: dict[int, list[str]]  # by row number; `numbers.read_numbers` takes these

    @property
    def rows(self) -> dict[int, list[str]]:
        """The cells as plain text."""
        return {row: [shown(cell) for cell in cells] for row, cells in self.cells.items()}


@contextmanager
def faults_of(file: str) -> Iterator[None]:
    """Places the faults raised inside at `file`; one of the operating system's becomes a `DataError`."""
    try:
        yield
    except DataError as error:
        raise DataError(*(replace(found, file=found.file or file) for found in error.findings)) from None
    except OSError as error:
        found = finding("error", "core.unreadable", cause=error.strerror)
        raise DataError(replace(found, file=file)) from None


def open_sheets(path: Path) -> Iterator[Sheet]:
    """Goes by the content, since agencies' systems export text under the name of a workbook."""
    kind = format_of(path)
    if kind == "empty":
        raise DataError(finding("error", "read.empty"))
    if kind == "workbook":
        yield from read_workbook(path)
    elif kind == "text":
        yield _text_sheet(path)
    else:
        yield from _other_sheets(path, kind)


def _other_sheets(path: Path, kind: Format) -> Iterator[Sheet]:
    """Each reader is imported when a file needs it, since their libraries are slow to load."""
    if kind == "pdf":
        from .documents.pdf.reader import read_pdf

        return read_pdf(path)
    if kind == "word":
        from .documents.word import read_word

        return read_word(path)
    if kind in ("web", "web_archive"):
        from .documents.web import read_web_page

        return read_web_page(path, archived=kind == "web_archive")
    if kind == "excel_xml":
        from .workbook.excel_xml import read_excel_xml

        return read_excel_xml(path)
    raise DataError(finding("error", "read.other_xml"))


def _text_sheet(path: Path) -> Sheet:
    if path.suffix.lower() in _BINARY_DOCUMENTS:
        raise damaged(t("read.damaged_pdf") if path.suffix.lower() == ".pdf" else t("read.damaged_word"))
    sheet = read_delimited(path)
    if not sheet.head:
        raise DataError(finding("error", "read.empty"))
    if path.suffix.lower() in WORKBOOK_SUFFIXES and all(len(cells) < 2 for _, cells in sheet.head):
        raise DataError(finding("error", "read.damaged"))
    return sheet


def read_grids(path: Path, file: str | None = None) -> list[Grid]:
    """Every sheet of a file, whole. Raises `DataError`, placed at `file` (by default, its name)."""
    grids, count = [], 0
    with faults_of(file or path.name):
        for sheet in _plain_sheets(path):
            cells: dict[int, list[str]] = {}
            for block in sheet.blocks():
                count += len(block.rows) * len(block.columns)
                within("sheet_cells", count)
                cells.update(block.records())
            width = max(map(len, cells.values()), default=0)
            padded = {row: [*values, *[""] * (width - len(values))] for row, values in cells.items()}
            grids.append(Grid(sheet.name, sheet.separator, padded))
    return grids


def _plain_sheets(path: Path) -> Iterator[Sheet]:
    """Refuses the formats whose reading someone has to confirm, as `read_grids` has no one to ask."""
    kind = format_of(path)
    if kind in ("web", "web_archive", "excel_xml", "xml"):
        raise DataError(finding("error", "read.web_page"))
    if kind in ("pdf", "word"):
        raise damaged()
    for sheet in open_sheets(path):
        if sheet.new_format:
            raise damaged()
        yield sheet


def fetch_rows(path: Path, sheet: str | None, rows: Collection[int]) -> dict[int, list[str]]:
    """The cells of some rows of a file of any size. Rows with no value are left out."""
    wanted = np.fromiter(rows, dtype=np.int64)
    found: dict[int, list[str]] = {}
    with faults_of(path.name):
        chosen = next((one for one in open_sheets(path) if one.name == sheet), None)
        for block in chosen.blocks() if chosen and len(wanted) else ():
            for row, cells in block.where(np.isin(block.rows, wanted)).records():
                found[row] = [shown(cell) for cell in cells]
            if block.rows[-1] >= wanted.max():
                break
    return found
