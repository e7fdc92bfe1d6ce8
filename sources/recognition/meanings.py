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
from ..parsing.layout_words import listed
from ..parsing.periods import read_period
from ..parsing.phrases import (
    Hit,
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
_BETWEEN_PLACES = re.compile(r" [/–-] |: |, | \(")
_LONGEST_COUNT = 3  # digits, before "millones"


def name_in(text: str, kind: Kind, name: str, weak: bool = True) -> str | None:
    """Of nested headings, the innermost speaks first."""
    if name in ("sexo", "edad") and name_in(text, kind, "categoria"):
        return None  # the class says both
    for part in reversed(text.split(" / ")):
        if found := all_names_in(part, kind, name, weak):
            return found[0]
    return None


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
        in_a_unit = any(unit.covers(hit.start) for unit in unit_words().hits(text))  # "miles de kWh" is MWh
        if not (in_a_unit or _scales_money(tokens, hit) or _is_part_of_a_figure(tokens, hit)):
            return int(hit.meanings[0])
    return None


def _scales_money(tokens: tuple[str, ...], scale: Hit) -> bool:
    before, after = " ".join(scale.before(tokens, 3)), " ".join(scale.after(tokens, 2))
    return "money" in roles_of(after) or ("money" in roles_of(before) and not any(units_in(after)))


def _is_part_of_a_figure(tokens: tuple[str, ...], scale: Hit) -> bool:
    """As in "3 millones de litros"."""
    count = "".join(scale.before(tokens, 1))
    return count.isdigit() and len(count) <= _LONGEST_COUNT and tokens[scale.start].startswith("mill")


def pack_in(text: str, kind: Kind) -> tuple[float, str] | None:
    """What one of a row's count holds: 45 kg for "Urea 45 kg, saco", and 1 kg for "Urea 45 kg, KG"."""
    said = [
        one for one in units_in(text) if kind.fits(one.unit) and dimension(one.unit) in ("mass", "volume")
    ]
    if said and _ends_with_bare_unit(text, said[-1].unit):
        return 1, said[-1].unit
    return next(((one.size, one.unit) for one in said if one.size), None)


def _ends_with_bare_unit(text: str, unit: str) -> bool:
    *before, last = text.split()
    return unit_named(last) == unit and not (before and before[-1][-1].isdigit())


def canton_in(text: str) -> str | None:
    """That of a label, of the innermost heading, or of an address, which may end with its province."""
    parts = _BETWEEN_PLACES.split(shown(text))[::-1]
    for inner, outer in pairwise(parts):  # a district may be called as another canton is
        if (code := canton_called(outer)) and district_names(code).match(inner):
            return code
    codes = [*filter(None, map(canton_called, parts))]
    if len(codes) > 1 and ", " in text and _is_province_of(codes[0], codes[1]):
        return codes[1]
    return codes[0] if codes else None


def _is_province_of(namesake: str, code: str) -> bool:
    """A province is called as its first canton is."""
    canton = cantons()[code]
    return canton.province == cantons()[namesake].name != canton.name


def site_in(text: str) -> str | None:
    """The canton in which a line places a landfill or a plant. Whose waste it takes is another matter."""
    for hit in canton_words().hits(text):
        if _is_a_location(text, hit) and not _is_sender_or_province(text, hit):
            return hit.meanings[0]
    return None


def _is_a_location(text: str, canton: Hit) -> bool:
    """It opens or ends the line, or follows "en" or a comma."""
    tokens, initial = tokens_of(text), re.escape(cantons()[canton.meanings[0]].name[:1])
    at_an_end = canton.start == 0 or canton.end == len(tokens)
    set_apart = bool(re.search(rf"(?i)[,(–-] ?{initial}", text))
    return at_an_end or set_apart or not listed("located_in").isdisjoint(canton.before(tokens, 3))


def _is_sender_or_province(text: str, canton: Hit) -> bool:
    before = canton.before(tokens_of(text), 4)
    telling = [word for word in before if word not in listed("before_a_canton")]
    return not listed("whose_waste").isdisjoint(telling[-2:]) or before[-2:] == ("provincia", "de")


def meant(column: Column, text: str, kind: Kind, owner: Owner) -> Any:
    """As an entry would write it, or None."""
    text = shown(text)
    if column.name in (MULTIPLIER, FREQUENCY) or column.type in ("unit", "number"):
        return _size_meant(column, text, kind)
    if is_period(column):
        return _period_meant(column, text)
    if column.type == "canton":
        return _canton_meant(column, text, owner)
    return _name_meant(column, text, kind)


def _canton_meant(column: Column, text: str, owner: Owner) -> Any:
    code = canton_in(text)
    if not code and column.name == "canton_sitio":
        code = site_in(text)
    elif not code and district_names(owner.canton or "").match(text) and not text.isdigit():
        code = owner.canton
    return code and written(column, code)


def _name_meant(column: Column, text: str, kind: Kind) -> str | None:
    found = name_in(text, kind, column.name) if column.name in kind.names or column.vocabulary else None
    if not found:
        return None
    grade = _GRADE.search(text) if kind.vocabulary_of(column.name) == "fertiliser" else None
    if grade and (not grade[0].startswith("0") or found == grade[0]):
        return grade[0].replace(" ", "")
    return word_for(kind, column.name, found)


def _size_meant(column: Column, text: str, kind: Kind) -> Any:
    pack = pack_in(text, kind)
    if column.name == MULTIPLIER:
        size = scale_in(text) or (pack and pack[0])
        return size and written(column, float(size))
    if column.name == FREQUENCY:
        return next((written(column, x) for x in scale_words("rate").meanings(text)), None)
    if column.type == "unit":
        return unit_in(text, kind) if scale_in(text) or not pack else pack[1]
    return _nitrogen_meant(column, text, kind) if column.name == "nitrogeno_pct" else None


def _nitrogen_meant(column: Column, text: str, kind: Kind) -> Any:
    """Blank where the product's name or grade is to give it."""
    facts = vocabulary("fertiliser").entries.get(name_in(text, kind, "producto") or "")
    may_have_nitrogen = facts is None or "nitrogen" in facts
    percent = _PERCENT.search(text) if may_have_nitrogen and not _GRADE.search(text) else None
    return written(column, float(percent[1].replace(",", "."))) if percent else ""


def _period_meant(column: Column, text: str) -> Any:
    """A label with more than its period: "Enero (corregido)", "Año 2020 / Marzo"."""
    span = span_in(text)
    if span is None or len(span.years) > 1 or "average" in roles_of(text):
        return None
    year, month = next(iter(span.years), None), span.first.month if span.months == 1 else None
    if column.type == "year":
        return year
    if not month:
        return year or "anual"
    return f"{year}-{month:02}" if year and read_period(f"{year}-{month:02}") else month
