"""Tells whether an entry that an answer wrote holds for a table: the same file again, or a later one like it.

A stored entry must go on fitting its table in every later release, so `shape_of` depends on no word list.
"""

import hashlib
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

from ...core.names import fold
from ...core.settings.files import FileEntry
from ..formats.sheet import Sheet, shown
from ..parsing.periods import month_named
from ..parsing.phrases import canton_words, name_words, scale_words, unit_words
from ..parsing.values import FREQUENCY, MULTIPLIER, PERIOD_COLUMNS, readable_columns
from .drafts import Entry, draft_of
from .entries import path_key
from .regions import Region

PERIOD = "periodo"  # the subject, in `revisado`, of an answer that holds only for the very same words
WHOLE, PART = "todo el cantón", "parte del cantón"  # subjects too: what its figures cover of an estimate
_OF_ONE_FILE = ("se_suma", "sustituye", "sin_anios", "evidencia")
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_WORD = re.compile("[a-z]+")
_FIRST_ROWS = 200
_TELLING_COLUMNS = 4
Headers = tuple[str, ...]
Answers = Mapping[Headers, Sequence[FileEntry]]


def year_free(text: object) -> str:
    return fold(_YEAR.sub(" ", str(text)))


def headers_of(region: Region) -> list[str]:
    return [region.name_of(at) for at, header in enumerate(region.headers) if header.text] or ["A"]


def headers_key(headers: Iterable[object]) -> Headers:
    return tuple(map(year_free, headers))


def _bare_words(text: str) -> list[str]:
    return [word for word in _WORD.findall(fold(text)) if not month_named(word)]


def shape_of(sheet: Sheet) -> str:
    """A digest of the words that stand alone on their line, without dates and numbers."""
    filled = ([cell for cell in cells if cell] for _, cells in sheet.head[:_FIRST_ROWS])
    lines = [*sheet.above, *sheet.below, *(shown(cells[0]) for cells in filled if len(cells) == 1)]
    words = sorted({word for line in lines for word in _bare_words(line)})
    return hashlib.sha256(" ".join(words).encode()).hexdigest()[:8]


def fits(entry: FileEntry, region: Region, file: str) -> bool:
    same = headers_key(entry.encabezados) == headers_key(headers_of(region))
    if not same or entry.forma not in (None, shape_of(region.sheet)):
        return False
    said = [text for _, text in (*region.titles, *region.notes, *region.sheet.comments)]
    said += [*(header.text for header in region.headers), region.sheet.name or "", PurePosixPath(file).stem]
    if PERIOD in entry.revisado:
        said += [" ".join(filter(None, cells)) for _, cells in region.rows]
    reviewed = (fold(str(words)) for words in entry.revisado.get(PERIOD, ()))
    return all(any(words in fold(line) for line in said) for words in reviewed)


def fitted(entry: FileEntry, region: Region) -> Entry:
    """The entry, with this table's own years in the headers that it names."""
    names = dict(zip(map(str, entry.encabezados), headers_of(region), strict=False))

    def renamed(value: Any) -> Any:
        return list(map(renamed, value)) if isinstance(value, list) else names.get(value, value)

    draft = draft_of(entry)
    for key in draft.keys() & {"ancho", "filtro", "excluir", "reservar"}:
        draft[key] = {renamed(header): value for header, value in draft[key].items()}
    draft |= {key: renamed(draft[key]) for key in draft.keys() & {"encabezados", "rellenar", "unicas"}}
    columns = {name: renamed(headers) for name, headers in draft.get("columnas", {}).items()}
    return draft | ({"columnas": columns} if columns else {})


def adopted(answers: Answers, region: Region, file: str, source_name: str | None = None) -> Entry | None:
    """Another file's entry, for this table. With `source_name`, for one that counts by its name."""
    candidates = [
        entry
        for entry in reversed(answers.get(headers_key(headers_of(region)), ()))
        if _is_offered(entry, region, file, source_name) and fits(entry, region, file)
        if _travels(entry, region, file)
    ]
    if not candidates:
        return None
    entry = max(candidates, key=lambda entry: region.sheet.name in entry.hoja)
    draft = fitted(entry, region) | {"ruta": file, "hoja": [region.sheet.name] if region.sheet.name else []}
    # A year that was fixed is that of the other file, for want of its own.
    draft["fijos"] = {name: x for name, x in draft.get("fijos", {}).items() if name != "anio"}
    draft["revisado"] = {key: x for key, x in draft.get("revisado", {}).items() if key not in (WHOLE, PART)}
    return {key: value for key, value in draft.items() if key not in _OF_ONE_FILE}


def _is_offered(entry: FileEntry, region: Region, file: str, source_name: str | None) -> bool:
    """It is a confirmed entry of another file, for the same source or the table in the same position."""
    if entry.confirmar or path_key(entry.ruta) == path_key(file):
        return False
    if source_name:
        return entry.fuente == source_name and not entry.tabla
    return entry.tabla == region.number


def _travels(entry: FileEntry, region: Region, file: str) -> bool:
    """Whether all that the answers rested on is here too."""
    theirs = f"{PurePosixPath(entry.ruta).stem} {' '.join(map(str, entry.hoja))}"
    ours = f"{PurePosixPath(file).stem} {region.sheet.name or ''}"
    same_name = _bare_words(theirs) == _bare_words(ours)
    if entry.sin_filas or entry.con_filas or "referencia" in entry.fijos:
        return False
    if entry.omitir:
        return bool(entry.tabla) and same_name and region.sheet.name in entry.hoja
    if not entry.fuente or _has_typed_figure(entry):
        return False
    if same_name:
        return True
    telling = bool(region.titles) or len(entry.encabezados) >= _TELLING_COLUMNS
    return telling and not _rescales(entry) and _said_by(theirs, entry) == _said_by(ours, entry)


def _given_values(entry: FileEntry) -> list[tuple[str, Any]]:
    return [item for values in (entry.fijos, *entry.ancho.values()) for item in values.items()]


def _has_typed_figure(entry: FileEntry) -> bool:
    """A figure that was typed, or taken from a row, is of one year."""
    figures = (name for name, value in _given_values(entry) if isinstance(value, int | float))
    return any(name not in (*PERIOD_COLUMNS, MULTIPLIER) for name in figures)


def _rescales(entry: FileEntry) -> bool:
    has_scale = any(name in (MULTIPLIER, FREQUENCY) for name, _ in _given_values(entry))
    return has_scale or entry.acumulado or "unidad" in entry.revisado


def _said_by(name: str, entry: FileEntry) -> list[list[str]]:
    """The names, units, cantons and scales in the name of a file."""
    lexicons = [unit_words(), canton_words(), scale_words("multiplier")]
    for column in readable_columns(entry.fuente or "", True).values():
        if column.vocabulary and column.name != "calidad":
            lexicons += name_words(column.vocabulary)
    return [lexicon.meanings(name) for lexicon in lexicons]
