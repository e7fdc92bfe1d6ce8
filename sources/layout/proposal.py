"""Drafts the `[[archivo]]` entry for a table that was not recognised."""

import json
from dataclasses import replace
from typing import Any

from ...core.findings import has_errors
from ...core.names import vocabulary
from ...core.schema import source, source_names
from ...core.settings.files import Layout
from ..formats.sheet import Record, Sheet, quoted
from ..parsing.periods import years_in
from ..parsing.values import Owner
from .header_search import find_plan, is_figure
from .plan import Plan

TO_FILL = "?"


def propose_entry(sheet: Sheet, file: str, owner: Owner, source_name: str | None = None) -> dict[str, Any]:
    """The likeliest entry, as the settings would hold it. What could not be worked out is `TO_FILL`."""
    names = (
        [source_name] if source_name else [n for n in source_names() if owner.farm or not source(n).farm_only]
    )
    at = sheet.head.index(wordiest(sheet))
    top = replace(sheet, head=sheet.head[max(0, at - 1) : at + 2])
    drafts = (_draft(find_plan(top, source(name), Layout(), owner), sheet) for name in names)
    # Of sources that fit equally, the one that fills most references is the commonest.
    evidence, draft = max(drafts, key=lambda scored: (scored[0], len(source(scored[1]["fuente"]).refs)))
    where = {"ruta": file} | ({"hoja": sheet.name} if sheet.name else {})
    if evidence < 0.75 and not source_name:
        return where | {"fuente": TO_FILL, "columnas": {"cantidad": TO_FILL}}
    return where | draft


def _draft(plan: Plan, sheet: Sheet) -> tuple[float, dict[str, Any]]:
    """An entry for one source, and how strongly the table speaks for it."""
    row, headers = _likely_header(plan, sheet)
    body = [cells for at, cells in sheet.head if at > row]
    cells_of = {
        at: [cells[at] for cells in body if at < len(cells) and cells[at]] for at in range(len(headers))
    }
    unread = [at for at in cells_of if headers[at] and (not plan.headers or at in set(plan.strangers()))]
    columns: dict[str, str] = {}
    fixed: dict[str, str] = {}
    evidence = float(sum(_fits(plan, name, cells_of.get(at, [])) for name, at in plan.fields.items()))
    classes = [m for m in plan.measures if any(plan.columns[name].vocabulary for name in m.values)]
    evidence += len(classes) > max(1, len(unread) / 2)
    for names in plan.missing():
        fitting = [(name, at) for name in names for at in unread if _fits(plan, name, cells_of[at])]
        if names[0] == plan.schema.amount.name:
            figures = [at for at in unread if cells_of[at] and all(map(is_figure, cells_of[at]))]
            columns[names[0]] = quoted(headers[figures[0]]) if len(figures) == 1 else TO_FILL
        elif fitting:
            name, at = fitting[0]
            columns[name], evidence = quoted(headers[at]), evidence + 1
            unread.remove(at)
        else:
            fixed[names[0]], evidence = TO_FILL, evidence - 0.1
    entry = {"fuente": plan.schema.name, "columnas": columns, "fijos": fixed}
    complete = not plan.missing() and not has_errors(plan.findings)
    return evidence * (1.5 if complete else 1), {key: value for key, value in entry.items() if value}


def _likely_header(plan: Plan, sheet: Sheet) -> tuple[int, list[str]]:
    if plan.headers:
        return plan.header_row, [header.text for header in plan.headers]
    return wordiest(sheet)


def wordiest(sheet: Sheet) -> Record:
    return max(sheet.head[:20], key=lambda record: sum(bool(c) and not _is_amount(c) for c in record[1]))


def _is_amount(cell: str) -> bool:
    return is_figure(cell) and not years_in(cell)


def _fits(plan: Plan, name: str, cells: list[str]) -> bool:
    """Whether most of the cells are names of that column, and the column is this source's own."""
    column = plan.columns[name]
    if not column.vocabulary or name == "calidad":
        return False
    return sum(bool(vocabulary(column.vocabulary).match(cell)) for cell in cells) > len(cells) / 2


def entry_text(entry: dict[str, Any]) -> str:
    """The entry as TOML, ready to paste."""

    def written(value: Any) -> str:
        if isinstance(value, dict):
            return f"{{ {', '.join(f'{key} = {written(inner)}' for key, inner in value.items())} }}"
        return json.dumps(value, ensure_ascii=False)

    return "\n".join(["[[archivo]]", *(f"{key} = {written(value)}" for key, value in entry.items())])
