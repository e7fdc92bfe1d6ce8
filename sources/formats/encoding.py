"""Finds out how a text file is encoded."""

import codecs
import re
from pathlib import Path

import numpy as np

from ...core.findings import DataError, finding
from .limits import within

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel calls CSV, CSV (MS-DOS) and CSV (Macintosh).
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_SPANISH = re.compile("[áéíóúüñÁÉÍÓÚÑ]")
_IN_A_WORD = re.compile("[áéíóúüñ]|(?<![a-z])[ÁÉÍÓÚÑ]")  # "DiÚsel" is a misreading
_CHUNK_BYTES = 1 << 19  # stays in the processor's cache for its several passes


def encoding_of(path: Path) -> str:
    """Looks at the whole file, since its first accent may come late. Refuses one with too many lines."""
    with path.open("rb") as file:
        chunk = file.read(_CHUNK_BYTES)
        wide = _wide_encoding(chunk)
        decoder = codecs.getincrementaldecoder("utf-8")()
        not_utf8, lines = b"", 0
        while chunk:
            lines += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n"))) or chunk.count(b"\r")
            within("rows", lines)
            if not wide and b"\0" in chunk:
                raise DataError(finding("error", "read.damaged"))
            following = file.read(_CHUNK_BYTES)
            if not (wide or not_utf8 or (chunk.isascii() and not decoder.getstate()[0])):
                try:
                    decoder.decode(chunk, final=not following)
                except UnicodeDecodeError as error:
                    not_utf8 = (chunk[max(0, error.start - 2000) :] + following)[:200_000]
            chunk = following
    return wide or (_code_page(not_utf8) if not_utf8 else "utf-8-sig")


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:4000:2], start[1:4000:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _code_page(sample: bytes) -> str:
    """The one that gives the most Spanish letters. Statistical detection goes astray on a short table."""
    if _SPANISH.search(sample.decode("utf-8", errors="ignore")):
        return "utf-8-sig"  # lines of both kinds: `STRAY_BYTES` reads the others
    letters = {page: len(_IN_A_WORD.findall(sample.decode(page, errors="ignore"))) for page in _CODE_PAGES}
    windows_signs = len(re.findall("[\xa0–—’“”¢°º]", sample.decode("cp1252", errors="ignore")))
    if letters["cp1252"]:
        letters["cp1252"] += windows_signs
    return max(_CODE_PAGES, key=letters.__getitem__)


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", errors="replace"), error.end


STRAY_BYTES = "cantonal.stray_bytes"  # an `errors=` handler: bytes that do not decode are Windows-1252
codecs.register_error(STRAY_BYTES, _as_windows)
