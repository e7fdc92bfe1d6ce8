"""Units of measure. `config/names/unit.toml` holds their spellings and `config/units.txt` their sizes."""

import re
from functools import cache
from typing import TYPE_CHECKING

from ..data import config_toml, shipped
from ..names import vocabulary
from ..text import Text, bilingual, t
from .terms import Term, constant, derive

if TYPE_CHECKING:
    import pint


@cache
def registry() -> "pint.UnitRegistry":
    import pint  # slow to import, and not needed when every amount is already in its working unit

    return pint.UnitRegistry(str(shipped("config") / "units.txt"))


def dimension(unit: str) -> str:
    """`volume`, `mass`, `energy`, `area`, `length` or `count`."""
    return vocabulary("unit")[unit]["dimension"]


@cache
def size(unit: str, target: str) -> float:
    """How many `target` make one `unit`."""
    if unit == target:
        return 1.0
    return float(f"{registry().Quantity(1.0, unit).to(target).magnitude:.15g}")  # drops binary noise


@cache
def _conversion(unit: str, target: str) -> Term:
    return constant(t("core.conversion", unit=unit, target=target), size(unit, target), f"{target}/{unit}")


def convert(amount: Term, target: str) -> Term:
    """The same amount in another unit of its dimension, with the conversion on record."""
    if amount.unit == target:
        return amount
    conversion = _conversion(amount.unit, target)
    return derive(amount.label, target, "amount * conversion", amount=amount, conversion=conversion)


@cache
def unit_label(unit: str) -> Text:
    """A term's unit for readers: `kg CH4/head/yr` is `kg CH4/cabeza/año` in Spanish."""
    words = config_toml("unit_words")
    return Text(re.sub(r"[A-Za-z]+", lambda word: words.get(word[0], word[0]), unit), unit)


def unit_for(amount: float, unit: str) -> Text:
    """The unit that follows that amount: "1 cabeza", but "57 cabezas"."""
    plural = config_toml("unit_plurals").get(unit)
    return bilingual(plural) if plural and amount != 1 else unit_label(unit)
