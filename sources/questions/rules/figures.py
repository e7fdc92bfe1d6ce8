"""Columns of figures that are not read: any may be the real amount, a part of it, or its multiplier."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from ....core.names import fold
from ....core.text import t
from ...layout.drafts import Patch
from ...parsing.cells import is_year
from ...parsing.periods import read_period
from ...parsing.phrases import roles_of, tokens_of, units_in
from ...parsing.values import MULTIPLIER
from ...recognition.amounts import Amount, candidates, is_money, same_figures
from ..doubts import Doubt, Option, for_measures, for_words, keep, quote, quotes
from ..reading import Reading, Words

COLUMNS = "columnas"
_MOST_OFFERED = 4
_SUBTRACTED = ("tara", "tare", "devolucion", "devoluciones", "devuelto", "devueltos", "anulado", "anulados")


def _unread_figures(reading: Reading) -> list[Words]:
    return [x for x in reading.unread if x.figures and not reading.has_seen(COLUMNS, x.names[0])]


def multipliers(reading: Reading) -> Iterator[Doubt]:
    """A meter's multiplier, or the share of each row that is this canton's."""
    for column in _unread_figures(reading) if MULTIPLIER not in reading.plan.fields else ():
        values, roles = (
            reading.region.columns[column.index].values,
            reading.kind.other_roles(column.header.text),
        )
        known = values[~np.isnan(values)]
        whole = "multiplier" in roles and len(known) and (known % 1 == 0).all() and known.max() > 1
        of_packs = (
            "size" in roles
            and not any(any(units_in(x.header.text)) for x in reading.amounts)
            and not reading.plan.schema.by_month
        )
        if (whole or of_packs) and not _is_applied(reading, values):
            patch = {"columnas": {MULTIPLIER: column.names[0]}} | (
                {}
                if all(column.cells)
                else for_words(reading, MULTIPLIER, column, _numbers(reading, column, 1), 1)
            )
        elif (
            "share" in roles
            and re.search(r"\b(del|en el|al) canton\b", fold(column.header.text))
            and len(known)
            and not reading.by_rows("canton")
        ):
            patch = for_words(
                reading, MULTIPLIER, column, _numbers(reading, column, 1 if known.max() <= 1 else 100), 1
            )
        else:
            continue
        options = [Option("times", t("ask.times_column", column=quote(column.names[0])), patch), keep()]
        text = t("ask.multiplier_column", column=quote(column.names[0]))
        yield Doubt(COLUMNS, column.names, text, options, None, column.index, sure=True)


def _numbers(reading: Reading, column: Words, per: float) -> dict[str, float]:
    profile = reading.region.columns[column.index]
    pairs = zip(profile.cells, profile.values.tolist(), strict=True)
    return {
        word: value / per for cell, value in pairs if not np.isnan(value) and (word := cell.lstrip("\ue000"))
    }


def _is_applied(reading: Reading, multiplier: np.ndarray) -> bool:
    """The amount is a difference of readings times the multiplier already."""
    others = [x.values for x in reading.region.columns if x.figures and x not in reading.amounts][:6]
    factors = [*others, *(one - other for one in others for other in others if one is not other)]
    return any(
        same_figures(reading.amounts[0].values, x * multiplier) for x in factors if x is not multiplier
    )


def other_amounts(reading: Reading) -> Iterator[Doubt]:
    """The net weight beside the gross one, a second tariff period, or figures under an unknown header."""
    unread = {x.index: x for x in _unread_figures(reading) if not _only_names_rows(reading, x)}
    if not unread or reading.plan.layout.acumulado or reading.table.national:
        return
    every = candidates(reading.region, reading.kind, reading.owner)
    own = max((x.rank for x in every if x.column in reading.amounts), default=0.0)
    found = [x for x in every if x.column.index in unread and _could_count(reading, x, own)]
    found.sort(key=lambda x: (not _is_net(reading, x), -x.rank))
    if not found:
        return
    names = [unread[x.column.index].names[0] for x in found]
    better = [x for x in found[:1] if len(reading.amounts) == 1 and (_is_net(reading, x) or x.rank > own)]
    options = [option for at, x in enumerate(found[:_MOST_OFFERED], 1) for option in _ways(reading, x, at)]
    options += (
        [Option("add", t("ask.add_columns", columns=quotes(names)), _adding(reading, found))]
        if len(found) > 1
        else []
    )
    as_it_is = keep(t("ask.only_columns", columns=quotes(x.header.text for x in reading.amounts)))
    first = better or _is_subtracted(found[0]) or (not reading.numbered and _stands_among(reading, found[0]))
    text = t(
        "ask.other_figures",
        columns=quotes(names),
        read=quotes(reading.region.name_of(x.index) for x in reading.amounts),
    )
    options = [options[0], as_it_is, *options[1:]] if first else [as_it_is, *options]
    yield Doubt(
        COLUMNS,
        names,
        text,
        options,
        None,
        found[0].column.index,
        sure=not first
        and not _stands_among(reading, found[0])
        and not any(_is_apart(reading, x) for x in found),
    )


def short_of_the_total(reading: Reading) -> Iterator[Doubt]:
    """The table's own total is the columns that are read, and others that stand beside them."""
    unread = [reading.region.columns[x.index] for x in _unread_figures(reading)]
    totals = [x for x in unread if "total" in roles_of(x.header.text)]
    first, last = reading.amounts[0].index, reading.amounts[-1].index
    for total, start in product(
        totals if len(reading.amounts) > 1 and not reading.plan.layout.acumulado else (),
        range(max(0, first - _MOST_OFFERED), first + 1),
    ):
        parts = [x for x in unread if x not in totals and start <= x.index < max(last, total.index)]
        whole = np.nansum([x.values for x in (*reading.amounts, *parts)], axis=0)
        read = np.nansum([x.values for x in reading.amounts], axis=0)
        if parts and same_figures(total.values, whole, 1e-5) and not same_figures(total.values, read, 1e-5):
            names = [reading.region.name_of(x.index) for x in parts]
            options = [
                Option(
                    "add",
                    t("ask.add_columns", columns=quotes(names)),
                    _adding(reading, [Amount(x, 0) for x in parts]),
                ),
                keep(),
            ]
            yield Doubt(
                COLUMNS,
                names,
                t("ask.short_of_total", total=quote(total.header.text), columns=quotes(names)),
                options,
                None,
                parts[0].index,
            )
            return


