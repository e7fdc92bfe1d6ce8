"""What a header says: which column it names, or what the amounts under it are of."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from ...core.geography.places import canton_names, district_names
from ...core.names import fold, match_key, vocabulary
from ...core.quantities.units import dimension
from ...core.schema import Column, Source
from ..formats.sheet import shown
from ..parsing.periods import read_period, read_year_part
from ..parsing.values import (
    FREQUENCY,
    Owner,
    dimensions_of,
    gas_agrees,
    mass_of_gas,
    readable_columns,
    unit_named,
    words,
)

_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
# A bare letter is a mark only after a year: "CO2e" and "HFC-134a" end in one too.
_FOOTNOTE = re.compile(r"\s*(\*+|\d/|(?<=\d{4}) ?\(?[a-ep]\)?/?|(?<=\d) ?[a-ep]/|[¹⁴⁵])$")
_NO_QUANTITY = re.compile(r"[₡¢$€]|\b(ML|mWh)\b")  # money, and units that folding would mistake
_MOST_WORDS = 14


def without_footnote(header: str) -> str:
    return _FOOTNOTE.sub("", shown(header)[:300])


def is_identifier(header: str) -> bool:
    """Whether its figures are codes or coordinates, and so no quantity."""
    return bool(
        re.search(r"\b(cod|ref|ver|id|lat|lon|coord|item|n[ou]?\b|num|nis|medidor|meter)", fold(header))
    )


def bracketed(header: str) -> tuple[str, str]:
    """`Consumo (MWh)` as its two parts."""
    return _BRACKETS.sub("", header), " ".join(_BRACKETS.findall(header))


@cache
def _spellings(source_name: str, farm: bool) -> dict[str, tuple[str, int]]:
    """A header's key, its column, and its rank: 0 for the column's own name or label."""
    columns = readable_columns(source_name, farm).values()
    ranked = (
        [(column, text, 0) for column in columns for text in (column.name, column.label.es, column.label.en)]
        + [(column, text, 1) for column in columns for text in column.aliases]
        + [(c, bracketed(text)[0], 1) for c in columns for text in (c.label.es, c.label.en, *c.aliases)]
        + [(c, text, 1) for c in columns if c.type == "unit" for text in words("units")]
    )
    known: dict[str, tuple[str, int]] = {}
    for column, text, rank in ranked:
        known.setdefault(match_key(text), (column.name, rank))
    return known


def column_named(header: str, schema: Source, farm: bool) -> tuple[Column, int, str] | None:
    """The column, the rank of that spelling, and any words in brackets that are no part of it."""
    known, header = _spellings(schema.name, farm), without_footnote(header)
    for text, extra in ((header, ""), bracketed(header)):
        if found := known.get(match_key(text)):
            return readable_columns(schema.name, farm)[found[0]], found[1], extra
    return None


def unit_of(text: str, schema: Source) -> str | None:
    unit = unit_named(text)
    return unit if unit and dimensions_of(schema) else None


def unit_within(text: str, schema: Source) -> str | None:
    """The one unit in free words, such as a title's `(MWh)` or `en litros`."""
    tokens = fold(text).split()[:60]
    if unit := unit_of(bracketed(text)[1], schema):
        return unit
    if "/" in text or {"por", "per"} & set(fold(bracketed(text)[1]).split()):
        return None
    found: set[str] = set()
    start = 0
    while start < len(tokens):
        spans = ((end, " ".join(tokens[start:end])) for end in range(min(start + 3, len(tokens)), start, -1))
        end, unit = next(
            ((end, u) for end, s in spans if len(s) > 2 and (u := unit_of(s, schema))), (0, None)
        )
        if unit and dimension(unit) in dimensions_of(schema):
            found.add(unit)
        elif tokens[start] in words("multipliers"):
            return None
        start = max(end, start + 1)
    return found.pop() if len(found) == 1 else None


