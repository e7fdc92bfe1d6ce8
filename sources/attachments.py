"""The narrative texts and maps that the report takes from the user's folder.

No figure depends on them, so one that cannot be used is a warning, and a visible gap in the report.
"""

import struct
import warnings
from collections.abc import Iterator
from dataclasses import replace
from io import BytesIO
from pathlib import Path

from ..core.findings import DataError, Finding, finding
from ..core.geography.geojson import is_geojson, read_areas
from ..core.names import hint, match_key
from ..core.narrative import SUFFIXES, TEXTS_FOLDER, first_year, part_named, parts
from ..core.paths import inside
from ..core.settings import SETTINGS_FILE, Settings
from ..core.settings.load import decode_settings
from ..core.settings.report import attachment_path

MOST_TEXT_MB, MOST_MAP_MB = 0.2, 30.0
MOST_MEGAPIXELS = 40
PICTURE_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")
_NOT_PARTS = ("leame", "readme", "thumbs", "desktop")


def read_attachments(folder: Path, settings: Settings) -> tuple[dict[str, bytes], list[Finding]]:
    """By path relative to the folder."""
    attachments: dict[str, bytes] = {}
    findings: list[Finding] = []
    maps = {
        attachment_path(given): key for key in ("mapa", "mapa_uso_suelo") if (given := getattr(settings, key))
    }
    for path in dict.fromkeys([*_text_files(folder), *maps]):
        try:
            attachments[path] = (
                _map(folder, path, maps[path]) if path in maps else _text(folder, path, attachments)
            )
        except DataError as error:
            findings += [replace(found, file=found.file or path) for found in error.findings]
    return attachments, findings


def _text_files(folder: Path) -> Iterator[str]:
    for texts in sorted(x for x in folder.glob("*") if x.name.lower() == TEXTS_FOLDER):
        years = [path for path in texts.glob("[0-9]" * 4) if path.is_dir()]
        for path in sorted(x for own in (texts, *years) for x in own.glob("*") if x not in years):
            if not path.name.startswith((".", "~$")) and match_key(path.stem) not in _NOT_PARTS:
                yield path.relative_to(folder).as_posix()


def _unusable(code: str, **values: object) -> DataError:
    return DataError(finding("warning", code, **values))


def _read(folder: Path, path: str, most_mb: float) -> bytes:
    try:
        file = inside(folder, path)
        if not file.is_file():
            raise _unusable("attachments.unreadable")
        if file.stat().st_size > most_mb * 1e6:
            raise _unusable("attachments.too_large", most=most_mb)
        return file.read_bytes()
    except OSError as error:
        raise _unusable("attachments.unreadable") from error


def _text(folder: Path, path: str, taken: dict[str, bytes]) -> bytes:
    part, names = part_named(path), [f"{each.name}.txt" for each in parts().values()]
    if part is None:
        raise _unusable("attachments.unknown_text", names=", ".join(names), hint=hint(Path(path).name, names))
    if not path.lower().endswith(SUFFIXES):
        raise _unusable("attachments.not_plain_text", path=part.path)
    content = _read(folder, path, MOST_TEXT_MB)
    text = decode_settings(content)
    if "\0" in text or text.startswith("{\\rtf"):
        raise _unusable("attachments.not_plain_text", path=part.path)
    for other, earlier in taken.items():
        is_same = part_named(other) is part and first_year(other) == first_year(path)
        if text.strip() and is_same and decode_settings(earlier).strip():
            raise _unusable("attachments.twice", other=other)
    return content


def _map(folder: Path, path: str, key: str) -> bytes:
    try:
        missing = not inside(folder, path).exists()
    except DataError as error:
        raise DataError(*(replace(found, file=SETTINGS_FILE) for found in error.findings)) from error
    except OSError:
        missing = True
    if missing:
        near = hint(path, sorted(each.name for each in folder.glob("*.*")))
        raise _unusable("attachments.no_map", key=key, hint=near)
    content = _read(folder, path, MOST_MAP_MB)
    if not is_geojson(path):
        _check_picture(content)
        return content
    try:
        read_areas(decode_settings(content))
    except ValueError as error:
        raise _unusable("attachments.not_geojson") from error
    return content


def _check_picture(content: bytes) -> None:
    from PIL import Image, ImageOps  # most folders have no picture

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(BytesIO(content), formats=PICTURE_FORMATS) as opened,
        ):
            if opened.width * opened.height > MOST_MEGAPIXELS * 1e6:
                raise Image.DecompressionBombError
            ImageOps.exif_transpose(opened).convert("RGBA")  # as the report will
    except Image.DecompressionBombError as error:
        raise _unusable("attachments.too_many_pixels", most=MOST_MEGAPIXELS) from error
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, struct.error) as error:
        raise _unusable("attachments.not_picture") from error
