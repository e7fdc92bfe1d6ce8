"""Groups a table's rows into pieces."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core.names import match_key
from ..formats.limits import within
from ..formats.sheet import shown
from ..layout.plan import Measure, Plan
from ..parsing.periods import Period
from ..parsing.values import MULTIPLIER, PERIOD_COLUMNS, MassOfGas, Unreadable, gas_agrees, is_period
from .body import Body, Mark
from .columns import NEGATIVE, TOTAL, Amounts, Coded, Columns
from .row_kinds import among
from .table import Conflict, Piece
from .totals import bare_sums

_MOST_REFERENCES = 20


def pieces_of(
    body: Body, columns: Columns, marks: NDArray[np.int8], repeats: NDArray[np.bool_], plan: Plan
) -> list[Piece]:
    rows = np.concatenate(body.rows)
    repeats &= not plan.schema.repeats
    pieces = _grouped(rows, repeats, columns, marks, plan)
    sums = [] if plan.schema.repeats else bare_sums(pieces, rows, np.concatenate(body.filled))
    if sums := [at for at in sums if not among(rows[at : at + 1], plan.layout.con_filas)[0]]:
        marks[sums] = Mark.UNNAMED
        return _grouped(rows, repeats, columns, marks, plan)
    return pieces


def _grouped(
    rows: NDArray[np.int32], repeats: NDArray[np.bool_], columns: Columns, marks: NDArray[np.int8], plan: Plan
) -> list[Piece]:
    counted = marks < Mark.TOO_LONG.value
    # What a filtered row or a note holds is of no interest, and would only make more groups.
    kept = marks <= Mark.TOO_LONG.value
    groups = _group_numbers([marks, repeats & counted, *(c.codes * kept for c in columns.fields.values())])
    pieces: list[Piece] = []
    for measure in plan.measures:
        amounts = columns.amounts[measure.index]
        for members in _members(_group_numbers([groups, amounts.states.codes * counted])):
            pieces.append(_piece(members, rows, marks, repeats, columns, amounts, measure, plan))
        within("activities", len(pieces))
    return pieces


def _group_numbers(keys: Sequence[NDArray[Any]]) -> NDArray[np.integer]:
    """A small number for each distinct combination."""
    combined, size = np.zeros(len(keys[0]), dtype=np.uint8), 1
    for key in keys:
        count = int(key.max()) + 1
        if size * count >= 2**62:
            combined, size = _renumbered(combined)
        if count > 1:
            size *= count
            combined = combined.astype(np.min_scalar_type(size), copy=False)
            combined *= count
            combined += key.astype(combined.dtype, copy=False)
    # NumPy sorts 16 bits by radix, many times faster than more.
    return combined if size < 2**16 else _renumbered(combined)[0]


def _renumbered(combined: NDArray[np.integer]) -> tuple[NDArray[np.integer], int]:
    numbers, distinct = pd.factorize(combined, size_hint=1024)
    within("activities", len(distinct))
    return numbers.astype(np.min_scalar_type(len(distinct))), len(distinct)


def _members(groups: NDArray[np.integer]) -> list[NDArray[np.intp]]:
    """The positions of each group, in the order of their first rows."""
    order = np.argsort(groups, kind="stable")
    numbers = np.arange(int(groups.max()) + 1, dtype=groups.dtype)
    starts = np.unique(np.searchsorted(groups, numbers, sorter=order))
    within("activities", len(starts))
    members = np.split(order, starts[1:])
    return sorted(members, key=lambda positions: positions[0])


def _piece(
    members: NDArray[np.intp],
    rows: NDArray[np.int32],
    marks: NDArray[np.int8],
    repeats: NDArray[np.bool_],
    columns: Columns,
    amounts: Amounts,
    measure: Measure,
    plan: Plan,
) -> Piece:
    first = int(members[0])
    mark = Mark(marks[first])
    written = _row_values(columns.fields, first, plan) if mark <= Mark.TOO_LONG else {}
    of_gas = written["unidad"] if isinstance(written.get("unidad"), MassOfGas) else None
    if of_gas:
        written["unidad"] = of_gas.unit
    values = {**plan.implied, **plan.fixed, **measure.values, **written}
    values.pop(MULTIPLIER, None)  # the entry's own applies too, and `selection` takes it from the plan
    if MULTIPLIER in plan.fields:
        values[MULTIPLIER] = written.get(MULTIPLIER, Unreadable(""))  # a blank is not a one
    for name in written.keys() & {*measure.values, *plan.fixed.keys() & {"unidad"}} - {MULTIPLIER}:
        stated = {**plan.fixed, **measure.values}[name]
        agrees = written[name] == stated or (name == "gas" and gas_agrees(written[name], stated))
        overruled = name == "unidad" and name in plan.layout.revisado  # by an answer
        if not agrees and not overruled and not isinstance(written[name], Unreadable):
            values[name] = Conflict(written[name], stated)
    if (
        of_gas
        and isinstance(gas := values.setdefault("gas", of_gas.gas), str)
        and not gas_agrees(gas, of_gas.gas)
    ):
        values["gas"] = Conflict(gas, of_gas.gas)
    references = _references(columns, members) or tuple(filter(None, [values.get("referencia")]))
    values.pop("referencia", None)
    state, cells = amounts.states.values[amounts.states.codes[first]], amounts.values[members]
    gap = state if isinstance(state, Unreadable) else None
    extreme = float(cells.min() if state == NEGATIVE else cells.max())
    return Piece(
        measure,
        rows[members],
        values,
        frozenset(written),
        mark,
        bool(repeats[first]) and mark < Mark.TOO_LONG,
        gap,
        cells,
        float(cells.sum()),
        extreme,
        references,
    )


def _row_values(fields: Mapping[str, Coded], at: int, plan: Plan) -> dict[str, Any]:
    cells = {name: coded.values[coded.codes[at]] for name, coded in fields.items()}
    cells = {name: value for name, value in cells.items() if value is not None and value != TOTAL}
    periods = {
        name: cells.pop(name) for name in PERIOD_COLUMNS if name in cells and is_period(plan.columns[name])
    }
    date, month, year = (periods.get(name) for name in PERIOD_COLUMNS)
    # A column of years or months overrules a date, which may be the bill's and not the consumption's.
    if isinstance(date, Period) and isinstance(year, Period) and date.year not in (None, year.year):
        date = None
    if isinstance(date, Period) and isinstance(month, Period) and (month.month or 0) - (date.month or 12) > 8:
        date = date._replace(year=date.year and date.year - 1)  # December is billed in January
    for period in (date, month):
        if isinstance(period, Period):
            cells |= {name: part for name, part in (("anio", period.year), ("mes", period.month)) if part}
    if isinstance(date, Unreadable) and year is None:
        cells["anio"] = date
    if isinstance(month, Unreadable):
        cells["mes"] = month
    if isinstance(year, Period):
        other = month.year if isinstance(month, Period) else None
        cells["anio"] = year.year if other in (None, year.year) else Conflict(year.year, other)
        if year.month:
            cells.setdefault("mes", year.month)
    elif year is not None:
        cells["anio"] = year
    return cells


def _references(columns: Columns, members: NDArray[np.intp]) -> tuple[str, ...]:
    if columns.references is None:
        return ()
    codes, distinct = columns.references
    first = pd.unique(codes[members])[: _MOST_REFERENCES + 1].tolist()
    return tuple(filter(None, (" ".join(shown(distinct[code].as_py()).split()) for code in first)))


def labels_of(body: Body, plan: Plan) -> dict[str, frozenset[str]]:
    return {
        match_key(plan.headers[at].text): frozenset(match_key(cell[:100]) for cell in cells if cell)
        for at, cells in body.labels.items()
        if plan.headers[at].text and at not in body.crowded
    }
