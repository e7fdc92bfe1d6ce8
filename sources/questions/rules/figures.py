"""Columns of figures that are not read: any may be the real amount, a part of it, or its multiplier."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np

from ....core.names import fold
from ....core.text import t
from ...formats.sheet import STORED
from ...layout.columns import Profile
from ...layout.drafts import Patch
from ...parsing.cells import is_year
from ...parsing.periods import read_period
from ...parsing.phrases import roles_of, units_in
from ...parsing.values import MULTIPLIER
from ...recognition.amounts import Amount, candidates, is_money, same_figures
from ..doubts import Doubt, Option, for_measures, for_words, keep, quote, quotes
from ..reading import Reading, Words
from .scopes import has_word

COLUMNS = "columnas"
_MOST_OFFERED = 4
_MOST_TO_THE_LEFT = 4  # columns before the first that is read, that a total may hold
_MOST_FACTORS = 6  # columns that are tried against a multiplier
_MOST_PARTNERS = 8  # columns that are tried as the other part of the amount
_FEWEST_NUMBERED = 3  # rows, for 1, 2, 3 to be their numbers
_TOTAL_TOLERANCE = 1e-5
_CLEAR_LEAD = 1  # in rank
_SAME_RATIO = 1.05  # the largest ratio of two columns over the smallest, if one only converts the other
_OF_THE_CANTON = re.compile(r"\b(del|en el|al) canton\b")


def _unread_figures(reading: Reading) -> list[Words]:
    return [x for x in reading.unread if x.figures and not reading.has_seen(COLUMNS, x.names[0])]


def _all_figures(reading: Reading) -> list[Profile]:
    return [column for column in reading.region.columns if column.figures]


def _other_figures(reading: Reading) -> list[Profile]:
    return [column for column in _all_figures(reading) if column not in reading.amounts]


def _added(columns: Sequence[Profile]) -> np.ndarray:
    return np.nansum([column.values for column in columns], axis=0)


def multipliers(reading: Reading) -> Iterator[Doubt]:
    """A meter's multiplier, or the share of each row that is this canton's."""
    if MULTIPLIER in reading.plan.fields:
        return
    for column in _unread_figures(reading):
        if patch := _as_a_factor(reading, column) or _as_a_share(reading, column):
            name = quote(column.names[0])
            options = [Option("times", t("ask.times_column", column=name), patch), keep()]
            text = t("ask.multiplier_column", column=name)
            yield Doubt(COLUMNS, column.names, text, options, column=column.index, sure=True)


def _as_a_factor(reading: Reading, column: Words) -> Patch | None:
    values, roles = reading.region.columns[column.index].values, reading.kind.other_roles(column.header.text)
    of_a_meter = "multiplier" in roles and _are_whole_factors(values)
    of_packs = "size" in roles and _may_count_packs(reading)
    if not (of_a_meter or of_packs) or _is_applied(reading, values):
        return None
    patch = {"columnas": {MULTIPLIER: column.names[0]}}
    return patch if all(column.cells) else {**patch, **_times_its_numbers(reading, column)}


def _as_a_share(reading: Reading, column: Words) -> Patch | None:
    header, known = column.header.text, _known(reading.region.columns[column.index].values)
    is_the_cantons = "share" in reading.kind.other_roles(header) and _OF_THE_CANTON.search(fold(header))
    if not is_the_cantons or not len(known) or reading.by_rows("canton"):
        return None
    return _times_its_numbers(reading, column, per=1 if known.max() <= 1 else 100)


def _known(values: np.ndarray) -> np.ndarray:
    return values[~np.isnan(values)]


def _are_whole_factors(values: np.ndarray) -> bool:
    known = _known(values)
    return bool(len(known) and (known % 1 == 0).all() and known.max() > 1)


def _may_count_packs(reading: Reading) -> bool:
    has_unit = any(any(units_in(amount.header.text)) for amount in reading.amounts)
    return not has_unit and not reading.plan.schema.by_month


def _times_its_numbers(reading: Reading, column: Words, per: float = 1) -> Patch:
    """A blank cell multiplies by one."""
    profile = reading.region.columns[column.index]
    pairs = zip((cell.lstrip(STORED) for cell in profile.cells), profile.values.tolist(), strict=True)
    numbers = {word: value / per for word, value in pairs if word and not np.isnan(value)}
    return for_words(reading, MULTIPLIER, column, numbers, 1)


def _is_applied(reading: Reading, multiplier: np.ndarray) -> bool:
    """The amount is a difference of readings times the multiplier already."""
    others = [column.values for column in _other_figures(reading)[:_MOST_FACTORS]]
    differences = [one - other for one in others for other in others if one is not other]
    factors = [factor for factor in (*others, *differences) if factor is not multiplier]
    return any(same_figures(reading.amounts[0].values, factor * multiplier) for factor in factors)


def other_amounts(reading: Reading) -> Iterator[Doubt]:
    """The net weight beside the gross one, a second tariff period, or figures under an unknown header."""
    unread = {column.index for column in _unread_figures(reading) if not _is_no_amount(reading, column)}
    if not unread or reading.plan.layout.acumulado or reading.table.national:
        return
    every = candidates(reading.region, reading.kind, reading.owner)
    own_rank = max((amount.rank for amount in every if amount.column in reading.amounts), default=0.0)
    found = [x for x in every if x.column.index in unread and _could_count(reading, x, own_rank)]
    if not found:
        return
    found.sort(key=lambda amount: (not _is_net(reading, amount), -amount.rank))
    best, names = found[0], _names(reading, [amount.column for amount in found])
    options = [
        way for at, amount in enumerate(found[:_MOST_OFFERED], 1) for way in _ways(reading, amount, at)
    ]
    if len(found) > 1:
        options.append(Option("add", t("ask.add_columns", columns=quotes(names)), _adding(reading, found)))
    likely = _likely_counts(reading, best, own_rank)
    as_it_is = keep(t("ask.only_columns", columns=quotes(amount.header.text for amount in reading.amounts)))
    options.insert(1 if likely else 0, as_it_is)
    doubtful = likely or _stands_among(reading, best) or any(_is_apart(reading, amount) for amount in found)
    text = t("ask.other_figures", columns=quotes(names), read=quotes(_names(reading, reading.amounts)))
    yield Doubt(COLUMNS, names, text, options, column=best.column.index, sure=not doubtful)


def _names(reading: Reading, columns: Sequence[Profile]) -> list[str]:
    return [reading.region.name_of(column.index) for column in columns]


def _likely_counts(reading: Reading, amount: Amount, own_rank: float) -> bool:
    if len(reading.amounts) == 1 and (_is_net(reading, amount) or amount.rank > own_rank):
        return True
    return _is_subtracted(amount.column) or (not reading.numbered and _stands_among(reading, amount))


def short_of_the_total(reading: Reading) -> Iterator[Doubt]:
    """The table's own total is the columns that are read, and others that stand beside them."""
    if len(reading.amounts) <= 1 or reading.plan.layout.acumulado:
        return
    unread = [reading.region.columns[column.index] for column in _unread_figures(reading)]
    totals = [column for column in unread if "total" in roles_of(column.header.text)]
    first, last = reading.amounts[0].index, reading.amounts[-1].index
    for total, start in product(totals, range(max(0, first - _MOST_TO_THE_LEFT), first + 1)):
        parts = [x for x in unread if x not in totals and start <= x.index < max(last, total.index)]
        if parts and _add_up_to(total, [*reading.amounts, *parts]) and not _add_up_to(total, reading.amounts):
            names, patch = _names(reading, parts), _adding(reading, [Amount(part, 0) for part in parts])
            options = [Option("add", t("ask.add_columns", columns=quotes(names)), patch), keep()]
            text = t("ask.short_of_total", total=quote(total.header.text), columns=quotes(names))
            yield Doubt(COLUMNS, names, text, options, column=parts[0].index)
            return


