"""Makes the rows of an activity table out of the pieces that a year uses."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...core.grouping import by_key, grouped
from ...core.names import vocabulary
from ...core.quantities.cells import Cells, row_set
from ...core.quantities.terms import Term, Uncertainty, constant, derive, setting, worst_quality
from ...core.quantities.units import convert
from ...core.settings.files import FileEntry, OwnKey
from ...core.text import Text, t
from ..parsing.values import MULTIPLIER
from ..tables.table import Piece, Table, rows_of
from .scaling import priority_of
from .selection import Item, Selection

_MOST_REFERENCES = 20


def records_of(selection: Selection) -> Iterator[dict[str, Any]]:
    plan = selection.table.plan
    groups: dict[Any, list[Item]] = {}
    for item in selection.used:
        values = frozenset(pair for pair in item.values.items() if pair[0] != "mes" or plan.schema.by_month)
        removal = plan.schema.amount.signed and item.piece.amount < 0
        numbers_in_cells = frozenset(
            name for name in item.piece.written - {MULTIPLIER} if plan.columns[name].type == "number"
        )
        groups.setdefault((values, removal, numbers_in_cells), []).append(item)
    for (values, _, _), items in groups.items():
        yield _record(dict(values), items, selection)


def _record(values: dict[str, Any], items: Sequence[Item], selection: Selection) -> dict[str, Any]:
    table, schema, entry = selection.table, selection.table.plan.schema, selection.table.entry
    pieces, unit = [item.piece for item in items], values.get("unidad") or schema.amount.unit or ""
    alike = grouped(items, lambda item: (item.multiplier, item.factor, item.periods))
    cells = _cells(pieces, table)
    parts = {
        f"part_{at}": _amount(
            same, _cells([x.piece for x in same], table) if alike[1:] else cells, unit, table
        )
        for at, same in enumerate(alike, 1)
    }
    amount = derive(schema.amount.label, unit, " + ".join(parts), **parts) if alike[1:] else parts["part_1"]
    scale = selection.scales.get(values["anio"])
    numbers = dict(_numbers(values, pieces, table, scale))
    references = list(dict.fromkeys(text for piece in pieces for text in piece.references))
    if isinstance(entry.escalar, OwnKey) and entry.escalar.referencia:
        references.insert(0, entry.escalar.referencia)
    priority, data_year = priority_of(entry), items[0].data_year
    stands_in = [t("standing.note", data_year=data_year, year=values["anio"])] if data_year else []
    named = [name for name in schema.columns if name in table.plan.fields or name in pieces[0].values]
    return {
        **values,
        **{name: term.number for name, term in numbers.items()},
        # The methodology rates no modelled or scaled figure as high.
        "calidad": worst_quality([values.get("calidad"), "medium" if priority > 1 or data_year else None]),
        "term": _scaled(convert(amount, schema.amount.unit or amount.unit), scale),
        "terms": numbers,
        "cells": cells[0],
        "headers": {name: table.header_of(pieces[0], name) for name in (*named, schema.amount.name)},
        "references": (
            *references[:_MOST_REFERENCES],
            *(["…"] if len(references) > _MOST_REFERENCES else []),
        ),
        "priority": priority,
        "notes": (*_notes(entry, scale), *stands_in),
    }


def _cells(pieces: Sequence[Piece], table: Table) -> tuple[Cells, ...]:
    columns = sorted(by_key(pieces, lambda piece: piece.measure.index).items())
    return tuple(
        Cells(table.file, table.sheet, table.plan.title(at), at, row_set(rows_of(own))) for at, own in columns
    )


def _amount(items: Sequence[Item], cells: tuple[Cells, ...], unit: str, table: Table) -> Term:
    """The sum of the cells, times what the entry says that each stands for."""
    first, pieces, label = items[0], [item.piece for item in items], table.plan.schema.amount.label
    pct = first.values.get("incertidumbre_pct")
    total, spread = (
        math.fsum(piece.amount for piece in pieces),
        None if pct is None else Uncertainty(pct, pct),
    )
    given = Term(label, total, unit, "activity", id=_identity(cells[0]), cells=cells, uncertainty=spread)
    factors = {}
    if first.multiplier != 1:
        factors["multiplier"] = _multiplier(first, pieces, table)
    if first.factor != 1:
        factors["factor"] = _stated_multiplier(first.factor, table)
    if first.periods:
        name, count = first.periods
        factors["periods"] = constant(
            t("table.periods", period=vocabulary("frequency").label(name)), count, "ratio"
        )
    return derive(label, unit, " * ".join(["given", *factors]), given=given, **factors) if factors else given


def _multiplier(item: Item, pieces: Sequence[Piece], table: Table) -> Term:
    if MULTIPLIER in table.plan.layout.valores:
        return _stated_multiplier(item.multiplier, table)
    cells = Cells(table.file, table.sheet, *table.header_of(item.piece, MULTIPLIER), row_set(rows_of(pieces)))
    return Term(
        t("table.multiplier"), item.multiplier, "ratio", "attribute", id=_identity(cells), cells=(cells,)
    )


def _stated_multiplier(value: float, table: Table) -> Term:
    given = setting(t("table.multiplier"), value, "ratio", f"archivo[{table.entry.ruta}].{MULTIPLIER}")
    return replace(given, id=f"{given.id}={value!r}")


def _identity(cells: Cells) -> str:
    return f"{cells.file}:{cells.sheet or ''}:{cells.column_index}:{cells.rows.first}+{cells.rows.count}"


def _scaled(amount: Term, scale: Term | None) -> Term:
    if scale is None:
        return amount
    return derive(
        t("scaling.scaled", label=amount.label), amount.unit, "given * scale", given=amount, scale=scale
    )


def _numbers(
    values: dict[str, Any], pieces: Sequence[Piece], table: Table, scale: Term | None
) -> Iterator[tuple[str, Term]]:
    """The numbers that are not simply the value of each of their cells."""
    for name, column in table.plan.schema.columns.items():
        if column.type != "number" or name not in values:
            continue
        value, unit = values[name], column.unit or ""
        if name not in pieces[0].written or (name in table.plan.layout.valores and not column.additive):
            given = setting(column.label, value, unit, f"archivo[{table.entry.ruta}].fijos.{name}")
            given = replace(given, id=f"{given.id}={value!r}")
            yield name, _scaled(given, scale if column.additive else None)
        elif column.additive:
            cells = Cells(
                table.file, table.sheet, *table.header_of(pieces[0], name), row_set(rows_of(pieces))
            )
            added = Term(
                column.label, value * cells.rows.count, unit, "activity", id=_identity(cells), cells=(cells,)
            )
            yield name, _scaled(added, scale)


def _notes(entry: FileEntry, scale: Term | None) -> Iterator[Text]:
    if entry.escalar and scale:
        key = (
            entry.escalar.nombre
            if isinstance(entry.escalar, OwnKey)
            else vocabulary("scaling_key").label(entry.escalar)
        )
        area = ", ".join(entry.cubre) or t("scaling.whole_area")
        yield t("scaling.note_scaled", area=area, key=key)
    if entry.muestra:
        yield t("scaling.note_survey", size=entry.muestra.tamano)
    if entry.modelado:
        yield t("scaling.note_modelled")
