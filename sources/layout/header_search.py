"""Finds a table's header among the first rows of a sheet."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from ...core.findings import has_errors
from ...core.schema import Source
from ...core.settings.files import Layout
from ..formats.sheet import Record, Sheet, quoted, shown
from ..parsing.cells import is_figure, is_gap
from ..parsing.periods import read_period
from ..parsing.values import Owner
from .columns import Header
from .headers import unit_within
from .plan import Plan, plan_for

_HEADER_WITHIN = 40  # rows with a value
_MOST_HEADER_ROWS = 3


def find_plan(sheet: Sheet, schema: Source, layout: Layout, owner: Owner) -> Plan:
    """The first reading that has every required column, or else the nearest to it."""
    best = plan_for(schema, layout, owner, sheet.head[0][0], [])
    best_score = (False, False, 0, 0)
    rows_left = _HEADER_WITHIN
    for at, (row, _) in enumerate(sheet.head):
        if layout.encabezado not in (None, row):
            continue
        for last_row, headers in _readings(sheet.head, at):
            plan = plan_for(schema, layout, owner, last_row, headers)
            _unit_from_titles(plan, [cells for _, cells in sheet.head[:at]])
            if (score := score_of(plan)) > best_score:
                best, best_score = plan, score
        rows_left -= 1
        if not rows_left or (best_score[0] and best_score[2] > 1 and best.header_row <= row):
            break
    return best


def _readings(head: Sequence[Record], at: int) -> Iterator[tuple[int, list[Header]]]:
    """That row alone, and then with each of the next under it."""
    row, cells = head[at]
    if _holds_amounts(cells) or any(len(cell) > 3 and is_gap(cell) for cell in cells):
        return
    yield row, [Header(shown(cell)) for cell in cells]
    levels = [cells]
    for next_row, lower in head[at + 1 : at + _MOST_HEADER_ROWS]:
        lacks_figure = any(len(cell) > 1 and is_gap(cell) for cell in lower)
        if (
            next_row != row + len(levels)
            or _holds_amounts(lower)
            or lacks_figure
            or _is_title_of(cells, lower)
        ):
            return
        levels.append(lower)
        yield next_row, _stacked(levels)


def _stacked(levels: Sequence[Sequence[str]]) -> list[Header]:
    """A merged cell has its words in its first column, and spans the next while they have a title below."""
    headers, spanning = [], [""] * len(levels)
    for cells in zip_longest(*levels, fillvalue=""):
        first = next((at for at, cell in enumerate(cells) if cell), 0)
        titles = [*spanning[:first], *map(shown, cells[first:])]
        spanning = [title if any(cells[at + 1 :]) else "" for at, title in enumerate(titles)]
        *upper, lower = (
            "" if at and title in (titles[at - 1], "-", "(-)", "[-]") else title
            for at, title in enumerate(titles)
        )
        headers.append(Header(lower, " ".join(filter(None, upper))))
    return headers


def _is_title_of(upper: Sequence[str], lower: Sequence[str]) -> bool:
    above, below = ([at for at, cell in enumerate(cells) if cell] for cells in (upper, lower))
    return upper[above[0]].endswith(":") or (len(above) == 1 and above[0] <= below[0] and len(below) > 1)


def _holds_amounts(cells: Sequence[str]) -> bool:
    figures = [cell for cell in cells if is_figure(cell)]
    months = [cell for cell in figures if len(cell) < 3]
    return any(read_period(cell) is None for cell in figures) or 0 < len(months) < 6


def score_of(plan: Plan) -> tuple[bool, bool, int, int]:
    """Higher for a reading that has all it needs, has no faults, and understands more."""
    complete = not plan.missing()
    understood = sum(len(measure.values) for measure in plan.measures)
    columns = len(plan.fields) + len(plan.measures)
    return complete, complete and not has_errors(plan.findings), columns, understood if columns else 0


def _unit_from_titles(plan: Plan, titles: Sequence[Sequence[str]]) -> None:
    unitless = [plan.headers[m.index].text for m in plan.measures if "unidad" not in m.values]
    if unitless and not plan.gives("unidad") and not re.search(r"_(ha|m3)\b", unitless[0], re.IGNORECASE):
        above = [cell for cells in titles for cell in cells if cell]
        units = {unit: cell for cell in above if (unit := unit_within(cell, plan.schema))}
        if len(units) == 1:
            plan.implied["unidad"], title = units.popitem()
            severity = "info" if plan.schema.amount.unit in (None, plan.implied["unidad"]) else "warning"
            plan.say(
                severity, "table.unit_from_title", None, unit=plan.implied["unidad"], title=quoted(title)
            )
