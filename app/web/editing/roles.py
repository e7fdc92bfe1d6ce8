"""Turns what a person points at in a table into changes of its entry, and reads the table under them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ....core.findings import DataError, Finding, finding
from ....core.geography.places import COUNTRY_NAME
from ....core.schema import source_names
from ....core.settings.files import row_ranges
from ....core.text import join
from ....sources.layout.drafts import Entry, Patch, patched, written
from ....sources.layout.header_faults import LACKS_COLUMNS
from ....sources.layout.plan import Plan
from ....sources.layout.regions import Region, regions_of, reheaded
from ....sources.parsing.periods import years_in
from ....sources.parsing.values import Owner
from ....sources.questions.offers import offer_for
from ....sources.questions.reading import Reading, named_plan, numbered_plan, read_named, read_numbered
from ..grids import roles_of_column
from ..tables import Table
from .fields import number_in

IGNORED = "(ignorar)"  # a word's meaning, in the form: its rows do not count
RULES = ("excluir", "filtro", "omitir_filas", "rellenar", "acumulado", "sin_anios")


@dataclass(frozen=True)
class Draft:
    """How a table would be read under an entry that is not saved yet."""

    table: Table
    region: Region
    entry: Entry
    plan: Plan | None = None
    reading: Reading | None = None
    faults: tuple[Finding, ...] = ()


def first_draft(table: Table, owner: Owner) -> Draft:
    if table.reading is None:
        return _guessed(table, {}, owner, None)
    reading = table.reading
    entry = patched(reading.entry, {"confirmar": None, "fuente": reading.plan.schema.name})
    return Draft(table, reading.region, entry, reading.plan, replace(reading, entry=entry))


def _guessed(
    table: Table, base: Entry, owner: Owner, source: str | None, header_row: int | None = None
) -> Draft:
    """The reader's own proposal, where it has one."""
    regions = [] if base.get("tabla") or table.reading is None else regions_of(table.region.sheet)
    table = replace(table, region=regions[0]) if regions else table
    region = reheaded(table.region, header_row)
    guess = offer_for(table.file, region, owner, source, base).reading
    entry = guess.entry if guess and source in (None, guess.entry["fuente"]) else {"fuente": source}
    place = {"ruta": table.file, "tabla": region.number, "encabezado": header_row}
    return draft_under(table, patched(entry, place), owner)


def draft_under(table: Table, entry: Entry, owner: Owner) -> Draft:
    region, plan = table.region, None
    if not entry.get("fuente"):
        return Draft(table, region, entry)
    try:
        if entry.get("tabla"):
            region = reheaded(region, entry.get("encabezado"))
            plan = numbered_plan(region, entry, owner)
            reading = read_numbered(table.file, region, entry, owner)
        else:
            plan = named_plan(region.sheet, entry, owner)
            reading = read_named(table.file, region.sheet, entry, owner, plan)
    except DataError as error:
        return Draft(table, region, entry, plan, None, tuple(_fault(x, plan) for x in error.findings))
    return Draft(table, reading.region, entry, reading.plan, reading)


def _fault(found: Finding, plan: Plan | None) -> Finding:
    if found.code != LACKS_COLUMNS or plan is None:
        return Finding(found.severity, found.code, found.message)
    names = join(join((plan.columns[name].label for name in one), " / ") for one in plan.missing())
    return finding("error", "web_tables.match_lacks", names=names)


