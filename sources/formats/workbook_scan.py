"""Looks inside a zipped workbook before it is loaded: its size, and what the loader would lose.

The loader reserves memory for every cell up to the last, reads 46 % as 0.46, reads an error or a formula
with no value as a blank, and does not say which rows are hidden.
"""

import re
import string
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from xml.etree import ElementTree

from ...core.findings import DataError, finding
from .limits import within
from .sheet import ERROR_CELL, UNCALCULATED, Span

PERCENT = "%"
_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c\b([^>]*?)\br="([A-Z]{1,3})(\d{1,7})"([^>/]*)>\s*<(?:\w+:)?(?:v|is|f)\b'
)
_XLSX_PLACE = re.compile(rb'r="([A-Z]{1,3}\d{1,7})"[^>/]*>\s*<(?:\w+:)?(?:v|is|f)\b')
_LETTERS, _DIGITS = string.ascii_uppercase.encode(), string.digits.encode()
_XLSX_FORMULA = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"([^>]*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v>(0?)</v>)?</c>'
)
_XLSX_HIDDEN_ROW = re.compile(rb'<row r="(\d{1,7})"[^>]* hidden="(?:1|true)"')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_MOST_INDEX_BYTES = 50_000_000


@dataclass
class Scan:
    marks: dict[int, dict[int, str]] = field(default_factory=dict)  # row, column: PERCENT, or a stand-in
    merged: list[Span] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)


def scan_workbook(archive: zipfile.ZipFile) -> dict[str, Scan]:
    """By sheet. Raises `DataError` past the limits."""
    within("unpacked_bytes", sum(member.file_size for member in archive.infolist()))
    names = archive.namelist()
    if "content.xml" in names:
        if "META-INF/manifest.xml" in names and b"encryption-data" in _index(
            archive, "META-INF/manifest.xml"
        ):
            raise DataError(finding("error", "read.protected"))
        return _scan_ods(archive)
    for name in (name for name in names if name.lower() == "xl/sharedstrings.xml"):
        with archive.open(name) as strings:  # fails if it is larger than the archive says
            while strings.read(1 << 22):
                pass
    percent_styles = _percent_styles(archive) if "xl/styles.xml" in names else set()
    # A program that writes formulas without calculating them stores 0, and asks Excel to do it on opening.
    zeros_stand_in = b'fullCalcOnLoad="1"' in _index(archive, "xl/workbook.xml")
    scans = {}
    for name, part in _xlsx_parts(archive):
        try:
            scans[name] = _scan_xlsx(archive, part, percent_styles, zeros_stand_in)
        except DataError as error:
            raise DataError(*(replace(found, sheet=name) for found in error.findings)) from None
    return scans


def _index(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > _MOST_INDEX_BYTES:
        raise DataError(finding("error", "read.damaged"))
    return archive.read(name)


def _xlsx_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(_index(archive, "xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(_index(archive, "xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        yield sheet.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    styles = ElementTree.fromstring(_index(archive, "xl/styles.xml"))
    formats = {"9", "10"} | {  # the built-in 0% and 0.00%
        own.get("numFmtId")
        for own in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", own.get("formatCode", ""))
    }
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {b' s="%d"' % at for at, style in cell_styles if style.get("numFmtId") in formats}


def _scan_xlsx(archive: zipfile.ZipFile, part: str, percent_styles: set[bytes], zeros_stand_in: bool) -> Scan:
    scan, height, width, rest = Scan(), 0, 0, b""
    with archive.open(part) as xml:
        while chunk := xml.read(1 << 22):
            text, rest = rest + chunk, chunk[-10_000:]
            places = b" ".join(_XLSX_PLACE.findall(text))
            rows, letters = (set(places.translate(None, other).split()) for other in (_LETTERS, _DIGITS))
            height = max([height, *map(int, rows)])
            width = max([width, *(_column_index(name) + 1 for name in letters)])
            within("columns", width)
            within("sheet_cells", height * width)
            if b' hidden="' in text:
                scan.hidden_rows += map(int, _XLSX_HIDDEN_ROW.findall(text))
            for name, row, mark in _marked_cells(text, percent_styles, zeros_stand_in):
                scan.marks.setdefault(int(row), {})[_column_index(name)] = mark
    return scan


def _marked_cells(
    text: bytes, percent_styles: set[bytes], zeros_stand_in: bool
) -> Iterator[tuple[bytes, bytes, str]]:
    for cell in _XLSX_CELL.finditer(text) if _mark(text, percent_styles) else ():
        if mark := _mark(cell[1] + cell[4], percent_styles):
            yield cell[2], cell[3], mark
    for name, row, attributes, zero in _XLSX_FORMULA.findall(text) if b"<f" in text else ():
        if b't="str"' not in attributes and (zeros_stand_in or not zero):
            yield name, row, UNCALCULATED


def _mark(attributes: bytes, percent_styles: set[bytes]) -> str | None:
    if b't="e"' in attributes:
        return ERROR_CELL
    return PERCENT if any(style in attributes for style in percent_styles) else None


def _column_index(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _scan_ods(archive: zipfile.ZipFile) -> dict[str, Scan]:
    scans: dict[str, Scan] = {}
    scan, row, width, cells, cells_before = Scan(), 1, 0, 0, 0
    with archive.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if filled := _scan_ods_row(element, row, repeats, scan):
                    width = max(width, filled)
                    if element.get(f"{_TABLE}visibility", "visible") != "visible":
                        scan.hidden_rows += range(row, row + repeats)
                    cells = (row + repeats - 1) * width
                    within("sheet_cells", cells_before + cells)  # this format loads all its sheets at once
                row += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                scans[element.get(f"{_TABLE}name", "")] = scan
                scan, row, width, cells, cells_before = Scan(), 1, 0, 0, cells_before + cells
                element.clear()
    return scans


def _scan_ods_row(element: ElementTree.Element, row: int, repeats: int, scan: Scan) -> int:
    """The row's width, up to its last value."""
    column = width = 0
    for cell in element:
        end = column + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if kind := cell.get(f"{_OFFICE}value-type"):
            width = end
            within("columns", width)
            within("sheet_cells", (row + repeats - 1) * width)
            down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down > 1 or across > 1:
                scan.merged.append((row, row + down - 1, column, column + across - 1))
            mark = (
                PERCENT if kind == "percentage" else ERROR_CELL if "error" in cell.attrib.values() else None
            )
            for at in range(row, row + repeats) if mark else ():
                scan.marks.setdefault(at, {}).update(dict.fromkeys(range(column, end), mark or ""))
        column = end
    return width
