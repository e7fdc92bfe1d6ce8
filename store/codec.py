"""Turns the dataclasses of `core` into JSON values and back, led by their type annotations.

Terms and row sets are shared between lines, so each is written once, in a pool, and cited by position.
Reading trusts nothing: it checks every type, ignores keys that it does not know, and gives an absent
field its default.
"""

import base64
import dataclasses
import math
from collections.abc import Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from ..core.quantities.cells import RowSet
from ..core.quantities.terms import Term, walk

_NOT_FINITE = ("nan", "inf", "-inf")  # JSON has no such numbers, and a year with errors may
_LARGEST_INTEGER = 2**53


class Malformed(ValueError):
    """A document is not what this module writes. `path` is where."""

    def __init__(self, *path: str | int) -> None:
        super().__init__(*path)
        self.path = path

    def __str__(self) -> str:
        return "/".join(str(part)[:40] for part in self.path) or "/"


@cache
def _fields(kind: type) -> list[tuple[str, Any, bool]]:
    """Each field's name, its type, and whether it has a default."""
    hints, absent = get_type_hints(kind), dataclasses.MISSING
    return [
        (field.name, hints[field.name], field.default is not absent or field.default_factory is not absent)
        for field in dataclasses.fields(kind)
    ]


class Writer:
    def __init__(self) -> None:
        self.terms: list[Any] = []
        self.row_sets: list[Any] = []
        self._term_positions: dict[Term, int] = {}  # terms hash by identity
        self._row_set_positions: dict[RowSet, int] = {}

    def write(self, value: Any) -> Any:
        if value is None or isinstance(value, str | int):
            return value
        if isinstance(value, float):
            return float(value) if math.isfinite(value) else str(float(value))
        if isinstance(value, tuple | list):
            return [self.write(item) for item in value]
        if isinstance(value, Term):
            return self._term(value)
        if isinstance(value, RowSet):
            return self._row_set(value)
        if dataclasses.is_dataclass(value):
            return self._record(value)
        if isinstance(value, Mapping):
            return {key: self.write(item) for key, item in value.items()}
        if isinstance(value, bytes):
            return base64.b64encode(value).decode("ascii")
        return self.write(value.item())  # a numpy scalar

    def _record(self, value: Any) -> dict[str, Any]:
        return {name: self.write(getattr(value, name)) for name, _, _ in _fields(type(value))}

    def _term(self, root: Term) -> int:
        if root not in self._term_positions:
            for term in walk(root):
                if term not in self._term_positions:
                    # A term's optional fields all default to nothing, and most are unused.
                    record = self._record(term)
                    self._term_positions[term] = len(self.terms)
                    self.terms.append({k: v for k, v in record.items() if v or k in ("value", "unit")})
        return self._term_positions[root]

    def _row_set(self, rows: RowSet) -> int:
        if rows not in self._row_set_positions:
            self._row_set_positions[rows] = len(self.row_sets)
            self.row_sets.append(self._record(rows))
        return self._row_set_positions[rows]


class Reader:
    """A term may only cite terms before it, so no document can hold a cycle."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        self.pools: dict[type, list[Any]] = {RowSet: [], Term: []}
        for kind, name in ((RowSet, "row_sets"), (Term, "terms")):
            for position, entry in enumerate(self.at(name, list, document.get(name, []))):
                try:
                    self.pools[kind].append(self.record(kind, entry))
                except Malformed as error:
                    raise Malformed(name, position, *error.path) from None

    def at(self, key: str | int, kind: Any, value: Any) -> Any:
        try:
            return self.read(kind, value)
        except Malformed as error:
            raise Malformed(key, *error.path) from None

    def record(self, kind: type, value: Any, **given: Any) -> Any:
        """A dataclass. The fields in `given` are taken as they are."""
        if not isinstance(value, dict):
            raise Malformed
        for name, hint, has_default in _fields(kind):
            if name in value and name not in given:
                given[name] = self.at(name, hint, value[name])
            elif name not in given and not has_default:
                raise Malformed(name)
        return kind(**given)

    def read(self, kind: Any, value: Any) -> Any:
        if isinstance(kind, type):
            return self._plain(kind, value)
        origin, arguments = get_origin(kind), get_args(kind)
        if origin in (Union, UnionType):
            return self._any_of(arguments, value)
        if origin is Literal and isinstance(value, str) and value in arguments:
            return value
        if origin is tuple and isinstance(value, list):
            kinds = arguments[:1] * len(value) if arguments[-1] is ... else arguments
            if len(kinds) == len(value):
                return tuple(self.at(at, kinds[at], item) for at, item in enumerate(value))
        if origin in (Mapping, dict) and isinstance(value, dict):
            return {key: self.at(key, arguments[1], item) for key, item in value.items()}
        raise Malformed

    def _any_of(self, kinds: tuple[Any, ...], value: Any) -> Any:
        if value is None and NoneType in kinds:
            return None
        for kind in kinds:
            try:
                return self.read(kind, value)
            except Malformed:
                continue
        raise Malformed

    def _plain(self, kind: type, value: Any) -> Any:
        given = type(value)
        if given is int and abs(value) > _LARGEST_INTEGER:
            raise Malformed
        if given is kind or (given, kind) == (int, float):  # a whole number comes back as it went in
            return value
        if kind is float and value in _NOT_FINITE:
            return float(value)
        if kind in self.pools:
            if given is int and 0 <= value < len(self.pools[kind]):
                return self.pools[kind][value]
        elif dataclasses.is_dataclass(kind):
            return self.record(kind, value)
        elif kind is bytes and given is str:
            try:
                return base64.b64decode(value, validate=True)
            except ValueError:
                raise Malformed from None
        raise Malformed
