"""An `[[archivo]]` entry as the settings file holds it, and the changes that an answer makes to one."""

from collections.abc import Mapping
from typing import Any

from ...core.geography.places import canton_names, cantons
from ...core.names import vocabulary
from ...core.schema import Column
from ...core.settings.files import FileEntry

Entry = dict[str, Any]
Patch = Mapping[str, Any]  # None takes a key out
_LISTS_THAT_GROW = ("excluir", "revisado", "reservar", "rellenar", "omitir_filas", "sin_cifra", "sin_anios")


def draft_of(entry: FileEntry) -> Entry:
    draft = entry.model_dump(mode="json", exclude_unset=True)
    if entry.omitir_filas:
        draft["omitir_filas"] = [vocabulary("row_kind").label(kind).es for kind in entry.omitir_filas]
    return draft


def patched(entry: Mapping[str, Any], patch: Patch, grows: bool = False) -> Entry:
    result = dict(entry)
    for key, value in patch.items():
        old, growing = result.get(key), grows or key in _LISTS_THAT_GROW
        if value is None:
            result.pop(key, None)
        elif isinstance(value, Mapping):
            result[key] = patched(old if isinstance(old, Mapping) else {}, value, growing)
        elif growing:
            result[key] = list(dict.fromkeys([*_listed(old), *_listed(value)]))
        else:
            result[key] = value
    return result


def _listed(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def written(column: Column, value: Any) -> Any:
    """A column's value in the words that a person would type."""
    if column.vocabulary and value in vocabulary(column.vocabulary).entries:
        return vocabulary(column.vocabulary).label(value).es
    if column.type == "canton" and value in cantons():
        name = canton_names().label(value).es
        return name if canton_names().match(name) == value else value
    return int(value) if isinstance(value, float) and value.is_integer() else value