def _add_up_to(total: Profile, columns: Sequence[Profile]) -> bool:
    return same_figures(total.values, _added(columns), _TOTAL_TOLERANCE)


def _is_no_amount(reading: Reading, column: Words) -> bool:
    """Codes, numbered lines, dates or money."""
    cells = [cell for cell in column.cells if cell]
    if _are_serial_numbers(cells) or all(map(is_year, cells)):
        return True
    if "time" in column.roles and len(reading.amounts) == 1 and all(map(read_period, cells)):
        return True
    return is_money(reading.region.columns[column.index], _all_figures(reading))


def _are_serial_numbers(cells: Sequence[str]) -> bool:
    """They rise by one, or some start with a zero."""
    if not all(cell.isdigit() for cell in cells):
        return False
    if len(cells) >= _FEWEST_NUMBERED and all(int(b) - int(a) == 1 for a, b in pairwise(cells)):
        return True
    return any(cell.startswith("0") and len(cell) > 1 for cell in cells)


def _could_count(reading: Reading, amount: Amount, own_rank: float) -> bool:
    if _is_net(reading, amount):
        return True
    if _is_subtracted(amount.column):
        return not _is_taken_off(reading, amount.column)
    return not (
        _repeats_what_is_read(reading, amount, own_rank)
        or _is_outranked(reading, amount, own_rank)
        or _is_of_another_period(reading, amount)
        or _is_part_of_what_is_read(reading, amount.column)
    )


