"""Web pages, which many billing systems export under the name of a workbook."""

import email
import re
from collections.abc import Iterator
from email.errors import CloseBoundaryNotFoundDefect, NoBoundaryInMultipartDefect, StartBoundaryNotFoundDefect
from pathlib import Path
from typing import Any

import lxml.html

from ....core.findings import DataError, finding
from ....core.text import t
from ..damage import damage_named, damaged
from ..encoding import STRAY_BYTES, encoding_of
from ..limits import within
from ..sheet import STORED, Sheet
from .parts import Part, Table, leading_spaces, raised, sheets_of, tidy, typed_parts

Node = Any  # lxml has no type stubs
_NOT_SHOWN = {"head", "script", "style", "template", "noscript", "xml", "select"}
_BLOCKS = {
    *("p", "div", "br", "hr", "li", "dt", "dd", "pre", "center", "blockquote", "address", "section"),
    *("header", "footer", "caption", "figcaption", "tr", "td", "th", "table"),
    *("h1", "h2", "h3", "h4", "h5", "h6"),
}
_INDENT = re.compile(r"(?:padding-left|margin-left|text-indent)\s*:\s*(\d*\.?\d+)\s*(r?em)?", re.IGNORECASE)
_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_CUT_SHORT = (CloseBoundaryNotFoundDefect, StartBoundaryNotFoundDefect, NoBoundaryInMultipartDefect)
_POINTS_A_SPACE, _SPACES_AN_EM = 4, 4


def read_web_page(path: Path, archived: bool) -> Iterator[Sheet]:
    """`archived` is MHTML, which holds its pages as a mail holds attachments."""
    within("markup_bytes", path.stat().st_size)
    with damage_named(t("read.damaged_web")):
        pages = _unpacked(path) if archived else [path.read_text(encoding_of(path), STRAY_BYTES)]
        parts = [part for page in pages for part in typed_parts(_page_parts(page))]
    if not any(isinstance(part, Table) for part in parts) and "<frameset" in "".join(pages).lower():
        raise DataError(finding("error", "read.frames"))
    return sheets_of(parts)


def _unpacked(path: Path) -> list[str]:
    pages = []
    archive = email.message_from_bytes(path.read_bytes())
    if any(isinstance(defect, _CUT_SHORT) for defect in archive.defects):
        raise damaged(t("read.damaged_web"))
    for part in archive.walk():
        content = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(content, bytes):
            pages.append(content.decode(part.get_content_charset() or "utf-8", STRAY_BYTES))
    return pages


def _page_parts(page: str) -> Iterator[Part]:
    if len(re.findall("<table", page, re.IGNORECASE)) > len(re.findall("</table", page, re.IGNORECASE)):
        raise damaged(t("read.damaged_web"))  # a download cut short would pass for a shorter table
    # Some exports go on after closing the page, and the parser would stop there.
    page = re.sub(r"</(html|body)\s*>|<\?xml[^>]*>", "", page, flags=re.IGNORECASE)
    parser = lxml.html.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, huge_tree=True)
    root = lxml.html.document_fromstring(f"{page}<p></p>".encode(), parser)
    rules = re.findall(r"\.([\w-]+)\s*\{([^{}]*)\}", " ".join(root.xpath("//style/text()")))
    line: list[str] = []
    for piece in _pieces(root, dict(rules)):
        if isinstance(piece, Table) or piece == "\n":
            yield "".join(line)
            line = []
            if isinstance(piece, Table):
                yield piece
        else:
            line.append(piece)
    yield "".join(line)


def _pieces(node: Node, classes: dict[str, str], typed: bool = False) -> Iterator[Part]:
    """Runs of text, line ends and tables."""
    if node.tag in _NOT_SHOWN:
        return
    if node.tag == "table" and not _is_layout(node):
        for caption in node.findall("caption"):
            yield from ("\n", _cell_text(caption))
        yield _table(node, classes)
        return
    typed = typed or node.tag == "pre"
    edge = ["\n"] if node.tag in _BLOCKS else []
    yield from edge
    yield from _runs(raised(node.text or "") if node.tag == "sup" else node.text, typed)
    for child in node:
        yield from _pieces(child, classes, typed)
        yield from _runs(child.tail, typed)
    yield from edge


