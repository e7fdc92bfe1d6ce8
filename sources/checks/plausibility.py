"""Checks on a source's figures taken together: corrections, missing months, jumps and size."""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from ...core.estimates import is_estimate
from ...core.findings import Finding, Severity, finding
from ...core.geography.places import Place
from ...core.names import vocabulary
from ...core.quantities.units import dimension, size, unit_label
from ...core.schema import Source
from ...core.text import Text, join
from ..tables.totals import agree
from ..year.selection import Item, Selection
from .faults import takes_corrections
from .overlap import activity_of, month_name, period_of

_JUMP = 8  # a slipped digit stays near tenfold when the true figure moves too
_MONTHS = frozenset(range(1, 13))


@dataclass(frozen=True, slots=True)
class Figure:
    selection: Selection
    item: Item
    amount: float  # in the unit of its series

    def tell(self, severity: Severity, code: str, /, **values: object) -> Finding:
        return self.selection.table.locate(finding(severity, code, **values), [self.item.piece])


def _unit(item: Item, schema: Source) -> str:
    return item.values.get("unidad") or schema.amount.unit or ""


def _series(pairs: Sequence[tuple[Selection, Item]], schema: Source, *by: str) -> list[list[Figure]]:
    """The figures of each activity, in the unit of its first."""
    series: dict[Any, list[Figure]] = {}
    for selection, item in pairs:
        unit = _unit(item, schema)
        kind = dimension(unit) if unit in vocabulary("unit").entries else unit
        key = (
            *activity_of(item, schema).items(),
            kind,
            selection.table.entry.muestra,
            *map(item.values.get, by),
        )
        figures = series.setdefault(key, [])
        target = _unit(figures[0].item, schema) if figures else unit
        figures.append(Figure(selection, item, item.amount * size(unit, target)))
    return list(series.values())


def _sum(figures: Sequence[Figure]) -> float:
    return math.fsum(figure.amount for figure in figures)


def corrections(selections: Sequence[Selection]) -> Iterator[Finding]:
    """A negative line is a billing correction as long as its activity's year stays positive."""
    schema = selections[0].table.plan.schema
    used = [(selection, item) for selection in selections for item in selection.used]
    if not takes_corrections(schema) or all(item.amount >= 0 for _, item in used):
        return
    told: dict[tuple[Selection, bool], list[Item]] = {}
    for figures in _series(used, schema, "anio"):
        for figure in figures:
            if figure.item.piece.amount < 0 or (figure.amount < 0 and _sum(figures) < 0):  # a tare is none
                told.setdefault((figure.selection, _sum(figures) >= -1e-9), []).append(figure.item)
    for (selection, accepted), items in told.items():
        value = items[0].piece.extreme
        found = (
            finding("warning", "rows.correction", value=value)
            if accepted
            else finding("error", "rows.negative", value=value)
        )
        yield selection.table.locate(found, [item.piece for item in items])
        if not accepted:
            selection.set_aside(items, "faulty")


def implausible(selections: Sequence[Selection], place: Place, year: int) -> Iterator[Finding]:
    schema = selections[0].table.plan.schema
    series = _series([(selection, item) for selection in selections for item in selection.of_place], schema)
    current = [now for figures in series if (now := [f for f in figures if f.item.year == year])]
    if any(item.reason == "faulty" for selection in selections for item in selection.items):
        return  # with rows missing, every sum would mislead
    yield from _missing_months(current, year) if schema.monthly else _stocks_added(current, schema)
    if schema.monthly and schema.history:
        yield from _missing_months_of_history(series, year)
    yield from (found for figures in current for found in _year_beside_months(figures))
    yield from _kind_beside_its_grades(current, schema)
    if not schema.repeats:
        yield from (found for figures in current for found in _monthly_jumps(figures, schema))
        # An estimate is the country's figure, and a step from it to the canton's own is no slip.
        own = ([x for x in figures if not is_estimate(x.selection.table.file)] for figures in series)
        yield from (found for figures in own if figures for found in _yearly_jumps(figures, schema, year))
    if schema.per_capita and place.population and place.kind != "farm":
        yield from _per_capita([f for figures in current for f in figures], schema, place, year)


def _by(figures: Sequence[Figure], name: str) -> dict[int, list[Figure]]:
    groups: dict[int, list[Figure]] = {}
    for figure in figures:
        groups.setdefault(figure.item.values.get(name, 0), []).append(figure)
    return dict(sorted(groups.items()))


def _what(item: Item, schema: Source) -> Text:
    columns = [column for column in schema.columns.values() if column.vocabulary and column.name != "calidad"]
    names = (
        vocabulary(c.vocabulary or "").label(item.values[c.name]) for c in columns if c.name in item.values
    )
    return join(names) or schema.label


def _missing_months(series: Sequence[Sequence[Figure]], year: int) -> Iterator[Finding]:
    monthly = [(figures, _by(figures, "mes").keys()) for figures in series]
    monthly = [(figures, months) for figures, months in monthly if 0 not in months]
    anywhere = {month for _, months in monthly for month in months}
    if monthly and (lacking := _MONTHS - anywhere):
        found = finding(
            "warning", "rows.months_missing", months=join(map(month_name, sorted(lacking))), year=year
        )
        table = monthly[0][0][0].selection.table
        yield replace(found, file=table.file, sheet=table.sheet, prominent=True)
    for figures, months in monthly:
        if lacking := anywhere - months:
            what = _what(figures[0].item, figures[0].selection.table.plan.schema)
            yield figures[0].tell(
                "warning",
                "rows.months_missing_of",
                what=what,
                year=year,
                months=join(map(month_name, sorted(lacking))),
            )


