"""What a sender's own words probably mean in one of a source's columns."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from ...core.geography.places import cantons, district_names
from ...core.names import vocabulary
from ...core.quantities.units import dimension
from ...core.references import references
from ...core.schema import Column
from ..formats.sheet import shown
from ..layout.drafts import written
from ..parsing.periods import read_period
from ..parsing.phrases import (
    canton_called,
    canton_words,
    names_in,
    roles_of,
    scale_words,
    tokens_of,
    unit_words,
    units_in,
)
from ..parsing.spans import span_in
from ..parsing.values import FREQUENCY, MULTIPLIER, Owner, is_period, unit_named
from .kinds import Kind

_GRADE = re.compile(r"(?<![\d.,/-])\d\d?([.,]\d+)?( ?- ?\d\d?([.,]\d+)?){2}(?![\d/])")  # N, P and K
_PERCENT = re.compile(r"(\d\d?(?:[.,]\d+)?) ?%")
_TICKED = re.compile(r"(?i)(?:[(\[] ?[x✓✔] ?[)\]]|[☒☑])([^(\[☐☒]+)")


def name_in(text: str, kind: Kind, name: str, weak: bool = True) -> str | None:
    """Of nested headings, the innermost speaks first."""
    if name in ("sexo", "edad") and name_in(text, kind, "categoria"):
        return None  # the class says both
    parts = [text] if " / " not in text else [*reversed(text.split(" / "))]
    return next((found[0] for part in parts if (found := all_names_in(part, kind, name, weak))), None)


def all_names_in(text: str, kind: Kind, name: str, weak: bool = True) -> list[str]:
    if not (names := kind.vocabulary_of(name)):
        return [text.strip().upper()] if text.strip().upper() in references() else []
    if ticked := _TICKED.search(text):
        text = ticked[1]
    found = names_in(text, names, weak)
    if names == "fertiliser" and not found and (grade := _GRADE.search(text)):
        return [grade[0].replace(" ", "")]
    return found


def only_name_in(lines: Iterable[str], kind: Kind, name: str, weak: bool = False) -> str | None:
    """From the first line that speaks of any, if it speaks of one. "Gasolina súper" is not two fuels."""
    found = next(filter(None, (all_names_in(line, kind, name, weak) for line in lines)), [])
    alone = all(found[0].startswith(f"{other}_") or other == "unspecified" for other in found[1:])
    return found[0] if found and alone else None


def word_for(kind: Kind, name: str, value: str) -> str:
    names = kind.vocabulary_of(name)
    return vocabulary(names).label(value).es if names and value in vocabulary(names).entries else value


def unit_in(text: str, kind: Kind) -> str | None:
    """The one unit of the source's kind that stands with no size before it."""
    units = {
        said.unit for said in units_in(text) if kind.fits(said.unit) and (not said.size or scale_in(text))
    }
    return units.pop() if len(units) == 1 else None


def scale_in(text: str) -> int | None:
    """The 1000 of "miles de litros". Thousands of colones say nothing of the amounts."""
    tokens = tokens_of(text)
    for hit in scale_words("multiplier").hits(text):
        beside = " ".join(tokens[hit.end : hit.end + 2]), " ".join(tokens[max(0, hit.start - 3) : hit.start])
        counted = (
            hit.start
            and tokens[hit.start - 1].isdigit()
            and tokens[hit.start].startswith("mill")
            and len(tokens[hit.start - 1]) < 4
        )
        of_money = "money" in roles_of(beside[0]) or (
            "money" in roles_of(beside[1]) and not any(units_in(beside[0]))
        )
        in_a_unit = any(
            unit.start <= hit.start < unit.end for unit in unit_words().hits(text)
        )  # "miles de kWh" is MWh
        if not (of_money or counted or in_a_unit):
            return int(hit.meanings[0])
    return None


def pack_in(text: str, kind: Kind) -> tuple[float, str] | None:
    """What one of a row's count holds: 45 kg for "Urea 45 kg, saco", and 1 kg for "Urea 45 kg, KG"."""
    said = [
        one for one in units_in(text) if kind.fits(one.unit) and dimension(one.unit) in ("mass", "volume")
    ]
    last = text.split()[-2:]
    if said and unit_named(last[-1]) == said[-1].unit and not (len(last) > 1 and last[0][-1].isdigit()):
        return 1, said[-1].unit
    return next(((one.size, one.unit) for one in said if one.size), None)


