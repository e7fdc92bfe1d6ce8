"""Reads a unit as IMN prints it, "kg CH₄ /cabeza año", into the product's spelling, "kg CH4/head/yr"."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import takewhile

from ....core.names import fold, vocabulary
from ....core.quantities.factor_units import conversion
from ....core.quantities.units import dimension
from .words import header_words, known, purpose_words, says

_UNIT = re.compile(
    r"(?<![^\W\d])(?P<mass>[^\W\d]+?)\.? ?(?:de )?"
    r"(?P<gas>CO ?2(?P<equivalent>[ -]?e(?:q(?:uivalentes?)?)?\.?)?|CH ?4|N ?2 ?O)? ?(?:/|\bpor )(?P<rest>.*)"
)
_FOOTNOTE = re.compile(r"(?<!m)[⁰¹²³⁴⁵⁶⁷⁸⁹]")
_G_PER_MG = 0.001


@dataclass(frozen=True)
class Unit:
    printed: str
    spelling: str | None  # None when a word of it is unknown
    scale: float = 1.0

    def ratio_to(self, wanted: str) -> float | None:
        ratio = conversion(self.spelling, wanted) if self.spelling else None
        return ratio and ratio * self.scale


def find_unit(text: str, titles: str = "") -> Unit | None:
    """The first mass per something in the text. If it names no gas, the text or the titles must name one."""
    text = unicodedata.normalize("NFKC", _FOOTNOTE.sub("", text))
    for start in re.finditer(r"(?<![^\W\d])[^\W\d]", text):
        found = _UNIT.match(text, start.start())
        mass = found and ("g" if found["mass"] == "mg" else vocabulary("unit").match(found["mass"]))
        if found and mass and dimension(mass) == "mass":
            gas = "CO2e" if found["equivalent"] else (found["gas"] or "").replace(" ", "")
            gas, per = gas or _only_gas(text) or _only_gas(titles), _denominators(found["rest"])
            spelling = "/".join([f"{mass} {gas}", *per]) if gas and per else None
            return Unit(found[0].rstrip(")* "), spelling, _G_PER_MG if found["mass"] == "mg" else 1.0)
    return None


def _only_gas(text: str) -> str | None:
    named = [gas for gas, names in known("units")["gases"].items() if says(text, names)]
    return named[0] if len(named) == 1 and not says(text, ["equivalente", "co2e"]) else None


def _denominators(text: str) -> list[str] | None:
    """They end where another header begins."""
    words = known("units")
    spanning = known("header")["uncertainty"]  # over several columns, so it may fall among a unit's lines
    others = [word for word in (*header_words(), *purpose_words()) if word not in spanning]
    parts: list[str] = []
    for word in takewhile(lambda word: not says(word, others), fold(text).split()):
        per, of = (
            next((x for x, names in words[kind].items() if says(word, names)), None) for kind in ("per", "of")
        )
        if of and parts:
            parts[-1] += f" {of}"
        elif says(word, [*words["harmless"], *spanning]):
            continue
        elif unit := per or vocabulary("unit").match(word):
            parts.append(unit)
        else:
            return None
    return parts