def _is_subtracted(column: Profile) -> bool:
    return has_word(column.header.text, "subtracted")


def _is_net(reading: Reading, amount: Amount) -> bool:
    """It is the column that is read, less a tare."""
    tares = (x for x in _all_figures(reading) if x is not amount.column and _is_subtracted(x))
    return any(same_figures(amount.column.values, reading.amounts[0].values - tare.values) for tare in tares)


def _is_taken_off(reading: Reading, tare: Profile) -> bool:
    """The column that is read is a net one already, by its figures or by its header."""
    read = reading.amounts[0]
    is_net = any(same_figures(read.values, gross.values - tare.values) for gross in _all_figures(reading))
    return is_net or "preferred" in roles_of(read.header.text)


def _repeats_what_is_read(reading: Reading, amount: Amount, own_rank: float) -> bool:
    if same_figures(amount.column.values, _added(reading.amounts)):
        return True
    return amount.total and (len(reading.amounts) > 1 or (reading.numbered and amount.rank < own_rank))


def _is_outranked(reading: Reading, amount: Amount, own_rank: float) -> bool:
    roles = roles_of(amount.column.header.text)
    if roles & {"lesser", "cumulative", "average", "size"} and amount.rank <= own_rank:
        return True
    if amount.unit or amount.rank >= own_rank - _CLEAR_LEAD:
        return False
    return "pack" in roles or (reading.numbered and not _stands_among(reading, amount))


def _is_of_another_period(reading: Reading, amount: Amount) -> bool:
    """Another year, or a part of the year in a table that has its months."""
    year = reading.owner.year
    return amount.says.get("anio", year) != year or (bool(amount.months) and reading.by_rows("mes"))


def _is_part_of_what_is_read(reading: Reading, column: Profile) -> bool:
    """Added to another column, or multiplied by it, it gives the amount."""
    read = _added(reading.amounts)
    partners = [other.values for other in _other_figures(reading) if other is not column]
    return any(
        same_figures(read, column.values + partner) or same_figures(read, column.values * partner)
        for partner in partners[:_MOST_PARTNERS]
    )


def _is_apart(reading: Reading, amount: Amount) -> bool:
    """It has a fitting unit, and is not just the same figures in that unit."""
    if not amount.unit or amount.rank < 0:
        return False
    with np.errstate(all="ignore"):
        ratios = amount.column.values / _added(reading.amounts)
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    return len(ratios) < 2 or ratios.max() > _SAME_RATIO * ratios.min()


def _stands_among(reading: Reading, amount: Amount) -> bool:
    """It is next to several columns that are read, or has no header and is next to the only one."""
    beside = reading.amounts[0].index - 1 <= amount.column.index <= reading.amounts[-1].index + 1
    return beside and (len(reading.amounts) > 1 or not amount.column.header.text)


def _ways(reading: Reading, amount: Amount, number: int) -> Iterator[Option]:
    """The ways in which a column could count: taken off, in place of the one that is read, or added."""
    name = quote(reading.region.name_of(amount.column.index))
    if _is_subtracted(amount.column):
        yield Option(f"less{number}", t("ask.less_column", column=name), _adding(reading, [amount], -1))
        return
    if len(reading.amounts) == 1:
        yield Option(f"use{number}", t("ask.use_column", column=name), _instead(reading, amount))
    yield Option(f"add{number}", t("ask.add_columns", columns=name), _adding(reading, [amount]))


def _values(reading: Reading, amount: Amount) -> dict[str, object]:
    """What its own header says, and else what that of the one column that is read says."""
    shared = next(iter(for_measures(reading, {})["ancho"].values()))
    if len(reading.amounts) != 1:
        shared = {name: value for name, value in shared.items() if name == "unidad"}
    unit = {"unidad": amount.unit} if amount.unit else {}
    return {**shared, **amount.says, **unit}


def _instead(reading: Reading, amount: Amount) -> Patch:
    name = reading.region.name_of(amount.column.index)
    return {
        "ancho": dict.fromkeys(reading.entry.get("ancho", {})) | {name: _values(reading, amount)},
        "columnas": {reading.plan.schema.amount.name: name},
        "revisado": {COLUMNS: _names(reading, reading.amounts)},
    }


def _adding(reading: Reading, amounts: Sequence[Amount], sign: int = 1) -> Patch:
    signed = {MULTIPLIER: sign} if sign < 0 else {}
    added = {reading.region.name_of(x.column.index): _values(reading, x) | signed for x in amounts}
    return {"ancho": for_measures(reading, {})["ancho"] | added}
