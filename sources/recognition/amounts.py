"""Which columns of figures are a source's amounts, and what each header says of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...core.geography.places import canton_names, district_names
from ...core.grouping import grouped
from ...core.names import fold, match_key
from ..layout.columns import Header, Profile
from ..layout.regions import Region
from ..parsing.cells import is_year, split_unit
from ..parsing.periods import read_period, years_in
from ..parsing.phrases import canton_called, roles_of, scale_words, tokens_of, units_in
from ..parsing.spans import span_in
from ..parsing.values import Owner, words
from .kinds import Kind
from .meanings import name_in, scale_in

# What each sign adds to a column's claim to be the amount.
_UNIT, _WORD, _NAME, _PREFERRED, _LESSER, _PER = 2.0, 1.5, 1.0, 1.0, -3.0, -1.5
_FEWEST_NUMBERED_MONTHS = 6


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
    def meaning(self) -> tuple[Any, ...]:
        return (*sorted(self.says.items()), *self.months, *([self.size] if self.size else []))


def candidates(region: Region, kind: Kind, owner: Owner) -> list[Amount]:
    figures = [x for x in region.columns if x.figures and not all(map(is_year, x.words))]
    lowers = [x.header.lower for x in figures]
    numbered = sum(x.isdigit() and len(x) < 3 for x in lowers) >= _FEWEST_NUMBERED_MONTHS
    in_districts = district_names(owner.canton or "")
    by_district = any(
        in_districts.match(x) and not canton_names().match(x) and not x.isdigit() for x in lowers
    )
    found = [_candidate(x, kind, owner, numbered, by_district) for x in figures if not is_money(x, figures)]
    found = [amount for amount in found if amount]
    people = [
        x
        for x in found
        if not kind.says("households", x.column.header.text) or kind.says("amounts", x.column.header.text)
    ]
    return people if any(kind.says("amounts", x.column.header.text) for x in people) else found


def _candidate(column: Profile, kind: Kind, owner: Owner, numbered: bool, by_district: bool) -> Amount | None:
    header, text = column.header, column.header.text
    in_cells = (split_unit(column.words[0]) or ("", ""))[1] if column.words else ""
    said = [*units_in(header.lower), *units_in(header.upper), *units_in(f"({in_cells})")]
    unit = next((one for one in said if kind.fits(one.unit)), None)
    roles, all_roles, named = kind.other_roles(text), roles_of(text), kind.says("amounts", text)
    says, weak = _names(header, kind)
    says |= _place(
        [x for x in (header.lower, header.upper) if not _names(Header(x), kind)[0]], owner, by_district
    )
    period, months = _period(header, numbered)
    household, pack = kind.says("households", text), "pack" in roles
    if "money" in roles and not (unit and not unit.per and "money" not in roles_of(header.lower)):
        return None
    if (
        roles & {"share", "other_measure", "multiplier"}
        or kind.numbers.hits(text)
        or (kind.says("ignore", text) and not says)
    ):
        return None
    if not unit and (
        said
        or _is_no_amount(
            column, roles, named or bool(says or period or months) or household or pack, household or pack
        )
    ):
        return None
    rate = ("por" in tokens_of(text) and ((unit and unit.per) or (household and named))) or "size" in roles
    per_period = bool(set(scale_words("rate").meanings(text)) - {"year"})
    if household and named and rate:
        return None
    rank = (
        _UNIT * bool(unit)
        + _WORD * named
        + _NAME * bool(says)
        + _PREFERRED * ("preferred" in all_roles and "lesser" not in all_roles)
    )
    rank += _LESSER * bool(all_roles & {"lesser", "cumulative"} or "average" in roles) + _PER * bool(
        (rate and "year" not in scale_words("rate").meanings(text)) or per_period
    )
    rank += (
        0.5 * (fold(header.lower).partition(" ")[0] in ("cantidad", "cant", "quantity") or pack)
        + 0.25 * (fold(text) in words("amounts"))
        - 0.5 * household
    )
    size = unit.size if unit and not scale_in(text) else None
    return Amount(column, rank, says | period, weak, unit and unit.unit, size, months, "total" in roles)


def _is_no_amount(column: Profile, roles: set[str], named: bool, counts: bool) -> bool:
    numbered = tokens_of(column.header.text)[:1] == ("numero",) and named
    if "count" in roles and not counts:
        return True
    if "identifier" in roles and not numbered:
        return True
    return "time" in roles and not named and all(map(read_period, column.words))


def is_money(column: Profile, figures: Sequence[Profile]) -> bool:
    """Its cells have a currency's sign, or it is another column times a price."""
    if any(word[:1] in "₡¢$" for word in column.words[:3]) or fold(column.header.lower) in (
        "tarifa",
        "tarifa unitaria",
    ):
        return True
    prices = [x for x in figures if x is not column and "money" in roles_of(x.header.text)][:3]
    others = [x for x in figures if x is not column and x not in prices][:6]
    return any(same_figures(column.values, price.values * x.values, 0.01) for price in prices for x in others)