def _only_names_rows(reading: Reading, column: Words) -> bool:
    """Codes, years or numbered lines, whatever their header."""
    cells = [cell for cell in column.cells if cell]
    digits = all(cell.isdigit() for cell in cells)
    numbered = (
        digits
        and len(cells) > 2
        and all(int(b) - int(a) == 1 for a, b in zip(cells, cells[1:], strict=False))
    )
    coded = digits and any(cell.startswith("0") and len(cell) > 1 for cell in cells)
    dated = all(map(is_year, cells)) or (
        "time" in column.roles and all(map(read_period, cells)) and len(reading.amounts) == 1
    )
    figures = [x for x in reading.region.columns if x.figures]
    return numbered or coded or dated or is_money(reading.region.columns[column.index], figures)


def _could_count(reading: Reading, amount: Amount, own_rank: float) -> bool:
    roles, added = roles_of(amount.column.header.text), np.nansum([x.values for x in reading.amounts], axis=0)
    if _is_net(reading, amount):
        return True
    if _is_subtracted(amount):
        return not any(
            _is_result(reading.amounts[0].values, x.values, amount.column.values)
            for x in reading.region.columns
            if x.figures
        ) and "preferred" not in roles_of(reading.amounts[0].header.text)
    if same_figures(amount.column.values, added) or (
        amount.total and (len(reading.amounts) > 1 or (reading.numbered and amount.rank < own_rank))
    ):
        return False
    if roles & {"lesser", "cumulative", "average", "size"} and amount.rank <= own_rank:
        return False
    if (
        not amount.unit
        and amount.rank < own_rank - 1
        and ("pack" in roles or (reading.numbered and not _stands_among(reading, amount)))
    ):
        return False
    if amount.meaning and amount.says.get("anio", reading.owner.year) != reading.owner.year:
        return False
    parts = [
        x.values
        for x in reading.region.columns
        if x.figures and x not in reading.amounts and x is not amount.column
    ]
    is_a_part = any(
        same_figures(added, amount.column.values + other) or same_figures(added, amount.column.values * other)
        for other in parts[:8]
    )
    return not is_a_part and not (amount.months and reading.by_rows("mes"))


def _is_subtracted(amount: Amount) -> bool:
    return not set(_SUBTRACTED).isdisjoint(tokens_of(amount.column.header.text))


def _is_result(result: np.ndarray, whole: np.ndarray, part: np.ndarray) -> bool:
    return same_figures(result, whole - part)


def _is_net(reading: Reading, amount: Amount) -> bool:
    """It is the column that is read, less a tare."""
    tares = (
        x
        for x in reading.region.columns
        if x.figures and not set(_SUBTRACTED).isdisjoint(tokens_of(x.header.text))
    )
    return any(
        _is_result(amount.column.values, reading.amounts[0].values, x.values)
        for x in tares
        if x is not amount.column
    )


def _is_apart(reading: Reading, amount: Amount) -> bool:
    """It has a fitting unit, and is not just the same figures in that unit."""
    with np.errstate(all="ignore"):
        ratios = amount.column.values / np.nansum([x.values for x in reading.amounts], axis=0)
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    return bool(amount.unit) and amount.rank >= 0 and (len(ratios) < 2 or ratios.max() > 1.05 * ratios.min())


def _stands_among(reading: Reading, amount: Amount) -> bool:
    indexes = [x.index for x in reading.amounts]
    beside = indexes[0] - 1 <= amount.column.index <= indexes[-1] + 1
    return beside and (len(indexes) > 1 or not amount.column.header.text)


def _ways(reading: Reading, amount: Amount, number: int) -> Iterator[Option]:
    name = reading.region.name_of(amount.column.index)
    if _is_subtracted(amount):
        yield Option(
            f"less{number}", t("ask.less_column", column=quote(name)), _adding(reading, [amount], -1)
        )
        return
    if len(reading.amounts) == 1:
        gone = {"ancho": dict.fromkeys(reading.entry.get("ancho", {})) | {name: _values(reading, amount)}}
        patch = gone | {
            "columnas": {reading.plan.schema.amount.name: name},
            "revisado": {COLUMNS: [reading.region.name_of(reading.amounts[0].index)]},
        }
        yield Option(f"use{number}", t("ask.use_column", column=quote(name)), patch)
    yield Option(f"add{number}", t("ask.add_columns", columns=quote(name)), _adding(reading, [amount]))


def _values(reading: Reading, amount: Amount) -> dict[str, object]:
    """What its own header says, and else what that of the one column that is read says."""
    first = next(iter(for_measures(reading, {})["ancho"].values()))
    shared = first if len(reading.amounts) == 1 else {x: y for x, y in first.items() if x == "unidad"}
    return shared | amount.says | ({"unidad": amount.unit} if amount.unit else {})


def _adding(reading: Reading, amounts: Sequence[Amount], sign: int = 1) -> Patch:
    signed = {MULTIPLIER: sign} if sign < 0 else {}
    added = {reading.region.name_of(x.column.index): _values(reading, x) | signed for x in amounts}
    return {"ancho": for_measures(reading, {})["ancho"] | added}
