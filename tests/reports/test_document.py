"""The model and its renderers, apart from any one report."""

import io

import pypdf
import pytest
from helpers.readback import document_texts, squeezed
from PIL import Image

from cantonal.reports.document.charts import draw
from cantonal.reports.document.images import picture
from cantonal.reports.document.layout import layout
from cantonal.reports.document.model import Document, Facts, Picture, Section
from cantonal.reports.document.parts import limits
from cantonal.reports.document.plots import Bars, Series
from cantonal.reports.document.tables import Column, Table
from cantonal.reports.document.words import number, percent
from cantonal.reports.formats.html import html_page
from cantonal.reports.formats.pdf import render_pdf
from cantonal.reports.formats.word import render_docx


def photograph():
    tags, content = Image.Exif(), io.BytesIO()
    tags[0x0112], tags[0x010F] = 6, "Made-up camera"  # taken on its side
    Image.new("RGB", (2400, 600), "green").save(content, "JPEG", exif=tags)
    return content.getvalue()


def test_numbers_follow_the_language_and_a_small_one_is_not_zero():
    assert (number(1234.56).es, number(1234.56).en) == ("1\u00a0234,6", "1,234.6")
    assert (number(0.00312).en, number(0.0).en, number(None)) == ("0.0031", "0.0", "–")
    assert (percent(0.0001).en, percent(0.0).en) == ("<\u00a00.1%", "0.0%")
    assert (limits(5, 5).en, limits(5, 7).en, limits(-1, 7).en) == ("±5.0%", "−5.0% / +7.0%", "+1.0% / +7.0%")


def test_sections_and_tables_are_numbered():
    table = Table("Caption", [Column("A")], [["1"]])
    sections = [Section("a", [Section("b", [table, Section("c", [])])]), Section("d", [table], appendix=True)]
    body = layout(Document("en", "Title", sections=sections))["body"]
    assert [node.get("number", node.get("label")) for node in body] == [
        "1",
        "1.1",
        "Table 1",
        "",
        "A",
        "Table 2",
    ]


def test_a_column_grows_to_hold_its_figures():
    table = Table("", [Column("Name", 30), Column("t", 1)], [["x", number(123_456_789.0)]])
    narrow = layout(Document("en", "Title", front=[table]))["front"][0]["columns"][1]
    assert narrow["share"] * 17 > len("123,456,789.0") * 0.17  # cm


def test_a_row_that_does_not_fit_its_columns_is_refused():
    with pytest.raises(ValueError, match="does not fit"):
        layout(Document("en", "Title", front=[Table("", [Column("A")], [["1", "2"]])]))


def test_a_photograph_is_turned_upright_reduced_and_stripped():
    image = picture(photograph())
    assert Image.open(io.BytesIO(image.content)).size == (450, 1800)
    assert b"Made-up camera" not in image.content


def test_a_dollar_sign_in_a_chart_is_not_mathematics():
    assert rb"$\nothing{$" in draw(Bars((r"$\nothing{$",), (Series("", (1.0,)),), "t"), "en").content


def test_long_text_and_pictures_reach_every_format_and_stay_on_the_page():
    long = " ".join(f"word{n}" for n in range(1500)) + " " + "x" * 300 + " END"
    table = Table("Long", [Column("A"), Column("B")], [["a", long]])
    document = Document("en", "Title", front=[table, Facts([("b", long)]), Picture("Map", photograph())])
    pages = layout(document)
    files = {"x.html": html_page(pages), "x.pdf": render_pdf(pages), "x.docx": render_docx(pages)}
    assert all(squeezed(text).count("END") == 2 for text in document_texts(files, "x").values())
    pages, places = pypdf.PdfReader(io.BytesIO(files["x.pdf"])).pages, []

    def note_place(text, outer, inner, *_):
        if text.strip():
            places.append(pypdf.mult(inner, outer)[4:])

    for page in pages:
        page.extract_text(visitor_text=note_place)
    assert all(50 < x < 545 and 20 < y < 842 for x, y in places)  # points
    assert sum(len(page.images) for page in pages) == 1