def same_figures(ones: np.ndarray, others: np.ndarray, slack: float = 1e-3) -> bool:
    known = ~np.isnan(ones) & ~np.isnan(others) & (ones != 0)
    return bool(known.any() and np.isclose(ones[known], others[known], rtol=slack, atol=0.011).mean() > 0.9)


def _names(header: Header, kind: Kind) -> tuple[dict[str, Any], frozenset[str]]:
    says, weak = {}, set()
    for name in kind.names:
        strong = (name_in(text, kind, name, weak=False) for text in (header.lower, header.upper, header.text))
        value = next(filter(None, strong), None)
        finer = name_in(header.text, kind, name) or name_in(header.lower, kind, name)
        if value or finer:
            says[name] = finer if finer and (not value or finer.startswith(f"{value}_")) else value
            weak |= set() if value else {name}
    return says, frozenset(weak)


def _place(titles: Sequence[str], owner: Owner, by_district: bool) -> dict[str, str]:
    for text in filter(lambda text: text and not text.isdigit(), titles):
        if owner.territory:
            if match_key(text).startswith(match_key(owner.territory)):
                return {"canton": owner.territory}
        elif by_district and district_names(owner.canton or "").match(text):
            return {"distrito": text}
        elif code := canton_called(text):
            return {"canton": code}
    return {}


def _period(header: Header, numbered: bool) -> tuple[dict[str, int], tuple[int | None, ...]]:
    parts = [
        read_period(text)
        for text in (header.upper, header.lower)
        if numbered or not text.isdigit() or len(text) > 3
    ]
    parts = [part for part in parts if part] if fold(header.lower) not in ("m2", "m3") else []
    span = span_in(header.text)
    year = next((part.year for part in parts if part.year), span.years[-1] if span and span.years else None)
    month = next(
        (part.month for part in parts if part.month), span.first.month if span and span.months == 1 else None
    )
    months = (span.first.month, span.last.month) if span and 1 < span.months < 12 and not month else ()
    days = tuple(part.day for part in parts if part.day)
    return {name: part for name, part in (("anio", year), ("mes", month)) if part}, (*months, *days)


def choices_of(found: Sequence[Amount], owner: Owner) -> list[list[Amount]]:
    """Sets of columns that could be the table's amounts, the likeliest first."""
    if owner.territory and (own := [x for x in found if "canton" in x.says]):
        return [own]
    sums = [x for x in found if x.total or _adds_up(x, found)]
    parts = _finest([x for x in found if x not in sums])
    counts = [
        x
        for x in parts
        if not x.unit and "count" in roles_of(x.column.header.text) and any(y.unit for y in found)
    ]
    parts = [x for x in parts if x not in counts or not x.says]
    wide, plain = [x for x in parts if x.meaning], [x for x in parts if not x.meaning]
    singles = [
        [x]
        for x in sorted(
            [*plain, *(x for x in sums if not x.meaning)],
            key=lambda x: (-round(x.rank), not x.total, -x.rank),
        )
    ]
    several = _without_rivals([*wide, *_unnamed_parts(wide, plain, sums)])
    if not wide and len(dated := _without_rivals([x for x in sums if x.meaning])) > 0 and not plain:
        several = dated
    alike = [x for x in plain if singles and (x.rank, x.unit) == (singles[0][0].rank, singles[0][0].unit)]
    adjacent = bool(alike) and alike[-1].column.index - alike[0].column.index == len(alike) - 1
    added = [alike] if len(alike) > 1 and adjacent and not singles[0][0].total else []
    best = max((x.rank for x in several), default=-9.0)
    uncounted = all("recycling" in x.says.values() for x in several)
    vaguer = singles and singles[0][0].unit and len(several) == 1 and not several[0].unit
    wide_first = (
        several
        and not (uncounted and plain)
        and not vaguer
        and (
            not singles
            or (singles[0][0] in sums and len(several) > 1)
            or best + (len(several) > 1) * 2.5 >= singles[0][0].rank
        )
    )
    ordered = [several, *added, *singles] if wide_first else [*added, *singles, several]
    rivals = _without_rivals([x for x in wide if x not in several])
    return [choice for choice in (*_net(found), *ordered, rivals) if choice]