def _runs(text: str | None, typed: bool) -> list[str]:
    return re.split("(\n)", text or "") if typed else [re.sub(r"\s+", " ", text or "")]


def _is_layout(table: Node) -> bool:
    """It only places other tables or a single text. A pager's one row inside a grid does not count."""
    inner = table.findall(".//table")
    if any(len(one.findall(".//tr")) > 1 for one in inner):
        return True
    return all(len(row.findall("td") + row.findall("th")) < 2 for row in _rows(table))


def _rows(table: Node) -> list[Node]:
    rows = [row for row in table.iter("tr") if next(row.iterancestors("table")) is table]
    return sorted(rows, key=lambda row: {"thead": 0, "tfoot": 2}.get(row.getparent().tag, 1))


def _cell_text(cell: Node) -> str:
    if not len(cell):
        return tidy(cell.text or "")
    # Figures on lines of their own must not read as one figure with spaces in it.
    return tidy(re.sub(r"(?<=\d) *\n\s*(?=\d)", " / ", _inner_text(cell)))


def _inner_text(node: Node) -> str:
    if node.tag in _NOT_SHOWN or (node.tag not in ("td", "th") and _is_hidden(node, {})):
        return ""
    text = (node.text or "") + "".join(_inner_text(child) + (child.tail or "") for child in node)
    if node.tag == "input" and node.get("type", "text") in ("text", "number"):
        return node.get("value", "")
    return raised(text) if node.tag == "sup" else f"\n{text}\n" if node.tag in _BLOCKS else text


def _cell_value(cell: Node) -> str:
    """Excel's own pages keep the exact number beside the rounded one that they show."""
    text, exact = _cell_text(cell), cell.get("x:num")
    if exact and re.fullmatch(r"-?\d+(\.\d+)?", exact) and re.fullmatch(r"[-#\d., ]+", text):
        is_date = re.fullmatch(r"\d+[-.]\d\d?([-.]\d+)?", text) and float(exact) > 30_000
        return text if is_date else f"{STORED}{exact}" if "." in exact else exact
    return text


def _span(cell: Node, name: str) -> int:
    found = re.match(r"\s*(\d{1,9})", cell.get(name, ""))
    return max(1, int(found[1])) if found else 1


def _table(node: Node, classes: dict[str, str]) -> Table:
    table, rows, count = Table(), _rows(node), 0
    taken_until: dict[int, int] = {}  # by column, the last row that a cell from above covers
    for number, row in enumerate(rows, 1):
        cells: list[str] = []
        own = [cell for cell in row if cell.tag in ("td", "th")]
        for cell in own:
            while taken_until.get(len(cells), 0) >= number:
                cells.append("")
            first, across = len(cells), _span(cell, "colspan")
            last_row = min(number + _span(cell, "rowspan") - 1, len(rows))
            within("columns", first + across)
            cells += [_cell_value(cell), *[""] * (across - 1)]
            if across > 1 or last_row > number:
                table.merged.append((number, last_row, first, first + across - 1))
                taken_until.update(dict.fromkeys(range(first, first + across), last_row))
        within("document_cells", count := count + len(cells))
        table.rows.append(cells)
        _note_formats(table, row, own, classes)
    return table


def _style(node: Node, classes: dict[str, str]) -> str:
    return ";".join(
        [node.get("style", ""), *(classes.get(name, "") for name in node.get("class", "").split())]
    )


def _is_hidden(node: Node, classes: dict[str, str]) -> bool:
    return node.get("hidden") is not None or bool(_HIDDEN.search(_style(node, classes)))


def _note_formats(table: Table, row: Node, cells: list[Node], classes: dict[str, str]) -> None:
    number = len(table.rows)
    if _is_hidden(row, classes):
        table.hidden_rows.append(number)
    if any(
        node.tag in ("s", "strike", "del") or "line-through" in _style(node, classes) for node in row.iter()
    ):
        table.struck_rows.append(number)
    for cell in cells:
        text = cell.text_content()
        if re.search(r"[^\W\d]", text):
            styles = ";".join(_style(node, classes) for node in cell.iter())
            sizes = (
                float(n) * (_SPACES_AN_EM if em else 1 / _POINTS_A_SPACE) for n, em in _INDENT.findall(styles)
            )
            if indent := int(sum(sizes)) + leading_spaces(text.lstrip(" \t\r\n")):
                table.indents[number] = indent
                return
