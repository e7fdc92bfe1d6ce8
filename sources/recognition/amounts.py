"""Which columns of figures could be a source's amounts, and what each header says of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...core.geography.places import canton_names, district_names
from ...core.names import fold, match_key
from ..layout.columns import CURRENCY_SIGNS, Header, Profile
from ..layout.regions import Region
from ..parsing.cells import is_year, split_unit
from ..parsing.layout_words import listed
from ..parsing.periods import read_period, years_in
from ..parsing.phrases import UnitSaid, canton_called, roles_of, scale_words, tokens_of, units_in
from ..parsing.spans import span_in
from ..parsing.values import Owner, words
from .kinds import Kind
from .meanings import name_in, scale_in

# What each sign in its header adds to a column's rank, which is its claim to be the amount.
UNIT_RANK = 2.0
_AMOUNT_WORD_RANK = 1.5
_NAME_RANK = 1.0
_PREFERRED_RANK = 1.0
_QUANTITY_RANK = 0.5
_USUAL_HEADER_RANK = 0.25
_HOUSEHOLD_RANK = -0.5
_RATE_RANK = -1.5
LESSER_RANK = -3.0

_FEWEST_NUMBERED_MONTHS = 6
_CELLS_TRIED, _PRICES_TRIED, _QUANTITIES_TRIED = 3, 3, 6  # to see whether a column is money
_PRICE_SLACK = 0.01
_ROUNDING = 0.011
_LEAST_AGREEING = 0.9  # of the rows, for two columns to have the same figures


@dataclass(frozen=True, eq=False)
class Amount:
    column: Profile
    rank: float
    says: dict[str, Any] = field(default_factory=dict)  # names, place and period, by the source's columns
    weak: frozenset[str] = frozenset()  # those of them that a title may overrule
    unit: str | None = None
    size: float | None = None  # of each thing that it counts: "Cilindros de 25 lb"
    months: tuple[int | None, ...] = ()  # the first and last of its part of a year
    total: bool = False
    sign: int = 1

    @property
    def title(self) -> str:
        return self.column.header.text

    @property
    def roles(self) -> frozenset[str]:
        return roles_of(self.title)

    @property
    def meaning(self) -> tuple[Any, ...]:
        return (*sorted(self.says.items()), *self.months, *([self.size] if self.size else []))

    @property
    def stores_year(self) -> bool:
        """Whether the entry must say its year, because a reader of the header alone would not find it."""
        return "anio" in self.says and years_in(self.title) != [self.says["anio"]]


@dataclass(frozen=True)
class _Signs:
    """What a column's header shows, in the words of one source."""

    column: Profile
    kind: Kind

    @property
    def title(self) -> str:
        return self.column.header.text

    @cached_property
    def units(self) -> list[UnitSaid]:
        """In the header, and then beside the first figure."""
        split = split_unit(self.column.words[0]) if self.column.words else None
        texts = (self.column.header.lower, self.column.header.upper, f"({split[1] if split else ''})")
        return [said for text in texts for said in units_in(text)]

    @cached_property
    def unit(self) -> UnitSaid | None:
        return next((said for said in self.units if self.kind.fits(said.unit)), None)

    @cached_property
    def roles(self) -> set[str]:
        return self.kind.other_roles(self.title)

    @property
    def names_amount(self) -> bool:
        return self.kind.says("amounts", self.title)

    @property
    def of_households(self) -> bool:
        return self.kind.says("households", self.title)

    @property
    def is_rate(self) -> bool:
        """Such as "kg por ha", or "personas por vivienda"."""
        divides = bool(self.unit and self.unit.per) or (self.of_households and self.names_amount)
        return ("por" in tokens_of(self.title) and divides) or "size" in self.roles


def candidates(region: Region, kind: Kind, owner: Owner) -> list[Amount]:
    figures = [column for column in region.columns if column.figures and not all(map(is_year, column.words))]
    titles = [column.header.lower for column in figures]
    numbered = sum(title.isdigit() and len(title) <= 2 for title in titles) >= _FEWEST_NUMBERED_MONTHS
    by_district = any(_is_only_a_district(title, owner) for title in titles)
    found = (
        _candidate(_Signs(column, kind), owner, numbered, by_district)
        for column in figures
        if not is_money(column, figures)
    )
    return _people_before_households([amount for amount in found if amount], kind)


def _is_only_a_district(title: str, owner: Owner) -> bool:
    is_district = bool(district_names(owner.canton or "").match(title))
    return is_district and not canton_names().match(title) and not title.isdigit()


def _people_before_households(found: list[Amount], kind: Kind) -> list[Amount]:
    named = [amount for amount in found if kind.says("amounts", amount.title)]
    if not named:
        return found
    return [amount for amount in found if amount in named or not kind.says("households", amount.title)]


def _candidate(signs: _Signs, owner: Owner, numbered: bool, by_district: bool) -> Amount | None:
    header, unit = signs.column.header, signs.unit
    says, weak = _names(header, signs.kind)
    says |= _place(header, signs.kind, owner, by_district)
    period, months = _period(header, numbered)
    if _is_headed_as_money(signs) or _measures_something_else(signs, bool(says)):
        return None
    if not unit and (signs.units or _is_no_amount(signs, bool(says or period or months))):
        return None
    return Amount(
        signs.column,
        _rank(signs, bool(says)),
        says | period,
        weak,
        unit=unit.unit if unit else None,
        size=unit.size if unit and not scale_in(header.text) else None,
        months=months,
        total="total" in signs.roles,
    )


