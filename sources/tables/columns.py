"""Gives a table's columns their values. Each distinct cell is read once, however many rows hold it."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...core.names import fold, match_key
from ...core.schema import Column
from ..formats.limits import within
from ..formats.sheet import STORED, Sheet, pc, quoted
from ..layout.headers import is_identifier
from ..layout.plan import Plan
from ..parsing.numbers import Form, Forms, Values, decimal_mark, marks_in, scan_numbers, settle
from ..parsing.periods import Period, month_comes_first, read_period, read_year_part
from ..parsing.values import (
    MULTIPLIER,
    Unreadable,
    is_only_average,
    is_only_total,
    is_period,
    mass_of_gas,
    read_value,
    says_total,
    words,
)
from .body import Body, Distinct, Figures, in_doubt

TOTAL = Unreadable("total", Form.BLANK)  # a cell that says so in place of a name, a month or a place
AVERAGE = Unreadable("average", Form.BLANK)
NEGATIVE = "negative"
_OTHERS = "…"
_UNLISTED = " ?"
_MOST_UNREADABLE = 500  # distinct cells that keep their own words
_MOST_NAMES = 20_000  # a column of names with more is something else
_COUNTS = ("head", "person", "unit")


@dataclass(frozen=True)
class Coded:
    """A column as its distinct values, and for each row the position of its own."""

    codes: NDArray[np.integer]
    values: Sequence[Any]

    def where(self, test: Callable[[Any], object]) -> NDArray[np.bool_]:
        passes = np.array([bool(test(value)) for value in self.values], dtype=bool)
        if passes.all() or not passes.any():
            return np.full(len(self.codes), passes.all())
        return self.codes == int(passes.argmax()) if passes.sum() == 1 else passes[self.codes]


@dataclass(frozen=True)
class Amounts:
    values: Values  # NaN where there is no number
    states: Coded  # None for a number from zero up, NEGATIVE, or an `Unreadable`


@dataclass(frozen=True)
class Columns:
    fields: dict[str, Coded]
    amounts: dict[int, Amounts]
    references: Distinct | None  # there may be millions


def read_columns(body: Body, plan: Plan, sheet: Sheet) -> Columns:
    """Empties `body.fields` and `body.figures` as it goes, to keep a large file's memory low."""
    texts = {name: _joined(body.fields.pop(name)) for name in list(body.fields)}
    references = texts.pop("referencia", None)
    numbers = {
        name: scan_numbers(_renamed_numbers(distinct, plan, name), _percent(plan.columns[name]))
        for name, (_, distinct) in texts.items()
        if plan.columns[name].type == "number"
    }
    forms = [
        *(f for figures in body.figures.values() for f in figures.forms),
        *(f for _, f in numbers.values()),
    ]
    elsewhere = marks_in(forms) or _marks_of_unread_columns(plan, sheet)
    fields = {}
    for name, (codes, distinct) in texts.items():
        if name in numbers:
            within("activities", len(distinct))
            _settle(*numbers[name], plan, plan.fields[name], elsewhere, sheet)
            values = _numbers(*numbers[name], distinct.to_pylist(), plan, name)
        else:
            values = _words(distinct, plan, name)
        fields[name] = _recoded(codes, values)
    amounts = {at: _amounts(body.figures.pop(at), plan, at, elsewhere, sheet) for at in list(body.figures)}
    return Columns(fields, amounts, references)


def _joined(blocks: list[Distinct]) -> Distinct:
    if len(blocks) == 1:
        return blocks[0]
    joined = pc.dictionary_encode(pa.concat_arrays([distinct for _, distinct in blocks]))
    positions = joined.indices.to_numpy().astype(np.min_scalar_type(len(joined.dictionary)))
    starts = np.cumsum([0, *(len(distinct) for _, distinct in blocks[:-1])])
    codes = [
        np.full(len(own), positions[start]) if len(distinct) == 1 else positions[start:].take(own)
        for (own, distinct), start in zip(blocks, starts, strict=True)
    ]
    return np.concatenate(codes), joined.dictionary


def _recoded(codes: NDArray[np.integer], values: Iterable[Hashable]) -> Coded:
    """Joins the spellings that mean the same."""
    positions: dict[Hashable, int] = {}
    unreadable, new_codes = 0, []
    for value in values:
        if isinstance(value, Unreadable) and value.form != Form.BLANK and value not in positions:
            unreadable += 1
            value = value if unreadable <= _MOST_UNREADABLE else Unreadable(_OTHERS, value.form)
        new_codes.append(positions.setdefault(value, len(positions)))
    if len(positions) == len(new_codes):
        return Coded(codes, list(positions))
    return Coded(np.array(new_codes, dtype=np.min_scalar_type(len(positions)))[codes], list(positions))


def _words(distinct: pa.Array, plan: Plan, name: str) -> list[Any]:
    column = plan.columns[name]
    closed = column.type in ("name", "unit", "flag", "reference", "canton")
    if not closed:
        within("activities", len(distinct))
    renamed = {match_key(old): str(new) for old, new in plan.layout.valores.get(name, {}).items()}
    cells: list[Any] = distinct[: _MOST_NAMES if closed else None].to_pylist()
    cells = [renamed.get(match_key(cell), cell) for cell in cells] if renamed else cells
    if is_period(column):
        values = _periods(cells, plan, name)
    else:
        values = [read_value(column, cell, plan.owner) for cell in cells]
    if column.type == "unit":
        values = [
            (isinstance(value, Unreadable) and mass_of_gas(cell, plan.schema)) or value
            for cell, value in zip(cells, values, strict=True)
        ]
    free_place = column.type == "canton" and plan.owner.territory
    for at, value in enumerate(values):
        unknown = isinstance(value, Unreadable) or free_place
        if (closed or is_period(column)) and (says_total if unknown else is_only_total)(cells[at]):
            values[at] = TOTAL
        elif isinstance(value, Unreadable) and is_only_average(cells[at]):
            values[at] = AVERAGE
    return values + [Unreadable(_OTHERS)] * (len(distinct) - len(cells))


