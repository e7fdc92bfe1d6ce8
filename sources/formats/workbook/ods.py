"""Looks inside an ODS workbook before it is loaded: its size, and what the loader would lose."""

import re
import zipfile
from itertools import product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ....core.findings import DataError, finding
from ..limits import MOST, within
from ..sheet import ERROR_CELL
from ..xml_tree import attribute, tag_of
from .scan import PERCENT, PLAIN, Scan, Style, adds_rows
from .xlsx import small_part

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_POINTS = {"cm": 28.35, "mm": 2.835, "in": 72.0, "pt": 1.0}
_POINTS_AN_INDENT = 10


def scan_ods(archive: zipfile.ZipFile) -> dict[str, Scan]:
    """By sheet. Raises `DataError` past the limits."""
    names = archive.namelist()
    if "META-INF/manifest.xml" in names and b"encryption-data" in small_part(
        archive, "META-INF/manifest.xml"
    ):
        raise DataError(finding("error", "read.protected"))
    words = (
        _format_words(ElementTree.fromstring(small_part(archive, "styles.xml")))
        if "styles.xml" in names
        else {}
    )
    scans: dict[str, Scan] = {}
    styles: dict[str, Style] = {}
    by_column: list[str] = []
    scan, row, width, cells, cells_before = Scan(), 1, 0, 0, 0
    with archive.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if filled := _scan_row(element, range(row, row + repeats), scan, styles, by_column):
                    width = max(width, filled)
                    cells = (row + repeats - 1) * width
                    within("sheet_cells", cells_before + cells)  # this format loads all its sheets at once
                row += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                repeats = min(int(element.get(f"{_TABLE}number-columns-repeated", 1)), MOST["columns"])
                by_column += [element.get(f"{_TABLE}default-cell-style-name", "")] * repeats
            elif element.tag == f"{_OFFICE}automatic-styles":
                styles = _styles(element, words | _format_words(element))
            elif element.tag == f"{_TABLE}table":
                scans[element.get(f"{_TABLE}name", "")] = scan
                scan, row, width, cells, cells_before, by_column = Scan(), 1, 0, 0, cells_before + cells, []
                element.clear()
    return scans


def _format_words(root: Element) -> dict[str, str]:
    texts = {
        attribute(style, "name"): " ".join(
            " ".join(part.text or "" for part in style.iterfind("{*}text")).split()
        )
        for style in root.iterfind(".//{*}number-style")
    }
    return {name: words for name, words in texts.items() if any(map(str.isalpha, words))}


def _styles(root: Element, words: dict[str, str]) -> dict[str, Style]:
    styles = {}
    for style in (one for one in root if tag_of(one) == "style"):
        own = {key.rpartition("}")[2]: value for part in style for key, value in part.items()}
        margin = re.fullmatch(r"(\d*\.?\d+)(cm|mm|in|pt)", own.get("margin-left", ""))
        styles[attribute(style, "name")] = Style(
            indent=round(float(margin[1]) * _POINTS[margin[2]] / _POINTS_AN_INDENT) if margin else 0,
            struck=own.get("text-line-through-style", "none") != "none",
            words=words.get(attribute(style, "data-style-name"), ""),
        )
    return {name: style for name, style in styles.items() if style != PLAIN}


def _scan_row(
    element: Element, rows: range, scan: Scan, styles: dict[str, Style], by_column: list[str]
) -> int:
    """The row's width, up to its last value."""
    column = width = 0
    for cell in element:
        end = column + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if cell.get(f"{_OFFICE}value-type"):
            width = end
            within("columns", width)
            within("sheet_cells", (rows.stop - 1) * width)
            name = cell.get(f"{_TABLE}style-name") or "".join(by_column[column : column + 1])
            _scan_cell(cell, rows, range(column, end), scan, styles.get(name))
        if (note := cell.find(f"{_OFFICE}annotation")) is not None:
            scan.comments.append(
                (rows.start, " ".join("".join(line.itertext()) for line in note.iterfind("{*}p")))
            )
        column = end
    if width and element.get(f"{_TABLE}visibility", "visible") != "visible":
        scan.hidden_rows += rows
    return width


def _scan_cell(cell: Element, rows: range, columns: range, scan: Scan, style: Style | None) -> None:
    row, column, kind = rows.start, columns.start, cell.get(f"{_OFFICE}value-type")
    down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
    if down > 1 or across > 1:
        scan.merged.append((row, row + down - 1, column, column + across - 1))
    formula = cell.get(f"{_TABLE}formula")
    if formula and adds_rows(re.sub(r"^\w+:|\[\.|\]|(?<=:)\.", "", formula), row, column):
        scan.sum_rows.add(row)
    mark = PERCENT if kind == "percentage" else ERROR_CELL if "error" in cell.attrib.values() else None
    for place in product(rows, columns) if mark or style else ():
        if mark:
            scan.mark(*place, mark)
        scan.note(*place, style or PLAIN, kind == "string")