def _is_headed_as_money(signs: _Signs) -> bool:
    """An upper title about money may span a column of litres too."""
    has_plain_unit = bool(signs.unit and not signs.unit.per)
    return "money" in signs.roles and (not has_plain_unit or "money" in roles_of(signs.column.header.lower))


def _measures_something_else(signs: _Signs, has_name: bool) -> bool:
    if signs.roles & {"share", "other_measure", "multiplier"} or signs.kind.numbers.hits(signs.title):
        return True
    is_household_size = signs.of_households and signs.names_amount and signs.is_rate
    return is_household_size or (signs.kind.says("ignore", signs.title) and not has_name)


def _is_no_amount(signs: _Signs, has_meaning: bool) -> bool:
    """A column without a unit may hold a count of other things, an identifier or a period."""
    counts_ours = signs.of_households or "pack" in signs.roles
    named = signs.names_amount or has_meaning or counts_ours
    is_number_of = named and tokens_of(signs.title)[:1] == ("numero",)  # "Número de cabezas"
    if "count" in signs.roles and not counts_ours:
        return True
    if "identifier" in signs.roles and not is_number_of:
        return True
    return "time" in signs.roles and not named and all(map(read_period, signs.column.words))


def _rank(signs: _Signs, has_name: bool) -> float:
    all_roles, rates = roles_of(signs.title), set(scale_words("rate").meanings(signs.title))
    first_word = fold(signs.column.header.lower).partition(" ")[0]
    is_lesser = bool(all_roles & {"lesser", "cumulative"}) or "average" in signs.roles
    is_rate = bool(rates - {"year"}) or (signs.is_rate and "year" not in rates)
    return (
        UNIT_RANK * bool(signs.unit)
        + _AMOUNT_WORD_RANK * signs.names_amount
        + _NAME_RANK * has_name
        + _PREFERRED_RANK * ("preferred" in all_roles and "lesser" not in all_roles)
        + _QUANTITY_RANK * (first_word in listed("quantity") or "pack" in signs.roles)
        + _USUAL_HEADER_RANK * (fold(signs.title) in words("amounts"))
        + _HOUSEHOLD_RANK * signs.of_households
        + _RATE_RANK * is_rate
        + LESSER_RANK * is_lesser
    )


def is_money(column: Profile, figures: Sequence[Profile]) -> bool:
    """Its cells have a currency's sign, it is a tariff, or it is another column times a price."""
    has_sign = any(word[:1] in CURRENCY_SIGNS for word in column.words[:_CELLS_TRIED])
    if has_sign or fold(column.header.lower) in listed("tariffs"):
        return True
    others = [other for other in figures if other is not column]
    prices = [other for other in others if "money" in roles_of(other.header.text)][:_PRICES_TRIED]
    quantities = [other for other in others if other not in prices][:_QUANTITIES_TRIED]
    costs = (price.values * quantity.values for price in prices for quantity in quantities)
    return any(same_figures(column.values, cost, _PRICE_SLACK) for cost in costs)


def same_figures(ones: np.ndarray, others: np.ndarray, slack: float = 1e-3) -> bool:
    known = ~np.isnan(ones) & ~np.isnan(others) & (ones != 0)
    agree = np.isclose(ones[known], others[known], rtol=slack, atol=_ROUNDING)
    return bool(known.any() and agree.mean() > _LEAST_AGREEING)


def _names(header: Header, kind: Kind) -> tuple[dict[str, Any], frozenset[str]]:
    """The names that a header gives, and those of them that it only suggests."""
    says, weak = {}, set()
    for name in kind.names:
        said = (name_in(text, kind, name, weak=False) for text in (header.lower, header.upper, header.text))
        sure = next(filter(None, said), None)
        suggested = name_in(header.text, kind, name) or name_in(header.lower, kind, name)
        if sure:
            says[name] = suggested if suggested and suggested.startswith(f"{sure}_") else sure
        elif suggested:
            says[name] = suggested
            weak.add(name)
    return says, frozenset(weak)


def _place(header: Header, kind: Kind, owner: Owner, by_district: bool) -> dict[str, str]:
    for text in (header.lower, header.upper):
        if not text or text.isdigit() or _names(Header(text), kind)[0]:
            continue
        if owner.territory:
            if match_key(text).startswith(match_key(owner.territory)):
                return {"canton": owner.territory}
        elif by_district and district_names(owner.canton or "").match(text):
            return {"distrito": text}
        elif code := canton_called(text):
            return {"canton": code}
    return {}


def _period(header: Header, numbered: bool) -> tuple[dict[str, int], tuple[int | None, ...]]:
    """Its year and month, and then what else tells it apart: the ends of its quarter, or its day."""
    titles = () if fold(header.lower) in listed("units_like_months") else (header.upper, header.lower)
    periods = [read_period(title) for title in titles if numbered or not _is_small_number(title)]
    periods = [period for period in periods if period]
    year = next((period.year for period in periods if period.year), None)
    month = next((period.month for period in periods if period.month), None)
    ends: tuple[int | None, ...] = ()
    if span := span_in(header.text):
        year = year or max(span.years, default=None)
        if not month and span.months == 1:
            month = span.first.month
        elif not month and 1 < span.months < 12:
            ends = (span.first.month, span.last.month)
    days = [period.day for period in periods if period.day]
    return {name: part for name, part in (("anio", year), ("mes", month)) if part}, (*ends, *days)


def _is_small_number(title: str) -> bool:
    return title.isdigit() and len(title) < len("2020")