def canton_in(text: str) -> str | None:
    """That of a label, of the innermost heading, or of an address, which may end with its province."""
    parts = re.split(r" [/–-] |: |, | \(", shown(text))[::-1]
    for inner, outer in pairwise(parts):  # a district may be called as another canton is
        if " / " in text and (code := canton_called(outer)) and district_names(code).match(inner):
            return code
    codes = [*filter(None, map(canton_called, parts))]
    is_province = (
        len(codes) > 1
        and ", " in text
        and cantons()[codes[1]].province == cantons()[codes[0]].name != cantons()[codes[1]].name
    )
    return codes[is_province] if codes else None


def site_in(text: str) -> str | None:
    """The canton in which a line places a landfill or a plant. Whose waste it takes is another matter."""
    tokens = tokens_of(text)
    for hit in canton_words().hits(text):
        before = [
            word
            for word in tokens[max(0, hit.start - 4) : hit.start]
            if word not in ("de", "del", "el", "canton")
        ]
        whose = {"municipalidad", "muni", "cliente", "procedente", "procedentes", "provenientes", "origen"}
        name = re.escape(cantons()[hit.meanings[0]].name[:1])
        placed = (
            set(tokens[max(0, hit.start - 3) : hit.start]) & {"en", "canton"}
            or not hit.start
            or hit.end == len(tokens)
            or re.search(rf"(?i)[,(–-] ?{name}", text)
        )
        if (
            whose.isdisjoint(before[-2:])
            and placed
            and tokens[hit.start - 2 : hit.start] != ("provincia", "de")
        ):
            return hit.meanings[0]
    return None


def meant(column: Column, text: str, kind: Kind, owner: Owner) -> Any:
    """As an entry would write it, or None."""
    text = shown(text)
    if column.name in (MULTIPLIER, FREQUENCY) or column.type in ("unit", "number"):
        return _size_meant(column, text, kind)
    if is_period(column):
        return _period_meant(column, text)
    if column.type == "canton":
        own = owner.canton if district_names(owner.canton or "").match(text) and not text.isdigit() else None
        code = canton_in(text) or (site_in(text) if column.name == "canton_sitio" else own)
        return code and written(column, code)
    found = name_in(text, kind, column.name) if column.name in kind.names or column.vocabulary else None
    if found and kind.vocabulary_of(column.name) == "fertiliser" and (grade := _GRADE.search(text)):
        return (
            grade[0].replace(" ", "")
            if not grade[0].startswith("0") or found == grade[0]
            else word_for(kind, column.name, found)
        )
    return found and word_for(kind, column.name, found)


def _size_meant(column: Column, text: str, kind: Kind) -> Any:
    pack = pack_in(text, kind)
    if column.name == MULTIPLIER:
        size = scale_in(text) or (pack and pack[0])
        return size and written(column, float(size))
    if column.name == FREQUENCY:
        return next((written(column, x) for x in scale_words("rate").meanings(text)), None)
    if column.type == "unit":
        return unit_in(text, kind) if scale_in(text) or not pack else pack[1]
    if column.name == "nitrogeno_pct":  # without it, the product's name or grade gives it
        facts = vocabulary("fertiliser").entries.get(
            name_in(text, kind, "producto") or "", {"nitrogen": True}
        )
        percent = _PERCENT.search(text) if "nitrogen" in facts and not _GRADE.search(text) else None
        return written(column, float(percent[1].replace(",", "."))) if percent else ""
    return None


def _period_meant(column: Column, text: str) -> Any:
    """A label with more than its period: "Enero (corregido)", "Año 2020 / Marzo"."""
    span = span_in(text)
    if span is None or len(span.years) > 1 or "average" in roles_of(text):
        return None
    year, month = next(iter(span.years), None), span.first.month if span.months == 1 else None
    if column.type == "year" or not month:
        return year if year or column.type == "year" else "anual"
    return f"{year}-{month:02}" if year and read_period(f"{year}-{month:02}") else month