@dataclass(frozen=True)
class Facets:
    """Cuts the header of a column of amounts into names that the source knows: `Diésel enero (L)`."""

    schema: Source
    owner: Owner
    free: Sequence[Column]  # the columns that a header may fill, the likeliest first
    has_m1: bool = False  # beside "M1", "M2" and "M3" are months and not units

    def read(self, header: str) -> dict[str, Any] | None:
        """The values by column, or None unless every word is understood."""
        header = without_footnote(header)
        if (period := read_period(header)) and not self._only_looks_dated(header):
            return {name: part for name, part in (("anio", period.year), ("mes", period.month)) if part}
        base, extra = bracketed(header)
        if part := read_year_part(base):
            values = {"anio": part.year, "unidad": unit_of(extra, self.schema)}
            understood = values["unidad"] or not extra
            return {name: value for name, value in values.items() if value} if understood else None
        tokens = fold(header).split()
        if not tokens or len(tokens) > _MOST_WORDS or _NO_QUANTITY.search(header):
            return None
        if unit := unit_of(extra, self.schema):
            # The brackets overrule a unit that is only part of the column's name: `area_ha (mz)`.
            inner = self._cut(fold(base).split(), frozenset(), set())
            return None if inner is None else inner | {"unidad": unit}
        if of_gas := mass_of_gas(extra, self.schema):
            inner = self._cut(fold(base).split(), frozenset(), set())
            agrees = inner is not None and gas_agrees(inner.get("gas"), of_gas.gas)
            return {"gas": of_gas.gas, **(inner or {}), "unidad": of_gas.unit} if agrees else None
        if all(token in words("fillers") for token in tokens):
            return None
        return self._cut(tokens, frozenset(), set())

    def _only_looks_dated(self, header: str) -> bool:
        """A figure, the unit "m3", or the age "1 año"."""
        is_unit = unit_of(header, self.schema) and not self.has_m1
        return bool(is_unit or re.fullmatch(r"[\d.,]{5}[\d.,]*[.,]\d+|(?i:\d\d? a[ñn]o)", header))

    def _cut(self, tokens: list[str], taken: frozenset[str], failed: set[Any]) -> dict[str, Any] | None:
        if not tokens:
            return {}
        if (len(tokens), taken) not in failed:
            for end in range(len(tokens), 0, -1):
                meaning = self._meaning(" ".join(tokens[:end]), taken)
                if meaning is not None:
                    rest = self._cut(tokens[end:], taken.union(meaning), failed)
                    if rest is not None:
                        return meaning | rest
            failed.add((len(tokens), taken))
        return None

    def _meaning(self, text: str, taken: frozenset[str]) -> dict[str, Any] | None:
        for column in self.free:
            if column.name not in taken and (name := self._name(column, text)):
                return {column.name: name}
        unit = unit_of(text, self.schema)
        if (
            unit
            and "unidad" not in taken
            and (len(text) > 1 or dimension(unit) in dimensions_of(self.schema))
        ):
            return {"unidad": unit}
        if self.names_amount(text) or text in words("amounts") or text in words("fillers"):
            return {}
        if match_key(text) in map(match_key, (self.schema.name, *self.schema.aliases)):
            return {}
        period = None if len(text) < 3 or (text.isdigit() and len(text) != 4) else read_period(text)
        parts = {name: part for name, part in zip(("anio", "mes"), period or (), strict=False) if part}
        return parts if parts and taken.isdisjoint(parts) else None

    def names_amount(self, text: str) -> bool:
        found = _spellings(self.schema.name, self.owner.farm).get(match_key(text))
        return found is not None and found[0] == self.schema.amount.name

    def _name(self, column: Column, text: str) -> str | None:
        if column.vocabulary:
            return vocabulary(column.vocabulary).match(text)
        if text.isdigit():
            return None
        if column.type == "district":
            return district_names(self.owner.canton or "").match(text)
        if self.owner.territory:
            return self.owner.territory if match_key(text) == match_key(self.owner.territory) else None
        return canton_names().match(text)


def free_columns(
    columns: Mapping[str, Column], given: Sequence[str], headers: Sequence[str], owner: Owner
) -> list[Column]:
    """The columns that a wide table's headers may fill."""
    in_districts = district_names(owner.canton or "")
    by_district = any(in_districts.match(header) and not canton_names().match(header) for header in headers)
    kinds = ("name", "district") if by_district else ("name", "canton")
    free = [
        c for name, c in columns.items() if c.type in kinds and name not in (*given, "calidad", FREQUENCY)
    ]
    return sorted(free, key=lambda column: (not column.required, column.name == "canton_sitio"))
