"""Doubts about the columns that are not read: any of them may be one that should have been."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from ...core.data import config_toml
from ...core.geography.places import canton_names
from ...core.names import fold, match_key, nearest
from ...core.quantities.units import dimension
from ..formats.sheet import HEAD_ROWS, Sheet, quoted
from ..parsing.periods import read_period, read_year_part, years_in
from ..parsing.values import DATE, dimensions_of, one_slip, says_total, words
from .header_search import is_figure
from .headers import is_identifier, unit_of, unit_within
from .plan import Plan

_MOST_LABELS = 400  # enough to tell what a column is


def doubt_unread_columns(plan: Plan, sheet: Sheet, labels: Mapping[int, set[str]]) -> None:
    """Adds to `plan.findings`. `labels` has whole columns' distinct cells: a file may be sorted."""
    named = {plan.find(header) for header in (*plan.layout.filtro, *plan.layout.excluir)}
    for at in plan.strangers():
        cells = sheet.first_cells(at, plan.header_row)
        if not cells or at in named or _doubt_figures(plan, at, cells):
            continue
        # `labels` lacks the rows that a filter drops, and the columns with too many values.
        distinct = set(sorted(labels[at])[:_MOST_LABELS] if at in labels else cells)
        _doubt_labels(plan, at, [cell for cell in distinct if cell and not says_total(cell)])
        _doubt_rows(plan, at, sorted(distinct))
        if len(sheet.head) < HEAD_ROWS and not plan.gives("mes"):  # else the head is not the whole table
            _doubt_quarters(plan, at, cells)


def _doubt_figures(plan: Plan, at: int, cells: Sequence[str]) -> bool:
    """Whether the column may hold amounts."""
    header, first, last = plan.headers[at].text, plan.measures[0].index, plan.measures[-1].index
    summary = not words("summaries").isdisjoint(fold(header).split()) or plan.headers[at].year_part
    quantity = sum(map(is_figure, cells)) > len(cells) / 2 and not summary and not plan.described
    wide = len(plan.measures) > 1 or bool(plan.measures[0].values.keys() - {"unidad"})
    closed_off = any(last < total < at for total in plan.totals) or (at < first and is_identifier(header))
    if wide and quantity and at >= first - 1 and not closed_off and not _beside_each_period(plan, at):
        plan.say("error" if first < at < last and header else "warning", "table.wide_stranger", at)
    elif not header and at == last + 1 and any(map(is_figure, cells)) and not plan.layout.ancho:
        # With words above its figures, it is under the amount's own merged header: "Punta", "Valle".
        plan.say("warning" if is_figure(cells[0]) or plan.described else "error", "table.unheaded", at)
    elif quantity and (unit := _second_amount(plan, header)):
        amount = plan.schema.amount.name
        plan.say("warning", "table.other_amount", at, unit=unit, read=plan.title(first), name=amount)
    else:
        return False
    return True


def _beside_each_period(plan: Plan, at: int) -> bool:
    """As the number of customers is, where each month has that and "kWh" under it."""
    header, read = plan.headers[at], [plan.headers[measure.index] for measure in plan.measures]
    by_period = all(measure.values.keys() <= {"anio", "mes", "unidad"} for measure in plan.measures)
    one_title = len({match_key(one.lower) for one in read}) == 1
    return by_period and one_title and bool(header.upper) and header.upper in (one.upper for one in read)


def _second_amount(plan: Plan, header: str) -> str | None:
    """The unit of a column that could as well be the amount: `Neto (kg)` beside `Peso (kg)`."""
    if says_total(header) or not words("not_amounts").isdisjoint(fold(header).split()):
        return None
    unit = unit_within(header, plan.schema)
    return unit if unit and dimension(unit) in dimensions_of(plan.schema) else None


def _doubt_labels(plan: Plan, at: int, cells: Sequence[str]) -> None:
    header = plan.headers[at].text
    absent = {
        spelling: name
        for name, column in plan.columns.items()
        if not plan.gives(name) and column.type != "amount" and name not in plan.layout.columnas
        for spelling in (name, column.label.es, column.label.en)
    }
    if "anio" in absent and _holds_dates(header, cells):
        name = DATE
    elif "canton" in absent and fold(header) in ("provincia", "province"):
        if len(set(map(fold, cells))) > 1 and not getattr(plan.layout, "escalar", None):
            plan.say("warning", "table.provinces", at)
        return
    elif "canton" in absent and _holds_places(plan, cells):
        name = "canton"
    elif _holds_other_units(plan, cells):
        name = "unidad"
    elif (
        (near := nearest(header, absent))
        and one_slip(header, near)
        and fold(header) not in words("not_amounts")
    ):
        name = absent[near]
    else:
        return
    plan.say("warning", "table.unread_column", at, name=name, header=plan.title(at))


def _doubt_rows(plan: Plan, at: int, cells: Sequence[str]) -> None:
    """A voided invoice, a forecast or a part of the row above is no further activity."""
    header, spaced = plan.title(at), {f" {fold(cell[:100])} ": quoted(cell) for cell in cells}
    for text, cell in spaced.items():
        if any(f" {phrase} " in text for phrase in words("not_activity")):
            plan.say("warning", "table.doubtful_label", at, value=cell, header=header)
            return
    for rivals in config_toml("reading/cells")["rival_measures"]:
        found = (next((c for text, c in spaced.items() if text.startswith(f" {x}")), None) for x in rivals)
        if len(named := list(filter(None, found))) > 1:
            plan.say("warning", "table.rival_labels", at, one=named[0], other=named[1], header=header)


def _holds_dates(header: str, cells: Sequence[str]) -> bool:
    """Under a header that does not speak of time, only several years that are written out are a sign."""
    if re.search(r"\b(fec|date|dia|an[oi]|ann|year|period|mes|month|trim|semes|quarter)", fold(header)):
        return _mostly(cells, _has_year)
    several = len({year for cell in cells for year in years_in(cell)}) > 1
    return several and not is_identifier(header) and _mostly(cells, lambda c: years_in(c) and _has_year(c))


def _has_year(cell: str) -> bool:
    return bool((period := read_period(cell) or read_year_part(cell)) and period.year)


def _holds_places(plan: Plan, cells: Sequence[str]) -> bool:
    if len(cells) < 2:
        return False
    if plan.owner.territory and match_key(plan.owner.territory) in map(match_key, cells):
        return True
    return "distrito" not in plan.fields and _mostly(
        cells, lambda cell: not cell.isdigit() and canton_names().match(cell)
    )


def _holds_other_units(plan: Plan, cells: Sequence[str]) -> bool:
    if "unidad" in plan.fields or "unidad" in plan.layout.columnas or len(cells) > 10:
        return False
    used = {{**plan.implied, **plan.fixed, **one.values}.get("unidad") for one in plan.measures}
    units = {unit_of(cell, plan.schema) for cell in cells if len(cell) > 1} - {*used, plan.schema.amount.unit}
    return bool(units) and all(unit and dimension(unit) in dimensions_of(plan.schema) for unit in units)


def _doubt_quarters(plan: Plan, at: int, cells: Sequence[str]) -> None:
    """The cells of a column of quarters may be just their numbers."""
    if (header := fold(plan.headers[at].text)) in config_toml("reading/cells")["year_parts"]:
        parts = (read_year_part(cell) or read_year_part(f"{cell} {header}") for cell in cells)
        plan.doubt_year_parts(filter(None, parts), at)


def _mostly(cells: Collection[str], test: Callable[[str], object]) -> bool:
    return sum(map(bool, map(test, cells))) > 0.8 * len(cells)
