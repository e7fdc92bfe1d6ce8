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
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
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
    return [word for word in re.findall("[a-z]+", fold(text)) if not month_named(word)]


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
    said += [*(x.text for x in region.headers), region.sheet.name or "", PurePosixPath(file).stem]
    said += [" ".join(filter(None, cells)) for _, cells in region.rows] if PERIOD in entry.revisado else []
    return all(
        any(fold(str(words)) in fold(line) for line in said) for words in entry.revisado.get(PERIOD, ())
    )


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
        if path_key(entry.ruta) != path_key(file) and not entry.confirmar and fits(entry, region, file)
        if (entry.fuente == source_name and not entry.tabla if source_name else entry.tabla == region.number)
        if _travels(entry, region, file)
    ]
    if not candidates:
        return None
    entry = max(candidates, key=lambda entry: region.sheet.name in entry.hoja)
    draft = fitted(entry, region) | {"ruta": file, "hoja": [region.sheet.name] if region.sheet.name else []}
    draft.pop("se_suma", None)
    if entry.tabla:  # its year was that of the settings, for want of another
        draft["fijos"] = {name: x for name, x in draft.get("fijos", {}).items() if name != "anio"}
    return draft


def _travels(entry: FileEntry, region: Region, file: str) -> bool:
    """Whether all that the answers rested on is here too."""
    theirs = f"{PurePosixPath(entry.ruta).stem} {' '.join(map(str, entry.hoja))}"
    ours = f"{PurePosixPath(file).stem} {region.sheet.name or ''}"
    same_name = _bare_words(theirs) == _bare_words(ours)
    if entry.omitir:
        return bool(entry.tabla) and same_name and region.sheet.name in entry.hoja
    typed = (
        value
        for values in (entry.fijos, *entry.ancho.values())
        for x, value in values.items()
        if x not in (*PERIOD_COLUMNS, MULTIPLIER)
    )
    if not entry.fuente or any(isinstance(value, int | float) for value in typed):
        return False  # a figure that was typed, or taken from a row, is of one year
    given = {*entry.fijos, *(name for values in entry.ancho.values() for name in values)}
    rescales = entry.acumulado or given & {MULTIPLIER, FREQUENCY} or "unidad" in entry.revisado
    telling = bool(region.titles) or len(entry.encabezados) >= _TELLING_COLUMNS
    return same_name or (telling and not rescales and _said_by(theirs, entry) == _said_by(ours, entry))


def _said_by(name: str, entry: FileEntry) -> list[list[str]]:
    columns = readable_columns(entry.fuente or "", True).values()
    lexicons = [
        words for x in columns if x.vocabulary and x.name != "calidad" for words in name_words(x.vocabulary)
    ]
    return [x.meanings(name) for x in (*lexicons, unit_words(), canton_words(), scale_words("multiplier"))]
