"""Reads reports back as their readers see them."""

import io
import re
import zipfile
from functools import cache

import docx
import lxml.html
import pypdf


def squeezed(text):
    """Without white space, which formats break and pad in their own ways."""
    return re.sub(r"\s+", "", text)


def html_text(content):
    page = lxml.html.fromstring(content.decode())
    return " ".join(page.xpath("//body//text()"))


@cache
def pdf_pages(content):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def docx_text(content):
    paragraphs = docx.Document(io.BytesIO(content)).element.xpath("//w:p")
    return "\n".join(paragraph.text for paragraph in paragraphs)


def document_texts(files, stem="informe"):
    return {
        "html": html_text(files[f"{stem}.html"]),
        "pdf": "\n".join(pdf_pages(files[f"{stem}.pdf"])),
        "docx": docx_text(files[f"{stem}.docx"]),
    }


def zipped_text(content):
    """Every part of an Office file but its pictures."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return "\n".join(
            archive.read(x).decode() for x in archive.namelist() if x.endswith((".xml", ".rels"))
        )
