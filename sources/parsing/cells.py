"""What kind of thing a cell holds, before anything is known of its column."""

import re
from functools import lru_cache

from ...core.names import fold
from ..formats.sheet import ERROR_CELL, shown
from .periods import read_period
from .values import unit_named, words

_NUMBER = r"[-+(]?\d[\d.,\s'’]*\)?"
_FIGURE = re.compile(r"[-+(]?\d[\d.,\s]*\)?")
_QUANTITY = re.compile(rf"(?:[₡¢$]|CRC|USD)? ?{_NUMBER}(?:[eE][+-]?\d+)? ?%?")
_WITH_UNIT = re.compile(rf"({_NUMBER}) ?([^\W\d][\w³. ]{{0,24}})")


def is_figure(cell: str) -> bool:
    return bool(_FIGURE.fullmatch(shown(cell)))


def split_unit(cell: str) -> tuple[str, str] | None:
    """`12 000 litros` as its two parts."""
    found = _WITH_UNIT.fullmatch(cell)
    return (found[1].strip(), found[2]) if found and unit_named(found[2]) else None


@lru_cache(maxsize=65536)
def is_quantity(cell: str) -> bool:
    """A figure, with or without a unit, a currency or a percent sign."""
    dated = re.fullmatch(r"\d\d?\.\d\d?\.(\d\d|\d{4})", cell)
    return not dated and bool(_QUANTITY.fullmatch(shown(cell)) or split_unit(cell))


@lru_cache(maxsize=65536)
def is_year(cell: str) -> bool:
    period = read_period(cell) if len(cell) == 4 else None
    return bool(period and period.year and 1980 <= period.year <= 2060)


def is_gap(cell: str) -> bool:
    """Words that stand where a figure would: "ND", "-", "No hubo"."""
    bare = re.sub(r"[ ./]", "", cell.lower())
    return (
        bare in words("not_available")
        or bare in ("no", "ne", "ie")
        or fold(cell) in words("none")
        or cell == ERROR_CELL
    )


def is_ditto(cell: str) -> bool:
    return cell.casefold() in words("ditto")
