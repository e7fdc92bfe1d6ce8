"""The one place that writes sheets to XLSX. Text is never written as a formula."""

import io
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time
from math import ceil, floor, isfinite, log10
from typing import Any

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from ...core.findings import column_letters
from ...core.text import Lang, Text
from .layout import Address, Cell, Formula, Sheet, Styled

_INK, _RULE = "#1F4D3F", "#D5DDD9"
_STYLES: dict[str, dict[str, Any]] = {
    "cell": {"bottom": 1, "bottom_color": _RULE},
    "input": {"font_color": "#0033A0", "bg_color": "#FFF9E5"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": _INK, "valign": "vcenter"},
    "total": {"bold": True, "bg_color": "#E6EFEB"},
    "title": {"bold": True, "font_size": 15, "font_color": _INK},
    "heading": {"bold": True, "font_size": 12, "font_color": _INK},
    "note": {"font_color": "#555555"},
    "alert": {"bold": True, "font_color": "#8A1C00", "bg_color": "#FDECE6"},
    "code": {"font_name": "Consolas", "font_size": 9},
    "left": {"align": "left", "indent": 1},
    "right": {"align": "right", "indent": 0},
    "tonnes": {"num_format": "#,##0.00"},
    "share": {"num_format": "0.0%"},
    "pct": {"num_format": "#,##0.0"},
}
_PROSE_WIDTH = 150  # characters that a note may run to before it wraps
_PAGE_WIDTH = 260  # characters beyond which a sheet is too small to read on one page's width
_LONGEST_TEXT = 32_767

Plain = str | float | date | Formula | None


def write_xlsx(
    sheets: Iterable[Sheet],
    lang: Lang,
    title: str,
    created: datetime,
    names: Mapping[str, Address] | None = None,
) -> bytes:
    output = io.BytesIO()
    book = xlsxwriter.Workbook(output, {"in_memory": True})
    book.set_properties({"title": title, "author": "Cantonal", "created": created.replace(tzinfo=None)})
    formats = _Formats(book)
    for sheet in sheets:
        page = book.add_worksheet(sheet.name)
        _write_rows(page, sheet, formats, lang)
        _set_up(page, sheet)
    for name, at in (names or {}).items():
        book.define_name(name, f"='{at.sheet}'!${column_letters(at.column)}${at.row + 1}")
    book.close()
    return output.getvalue()


class _Formats:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._made: dict[tuple[str, str, bool], Format] = {}

    def get(self, style: str, number_format: str = "General", quoted: bool = False) -> Format:
        key = (style, number_format, quoted)
        if key not in self._made:
            properties = {"font_size": 10, "valign": "top", "text_wrap": True, "num_format": number_format}
            for name in style.split():
                properties |= _STYLES[name]
            self._made[key] = self._book.add_format(properties | {"quote_prefix": quoted})
        return self._made[key]


def _write_rows(page: Worksheet, sheet: Sheet, formats: _Formats, lang: Lang) -> None:
    widths = sheet.widths
    across = max(at for at in range(len(widths)) if at == 0 or sum(widths[: at + 1]) <= _PROSE_WIDTH)
    rows = [[_plain(cell, lang) for cell in cells] for cells in sheet.rows]
    for merged in sheet.merges:
        page.merge_range(*merged, "", formats.get("cell header"))
    spans = {(top, left): sum(widths[left : right + 1]) for top, left, _, right in sheet.merges}
    for row, cells in enumerate(rows):
        if row in sheet.prose:
            page.merge_range(row, 0, row, across, "", formats.get(cells[0][1]))
            spans[row, 0] = sum(widths[: across + 1])
        height = 0.0
        for column, (value, style) in enumerate(cells):
            if isinstance(value, str):
                height = max(height, _height(value, style, spans.get((row, column), widths[column])))
                numbers = "header" in style and _heads_numbers(rows, row, column)
                style = f"{'right' if numbers else 'left'} {style}"
            _write_cell(page, row, column, value, style if row in sheet.prose else f"cell {style}", formats)
        # Not every program fits a row to its wrapped text, and none does so for merged cells.
        if height > 17:
            page.set_row(row, min(height, 409))


def _plain(cell: Cell, lang: Lang) -> tuple[Plain, str]:
    value, style = (cell.value, cell.style) if isinstance(cell, Styled) else (cell, "")
    return value(lang) if isinstance(value, Text) else value, style


def _height(words: str, style: str, width: float) -> float:
    size = max([10, *(_STYLES[name].get("font_size", 10) for name in style.split())])
    room = (width - 2) * 10 / size * (0.9 if "header" in style or "code" in style else 1)
    return sum(ceil(len(line) / room) or 1 for line in words.split("\n")) * size * 1.3 + 3


def _heads_numbers(rows: list[list[tuple[Plain, str]]], row: int, column: int) -> bool:
    """Whether the first value under a header, before its table ends, stands to the right."""
    for below in range(row + 1, len(rows)):
        if column >= len(rows[below]):
            break
        value, style = rows[below][column]
        if value not in (None, ""):
            return "right" in style or not (isinstance(value, str) or "left" in style)
    return False


def _set_up(page: Worksheet, sheet: Sheet) -> None:
    used = sheet.widths[: max(map(len, sheet.rows))]
    for column, width in enumerate(sheet.widths):
        page.set_column(column, column, width)
    page.hide_gridlines(2)
    page.set_landscape()
    page.set_paper(1)  # letter, as used in Costa Rica
    page.set_margins(0.4, 0.4, 0.5, 0.7)
    page.fit_to_pages(ceil(sum(used) / _PAGE_WIDTH), 0)
    page.set_footer("&L&A&R&P / &N")
    if sheet.frozen_columns:
        page.repeat_columns(0, sheet.frozen_columns - 1)
    if sheet.header_row is not None:
        page.freeze_panes(sheet.header_row + 1, sheet.frozen_columns)
        page.repeat_rows(sheet.header_row)
    elif sheet.frozen_columns:
        page.freeze_panes(0, sheet.frozen_columns)


def _write_cell(page: Worksheet, row: int, column: int, value: Plain, style: str, formats: _Formats) -> None:
    if isinstance(value, Formula):
        shown = formats.get(style, _number_format(value.value, 6))
        cached: Any = value.value if isfinite(value.value) else "#NUM!"
        page.write_formula(row, column, f"={value.text}", shown, cached)
    elif isinstance(value, date):
        page.write_datetime(row, column, datetime.combine(value, time()), formats.get(style, "yyyy-mm-dd"))
    elif isinstance(value, int | float) and isfinite(value):
        digits = 10 if "input" in style else 6
        page.write_number(row, column, value, formats.get(style, _number_format(value, digits)))
    elif value:
        words = str(value)[: _LONGEST_TEXT - 1]
        words += " " * words.endswith("</r>")  # XlsxWriter takes text between <r> and </r> for its own markup
        # The quote prefix keeps it text even after someone edits the cell.
        page.write_string(row, column, words, formats.get(style, quoted=words[0] in "=+-@"))
    else:
        page.write_blank(row, column, None, formats.get(style))


def _number_format(value: float, digits: int) -> str:
    """So many significant digits, less trailing zeros. An int is a year or a code, and is written bare."""
    if isinstance(value, int) or not isfinite(value) or not 1e-7 < abs(value) < 1e14:
        return "General"
    places = min(12, max(0, digits - 1 - floor(log10(abs(value)))))
    decimals = len(f"{value:.{places}f}".partition(".")[2].rstrip("0"))
    if decimals:
        return f"#,##0.{'0' * decimals}{'#' * min(2, places - decimals)}"
    return "#,##0" if abs(value) >= 1000 else "General"
