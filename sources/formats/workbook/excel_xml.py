"""Excel 2003's XML workbooks, which reporting systems save under the name of an XLS."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from ....core.findings import column_letters
from ....core.text import t
from ..damage import damage_named
from ..encoding import STRAY_BYTES, encoding_of
from ..limits import within
from ..sheet import ERROR_CELL, UNCALCULATED, Sheet
from ..xml_tree import attribute, parsed
from .cells import Values, sheet_from
from .scan import PLAIN, Scan, Style, adds_rows, style_of

_RELATIVE = re.compile(r"\bR(?:\[(-?\d+)\]|(\d+))?C(?:\[(-?\d+)\]|(\d+))?")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w+;)")


def read_excel_xml(path: Path) -> Iterator[Sheet]:
    within("markup_bytes", path.stat().st_size)
    with damage_named(t("read.damaged_web")):
        # Systems that write it by hand declare the wrong encoding, and leave "&" as it is.
        text = re.sub(r"^\s*<\?xml [^>]*>", "", path.read_text(encoding_of(path), STRAY_BYTES))
        root = parsed(_BARE_AMPERSAND.sub("&amp;", text))
        styles = _styles(root)
        return iter([_sheet(element, styles) for element in root.iterfind("{*}Worksheet")])


def _styles(root: Element) -> dict[str, Style]:
    settings: dict[str, dict[str, str]] = {}
    for style in root.iterfind("{*}Styles/{*}Style"):
        own = {key.rpartition("}")[2]: value for part in style for key, value in part.items()}
        settings[attribute(style, "ID")] = settings.get(attribute(style, "Parent"), {}) | own
    return {
        name: style_of(
            own.get("Format", "").replace("Percent", "0%"),
            0 if own.get("Horizontal") == "Right" else int(own.get("Indent", 0)),
            own.get("StrikeThrough") == "1",
        )
        for name, own in settings.items()
    }


def _number(element: Element, name: str) -> int:
    return max(0, int(attribute(element, name) or 0))


def _sheet(element: Element, styles: dict[str, Style]) -> Sheet:
    scan, row, width = Scan(), 0, 0
    filled: dict[int, Values] = {}
    for source in element.iterfind("{*}Table/{*}Row"):
        row = _number(source, "Index") or row + 1
        if values := _row(source, row, styles, scan):
            filled[row], width = values, max(width, len(values))
            within("sheet_cells", row * width)
            if attribute(source, "Hidden") == "1":
                scan.hidden_rows.append(row)
        row += _number(source, "Span")
    rows = (filled.get(at, []) for at in range(1, max(filled, default=0) + 1))
    hidden = "Hidden" in element.findtext("{*}WorksheetOptions/{*}Visible", "")
    return replace(sheet_from(attribute(element, "Name"), rows, scan), hidden=hidden, new_format=True)


def _row(source: Element, row: int, styles: dict[str, Style], scan: Scan) -> Values:
    values: Values = []
    column = 0
    for cell in source.iterfind("{*}Cell"):
        column = (_number(cell, "Index") or column + 1) - 1
        across, down = _number(cell, "MergeAcross"), _number(cell, "MergeDown")
        if (value := _value(cell)) != "":
            within("columns", column + across + 1)
            within("sheet_cells", (row + down) * (column + across + 1))
            values += [""] * (column + 1 - len(values))
            values[column] = value
            style = styles.get(attribute(cell, "StyleID") or attribute(source, "StyleID"), PLAIN)
            scan.note(row, column, style, isinstance(value, str))
            if across or down:
                scan.merged.append((row, row + down, column, column + across))
        if (formula := attribute(cell, "Formula")) and adds_rows(_as_a1(formula, row, column), row, column):
            scan.sum_rows.add(row)
        if (comment := cell.find("{*}Comment")) is not None:
            scan.comments.append((row, " ".join("".join(comment.itertext()).split())))
        column += across + 1
    return values


def _value(cell: Element) -> Any:
    data = cell.find("{*}Data")
    text, kind = ("", "") if data is None else ("".join(data.itertext()), attribute(data, "Type"))
    if not text.strip():
        return UNCALCULATED if attribute(cell, "Formula") and kind != "String" else ""
    try:
        if kind == "Number":
            return float(text)
        if kind == "DateTime":
            return datetime.datetime.fromisoformat(text.strip())
    except ValueError:
        return text
    return {"Error": ERROR_CELL, "Boolean": text == "1"}.get(kind, text)


def _as_a1(formula: str, row: int, column: int) -> str:
    def place(found: re.Match[str]) -> str:
        own_row = int(found[2]) if found[2] else row + int(found[1] or 0)
        own_column = int(found[4]) - 1 if found[4] else column + int(found[3] or 0)
        return f"{column_letters(max(0, own_column))}{own_row}"

    return _RELATIVE.sub(place, formula)
