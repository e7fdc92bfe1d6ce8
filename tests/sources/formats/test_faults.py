"""Files that are too large, damaged or locked."""

import io
import random
import struct
import zipfile
from contextlib import suppress
from email.mime.multipart import MIMEMultipart
from email.mime.text import MIMEText

import docx
import pytest
from pypdf import PdfWriter

from cantonal.core.findings import DataError
from cantonal.core.text import t
from cantonal.sources.formats.limits import MOST

from .making import (
    FUELS,
    excel_xml,
    html_table,
    irregular,
    long_table,
    refusal,
    tables_of,
    typeset,
    typst_table,
    word_table,
    written,
    xls,
    xml_cell,
    xml_rows,
)

ROWS = long_table(45)
NAMES = ["a.pdf", "a.docx", "web.xls", "archive.xls", "xml.xls", "irregular.xls"]


@pytest.fixture(scope="module")
def contents(tmp_path_factory):
    document, word = docx.Document(), io.BytesIO()
    word_table(document, ROWS)
    document.save(word)
    archive = MIMEMultipart("related", boundary="parte")
    archive.attach(MIMEText(html_table(ROWS), "html", "utf-8"))
    return {
        "a.pdf": typeset(tmp_path_factory.mktemp("pdf"), typst_table(ROWS)).read_bytes(),
        "a.docx": word.getvalue(),
        "web.xls": html_table(ROWS).encode(),
        "archive.xls": archive.as_bytes(),
        "xml.xls": excel_xml(xml_rows(ROWS)).encode(),
        "irregular.xls": irregular(xls(ROWS)),
    }


@pytest.mark.parametrize("name", NAMES)
def test_the_sound_files_are_read(tmp_path, contents, name):
    assert tables_of(written(tmp_path / name, contents[name])) == [ROWS]


@pytest.mark.parametrize(
    ("name", "limit", "most"),
    [
        ("a.pdf", "document_bytes", 1000),
        ("a.pdf", "pages", 1),
        ("a.pdf", "document_characters", 500),
        ("a.pdf", "document_cells", 179),
        ("a.pdf", "columns", 3),
        ("a.docx", "document_bytes", 1000),
        ("a.docx", "markup_bytes", 1000),
        ("a.docx", "document_cells", 179),
        ("a.docx", "columns", 3),
        ("web.xls", "markup_bytes", 1000),
        ("web.xls", "document_cells", 179),
        ("web.xls", "columns", 3),
        ("archive.xls", "markup_bytes", 1000),
        ("xml.xls", "markup_bytes", 1000),
        ("xml.xls", "sheet_cells", 179),
        ("xml.xls", "columns", 3),
        ("irregular.xls", "workbook_bytes", 1000),
        ("irregular.xls", "sheet_cells", 179),
        ("irregular.xls", "columns", 3),
    ],
)
def test_each_limit(tmp_path, monkeypatch, contents, name, limit, most):
    monkeypatch.setitem(MOST, limit, most)
    found = refusal(written(tmp_path / name, contents[name]))
    assert found.code == "read.too_large"
    assert t(f"read.limit_{limit}", most=float(most))("en") in found.message("en")


@pytest.mark.parametrize(
    "markup",
    [
        '<table><tr><td colspan="999999999">a<td>b</table>',
        html_table([["a", "b" * 40_000]]),
        excel_xml(xml_rows([["b" * 40_000]])),
        excel_xml([f'<Row ss:Index="999999999">{xml_cell(1)}</Row>']),
        excel_xml(["<Row>" + xml_cell(1, 'ss:Index="999999999"') + "</Row>"]),
    ],
    ids=["span", "long cell", "long XML cell", "far row", "far column"],
)
def test_a_small_file_that_would_be_a_huge_table(tmp_path, markup):
    assert refusal(written(tmp_path / "a.xls", markup)).code == "read.too_large"


@pytest.mark.parametrize("name", NAMES)
def test_a_file_cut_short_never_passes_for_a_shorter_table(tmp_path, contents, name):
    for percent in range(3, 100, 4):
        path = written(tmp_path / name, contents[name][: len(contents[name]) * percent // 100])
        try:
            assert tables_of(path) == [ROWS], percent
        except DataError as error:
            assert error.findings[0].code in ("read.damaged", "read.other_xml"), percent


@pytest.mark.parametrize("name", NAMES)
def test_changed_bytes_raise_nothing_but_a_data_error(tmp_path, contents, name):
    chance = random.Random(1)
    for _ in range(25):
        content = bytearray(contents[name])
        for _ in range(chance.choice([1, 5, 50])):
            content[chance.randrange(len(content))] = chance.randrange(256)
        with suppress(DataError):
            tables_of(written(tmp_path / name, bytes(content)))


@pytest.mark.parametrize(("name", "advice"), [("a.pdf", "read.damaged_pdf"), ("a.docx", "read.damaged_word")])
def test_the_advice_is_for_the_format(tmp_path, contents, name, advice):
    for content in (b"Error 404, no encontrado", contents[name][:2000]):
        assert refusal(written(tmp_path / name, content)).message == t(advice)


def test_a_word_file_whose_text_is_broken(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.docx", "w") as archive:
        archive.writestr("word/document.xml", "<document><body>")
    assert refusal(tmp_path / "a.docx").message == t("read.damaged_word")


def test_xml_entities_are_refused(tmp_path):
    markup = excel_xml(xml_rows([["&a;"]])).replace("<Workbook", '<!DOCTYPE x [<!ENTITY a "b">]><Workbook')
    assert refusal(written(tmp_path / "a.xls", markup)).code == "read.damaged"


@pytest.mark.parametrize("algorithm", ["RC4-128", "AES-128", "AES-256"])
def test_a_pdf_with_a_password(tmp_path, algorithm):
    for name, password in (("cerrado.pdf", "clave"), ("sin_copiar.pdf", "")):
        writer = PdfWriter(clone_from=typeset(tmp_path, typst_table(FUELS)))
        writer.encrypt(password, "dueño", algorithm=algorithm)
        writer.write(tmp_path / name)
    assert refusal(tmp_path / "cerrado.pdf").code == "read.protected"
    assert tables_of(tmp_path / "sin_copiar.pdf") == [FUELS]


def test_a_word_file_with_a_password(tmp_path):
    """Office keeps it as a stream of this name, in the container that an XLS has."""
    old, new = (name.encode("utf-16-le").ljust(64, b"\0") for name in ("Workbook", "EncryptedPackage"))
    assert refusal(written(tmp_path / "a.docx", xls(FUELS).replace(old, new))).code == "read.protected"


@pytest.mark.parametrize("change", [bytes, irregular])
def test_an_xls_with_a_password(tmp_path, change):
    content = bytearray(xls(FUELS))
    record = content.index(struct.pack("<HH", 0x5C, 112))  # the author's name becomes the FILEPASS record
    struct.pack_into("<HHHHH", content, record, 0x2F, 112, 1, 1, 1)
    assert refusal(written(tmp_path / "a.xls", change(content))).code == "read.protected"
