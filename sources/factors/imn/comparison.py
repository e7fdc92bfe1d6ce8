"""Holds the factors of a PDF against the shipped edition that is nearest to it."""

import math
from dataclasses import dataclass, replace

from ....core.quantities.factors import Factor, Factors, editions, national_editions, national_rows
from ....core.quantities.gases import gwp, gwp_set_of
from ....core.settings import GwpSet
from ....core.text import t
from ..editions import edition_before
from .edition import Edition
from .figures import Placed, Unread

# No revision of IMN's has changed a factor by more than 1.6 times, and the sets of GWPs differ by less.
FAR_RATIO = 3
_MISREAD_RATIO = 100  # of a figure whose mark may be that of thousands


@dataclass(frozen=True)
class Compared:
    """`factor` is the shipped row itself where the PDF repeats it, so that it calculates as it did."""

    factor: Factor
    page: int
    shipped: Factor | None
    provisional: Factor | None  # the provisional edition's row, which this figure confirms or corrects
    far_from: float | None  # the nearest value that was expected, when this one is wildly unlike it


@dataclass(frozen=True)
class Comparison:
    base: str
    gwp_set: GwpSet | None
    rows: list[Compared]
    absent: list[Factor]  # of the shipped edition, which stay in force under the table
    unread: list[Unread]


def compare(edition: Edition) -> Comparison:
    base = edition_before(edition.year)
    shipped = {row.id: row for row in national_rows(base)}
    provisional = {row.id: row for row in _national_rows() if editions()[row.edition].get("provisional")}
    gwp_set = gwp_set_of(
        {x.factor.key: x.factor.value for x in edition.placed if x.factor.parameter == "gwp"}
    )
    rows, unread = [], list(edition.unread)
    for placed in edition.placed:
        factor, before = placed.factor, shipped.get(placed.factor.id)
        expected = _expected(factor, before, gwp_set)
        ratio = max(factor.value / expected, expected / factor.value)
        if _is_misread(placed, ratio):
            unread.append(Unread(placed.page, placed.printed, t("factor_table.unread_unlikely")))
            continue
        # A shipped GWP holds only under its own set.
        may_repeat = factor.parameter != "gwp" or gwp_set == editions()[base]["gwp"]
        if before and may_repeat and is_same(factor, before):
            factor = before
        else:
            factor = replace(factor, table=f"{edition.name}, {factor.table}, PDF p. {placed.page}")
        far_from = expected if ratio >= FAR_RATIO else None
        rows.append(Compared(factor, placed.page, before, provisional.get(factor.id), far_from))
    found = {row.factor.id for row in rows}
    absent = [row for row in shipped.values() if row.id not in found]
    return Comparison(base, gwp_set, rows, absent, sorted(unread, key=lambda each: each.page))


def same_value(one: Factor, other: Factor) -> bool:
    return math.isclose(one.value, other.value, rel_tol=1e-9)


def is_same(one: Factor, other: Factor) -> bool:
    return same_value(one, other) and one.uncertainty == other.uncertainty


def _national_rows() -> list[Factor]:
    return [row for edition in national_editions() for row in national_rows(edition)]


def _expected(factor: Factor, shipped: Factor | None, gwp_set: GwpSet | None) -> float:
    """The shipped value. For a new factor, the nearest of its kind that any edition has."""
    if shipped:
        return shipped.value
    if factor.parameter == "gwp":
        return gwp(factor.key, gwp_set or "AR5", Factors("", [])).value
    values = [
        row.value for row in _national_rows() if (row.parameter, row.unit) == (factor.parameter, factor.unit)
    ]
    return min(values, key=lambda value: abs(math.log(value / factor.value)))


def _is_misread(placed: Placed, ratio: float) -> bool:
    is_co2 = placed.factor.id in ("gwp:CO2", "gwp:CO2e")
    return (placed.is_doubtful and ratio >= _MISREAD_RATIO) or (is_co2 and placed.factor.value != 1)
