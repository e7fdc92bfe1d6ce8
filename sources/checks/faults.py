"""Turns the failures of a source's suite into findings, each with its cell, cause and fix."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...core.findings import Finding, finding
from ...core.geography.places import district_names
from ...core.inventory import Validation
from ...core.schema import Column, Source
from ...core.text import Text, join, t
from ..formats.sheet import ERROR_CELL, UNCALCULATED
from ..parsing.choices import choices
from ..parsing.numbers import Form
from ..parsing.values import Unreadable
from ..tables.table import Conflict, Table, row_count
from ..year.selection import Item, Selection
from .suites import frame_of, run_suite

_MOST_APART = 10  # with more distinct faults of a kind in a column, one finding gives examples


def check_rows(selection: Selection) -> tuple[list[Validation], list[Finding]]:
    """Runs the suite on the rows that the year uses, and sets aside those with an error."""
    table, items = selection.table, selection.used
    if not items:
        return [], []
    schema = table.plan.schema
    checked = _row_count(items)
    validations, findings = [], []
    told: set[tuple[int, str]] = set()
    for rule, unexpected_at in run_suite(frame_of(items, schema), schema.name):
        fault, name = rule.meta["fault"], rule.meta["column"]
        if fault != "repeated":
            selection.set_aside((items[at] for at in unexpected_at if not items[at].in_scope), "other_year")
        positions = [at for at in unexpected_at if items[at].in_scope]
        unexpected = _row_count([items[at] for at in positions])
        column = None if fault == "repeated" else name
        validations.append(
            Validation(
                schema.name,
                table.file,
                table.sheet,
                rule.expectation_type,
                column,
                not positions,
                checked,
                unexpected,
            )
        )
        failed = [items[at] for at in positions if (at, name) not in told]
        told.update((at, name) for at in positions if fault != "range")
        if fault == "range" and name == schema.amount.name and takes_corrections(schema):
            failed = [item for item in failed if item.piece.amount >= 0]  # see `plausibility.corrections`
        if failed and fault == "repeated":
            findings.append(repeats_finding(table, failed))
        elif failed:
            findings += _findings(table, failed, fault, name)
            selection.set_aside(failed, "faulty")
    return validations, findings


def takes_corrections(schema: Source) -> bool:
    """A bill can be corrected by a negative line; a herd or an area cannot."""
    return not schema.amount.signed and (
        schema.monthly or ("unidad" in schema.columns and not schema.by_month)
    )


def _row_count(items: Sequence[Item]) -> int:
    return row_count([item.piece for item in items])


def repeats_finding(table: Table, items: Sequence[Item]) -> Finding:
    headers = ", ".join(map(str, table.plan.layout.unicas))
    found = (
        finding("warning", "rows.same_key", headers=headers)
        if headers
        else finding("warning", "rows.identical")
    )
    return table.locate(found, [item.piece for item in items])


def _findings(table: Table, items: Sequence[Item], fault: str, name: str) -> Iterator[Finding]:
    plan, names = table.plan, name.split("|")
    if fault == "required":
        shown = next((one for one in names if one in plan.fields), names[0])
        code = "rows.blank_amount" if name == plan.schema.amount.name else "rows.required"
        labels = join((plan.columns[one].label for one in names), " / ")
        yield table.locate(finding("error", code, name=labels), [item.piece for item in items], shown)
        return
    column = plan.columns[name]
    by_kind: dict[Any, dict[Any, list[Item]]] = {}
    for item in items:
        value = (item.piece.gap or item.piece.extreme) if column.type == "amount" else item.values[name]
        kind = value.form if isinstance(value, Unreadable) else type(value)
        by_kind.setdefault(kind, {}).setdefault(value, []).append(item)
    for by_value in by_kind.values():
        examples: Text | str = ""
        if len(by_value) > _MOST_APART:
            first, *others = by_value
            examples = t(
                "rows.examples", examples=join(t("rows.quoted", value=_typed(v)) for v in others[:5])
            )
            by_value = {first: [item for same in by_value.values() for item in same]}
        for value, same in by_value.items():
            found = _explained(value, column, plan.schema, same[0])
            found = replace(found, message=join([found.message, examples], " "))
            yield table.locate(found, [item.piece for item in same], name)


def _typed(value: Any) -> Any:
    return (
        value.text if isinstance(value, Unreadable) else value.cell if isinstance(value, Conflict) else value
    )


def _explained(value: Any, column: Column, schema: Source, item: Item) -> Finding:
    if isinstance(value, Conflict) and column.name == "gas":
        return finding("error", "rows.other_gas", gas=value.cell, other=value.other)
    if isinstance(value, Conflict):
        return finding("error", "rows.conflict", name=column.label, cell=value.cell, other=value.other)
    if isinstance(value, float):
        if column.max is not None and value > column.max:
            return finding("error", "rows.too_high", value=value, limit=float(column.max), label=column.label)
        return finding("error", "rows.too_low", value=value, limit=float(column.min or 0), label=column.label)
    if isinstance(value, str):
        return finding("error", "rows.wrong_dimension", unit=value, advice=choices(column, "", schema))
    if value.text in (ERROR_CELL, UNCALCULATED):
        return finding("error", "rows.error_cell" if value.text == ERROR_CELL else "rows.uncalculated")
    if value.form == Form.AMBIGUOUS:
        return finding("error", "rows.ambiguous_number", value=value.text)
    if value.form == Form.OTHER_DECIMAL:
        return finding("error", "rows.other_decimal", value=value.text)
    if column.type == "district":
        near = district_names(item.values["canton"]).hint(value.text)
        return finding("error", "rows.unknown_district", value=value.text, advice=near)
    kind = {"amount": "number", "reference": "name", "flag": "name"}.get(column.type, column.type)
    advice = choices(column, value.text, schema)
    return finding("error", f"rows.unknown_{kind}", value=value.text, name=column.label, advice=advice)
