"""Opens a PDF, and tells a scan from one with text."""

import io
import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import pdfplumber

from .....core.findings import DataError, finding
from .....core.text import t
from ...damage import damage_named, damaged
from ...limits import within
from ...sheet import Sheet
from ..parts import sheets_of
from .flow import parts_of
from .layout import Page
from .pages import page_of

# A scanner's or a signer's stamp adds a few words to a page that is one large picture.
_STAMP_CHARACTERS = 200
_SCANNED_SHARE = 0.5
_END_BYTES = 2048

AnyPage = TypeVar("AnyPage", bound=Page)

logging.getLogger("pdfminer").setLevel(logging.ERROR)  # it remarks on every odd font


def read_pdf(path: Path) -> Iterator[Sheet]:
    within("document_bytes", path.stat().st_size)
    pages = read_pages(path.read_bytes(), page_of)
    scanned = [page for page in pages if is_scan(page)]
    if len(scanned) == len(pages):
        raise DataError(finding("error", "read.scan"))
    numbers = ", ".join(str(page.number) for page in scanned)
    faults = [finding("warning", "read.scanned_pages", pages=numbers)] if scanned else []
    with damage_named(t("read.damaged_pdf")):
        return iter(list(sheets_of(parts_of(pages), faults)))


def read_pages(content: bytes, read_page: Callable[[Any, float], AnyPage]) -> list[AnyPage]:
    """`read_page` is called as `page_of` is."""
    within("document_bytes", len(content))
    if b"%%EOF" not in content.rstrip(b"\0")[-_END_BYTES * 16 :]:  # cut short, it may lack pages
        raise damaged(t("read.damaged_pdf"))
    pages: list[AnyPage] = []
    with damage_named(t("read.damaged_pdf")), pdfplumber.open(io.BytesIO(content)) as document:
        within("pages", len(document.pages))
        top, characters = 0.0, 0
        for source in document.pages:
            within("document_characters", characters := characters + len(source.chars))
            pages.append(read_page(source, top))
            top += pages[-1].height
            source.close()
    if not pages:
        raise damaged(t("read.damaged_pdf"))
    return pages


def is_scan(page: Page) -> bool:
    text = "".join(line.text for line in page.lines)
    if 2 * text.count("\ufffd") >= len(text):
        return True
    has_rows = sum(line.is_data for line in page.lines) > 1
    return page.pictured > _SCANNED_SHARE and len(text) < _STAMP_CHARACTERS and not has_rows
