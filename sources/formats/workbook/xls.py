"""Old Excel files through xlrd, which sees their formats, and opens some that the fast loader refuses."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

from ....core.findings import DataError, finding
from ..damage import damage_named
from ..limits import within
from ..sheet import ERROR_CELL, Sheet
from .cells import sheet_from
from .scan import PLAIN, Scan, Style, style_of

_MOST_BYTES_FOR_FORMATS = 2_000_000  # xlrd takes about a second for these
_TEXT, _NUMBER, _DATE, _BOOLEAN, _ERROR = range(1, 6)  # xlrd's kinds of cell
_RIGHT = 3


def scan_xls(content: bytes) -> dict[str, Scan]:
    """By sheet. The values are read already, so a file that xlrd cannot open only loses its formats."""
    if len(content) > _MOST_BYTES_FOR_FORMATS:
        return {}
    try:
        with damage_named():
            book = _opened(content)
            styles = _styles(book)
            return {sheet.name: replace(_scan(sheet, styles), marks={}) for sheet in book.sheets()}
    except DataError:
        return {}


def salvaged_sheets(content: bytes) -> Iterator[Sheet]:
    with damage_named():
        book = _opened(content)
        styles = _styles(book)
    for loaded in book.sheets():
        with damage_named():
            within("sheet_cells", loaded.nrows * loaded.ncols)
            rows = ([_value(cell, book.datemode) for cell in row] for row in loaded.get_rows())
            sheet = sheet_from(loaded.name, rows, _scan(loaded, styles))
        yield replace(sheet, hidden=bool(loaded.visibility), new_format=True)


def _opened(content: bytes) -> Any:
    import xlrd
    from xlrd.biffh import XLRDError

    try:
        return xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # sectors claimed twice, which some exporters always write
        )
    except XLRDError as error:
        if "encrypted" in str(error):
            raise DataError(finding("error", "read.protected")) from None
        raise


def _styles(book: Any) -> dict[int, Style]:
    styles = {}
    for at, style in enumerate(book.xf_list):
        number_format = getattr(book.format_map.get(style.format_key), "format_str", None) or ""
        indent = 0 if style.alignment.hor_align == _RIGHT else style.alignment.indent_level
        struck = any(font.struck_out for font in book.font_list[style.font_index :][:1])
        styles[at] = style_of(number_format, indent, struck)
    return {at: style for at, style in styles.items() if style != PLAIN}


def _scan(sheet: Any, styles: dict[int, Style]) -> Scan:
    scan = Scan(
        merged=[(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
    )
    scan.hidden_rows = sorted(row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden)
    scan.comments = [
        (row + 1, " ".join(note.text.split())) for (row, _), note in sorted(sheet.cell_note_map.items())
    ]
    for row, cells in enumerate(sheet.get_rows(), 1):
        for column, cell in enumerate(cells):
            if cell.xf_index in styles and cell.value != "":
                scan.note(row, column, styles[cell.xf_index], cell.ctype == _TEXT)
    return scan


def _value(cell: Any, date_mode: Literal[0, 1]) -> Any:
    from xlrd.xldate import xldate_as_datetime

    if cell.ctype == _DATE:
        moment = xldate_as_datetime(cell.value, date_mode)
        return moment.time() if cell.value < 1 else moment
    if cell.ctype == _ERROR:
        return ERROR_CELL
    return bool(cell.value) if cell.ctype == _BOOLEAN else cell.value