def _periods(cells: Sequence[str], plan: Plan, name: str) -> list[Period | Unreadable | None]:
    month_first = month_comes_first(cells)
    if month_first is None:
        plan.say("info", "table.day_first", plan.fields[name])

    def read(cell: str) -> Period | Unreadable | None:
        if not cell or (name == "mes" and fold(cell) in words("whole_year")):
            return None
        period = read_period(cell, bool(month_first))
        if period is None or (name == "anio" and not period.year):
            return Unreadable(quoted(cell))
        return period._replace(day=None)

    periods = [read(cell) for cell in cells]
    unread = (at for at, period in enumerate(periods) if isinstance(period, Unreadable))
    parts = {
        at: part for at in unread if (part := read_year_part(cells[at])) and (part.year or name != "anio")
    }
    if any(isinstance(period, Period) and period.month for period in periods):
        return [TOTAL if at in parts else period for at, period in enumerate(periods)]
    if plan.schema.by_month or len({part.of for part in parts.values()}) > 1:
        return periods
    plan.doubt_year_parts(parts.values(), plan.fields[name])
    return [Period(parts[at].year) if at in parts else period for at, period in enumerate(periods)]


def _renamed_numbers(distinct: pa.Array, plan: Plan, name: str) -> pa.Array:
    """`valores` may give a number for a label: 45 for "Urea, saco de 45 kg"."""
    renamed = {match_key(old): new for old, new in plan.layout.valores.get(name, {}).items()}
    if not renamed:
        return distinct
    unlisted = _UNLISTED if name == MULTIPLIER else ""  # a new label may be a figure, and is no multiplier
    cells = (renamed.get(match_key(cell), f"{cell}{unlisted}") for cell in distinct.to_pylist())
    return pa.array([cell if isinstance(cell, str) else f"{STORED}{cell}" for cell in cells], pa.string())


def _percent(column: Column) -> float | None:
    return {"%": 1.0, "fraction": 0.01, "ratio": 0.01}.get(column.unit or "")


def _numbers(values: Values, forms: Forms, cells: list[str], plan: Plan, name: str) -> list[Any]:
    column, given = plan.columns[name], values[forms == Form.NUMBER.value]
    if column.unit == "%" and 0 < given.max(initial=0) < 1 and not any("%" in cell for cell in cells):
        plan.say("warning", "table.fractions_in_percent", plan.fields[name], value=float(given.max()))
    blank = (Form.BLANK, Form.NOT_AVAILABLE)
    return [
        value if form == Form.NUMBER else None if form in blank else Unreadable(quoted(cell), Form(form))
        for value, form, cell in zip(values.tolist(), forms.tolist(), cells, strict=True)
    ]


def _marks_of_unread_columns(plan: Plan, sheet: Sheet) -> set[str]:
    """Prices and the like show the file's convention; codes such as 1.1 and coordinates do not."""
    quantities = (at for at in plan.strangers() if not is_identifier(plan.headers[at].text))
    cells = [cell for at in quantities for cell in sheet.first_cells(at, plan.header_row)]
    return marks_in([scan_numbers(pa.array(cells, pa.string()))[1]]) if cells else set()


def _settle(values: Values, forms: Forms, plan: Plan, at: int, elsewhere: set[str], sheet: Sheet) -> None:
    decimal = plan.layout.decimal or decimal_mark(forms, elsewhere, sheet.separator)
    own = marks_in([forms])
    if not plan.layout.decimal:
        undecided = (
            (forms == Form.POINT_OR_THOUSANDS.value) | (forms == Form.COMMA_OR_THOUSANDS.value)
        ).any()
        counts = at not in plan.fields.values() and plan.schema.amount.unit in _COUNTS
        if len(own) > 1:
            plan.say("warning", "table.mixed_decimals", at)
        elif undecided and counts and not own and not elsewhere:
            decimal = None  # 1.405 head of cattle
        elif undecided and decimal == "," and not own and not elsewhere:
            plan.say("warning", "table.comma_assumed", at)
    settle(values, forms, decimal, stated=bool(plan.layout.decimal))


def _amounts(figures: Figures, plan: Plan, at: int, elsewhere: set[str], sheet: Sheet) -> Amounts:
    values, forms = np.concatenate(figures.values), np.concatenate(figures.forms)
    doubted = np.flatnonzero(in_doubt(forms, plan.layout.decimal))
    _settle(values, forms, plan, at, elsewhere, sheet)
    states: list[Any] = [None, NEGATIVE, Unreadable("", Form.BLANK)]
    codes = (values < 0).astype(np.uint16 if len(doubted) else np.uint8)
    codes[forms == Form.BLANK.value] = 2
    for form in np.unique(forms[doubted]).tolist():
        if form != Form.NUMBER:
            chosen = forms[doubted] == form
            cells = pa.chunked_array(figures.doubtful).filter(pa.array(chosen)).combine_chunks()
            examples = pc.unique(cells[:100_000])[:30]
            positions = pc.index_in(cells, examples).fill_null(len(examples)).to_numpy()
            codes[doubted[chosen]] = len(states) + positions
            states += [Unreadable(quoted(cell), Form(form)) for cell in (*examples.to_pylist(), _OTHERS)]
    return Amounts(values, Coded(codes, states))
