"""A document as a Word file for editing, with named styles and real tables."""

import zipfile
from collections.abc import Callable, Sequence
from datetime import datetime
from io import BytesIO
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import qn
from docx.shared import Cm, Pt

from ..document.images import TEXT_WIDTH_CM
from ..document.layout import Node, on_paper
from ..document.words import with_subscripts
from .html import template
from .pdf import rasterised
from .word_styles import ACCENT, SHADE, TINT, WASH, add_styles, element, shading

_ROW_LOOKS = {
    "head": ("Table Head", ACCENT),
    "heading": ("Table Group", TINT),
    "body": ("Table Text", None),
    "subtotal": ("Table Total", WASH),
    "total": ("Table Total", TINT),
}
_UNDATED = datetime(1980, 1, 1)  # the earliest that a ZIP can hold


def render_docx(pages: Node, page_numbers: Callable[[], Sequence[int]] = tuple) -> bytes:
    """`page_numbers` gives those of the PDF's contents. It is called last, so it may wait for them."""
    pages = on_paper(pages)
    writer = _Writer(pages)
    writer.first_page()
    if pages["contents"]:
        writer.contents()
    for position, node in enumerate(pages["body"]):
        writer.node(node, new_page=position == 0 and bool(pages["contents"]))
    for run, page in zip(writer.page_runs, page_numbers(), strict=False):
        run.text = str(page)
    about = writer.file.core_properties
    about.title, about.author = pages["title"][:255], pages["author"][:255]
    about.comments, about.last_modified_by, about.language = "", "", pages["lang"]
    about.created = about.modified = pages["created"] or _UNDATED
    saved = BytesIO()
    writer.file.save(saved)
    return undated(saved)


def undated(saved: BytesIO) -> bytes:
    """python-docx stamps each part of the ZIP with the time."""
    copy = BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            entry = zipfile.ZipInfo(name, _UNDATED.timetuple()[:6])
            entry.create_system = 0  # or it would name the system that wrote it
            target.writestr(entry, source.read(name), zipfile.ZIP_DEFLATED)
    return copy.getvalue()


