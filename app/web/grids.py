"""A table as the pages show it: each column with its role, and each row with whether it counts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.geography.places import cantons, place_name
from ...core.names import vocabulary
from ...core.quantities.units import unit_label
from ...core.schema import Column
from ...core.text import Text, join, plain, t
from ...sources.checks.overlap import month_name
from ...sources.formats.sheet import Record, quoted
from ...sources.layout.plan import Plan
from ...sources.layout.regions import Region
from ...sources.tables.body import Mark
from ...sources.year.selection import Item, Selection

MOST_COLUMNS = 40
_MOST_LINES = 4


@dataclass(frozen=True)
class GridColumn:
    index: int
    title: str
    roles: tuple[str, ...]  # the source's columns that it gives
    label: Text  # those roles in words
    is_amount: bool
    values: Mapping[str, Any]  # of a column of amounts: what its figures are of


@dataclass(frozen=True)
class GridRow:
    number: int
    cells: Sequence[str]
    is_data: bool | None  # None for a row that could not count, such as a note
    counts: bool
    why: Text | str  # it does not


@dataclass(frozen=True)
class Grid:
    header_row: int
    titles: Sequence[str]
    columns: Sequence[GridColumn]
    rows: Sequence[GridRow]
    notes: Sequence[str]
    more: bool  # it has rows that are not shown


def grid_of(region: Region, plan: Plan | None, selection: Selection | None, rows: Sequence[Record]) -> Grid:
    filled = {at for _, cells in region.rows for at, cell in enumerate(cells) if cell}
    used = [at for at, header in enumerate(region.headers) if header.text or at in filled][:MOST_COLUMNS]
    items = _items_by_row(selection, [number for number, _ in rows]) if selection else {}
    return Grid(
        region.header_row,
        [text for _, text in region.titles[:_MOST_LINES]][::-1],
        [_column(at, quoted(region.headers[at].text), plan) for at in used],
        [_row(number, [quoted(cells[at]) for at in used], items.get(number, [])) for number, cells in rows],
        [text for _, text in region.notes[:_MOST_LINES]],
        len(rows) < len(region.rows) or not region.whole,
    )


def roles_of_column(plan: Plan, index: int) -> tuple[str, ...]:
    if any(measure.index == index for measure in plan.measures):
        return (plan.schema.amount.name,)
    parts = {name: plan.made[at].parts if at in plan.made else (at,) for name, at in plan.fields.items()}
    return tuple(name for name, own in parts.items() if index in own)


def _column(index: int, title: str, plan: Plan | None) -> GridColumn:
    if plan is None:
        return GridColumn(index, title, (), plain(""), False, {})
    roles = roles_of_column(plan, index)
    measure = next((one for one in plan.measures if one.index == index), None)
    values = measure.values if measure else {}
    of = join(value_label(plan.columns[name], value) for name, value in values.items())
    label = join([join(plan.columns[name].label for name in roles), of], ": ")
    return GridColumn(index, title, roles, label, measure is not None, values)


def value_label(column: Column, value: Any) -> Text | str:
    if column.type == "unit":
        return unit_label(value)
    if column.vocabulary:
        return vocabulary(column.vocabulary).label(value)
    if column.type == "canton" and value in cantons():
        return place_name(value)
    if isinstance(value, float):
        return join([column.label, t("reading.size", size=value)], " ")
    return month_name(value) if column.name == "mes" and isinstance(value, int) else str(value)


def _items_by_row(selection: Selection, numbers: Sequence[int]) -> dict[int, list[Item]]:
    items: dict[int, list[Item]] = {}
    wanted = np.array(numbers, dtype=np.int32)
    for item in selection.items:
        rows = item.piece.rows
        for number in wanted[rows[np.minimum(np.searchsorted(rows, wanted), len(rows) - 1)] == wanted]:
            items.setdefault(int(number), []).append(item)
    return items


def _row(number: int, cells: Sequence[str], items: Sequence[Item]) -> GridRow:
    if not items:
        return GridRow(number, cells, None, False, "")
    counts = any(item.reason is None and item.in_scope for item in items)
    mark = min(item.piece.mark for item in items)
    why = "" if counts else items[0].why() if items[0].reason else t("aside.other_year")
    could_count = mark not in (Mark.NOTE, Mark.HEADER, Mark.TOO_LONG)
    return GridRow(number, cells, mark < Mark.TOTAL if could_count else None, counts, why)


def rows_around(region: Region, row: int | None, count: int) -> Sequence[Record]:
    at = next((at for at, (number, _) in enumerate(region.rows) if number >= (row or 0)), 0)
    first = max(0, min(at - count // 2, len(region.rows) - count))
    return region.rows[first : first + count]
