"""Receives files as a stream, so that one past the limits is stopped before it fills the disk."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from fastapi import Request
from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from ....core.findings import DataError, Finding, finding
from ....sources.formats.limits import within

Limit = Callable[[str, int], None]  # takes a file's name and its size so far; raises `DataError`
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_MOST_NAME_BYTES = 180
_MOST_HEADER_BYTES = 4096
_MOST_FIELD_BYTES = 5_000_000  # of all of a form's other controls


@dataclass(frozen=True)
class Upload:
    name: str
    path: Path


def safe_name(given: str) -> str:
    """A name that every system takes for one plain file, and that the readers do not skip as hidden."""
    name = unicodedata.normalize("NFC", given)
    odd = re.search(r'[<>:"/\\|?*]|^[. ]|^~\$|[. ]$', name) or _DEVICE.match(name)
    if odd or not name or not name.isprintable() or len(name.encode()) > _MOST_NAME_BYTES:
        raise DataError(finding("error", "web.unsafe_name", name=repr(given[:80])[1:-1]))
    return name


async def receive(
    request: Request, staging: Path, limit: Limit, fields: dict[str, str] | None = None
) -> tuple[list[Upload], list[Finding]]:
    """The files that arrived whole into `staging`, and why any other was refused.

    With `fields`, the form's other controls are put there, and it need not have a file.
    """
    kind, options = parse_options_header(request.headers.get("content-type", ""))
    if kind != b"multipart/form-data" or b"boundary" not in options:
        raise DataError(finding("error", "web.no_file"))
    parts = _Parts(staging, limit)
    try:
        parser = MultipartParser(
            options[b"boundary"],
            {
                "on_part_begin": parts.headers.clear,
                "on_header_field": parts.header,
                "on_header_value": parts.header,
                "on_header_end": lambda: parts.headers.extend(b"\n"),
                "on_headers_finished": parts.begin,
                "on_part_data": parts.data,
                "on_part_end": parts.end,
            },
        )
        async for chunk in request.stream():
            parser.write(chunk)
    except FormParserError:
        raise DataError(finding("error", "web.upload_broken")) from None
    finally:
        cut_short = parts.discard()
    if cut_short:
        raise DataError(finding("error", "web.upload_broken"))
    if fields is not None:
        fields |= {name: x.decode(errors="replace").replace("\r\n", "\n") for name, x in parts.fields.items()}
    elif not parts.uploads and not parts.refused:
        raise DataError(finding("error", "web.no_file"))
    return parts.uploads, parts.refused


class _Parts:
    def __init__(self, staging: Path, limit: Limit) -> None:
        self.staging, self.limit = staging, limit
        self.headers = bytearray()
        self.uploads: list[Upload] = []
        self.refused: list[Finding] = []
        self.name, self.size_bytes = "", 0
        self.file: IO[bytes] | None = None
        self.fields: dict[str, bytearray] = {}
        self.field: bytearray | None = None
        self.field_bytes = 0

    def header(self, chunk: bytes, start: int, end: int) -> None:
        self.headers += chunk[start:end]
        if len(self.headers) > _MOST_HEADER_BYTES:
            raise DataError(finding("error", "web.upload_broken"))

    def begin(self) -> None:
        disposition = re.search(rb"^content-disposition(.*)$", self.headers, re.IGNORECASE | re.MULTILINE)
        options = parse_options_header(bytes(disposition[1]) if disposition else b"")[1]
        given, self.field = options.get(b"filename"), None
        if given is None:
            self.field_bytes += len(self.headers)
            self.field = self.fields[options.get(b"name", b"").decode(errors="replace")] = bytearray()
        if not given:
            return
        within("files", len(self.uploads) + len(self.refused) + 1)
        try:
            self.name, self.size_bytes = safe_name(given.decode(errors="replace")), 0
        except DataError as error:
            self.refused += error.findings
            return
        if self._allowed():
            self.file = (self.staging / str(len(self.uploads))).open("xb")

    def data(self, chunk: bytes, start: int, end: int) -> None:
        self.size_bytes += end - start
        if self.field is not None:
            self.field += chunk[start:end]
            self.field_bytes += end - start
        if self.field_bytes > _MOST_FIELD_BYTES:
            raise DataError(finding("error", "web.form_too_large"))
        if self.file and self._allowed():
            self.file.write(chunk[start:end])

    def end(self) -> None:
        if self.file:
            self.file.close()
            self.uploads.append(Upload(self.name, Path(self.file.name)))
            self.file = None

    def discard(self) -> bool:
        """Whether a file was under way."""
        file, self.file = self.file, None
        if file:
            file.close()
            Path(file.name).unlink()
        return file is not None

    def _allowed(self) -> bool:
        try:
            self.limit(self.name, self.size_bytes)
        except DataError as error:
            self.refused += [replace(found, file=self.name) for found in error.findings]
            self.discard()
            return False
        return True