def _adds_up(amount: Amount, found: Sequence[Amount]) -> bool:
    """Whether it is the sum of two or more of the columns on one side of it. A gross weight is not a total."""
    at = found.index(amount)
    for side in (found[:at][::-1], found[at + 1 :]):
        running = np.zeros(len(amount.column.values))
        for count, other in enumerate((x for x in side[:40] if not x.total), 1):
            running = running + np.nan_to_num(other.column.values)
            if "lesser" in roles_of(other.column.header.text):
                break
            if count > 1 and np.nanmax(running) > 20 and same_figures(amount.column.values, running, 1e-5):
                return True
    return False


def _finest(parts: Sequence[Amount]) -> list[Amount]:
    """Beside months, a quarter or a year is their total."""

    def length(amount: Amount) -> int:
        first, last, *_ = (*amount.months, None, None)
        return 1 if "mes" in amount.says else (last - first + 1 if first and last else 12)

    kept = []
    for same in grouped(parts, lambda x: x.says.get("anio")):
        shortest = min(map(length, same))
        kept += [x for x in same if length(x) == shortest or sum(length(y) == shortest for y in same) < 2]
    return sorted(kept, key=lambda amount: amount.column.index)


def _without_rivals(amounts: Sequence[Amount]) -> list[Amount]:
    """Columns that mean the same are parts, unless they differ in their unit or their standing."""
    if any(x.rank >= 0 for x in amounts):
        amounts = [
            x
            for x in amounts
            if x.rank > _LESSER / 2
            and not (
                "lesser" in roles_of(x.column.header.text)
                and any("lesser" not in roles_of(y.column.header.text) for y in amounts)
            )
        ]
    kept = []
    for same in grouped(amounts, lambda x: x.meaning):
        best = max(same, key=lambda x: x.rank)
        chosen = (
            [x for x in same if "preferred" in roles_of(x.column.header.lower)]
            if best.column.header.upper
            else []
        )
        kept += [
            x
            for x in chosen or same
            if x.unit == best.unit and (x.rank >= best.rank or x.says.keys() - {"anio", "mes"})
        ]
    return sorted(kept, key=lambda amount: amount.column.index)


def _unnamed_parts(wide: Sequence[Amount], plain: Sequence[Amount], sums: Sequence[Amount]) -> list[Amount]:
    """Columns in words of the sender's own that stand among the others, or that a total shows to be parts."""
    if not any(x.says.keys() - {"anio", "mes"} for x in wide):
        return []
    alike = [x for x in plain if x.unit in {y.unit for y in wide} and x.rank >= 0]
    whole = np.nansum([x.column.values for x in (*wide, *alike)], axis=0)
    if any(same_figures(total.column.values, whole, 1e-4) for total in sums):
        return alike
    return [x for x in alike if wide[0].column.index < x.column.index < wide[-1].column.index]


def _net(found: Sequence[Amount]) -> list[list[Amount]]:
    """A weighbridge may give the loaded and the empty weight, and not their difference."""
    lesser = [
        x
        for x in found
        if "lesser" in roles_of(x.column.header.text) or "salida" in tokens_of(x.column.header.text)
    ]
    tares = [x for x in lesser if {"tara", "tare", "salida", "vacio"} & set(tokens_of(x.column.header.text))]
    if (
        len(found) != 2
        or len(tares) != 1
        or (
            "peso" not in fold(" ".join(x.column.header.text for x in found))
            and "salida" in tokens_of(tares[0].column.header.text)
        )
    ):
        return []
    (gross,) = (x for x in found if x not in tares)
    heavier = np.nanmin(gross.column.values - tares[0].column.values) >= 0
    is_net = "preferred" in roles_of(gross.column.header.text)
    return (
        [[replace(gross, rank=_UNIT), replace(tares[0], sign=-1, unit=tares[0].unit or gross.unit)]]
        if heavier and not is_net
        else []
    )


def stores_year(amount: Amount) -> bool:
    """Whether the entry must say its year, because a reader of the header alone would not find it."""
    return "anio" in amount.says and years_in(amount.column.header.text) != [amount.says["anio"]]