def _missing_months_of_history(series: Sequence[Sequence[Figure]], year: int) -> Iterator[Finding]:
    """Under decay, a year with half its months would pass for a small year."""
    by_year = [_by(figures, "anio") for figures in series]
    for earlier in sorted({f.item.year for figures in series for f in figures if f.item.in_scope} - {year}):
        found = _missing_months([years[earlier] for years in by_year if earlier in years], earlier)
        yield from (replace(one, prominent=False) for one in found)


def _stocks_added(series: Sequence[Sequence[Figure]], schema: Source) -> Iterator[Finding]:
    if schema.amount.unit in ("head", "person") and not schema.by_month:
        several = (figures for figures in series if len(_by(figures, "mes")) > 1)
        yield from (figures[0].tell("warning", "rows.stock_by_month") for figures in several)


def _year_beside_months(figures: Sequence[Figure]) -> Iterator[Finding]:
    """A row with no month that equals the sum of the months is their total under another name."""
    by_month = _by(figures, "mes")
    annual = by_month.pop(0, [])
    if annual and len(by_month) > 1 and _sum(annual) and agree(_sum(annual), _sum(figures) - _sum(annual)):
        yield annual[0].tell("error", "rows.year_beside_months")


def _kind_beside_its_grades(series: Sequence[Sequence[Figure]], schema: Source) -> Iterator[Finding]:
    """A row of "Gasolina" that equals its "Súper" and "Plus 91" is their total."""
    for column in (column for column in schema.columns.values() if column.vocabulary):
        entries = vocabulary(column.vocabulary or "").entries
        families: dict[Any, dict[str, Sequence[Figure]]] = {}
        for figures in series:
            activity = activity_of(figures[0].item, schema)
            if (name := activity.pop(column.name, None)) in entries:
                key = (entries[name].get("same_as", name), _unit(figures[0].item, schema), *activity.items())
                families.setdefault(key, {})[name] = figures
        for (kind, *_), grades in families.items():
            whole = grades.pop(kind, ())
            if len(grades) > 1 and _sum(whole) and agree(_sum(whole), math.fsum(map(_sum, grades.values()))):
                count = sum(len(figure.item.piece.rows) for figures in grades.values() for figure in figures)
                yield whole[0].tell("warning", "rows.sum_counted", count=count)


def _jumps(groups: dict[int, list[Figure]]) -> Iterator[tuple[list[Figure], list[Figure]]]:
    for pair in pairwise(figures for figures in groups.values() if _sum(figures) > 0):
        low, high = sorted(map(_sum, pair))
        if high >= _JUMP * low:
            yield pair


def _monthly_jumps(figures: Sequence[Figure], schema: Source) -> Iterator[Finding]:
    months = {month: same for month, same in _by(figures, "mes").items() if month}
    if jump := next(_jumps(months), None):
        typical = statistics.median(total for total in map(_sum, months.values()) if total > 0)
        usual, odd = sorted(jump, key=lambda month: abs(math.log(_sum(month) / typical)))
        yield _jump_finding(usual, odd, _unit(figures[0].item, schema), period_of)


def _yearly_jumps(figures: Sequence[Figure], schema: Source, year: int) -> Iterator[Finding]:
    unit = _unit(figures[0].item, schema)
    for before, after in _jumps(_by(figures, "anio")):
        if after[0].item.in_scope:
            yield _jump_finding(before, after, unit, lambda item: item.year)
        elif before[0].item.year == year:
            yield _jump_finding(after, before, unit, lambda item: item.year)


def _jump_finding(
    usual: list[Figure], odd: list[Figure], unit: str, when: Callable[[Item], object]
) -> Finding:
    return odd[0].tell(
        "warning",
        "rows.jump",
        what=_what(odd[0].item, odd[0].selection.table.plan.schema),
        value=_sum(odd),
        now=when(odd[0].item),
        other=_sum(usual),
        then=when(usual[0].item),
        unit=unit_label(unit),
    )


def _per_capita(figures: Sequence[Figure], schema: Source, place: Place, year: int) -> Iterator[Finding]:
    limits = schema.per_capita or {}
    target, units = limits["unit"], vocabulary("unit").entries
    amounts = {}
    for figure in figures:
        unit, scales = _unit(figure.item, schema), figure.selection.scales
        comparable = unit == target or (
            unit in units and target in units and dimension(unit) == dimension(target)
        )
        if comparable and place.holds(figure.item.values["canton"]):
            scale = scales[year].number if year in scales else 1.0
            amounts[figure] = figure.item.amount * size(unit, target) * scale
    each = math.fsum(amounts.values()) / (place.population or 1)
    low, high = float(limits.get("min", 0)), float(limits.get("max", math.inf))
    only_small = all(not {*x.item.values.values()}.isdisjoint(limits.get("small", ())) for x in amounts)
    if amounts and (each > high or (each < low and len(amounts) == len(figures) and not only_small)):
        largest = max(amounts, key=amounts.__getitem__)
        yield largest.tell(
            "warning",
            "rows.per_capita",
            source=schema.label,
            value=each,
            unit=unit_label(target),
            low=low,
            high=high,
        )
