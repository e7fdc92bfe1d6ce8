"""Word files (.docx), as they show with their tracked changes accepted."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from ....core.findings import DataError, finding
from ....core.text import t
from ..damage import damage_named
from ..limits import within
from ..sheet import Sheet
from ..xml_tree import attribute, parsed, tag_of
from .parts import Part, Table, leading_spaces, raised, sheets_of, tidy, typed_parts

_SIGNS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Text boxes are read apart, and Fallback repeats them for old programs.
_NOT_SHOWN = {"del", "moveFrom", "Fallback", "pPr", "txbxContent"}
_TWIPS_A_SPACE = 60
_PAGE_NUMBER = re.compile(r"(p[áa]g(ina|e|\.)?\s*)?\d{0,3}(\s*(de|of|/)\s*\d{0,3})?", re.IGNORECASE)


def read_word(path: Path) -> Iterator[Sheet]:
    within("document_bytes", path.stat().st_size)
    with damage_named(t("read.damaged_word")), zipfile.ZipFile(path) as archive:
        names = sorted(name for name in archive.namelist() if re.fullmatch(r"word/\w+\.xml", name))
        within("markup_bytes", sum(archive.getinfo(name).file_size for name in names))

        def roots(kind: str) -> list[Element]:
            return [
                parsed(archive.read(name)) for name in names if re.fullmatch(rf"word/{kind}\d*\.xml", name)
            ]

        notes = {attribute(note, "id"): _plain(note) for root in roots("comments") for note in root}
        documents = [_styled(root, roots("styles")) for root in roots("document")]
        body = [part for root in documents for part in typed_parts(_parts(root, notes))]
        footnotes = [_plain(note) for root in roots("(foot|end)notes") for note in root]
        parts = [*_margin(roots("header")), *body, *footnotes, *_margin(roots("footer"))]
        if not any(body) and any(name.startswith("word/media/") for name in archive.namelist()):
            raise DataError(finding("error", "read.scan"))
    return sheets_of(parts)


def _styled(document: Element, sheets: list[Element]) -> Element:
    """Adds to each run's own settings those of its style, which may raise, hide or strike it."""
    styles = {attribute(style, "styleId"): style.findall("{*}rPr/*") for root in sheets for style in root}
    for settings in document.findall(".//{*}rPr[{*}rStyle]"):
        settings.extend(styles.get(_value(settings, "{*}rStyle"), []))
    return document


def _margin(roots: list[Element]) -> list[str]:
    """A letterhead is text even when a table lays it out."""
    texts = (_plain(paragraph) for root in roots for paragraph in root.iterfind(".//{*}p"))
    return [text for text in dict.fromkeys(texts) if not _PAGE_NUMBER.fullmatch(text)]


def _inside(element: Element, *tags: str) -> Iterator[Element]:
    """The nearest descendants with those tags, through content controls and other wrappers."""
    for child in element:
        if tag_of(child) in tags:
            yield child
        elif tag_of(child) not in _NOT_SHOWN:
            yield from _inside(child, *tags)


def _parts(element: Element, notes: dict[str, str]) -> Iterator[Part]:
    for block in _inside(element, "p", "tbl"):
        if tag_of(block) == "p":
            yield from _text(block).split("\n")
            for box in _inside(block, "txbxContent"):
                yield from _parts(box, notes)
        elif _is_layout(block):
            for cell in _inside(block, "tc"):
                yield from _parts(cell, notes)
        else:
            yield _table(block, notes)


def _is_layout(table: Element) -> bool:
    return table.find(".//{*}tbl") is not None or len(table.findall(".//{*}tc")) == 1


def _is_on(element: Element, path: str) -> bool:
    found = element.find(path)
    return found is not None and attribute(found, "val") not in ("0", "false", "off")


def _value(element: Element, path: str) -> str:
    found = element.find(path)
    return "" if found is None else attribute(found, "val")


def _run_text(run: Element) -> str:
    if _is_on(run, "{*}rPr/{*}vanish"):
        return ""
    text = "".join(
        child.text or "" if tag_of(child) == "t" else _SIGNS.get(tag_of(child), "") for child in run
    )
    return raised(text) if _value(run, "{*}rPr/{*}vertAlign") == "superscript" else text


def _is_struck(run: Element) -> bool:
    return _is_on(run, "{*}rPr/{*}strike") or _is_on(run, "{*}rPr/{*}dstrike")


def _text(paragraph: Element) -> str:
    """A figure struck out beside its correction is left out, or the two would run together."""
    runs = [(_run_text(run), _is_struck(run)) for run in _inside(paragraph, "r")]
    corrected = any(re.search(r"\d", text) and not struck for text, struck in runs)
    return "".join(text for text, struck in runs if not (struck and corrected))


def _plain(element: Element) -> str:
    paragraphs = [element] if tag_of(element) == "p" else _inside(element, "p")
    return tidy(" ".join(map(_text, paragraphs)))


def _table(element: Element, notes: dict[str, str]) -> Table:
    table = Table()
    spans: list[list[int]] = []
    open_spans: dict[int, list[int]] = {}  # by first column
    rows = (row for row in _inside(element, "tr") if row.find("{*}trPr/{*}del") is None)
    count = 0
    for number, row in enumerate(rows, 1):
        within("columns", before := int(_value(row, "{*}trPr/{*}gridBefore") or 0))
        cells = [""] * before
        for cell in _inside(row, "tc"):
            column, across = len(cells), max(1, int(_value(cell, "{*}tcPr/{*}gridSpan") or 1))
            within("columns", column + across)
            down = cell.find("{*}tcPr/{*}vMerge")
            if down is not None and attribute(down, "val") != "restart" and column in open_spans:
                open_spans[column][1] = number
                cells += [""] * across
            else:
                open_spans[column] = [number, number, column, column + across - 1]
                spans.append(open_spans[column])
                cells += [_cell_text(cell), *[""] * (across - 1)]
        within("document_cells", count := count + len(cells))
        table.rows.append(cells)
        _note_formats(table, row, notes)
    table.merged = [(a, b, c, d) for a, b, c, d in spans if b > a or d > c]
    return table


def _cell_text(cell: Element) -> str:
    """Figures on lines of their own must not read as one figure with spaces in it."""
    lines = "\n".join(_text(paragraph) for paragraph in _inside(cell, "p"))
    return tidy(re.sub(r"(?<=\d) *[\n\t]\s*(?=\d)", " / ", lines))


def _note_formats(table: Table, row: Element, notes: dict[str, str]) -> None:
    number = len(table.rows)
    paragraphs = [paragraph for paragraph in _inside(row, "p") if _text(paragraph).strip()]
    for paragraph in paragraphs:
        if all(_is_struck(run) for run in _inside(paragraph, "r") if _run_text(run).strip()):
            table.struck_rows.append(number)
            break
    labels = (paragraph for paragraph in paragraphs if re.search(r"[^\W\d]", _text(paragraph)))
    if indent := next(filter(None, map(_indent, labels)), 0):
        table.indents[number] = indent
    for mark in row.iterfind(".//{*}commentReference"):
        table.comments.append((number, notes.get(attribute(mark, "id"), "")))


def _indent(paragraph: Element) -> int:
    found = paragraph.find("{*}pPr/{*}ind")
    sides = () if found is None else (attribute(found, side) for side in ("left", "start", "firstLine"))
    return sum(int(side) for side in sides if side.isdigit()) // _TWIPS_A_SPACE + leading_spaces(
        _text(paragraph)
    )