def changed(draft: Draft, posted: Mapping[str, str], owner: Owner) -> Draft:
    """Applies each control that differs from how it was shown. Raises `DataError` for a bad value."""
    names = {name.removeprefix("was.") for name in posted}
    moved = {
        x: posted.get(x, "").strip() for x in sorted(names) if posted.get(x, "") != posted.get(f"was.{x}", "")
    }
    source = moved.get("fuente", draft.entry.get("fuente"))
    header_row = _row_number(moved["encabezado"]) if moved.get("encabezado") else None
    if source in source_names() and (
        source != draft.entry.get("fuente") or header_row not in (None, draft.region.header_row)
    ):
        draft = _guessed(draft.table, draft.entry, owner, source, header_row or draft.entry.get("encabezado"))
        if "entry" in posted:  # its controls were of the former reading
            return draft
    for control, value in moved.items():
        kind, _, rest = control.partition(".")
        if kind in _CONTROLS and draft.plan:
            entry = patched(draft.entry, _CONTROLS[kind](draft, draft.plan, rest or kind, value))
            entry = _without_rule(entry, rest) if kind == "rule" else entry
            reads_again = kind in ("role", "of", "column", "name")  # the next control starts from its plan
            draft = draft_under(draft.table, entry, owner) if reads_again else replace(draft, entry=entry)
    return (
        draft_under(draft.table, draft.entry, owner) if moved.keys() - {"do", "entry", "revision"} else draft
    )


def _row_number(typed: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,8}", typed):
        raise DataError(finding("error", "web_tables.not_a_row", value=typed[:40]))
    return int(typed)


def _amounts(draft: Draft, plan: Plan) -> dict[str, dict[str, Any]]:
    """Each column of amounts as `ancho` names it. A year in its header is read from there again."""
    wide = {}
    for measure in plan.measures:
        in_header = years_in(plan.headers[measure.index].text) == [measure.values.get("anio")]
        values = {x: y for x, y in measure.values.items() if x != "anio" or not in_header}
        wide[draft.region.name_of(measure.index)] = {
            x: written(plan.columns[x], y) for x, y in values.items()
        }
    return wide


def _with_amounts(draft: Draft, plan: Plan, wide: Mapping[str, Mapping[str, Any]]) -> Patch:
    gone = dict.fromkeys(draft.entry.get("ancho", {}))
    amount = {plan.schema.amount.name: None if wide else []}
    return {"ancho": gone | dict(wide), "columnas": amount}


def _column_at(draft: Draft, index: str) -> int:
    if not index.isdecimal() or len(index) > 4 or int(index) >= len(draft.region.headers):
        raise DataError(finding("error", "web_tables.question_changed"))
    return int(index)


def _role(draft: Draft, plan: Plan, index: str, role: str) -> Patch:
    at = _column_at(draft, index)
    header, amount, wide = draft.region.name_of(at), plan.schema.amount.name, _amounts(draft, plan)
    former = [name for name in roles_of_column(plan, at) if name != amount]
    # With a number, a table is read only as its entry says. Without one, a header must be told not to count.
    columns: dict[str, Any] = dict.fromkeys(former, None if draft.entry.get("tabla") else "")
    patch: dict[str, Any] = {"valores": dict.fromkeys([*former, role]), "columnas": columns}
    if role == amount or header in wide:
        others = {name: values for name, values in wide.items() if name != header}
        units = {values.get("unidad") for values in wide.values()} - {None}
        unit = {"unidad": units.pop()} if len(units) == 1 else {}
        amounts = _with_amounts(draft, plan, others | ({header: unit} if role == amount else {}))
        patch["ancho"] = amounts["ancho"]
        columns |= amounts["columnas"]
    if role in plan.columns and role != amount:
        columns[role] = header
        patch["fijos"] = {role: None}
    return patch | ({} if role else {"revisado": {"columnas": [header]}})


def _of(draft: Draft, plan: Plan, which: str, value: str) -> Patch:
    """What the figures of one column are of."""
    index, _, name = which.partition(".")
    header, wide = draft.region.name_of(_column_at(draft, index)), _amounts(draft, plan)
    if header in wide:
        wide[header][name] = _value(plan, name, value)
    return dict(_with_amounts(draft, plan, wide)) | (
        {"revisado": {"unidad": [header]}} if name == "unidad" else {}
    )


def _column(draft: Draft, plan: Plan, name: str, header: str) -> Patch:
    """A header for one of the source's columns, as the form of release 1.0 sends it."""
    return {"columnas": {name: header or None}} | ({"ancho": None} if name == plan.schema.amount.name else {})


