"""Form fields made from the settings' models, and what the user typed in them as settings values."""

import inspect
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator

from ....core.findings import DataError, Finding, finding
from ....core.names import vocabulary
from ....core.settings.edit import toml_value
from ....core.text import Lang, Text, catalog, plain
from ....sources.parsing.numbers import read_numbers

Kind = Literal["text", "flag", "number", "year", "date", "list", "choice", "shares"]
_PAIRS = re.compile(r"[^:;]+:[^:;]+(;[^:;]+:[^:;]+)*;?\s*")


@dataclass(frozen=True)
class Field:
    """One control. `was` is the file's value: a control that still shows it leaves the file alone."""

    name: str
    kind: Kind
    label: Text
    help: Text | str = ""
    required: bool = False
    options: Mapping[str, Text] | None = None
    was: str = ""
    value: str = ""
    parts: tuple["Field", ...] = ()  # of `shares`, one for each name
    fault: Text | None = None


def fields_of(
    model: type[BaseModel], form: str, names: Sequence[str], written: Mapping, lang: Lang
) -> list[Field]:
    return [_field(model, form, name, written.get(name), lang) for name in names]


def _field(model: type[BaseModel], form: str, name: str, written: Any, lang: Lang) -> Field:
    info = model.model_fields[name]
    types = [*_within(info.annotation), *info.metadata]
    names = next(filter(None, map(_vocabulary_of, types)), None)
    options = _options(names) if names else _literals(types)
    kind = _kind(types, bool(options))
    shown = _shown(written, lang)
    if kind == "flag":
        shown = "true" if written else ""
    if kind == "choice" and isinstance(written, str):
        shown = _spelled(names, written) if names else written.strip().upper()
    if kind == "choice" and not written and isinstance(info.default, str) and names:
        shown = _spelled(names, info.default)
    field = Field(
        name, kind, word(form, name) or plain(name), word(form, f"{name}_help") or "", info.is_required()
    )
    field = replace(field, options=options, was=shown, value=shown)
    shares = written if isinstance(written, dict) else {}
    return _with_shares(field, names, shares, lang) if kind == "shares" and names else field


def _with_shares(field: Field, names: str, written: Mapping[str, Any], lang: Lang) -> Field:
    """One control for each name. Shares that change over the years stay in one, as the file has them."""
    if any(isinstance(share, dict) for share in written.values()):
        return field
    shares = {_spelled(names, key): _shown(share, lang) for key, share in written.items()}
    parts = (
        Field(f"{field.name}.{key}", "number", label, was=shares.get(key, ""), value=shares.get(key, ""))
        for key, label in _options(names).items()
        if vocabulary(names).match(key) != "mixed"
    )
    return replace(field, parts=tuple(parts))


def word(form: str, name: str) -> Text | None:
    """A form's own words for a key, or those that all forms share."""
    words = catalog("web_fields")
    return words.get(f"{form}_{name}") or words.get(name)


def _within(annotation: Any) -> Iterator[Any]:
    yield get_origin(annotation) or annotation
    for inner in get_args(annotation):
        yield from _within(inner)


def _vocabulary_of(item: Any) -> str | None:
    """The vocabulary that a validator made by `one_of` takes its names from."""
    if isinstance(item, BeforeValidator) and inspect.isfunction(item.func):
        return inspect.getclosurevars(item.func).nonlocals.get("vocabulary_name")
    return None


def _options(names: str) -> dict[str, Text]:
    """By the Spanish spelling, which is what the file gets."""
    known = vocabulary(names)
    return {
        known.label(name).es: catalog("web_fields").get(f"{names}_{name}") or _readable(known.label(name))
        for name in known.entries
    }


def _readable(label: Text) -> Text:
    es, en = (words.replace("_", " ") for words in (label.es, label.en))
    return Text(es[:1].upper() + es[1:], en[:1].upper() + en[1:])


def _literals(types: Sequence[Any]) -> dict[str, Text]:
    return {item: plain(item) for item in types if isinstance(item, str)}


def _spelled(names: str, written: str) -> str:
    name = vocabulary(names).match(written)
    return vocabulary(names).label(name).es if name else written


