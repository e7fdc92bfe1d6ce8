"""Looks inside an XLSX workbook before it is loaded: its size, and what the loader would lose.

The loader reads 46 % as 0.46, reads an error or a formula with no value as a blank, and says nothing of
hidden rows, formats, formulas or comments.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ....core.findings import DataError
from ..damage import damaged
from ..sheet import ERROR_CELL, UNCALCULATED
from ..xml_tree import attribute
from .extent import Extent, column_index, found_in
from .scan import PLAIN, Scan, Style, adds_rows, style_of

_PLACE = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"([^>]*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v>(0?)</v>)?</c>'
)
_FORMULA = re.compile(rb'r="([A-Z]{1,3})(\d{1,7})"[^>/]*>\s*<(?:\w+:)?f\b([^>]*)>([^<]*)')
_SHARED = re.compile(rb'si="(\d+)"')
_HIDDEN_ROW = re.compile(rb'<row r="(\d{1,7})"[^>]* hidden="(?:1|true)"')
_THEN_A_VALUE = rb"[^>/]*>\s*<(?:\w+:)?(?:v|is|f)\b"
_THREAD_NOTICE = re.compile(r"^\[.*?(Comment|Comentario):", re.DOTALL)
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_MOST_INDEX_BYTES = 50_000_000
_CHUNK_BYTES = 1 << 20
_OVERLAP_BYTES = 10_000


def scan_xlsx(archive: zipfile.ZipFile) -> dict[str, Scan]:
    """By sheet. Raises `DataError` past the limits."""
    names = archive.namelist()
    for name in (name for name in names if name.lower() == "xl/sharedstrings.xml"):
        with archive.open(name) as strings:  # fails if it is larger than the archive says
            while strings.read(_CHUNK_BYTES):
                pass
    styles = _styles(archive) if "xl/styles.xml" in names else {}
    # A program that writes formulas without calculating them stores 0, and asks Excel to do it on opening.
    zeros_stand_in = b'fullCalcOnLoad="1"' in small_part(archive, "xl/workbook.xml")
    scans = {}
    for name, part in _sheet_parts(archive):
        try:
            scans[name] = _scan_sheet(archive, part, styles, zeros_stand_in)
        except DataError as error:
            raise DataError(*(replace(found, sheet=name) for found in error.findings)) from None
        scans[name].comments = list(_comments(archive, part))
    return scans


def small_part(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > _MOST_INDEX_BYTES:
        raise damaged()
    return archive.read(name)


def _links(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[Element, str]]:
    """Each with the name of the part that it leads to."""
    folder, name = posixpath.split(part)
    if (index := f"{folder}/_rels/{name}.rels") in archive.namelist():
        for link in ElementTree.fromstring(small_part(archive, index)):
            yield link, posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    targets = {link.get("Id"): target for link, target in _links(archive, "xl/workbook.xml")}
    for sheet in ElementTree.fromstring(small_part(archive, "xl/workbook.xml")).iterfind(".//{*}sheet"):
        yield sheet.get("name", ""), targets[attribute(sheet, "id")]


def _comments(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, str]]:
    for link, target in _links(archive, part):
        if link.get("Type", "").endswith("/comments") and target in archive.namelist():
            for comment in ElementTree.fromstring(small_part(archive, target)).iterfind(".//{*}comment"):
                text = "".join(run.text or "" for run in comment.iterfind(".//{*}t"))
                if row := re.search(r"\d+", comment.get("ref", "")):
                    yield int(row[0]), " ".join(_THREAD_NOTICE.sub("", text).split())


def _styles(archive: zipfile.ZipFile) -> dict[bytes, Style]:
    """Those that say something, by their number."""
    root = ElementTree.fromstring(small_part(archive, "xl/styles.xml"))
    own = {one.get("numFmtId"): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/{*}numFmt")}
    formats = own | _BUILT_IN_FORMATS
    struck = {
        str(at)
        for at, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(mark.get("val") not in ("0", "false") for mark in font.iterfind("{*}strike"))
    }
    styles = {}
    for at, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        indents = (
            one.get("indent", "")
            for one in style.iterfind("{*}alignment")
            if one.get("horizontal") != "right"
        )
        indent = sum(int(indent) for indent in indents if indent.isdecimal())
        styles[b"%d" % at] = style_of(
            formats.get(style.get("numFmtId"), ""), indent, style.get("fontId") in struck
        )
    return {number: style for number, style in styles.items() if style != PLAIN}


def _scan_sheet(
    archive: zipfile.ZipFile, part: str, styles: dict[bytes, Style], zeros_stand_in: bool
) -> Scan:
    def chunks() -> Iterator[bytes]:
        rest = b""
        with archive.open(part) as xml:
            while chunk := xml.read(_CHUNK_BYTES):
                yield rest + chunk
                rest = chunk[-_OVERLAP_BYTES:]

    scan, extent, adding = Scan(), Extent(chunks), set[bytes]()
    styled = rb' s="(%s)"' % (b"|".join(styles) or b"none")
    anything = rb' hidden="|<(\w+:)?f[ >/]| t="e"|' + styled
    for text in chunks():
        # One pass shows that a stretch of plain values needs no other.
        if not found_in(text, b"|".join([anything, extent.outside(text)])):
            continue
        extent.check(text)
        scan.hidden_rows += map(int, _HIDDEN_ROW.findall(text)) if b' hidden="' in text else ()
        for number, row, column, tag in _cells(text, styled):
            scan.note(row, column, styles[number], re.search(rb' t="(s|str|inlineStr)"', tag) is not None)
        for _, row, column, _ in _cells(text, rb' t="(e)"'):
            scan.mark(row, column, ERROR_CELL)
        if found_in(text, rb"<(\w+:)?f[ >/]"):
            _scan_formulas(text, scan, adding, zeros_stand_in)
    scan.hidden_rows = sorted(set(scan.hidden_rows))
    return scan


def _cells(text: bytes, having: bytes) -> Iterator[tuple[bytes, int, int, bytes]]:
    """The cells with a value and an attribute: what its pattern captures, the row, the column and the tag."""
    for found in re.finditer(having + _THEN_A_VALUE, text) if found_in(text, having) else ():
        tag = text[text.rfind(b"<", 0, found.start()) + 1 : found.end()]
        if place := _PLACE.search(tag):
            yield found[1], int(place[2]), column_index(place[1]), tag


def _scan_formulas(text: bytes, scan: Scan, adding: set[bytes], zeros_stand_in: bool) -> None:
    """`adding` gathers the shared formulas that add rows, since only their first cell spells them out."""
    for name, row, attributes, zero in _UNCALCULATED.findall(text):
        if b't="str"' not in attributes and (zeros_stand_in or not zero):
            scan.mark(int(row), column_index(name), UNCALCULATED)
    for name, row, attributes, formula in _FORMULA.findall(text):
        shared = _SHARED.findall(attributes) if attributes else []
        if name in formula and adds_rows(formula.decode(errors="replace"), int(row), column_index(name)):
            adding.update(shared)
            scan.sum_rows.add(int(row))
        elif not adding.isdisjoint(shared):
            scan.sum_rows.add(int(row))