def _value(plan: Plan, name: str, typed: str) -> Any:
    is_number = name in plan.columns and plan.columns[name].type == "number"
    return None if not typed else number_in(typed) if is_number else typed


def _fixed(draft: Draft, plan: Plan, name: str, value: str) -> Patch:
    overruled = {"revisado": {"unidad": [plan.title(x.index) for x in plan.measures]}}
    return {"fijos": {name: _value(plan, name, value)}} | (overruled if name == "unidad" else {})


def _name(draft: Draft, plan: Plan, which: str, meaning: str) -> Patch:
    name, _, word = which.partition(".")
    at = plan.fields.get(name)
    if meaning == IGNORED and at is not None and at not in plan.made:
        return {"excluir": {draft.region.name_of(at): [word]}, "valores": {name: {word: None}}}
    return {"valores": {name: {word: meaning or None}}}


def _decimal(draft: Draft, plan: Plan, key: str, mark: str) -> Patch:
    return {key: mark or None}


def _scaling(draft: Draft, plan: Plan, key: str, value: str) -> Patch:
    """An entry has both an area and a key, or neither."""
    usual = {"cubre": COUNTRY_NAME, "escalar": "población"}
    return (
        {x: draft.entry.get(x) or y for x, y in usual.items()} | {key: value}
        if value
        else dict.fromkeys(usual)
    )


def _row(draft: Draft, plan: Plan, number: str, ticked: str) -> Patch:
    return _rows(draft.entry, range(row := _row_number(number), row + 1), bool(ticked))


def _span(draft: Draft, plan: Plan, _: str, typed: str) -> Patch:
    """Rows to set aside, as "12, 20-45"."""
    entry = draft.entry
    for part in re.split(r"[,;]", typed) if typed else ():
        ends = sorted(_row_number(end.strip()) for end in re.split(r"[-–:]| a | to ", part, maxsplit=1))
        entry = patched(entry, _rows(entry, range(ends[0], ends[-1] + 1), False))
    return {key: entry.get(key) for key in ("sin_filas", "con_filas")}


def _rows(entry: Entry, rows: range, count: bool) -> Patch:
    """Going back on a choice only forgets it, so that the reader decides again."""
    gaining, losing = ("con_filas", "sin_filas") if count else ("sin_filas", "con_filas")
    lost, gained = (row_ranges(entry.get(key, ())) for key in (losing, gaining))
    left = [x for span in lost for x in _outside(span, rows) if x]
    goes_back = len(rows) == 1 and any(rows[0] in span for span in lost)
    return {losing: _spans(left), gaining: _spans(gained if goes_back else [*gained, rows])}


def _outside(span: range, rows: range) -> Iterator[range]:
    yield range(span.start, min(span.stop, rows.start))
    yield range(max(span.start, rows.stop), span.stop)


def _spans(ranges: list[range]) -> list[int | str] | None:
    joined: list[range] = []
    for span in sorted(ranges, key=lambda span: span.start):
        if joined and span.start <= joined[-1].stop:
            span = range(joined[-1].start, max(span.stop, joined.pop().stop))
        joined.append(span)
    return [span[0] if len(span) == 1 else f"{span[0]}:{span[-1]}" for span in joined] or None


def _without_rule(entry: Entry, rule: str) -> Entry:
    key, _, name = rule.partition(".")
    own = entry.get(key) if key in (*RULES, "sin_filas") else None
    if isinstance(own, dict):
        return patched(entry, {key: {name: None}})
    if isinstance(own, list) and name:
        return entry | {key: [one for one in own if str(one) != name]}
    return patched(entry, {key: None}) if own else entry


_CONTROLS = {
    "role": _role,
    "of": _of,
    "column": _column,
    "fixed": _fixed,
    "name": _name,
    "row": _row,
    "span": _span,
    "rule": lambda *_: {},
    "decimal": _decimal,
    "cubre": _scaling,
    "escalar": _scaling,
}