def _kind(types: Sequence[Any], closed: bool) -> Kind:
    if tuple in types:
        return "list"
    if closed:
        return "shares" if float in types else "choice"
    kinds: dict[Any, Kind] = {bool: "flag", date: "date", float: "number", int: "year"}
    return kinds.get(next((one for one in kinds if one in types), None), "text")


def _shown(value: Any, lang: Lang) -> str:
    match value:
        case None:
            return ""
        case float():
            digits = f"{Decimal(repr(value)):f}"
            digits += "0" * bool(re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", digits))  # not a thousands mark
            return digits.replace(".", ",") if lang == "es" else digits
        case list():
            return "; ".join(map(str, value))
        case dict() if any(isinstance(inner, dict) for inner in value.values()):
            return toml_value(value)
        case dict():
            return "; ".join(f"{key}: {_shown(inner, lang)}" for key, inner in value.items())
    return str(value)


def with_typed(field: Field, form: Mapping[str, str]) -> Field:
    """The field with what its user changed. What they left alone shows the file's present value."""
    if field.parts:
        return replace(field, parts=tuple(with_typed(part, form) for part in field.parts))
    typed = form.get(field.name, "" if field.kind == "flag" else field.was)
    return field if typed == form.get(f"was.{field.name}", field.was) else replace(field, value=typed)


def changes_of(fields: Sequence[Field]) -> dict[str, Any]:
    """Raises `DataError`; a finding's `column` is the field at fault."""
    changes, faults = {}, []
    for field in fields:
        if any(one.value != one.was for one in (field, *field.parts)):
            try:
                changes[field.name] = _value(field)
            except DataError as error:
                faults += [replace(found, column=field.name) for found in error.findings]
    if faults:
        raise DataError(*faults)
    return changes


def _value(field: Field) -> Any:
    if field.parts:
        shares = {x.name.partition(".")[2]: number_in(x.value) for x in field.parts if x.value.strip()}
        return shares or None
    typed = field.value.strip()
    if not typed or field.kind == "text":
        return typed or None
    if typed.startswith("{"):
        with suppress(tomllib.TOMLDecodeError, RecursionError):
            return tomllib.loads(f"value = {typed}")["value"]
    if field.kind in ("number", "choice") and _PAIRS.fullmatch(typed):
        pairs = [pair.split(":") for pair in typed.split(";") if pair.strip()]
        if len(table := {key.strip(): _single(field.kind, one.strip()) for key, one in pairs}) < len(pairs):
            raise DataError(finding("error", "web.year_twice"))
        return table
    return _single(field.kind, typed)


def _single(kind: Kind, typed: str) -> Any:
    """What cannot be read stays text, and the model then says what it wanted."""
    match kind:
        case "flag":
            return True
        case "number":
            return number_in(typed)
        case "year":
            if not re.fullmatch(r"[0-9]{4}", typed):
                raise DataError(finding("error", "web.bad_year", value=typed[:20]))
            return int(typed)
        case "list":
            return [
                part.strip() for part in re.split("[;,]" if ";" not in typed else ";", typed) if part.strip()
            ]
        case "date":
            with suppress(ValueError):
                return date.fromisoformat(typed)
    return typed


def number_in(typed: str) -> int | float:
    """With either decimal mark, as in a data file. 1.500 could be two numbers, and is refused."""
    value = read_numbers([typed.strip()])[0].value
    if value is None:
        raise DataError(finding("error", "web.not_a_number", value=typed[:60]))
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def with_faults(fields: Sequence[Field], findings: Sequence[Finding]) -> tuple[list[Field], list[Finding]]:
    """Each fault beside its field, and those that belong to none."""
    faults: dict[str, Text] = {}
    others = []
    for found in findings:
        named = re.match(r"«([^»]*)»: ", found.message.es) if found.code == "settings.invalid" else None
        path = named[1].split(".") if named else [found.column]
        # `[[relleno]]` and `[metodos] relleno` share a name, so a table's own name comes last.
        name = next((x.name for key in (*path[1:], path[0]) for x in fields if x.name == key), None)
        if name is None:
            others.append(replace(found, row=None, column=None))
        elif named:
            faults[name] = Text(found.message.es[named.end() :], found.message.en[named.end() :])
        else:
            faults[name] = found.message
    return [replace(field, fault=faults.get(field.name)) for field in fields], others