class _Writer:
    def __init__(self, pages: Node) -> None:
        self.pages = pages
        self.file = docx.Document()
        self.styles = add_styles(self.file, pages["lang"])
        self.bookmarks = {node["id"]: at for at, node in enumerate(pages["contents"], 1)}
        images = [node["image"] for node in (*pages["front"], *pages["body"]) if node["kind"] == "figure"]
        drawings = [image for image in images if image.format == "svg"]
        self.rasters = dict(zip(drawings, rasterised(drawings), strict=True))
        self.page_runs: list[Any] = []
        self._set_up_pages()

    def _set_up_pages(self) -> None:
        for mode in self.file.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
            mode.set(qn("w:val"), "15")  # or Word opens it in compatibility mode
        section, labels = self.file.sections[0], self.pages["labels"]
        section.page_width, section.page_height = Cm(21), Cm(29.7)
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Cm(2)
        section.header_distance = section.footer_distance = Cm(1)
        if self.pages["mark"]:
            section.header.paragraphs[0].text = self.pages["mark"].upper()
            section.header.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
        footer = section.footer.paragraphs[0]
        footer.paragraph_format.tab_stops.add_tab_stop(Cm(TEXT_WIDTH_CM), WD_TAB_ALIGNMENT.RIGHT)
        for words, field in (
            (f"{self.pages['footer']}\t{labels['page']} ", "PAGE"),
            (f" {labels['of']} ", "NUMPAGES"),
        ):
            footer.add_run(words)
            _begin_field(footer, field)
            footer.add_run("1")
            _end_field(footer)

    def paragraph(self, style: str, text: str = "", label: str = "") -> Any:
        paragraph: Any = self.file.add_paragraph()
        paragraph._p.style = self.styles[style]  # by id: finding a style by its name is slow
        if label:
            paragraph.add_run(f"{label} " if text else label).bold = True
        _add_words(paragraph, text)
        return paragraph

    def first_page(self) -> None:
        for name in ("kicker", "title", "subtitle"):
            if self.pages[name]:
                self.paragraph(name.title(), self.pages[name])
        for node in self.pages["front"]:
            self.node(node)

    def contents(self) -> None:
        """A real table of contents. Its page numbers are fields, which Word corrects on opening."""
        update = element("updateFields", val="true")
        self.file.settings.element.insert_element_before(update, "w:footnotePr", "w:compat", "w:rsids")
        self.paragraph(
            "TOC Heading", self.pages["labels"]["contents"]
        ).paragraph_format.page_break_before = True
        for entry in self.pages["contents"]:
            paragraph = self.paragraph(f"toc {entry['level']}")
            if entry is self.pages["contents"][0]:
                _begin_field(paragraph, r'TOC \o "1-2" \h \z')
            link = element("hyperlink", anchor=f"_Toc{self.bookmarks[entry['id']]}")
            link.append(paragraph.add_run(f"{entry['number']}\t{entry['title']}")._r)
            paragraph._p.append(link)
            paragraph.add_run("\t")
            _begin_field(paragraph, f"PAGEREF _Toc{self.bookmarks[entry['id']]} \\h")
            self.page_runs.append(paragraph.add_run())
            _end_field(paragraph)
            if entry is self.pages["contents"][-1]:
                _end_field(paragraph)

    def node(self, node: Node, new_page: bool = False) -> None:
        match node["kind"]:
            case "heading":
                self.heading(node, new_page)
            case "paragraph":
                style = {"body": "Normal", "lead": "Lead", "note": "Note"}[node["style"]]
                self.paragraph(style, node["text"], node["label"])
            case "bullets" | "signature":
                self.entries(node)
            case "callout":
                self.callout(node)
            case "gap":
                self.paragraph("Gap", node["text"], f"{self.pages['labels']['gap']}.")
            case "keyfigures":
                self.key_figures(node["entries"])
            case "facts":
                rows = [{"style": "body", "cells": [_cell(x["label"]), x["cell"]]} for x in node["entries"]]
                self.rows(node, rows, [0.33, 0.67], ["left", "left"])
                self.paragraph("Table End")
            case "table" | "figure":
                self.captioned(node)

    def entries(self, node: Node) -> None:
        for entry in node["entries"]:
            if node["kind"] == "bullets":
                self.paragraph("List Bullet", entry)
            else:
                self.paragraph("Normal", f"{entry}: {'_' * 48}").paragraph_format.space_before = Pt(22)

    def callout(self, node: Node) -> None:
        style = "Warning" if node["tone"] == "warning" else "Callout"
        self.paragraph(style, label=node["title"]).paragraph_format.keep_with_next = True
        for entry in node["entries"]:
            self.paragraph(style, entry)
        self.paragraph("Table End")

    def captioned(self, node: Node) -> None:
        if node["caption"]:
            self.paragraph("Caption", f"{node['label']}. {node['caption']}")
        (self.table if node["kind"] == "table" else self.figure)(node)
        self.paragraph("Note" if node["note"] else "Table End", node["note"])

    def heading(self, node: Node, new_page: bool) -> None:
        paragraph = self.paragraph(f"Heading {node['level']}", f"{node['number']}\t{node['title']}".strip())
        paragraph.paragraph_format.page_break_before = new_page or None
        if number := self.bookmarks.get(node["id"]):
            paragraph._p.insert(1, element("bookmarkStart", id=number, name=f"_Toc{number}"))
            paragraph._p.append(element("bookmarkEnd", id=number))

    def figure(self, node: Node) -> None:
        image, paragraph = node["image"], self.paragraph("Table Text")
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
        paragraph.paragraph_format.keep_with_next = bool(node["note"])
        content = BytesIO(self.rasters.get(image) or image.content)
        shape = paragraph.add_run().add_picture(content, width=Cm(image.width_cm))
        shape._inline.docPr.set("descr", node["caption"])
        shape._inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice pushes it past the margin

    def grid(self, shares: Sequence[float]) -> Any:
        table = self.file.add_table(0, len(shares))
        table.autofit = False
        table._tbl.tblStyle_val = "ReportTable"
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Cm(share * TEXT_WIDTH_CM)
        return table

    def table(self, node: Node) -> None:
        columns = node["columns"]
        head = {"style": "head", "cells": [_cell(column["title"]) for column in columns]}
        self.rows(node, [head, *node["rows"]], [x["share"] for x in columns], [x["align"] for x in columns])

    def rows(self, node: Node, rows: Sequence[Node], shares: Sequence[float], sides: Sequence[str]) -> None:
        grid = self.grid(shares)
        xml = template("word_rows.xml").render(
            rows=rows,
            sides=sides,
            widths=[column.width.twips for column in grid.columns],
            together=node["together"],
            tall_rows=node.get("tall_rows", not node["together"]),
            styles=self.styles,
            looks=_ROW_LOOKS,
            shade=SHADE,
        )
        grid._tbl.extend(list(parse_xml(xml)))

    def key_figures(self, entries: Sequence[Node]) -> None:
        cells = self.grid([1 / len(entries)] * len(entries)).add_row().cells
        for cell, entry in zip(cells, entries, strict=True):
            cell._tc.get_or_add_tcPr().append(shading(WASH))
            cell._tc.remove(cell._tc.p_lst[0])
            for name in filter(entry.get, ("label", "value", "unit", "note")):
                paragraph = cell.add_paragraph()
                paragraph._p.style = self.styles["Key Figure" if name == "value" else "Table Text"]
                _add_words(paragraph, entry[name], "Small Print" if name == "note" else None)
            cell.paragraphs[0].paragraph_format.space_before = Pt(4)
        self.paragraph("Table End")


def _add_words(paragraph: Any, words: str, style: str | None = None) -> None:
    for piece, low in with_subscripts(words):
        run = paragraph.add_run(piece, style)
        if low:
            run.font.subscript = True


def _cell(text: str) -> Node:
    return {"text": text, "note": "", "gap": False, "shaded": False}


def _begin_field(paragraph: Any, instruction: str) -> None:
    code = element("instrText")
    code.text = instruction
    for part in (element("fldChar", fldCharType="begin"), code, element("fldChar", fldCharType="separate")):
        paragraph.add_run()._r.append(part)


def _end_field(paragraph: Any) -> None:
    paragraph.add_run()._r.append(element("fldChar", fldCharType="end"))
