"""Changes `inventario.toml` as its user would: only the keys that change, and every comment stays."""

import re
from collections.abc import Iterable, Mapping, MutableMapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Table

from ..findings import DataError, finding
from .base import field_named
from .load import line_of, quote_accented_keys

Changes = Mapping[str, Any]  # by field; None takes the key out
# tomlkit would delete a key with its comment, so the key gets this value and its line is cut afterwards.
_GONE = "cantonal: removed"
_GONE_LINE = re.compile(rf'^[^#=\n]+=[ \t]*"{_GONE}"[ \t]*(#.*)?\n?', re.MULTILINE)


def written_table(text: str, name: str, fields: Iterable[str], index: int | None = None) -> dict[str, Any]:
    """The values of a table as its user wrote them, by field. The top level's name is empty."""
    table: Any = _document(text).unwrap()
    if name:
        table = table.get(_spelling(table, name), {})
    if index is not None:
        table = table[index] if index < len(table) else {}
    return {field: table[key] for field in fields if (key := _spelling(table, field)) in table}


def with_table(text: str, name: str, changes: Changes) -> str:
    document = _document(text)
    key = _spelling(document, name)
    if name and key not in document:
        document[key] = tomlkit.table()
    _apply(document[key] if name else document, changes)
    return _text(document)


def with_entry(text: str, name: str, index: int | None, changes: Changes) -> str:
    """Changes an entry of `[[name]]` or, without an index, adds one."""
    document = _document(text)
    key = _spelling(document, name)
    entries: Any = document.get(key)
    if index is not None:
        _apply(entries[index], changes)
        return _text(document)
    entry = tomlkit.table() if entries is None or isinstance(entries, AoT) else tomlkit.inline_table()
    _apply(entry, changes)
    if entries is None:
        return f"{text.rstrip()}\n\n[[{name}]]\n{entry.as_string()}"
    if isinstance(entries, AoT):
        # What follows the last key is about the next table, and must stay just above it.
        body = entries[-1].value.body
        after = max((at for at, (own, _) in enumerate(body) if own is not None), default=-1) + 1
        entry.value.body.extend(body[after:])
        del body[after:]
        entry.trivia.indent = "\n"
    entries.append(entry)
    return _text(document)


def without_entry(text: str, name: str, index: int) -> str:
    document = _document(text)
    key = _spelling(document, name)
    entries: Any = document[key]
    if not isinstance(entries, AoT):
        del entries[index]
        return _text(document)
    for own in list(entries[index]):
        _remove(entries[index], own)
    lines = _text(document).split("\n")
    header = (line_of("\n".join(lines), (key, index)) or 0) - 1
    _, mark, comment = lines[header].partition("#")
    spare_blank = not mark and lines[header + 1 : header + 2] == [""] and header + 2 < len(lines)
    lines[header : header + 1 + spare_blank] = [mark + comment] if mark else []
    return "\n".join(lines)


def _document(text: str) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(quote_accented_keys(text).rstrip("\n") + "\n")
    except TOMLKitError:
        raise DataError(finding("error", "web.edit_as_text")) from None


def _text(document: tomlkit.TOMLDocument) -> str:
    return _GONE_LINE.sub(lambda line: f"{line[1]}\n" if line[1] else "", document.as_string())


def _spelling(table: Iterable[str], field: str) -> str:
    """The key that names a field in this table: it may be in English, or have accents."""
    return next((key for key in table if key == field or field_named(key, [field])), field)


def _apply(table: Any, changes: Changes) -> None:
    for field, value in changes.items():
        key = _spelling(table, field)
        if value is None:
            if key in table:
                _remove(table, key)
        elif isinstance(value, dict) and isinstance(table.get(key), Table):
            _apply_inside(table[key], value)
        else:
            table[key] = _inline(value)


def _apply_inside(table: Table, values: Mapping[str, Any]) -> None:
    """A table under a header of its own stays there, with its comments."""
    for key in [key for key in table if key not in values]:
        _remove(table, key)
    for key, value in values.items():
        table[key] = _inline(value)


def _remove(table: MutableMapping[str, Any], key: str) -> None:
    if isinstance(table, InlineTable):
        del table[key]
        return
    if isinstance(table[key], dict) and not isinstance(table[key], InlineTable):
        del table[key]
    table[key] = _GONE


def _inline(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(inner) for key, inner in value.items()})
    return table


def toml_value(value: Any) -> str:
    return tomlkit.item(_inline(value)).as_string()
