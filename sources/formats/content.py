"""Tells a file's format from its first bytes, since its name often lies."""

import re
import zipfile
from pathlib import Path
from typing import Literal

ZIP_START = b"PK\x03\x04"
OLE_START = b"\xd0\xcf\x11\xe0"  # XLS, and any Office file with a password
_START_BYTES = 8192
_WEB_TAG = (
    r"<(!doctype\s+html|html|head|body|table|meta|style|div|p|h[1-6]|br|font|b|span|center|title)[\s>/]"
)

Format = Literal["empty", "workbook", "word", "pdf", "web", "web_archive", "excel_xml", "xml", "text"]


def format_of(path: Path) -> Format:
    with path.open("rb") as file:
        start = file.read(_START_BYTES)
    if not start:
        return "empty"
    if start.startswith((ZIP_START, OLE_START)):
        return "word" if start.startswith(ZIP_START) and _is_word(path) else "workbook"
    if re.search(rb"(^|[\r\n])(\xef\xbb\xbf)?\s*%PDF-", start[:1024]):
        return "pdf"
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").decode("latin-1").lower()
    if re.match(r"(mime-version|from|x-document-type|content-type):", text) and "multipart/related" in text:
        return "web_archive"
    if not text.startswith("<"):
        return "text"
    if re.search(r"<(\w+:)?workbook\s[^>]*office:spreadsheet", text):
        return "excel_xml"
    if text.startswith("<?xml"):
        return "web" if "<html" in text else "xml"
    return "web" if re.search(_WEB_TAG, text) else "text"


def _is_word(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.startswith("word/document") for name in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return path.suffix.lower() == ".docx"
