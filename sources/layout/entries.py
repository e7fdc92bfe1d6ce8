"""Decides what a file or a sheet is: by an `[[archivo]]` entry, an agency's layout, or its name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import PureWindowsPath
from typing import Any, TypeVar
from unicodedata import normalize

from ...core.findings import DataError, Finding, finding
from ...core.names import fold, hint, match_key
from ...core.schema import source, source_names
from ...core.settings.files import FileEntry, Layout
from ..parsing.choices import choices
from ..parsing.values import Owner, read_setting, readable_columns
from .agencies import Agency
from .headers import column_named

Value = TypeVar("Value")


@cache
def _sources_by_spelling(farm: bool) -> dict[str, str]:
    schemas = [source(name) for name in source_names() if farm or not source(name).farm_only]
    others = {
        match_key(text): one.name for one in schemas for text in (one.label.en, one.label.es, *one.aliases)
    }
    return others | {match_key(one.name): one.name for one in schemas}


def source_named(name: str, farm: bool) -> str | None:
    """The source that a file's or a sheet's name starts with. The longest spelling wins."""
    if name in source_names() and not source(name).farm_only:
        return name  # spares loading every schema
    known = _sources_by_spelling(farm)
    tokens = re.findall(r"[0-9]+|[^\W0-9]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    # An alias must end where a word does, so that "landfill" is not "land"; a source's own name need not.
    whole_words = (known.get("".join(tokens[:end])) for end in range(len(tokens), 0, -1))
    run_on = (
        own
        for key, own in known.items()
        if key == match_key(own) and len(key) > 5 and match_key(name).startswith(key)
    )
    return next(filter(None, whole_words), None) or max(run_on, key=len, default=None)


def path_key(path: str) -> str:
    """Paths are compared as Windows and macOS do, so that a folder reads the same everywhere."""
    return normalize("NFC", PureWindowsPath(path).as_posix()).casefold()


def describes(entry: FileEntry, file: str) -> bool:
    pattern = path_key(entry.ruta)
    return fnmatchcase(path_key(file), pattern.replace("[", "[[]")) or path_key(file).startswith(
        f"{pattern}/"
    )


def covers_sheet(entry: FileEntry, name: str | None) -> bool:
    return not entry.hoja or name is None or match_key(name) in (match_key(str(one)) for one in entry.hoja)


def resolved(entry: FileEntry, source_name: str, agency: Agency | None, owner: Owner) -> FileEntry:
    """The entry over its agency's layout, with the source's own names for columns. Raises `DataError`."""
    given = entry.model_copy(update=_spelled_out(entry, source_name, owner))
    shipped = agency if agency and agency.fuente == source_name else Layout()
    merged: dict[str, Any] = {"fuente": source_name}
    for key in shipped.model_fields_set & Layout.model_fields.keys():
        own, base = getattr(given, key), getattr(shipped, key)
        merged.setdefault(
            key, base | own if isinstance(base, dict) else own if key in entry.model_fields_set else base
        )
    return given.model_copy(update=merged)


def _spelled_out(entry: FileEntry, source_name: str, owner: Owner) -> dict[str, Any]:
    columns, faults = readable_columns(source_name, owner.farm), []

    def by_column(table: Mapping[str, Value]) -> dict[str, Value]:
        known = {}
        for key, value in table.items():
            if found := column_named(key, source(source_name), owner.farm):
                known[found[0].name] = value
            else:
                options = {"options": ", ".join(columns), "hint": hint(key, columns)}
                of = source(source_name).label
                faults.append(finding("error", "table.no_such_column", name=key, source=of, **options))
        return known

    update = {key: by_column(getattr(entry, key)) for key in ("columnas", "fijos", "valores")}
    update["ancho"] = {header: by_column(values) for header, values in entry.ancho.items()}
    given = [item for table in (update["fijos"], *update["ancho"].values()) for item in table.items()]
    faults.extend(_unknown_values(given, source_name, owner))
    figures = [name for name in update["valores"] if columns[name].type == "amount"]
    faults.extend(finding("error", "table.no_renaming", name=columns[name].label) for name in figures)
    if faults:
        raise DataError(*faults)
    return update


def _unknown_values(given: Sequence[tuple[str, object]], source_name: str, owner: Owner) -> Iterator[Finding]:
    for name, value in given:
        column = readable_columns(source_name, owner.farm)[name]
        if read_setting(column, value, owner) is None:
            advice = choices(column, str(value), source(source_name))
            yield finding(
                "error", "table.bad_fixed_value", name=column.label, value=str(value), advice=advice
            )
