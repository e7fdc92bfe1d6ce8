"""Catches two tables that cover the same activity, place and month, before they double it.

A table is compared with only a few earlier ones, which indexes pick: those that share the most figures with
it, those that nothing tells from it, and the first that have its activities. So the cost grows with the
number of tables, not of their pairs.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import islice
from operator import or_
from typing import Any

from ...core.findings import Finding, finding, with_others
from ...core.geography.places import COUNTRY
from ...core.grouping import grouped
from ...core.names import match_key
from ...core.schema import Source
from ...core.text import Text, t
from ..year.selection import Item, Selection

_SUSPECTS = 4  # earlier tables that each index offers for comparison
_COMMONPLACE = 32  # a figure that more tables have points at none of them
_DIGITS_OF_A_COPY = 4  # that two tables must share; one more for each tenfold of the pairs that could
_LEAST_DIGITS = 2  # what a round figure counts for, and what a total gains by being the sum of other rows
_PRECISION = 9  # significant digits that are compared

Names = tuple[str, ...]
Index = dict[Names, dict[tuple[Any, ...], list[Item]]]  # by the columns given, then their values
Tables = int  # a set of a source's tables, with one bit for each


@dataclass(frozen=True)
class Overlap:
    """The `items` of `later` are of activities that `earlier` has too."""

    earlier: Selection
    later: Selection
    items: tuple[Item, ...]
    certain: bool  # it copies or corrects `earlier`, or nothing tells their suppliers apart
    earlier_row: int  # the first with such an activity


@dataclass(slots=True)
class _Holders:
    """The tables that have one activity, and the items of each by its position."""

    tables: Tables = 0
    items: dict[int, list[Item]] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class _Match:
    """A table's items of one activity, and all who have that activity in some set of columns."""

    items: list[Item]
    holders: _Holders
    exact: bool  # both give the same columns, the month aside


Sides = tuple[list[Item], list[Item]]  # an earlier table's items and a later one's, of the same activity


def activity_of(item: Item, schema: Source) -> dict[str, Any]:
    """What and where the amount is of. A corrected file may change a row's numbers or its rating."""
    return {
        name: match_key(value) if schema.columns[name].type == "text" else value
        for name, value in sorted(item.values.items())
        if name not in ("anio", "mes", "unidad", "calidad", "confidencial")
        and schema.columns[name].type != "number"
    }


def overlap_findings(overlaps: Sequence[Overlap]) -> Iterator[Finding]:
    """One error and one warning at most, for the tables of one source. Sets aside what would count twice."""
    for alike in grouped(overlaps, lambda overlap: overlap.certain):
        first, *others = map(_told, alike)
        yield with_others(first, [replace(other, row=None) for other in others])
        for overlap in (overlap for overlap in alike if overlap.certain):
            overlap.later.set_aside(overlap.items, "faulty")


def _told(overlap: Overlap) -> Finding:
    items = overlap.items
    where = {"other": overlap.earlier.table.name, "row": overlap.earlier_row, "period": period_of(items[0])}
    found = (
        finding("error", "rows.overlap", **where)
        if overlap.certain
        else finding("warning", "rows.may_overlap", **where)
    )
    return overlap.later.table.locate(found, [item.piece for item in items])


def overlapping(selections: Sequence[Selection]) -> Iterator[Overlap]:
    """For each table of one source, its overlap with an earlier one: a certain one, if it has any."""
    if len(selections) < 2:
        return
    indexes = [_index(selection) for selection in selections]
    matches = _matches(indexes)
    holding = [_union(match.holders.tables for match in own) for own in matches]
    by_figure: dict[Hashable, list[int]] = {}
    by_mark: dict[Hashable, Tables] = {}
    by_sheet: dict[Hashable, Tables] = {}
    adding: Tables = 0
    for at, later in enumerate(selections):
        table, figures, marks = later.table, _figures(indexes[at]), _marks(later, indexes[at])
        # Entries that read the same cells are left to `scaling.shares_past_whole`.
        where = table.file, table.sheet, table.entry.tabla
        earlier = holding[at] & ((1 << at) - 1) & ~by_sheet.get(where, 0)
        rivals = earlier & ~adding if table.entry.se_suma else earlier
        exact = _union(match.holders.tables for match in matches[at] if match.exact)
        suspects = [
            *_first(rivals & exact & ~_marked_apart(marks, by_mark)),
            *_sharing_figures(figures, by_figure, earlier),
            *_first(rivals),
        ]
        digits = _DIGITS_OF_A_COPY + int(math.log10(max(1, math.comb(holding[at].bit_count(), 2))))
        compared = (_compare(selections[x], x, later, matches[at], digits) for x in sorted(set(suspects)))
        if overlap := max(filter(None, compared), key=lambda overlap: overlap.certain, default=None):
            yield overlap
        for figure in figures:
            by_figure.setdefault(figure, []).append(at)
        _enter(by_mark, [*marks, *((name, value) for name in marks for value in marks[name])], at)
        _enter(by_sheet, [where], at)
        adding |= table.entry.se_suma << at


def period_of(item: Item) -> Text | int:
    month = item.values.get("mes")
    return t("rows.month_of", month=month_name(month), year=item.year) if month else item.year


def month_name(month: int) -> Text:
    names = t("rows.months")
    return Text(names.es.split()[month - 1], names.en.split()[month - 1])


def _index(selection: Selection) -> Index:
    index: Index = {}
    for item in (item for item in selection.used if item.in_scope):
        if item.amount > 0 or (item.amount and selection.table.plan.schema.amount.signed):
            activity = activity_of(item, selection.table.plan.schema) | {"anio": item.year}
            if activity["canton"] == COUNTRY:  # it holds every canton
                activity = {name: value for name, value in activity.items() if value != COUNTRY}
            if "mes" in item.values:
                activity["mes"] = item.values["mes"]
            index.setdefault(tuple(activity), {}).setdefault(tuple(activity.values()), []).append(item)
    return index


def _matches(indexes: Sequence[Index]) -> list[list[_Match]]:
    """For each table, who has its activities. Items match when they agree in every column that both give."""
    by_names: dict[Names, list[int]] = {}
    for at, index in enumerate(indexes):
        for names in index:
            by_names.setdefault(names, []).append(at)
    matches: list[list[_Match]] = [[] for _ in indexes]
    for names, tables in by_names.items():
        for other_names, other_tables in by_names.items():
            if ("contratado" in names) != ("contratado" in other_names) or other_tables[-1] <= tables[0]:
                continue
            shared = [name for name in names if name in other_names]
            exact = {*names, "mes"} == {*other_names, "mes"}
            earlier = _holders(indexes, tables, names, shared)
            for values, later in _holders(indexes, other_tables, other_names, shared).items():
                for at, items in later.items.items() if values in earlier else ():
                    matches[at].append(_Match(items, earlier[values], exact))
    return matches


def _holders(
    indexes: Sequence[Index], tables: Sequence[int], names: Names, shared: Sequence[str]
) -> dict[Hashable, _Holders]:
    """Those tables' items that give `names`, by their values in `shared`."""
    positions = [names.index(name) for name in shared]
    found: dict[Hashable, _Holders] = {}
    for at in tables:
        for values, items in indexes[at][names].items():
            holders = found.setdefault(tuple(values[position] for position in positions), _Holders())
            holders.tables |= 1 << at
            holders.items.setdefault(at, []).extend(items)
    return found


def _union(sets: Iterable[Tables]) -> Tables:
    return reduce(or_, sets, 0)


def _enter(index: dict[Hashable, Tables], keys: Iterable[Hashable], at: int) -> None:
    for key in keys:
        index[key] = index.get(key, 0) | 1 << at


def _first(tables: Tables) -> list[int]:
    positions: list[int] = []
    while tables and len(positions) < _SUSPECTS:
        positions.append((tables & -tables).bit_length() - 1)
        tables &= tables - 1
    return positions


def _items(index: Index) -> list[Item]:
    return [item for groups in index.values() for items in groups.values() for item in items]


def _sum(items: Iterable[Item]) -> float:
    return float(f"{math.fsum(item.amount for item in items):.{_PRECISION}g}")


def _figures(index: Index) -> list[Hashable]:
    """What a copy would repeat: each amount with its month, each activity's year, and the total."""
    years: dict[Hashable, list[Item]] = {}
    for names, groups in index.items():
        for values, items in groups.items():
            years.setdefault(values[:-1] if "mes" in names else values, []).extend(items)
    sums = [(None, _sum(items)) for items in (*years.values(), _items(index))]
    return list(dict.fromkeys([*((item.values.get("mes"), item.amount) for item in _items(index)), *sums]))


def _sharing_figures(
    figures: Iterable[Hashable], by_figure: dict[Hashable, list[int]], among: Tables
) -> Iterator[int]:
    sharing = (by_figure.get(figure, ()) for figure in figures)
    votes = Counter(at for tables in sharing if len(tables) <= _COMMONPLACE for at in tables)
    return islice((at for at, _ in votes.most_common() if among >> at & 1), _SUSPECTS)


def _marks(selection: Selection, index: Index) -> dict[str | None, frozenset[str]]:
    """What may name a table's supplier: its unread columns by their header, and its references."""
    marks = {**selection.table.labels, None: _references(_items(index))}
    return {name: values for name, values in marks.items() if values}


def _marked_apart(marks: dict[str | None, frozenset[str]], by_mark: dict[Hashable, Tables]) -> Tables:
    """The tables that have one of those marks, with none of its values."""
    return _union(
        by_mark.get(name, 0) & ~_union(by_mark.get((name, value), 0) for value in values)
        for name, values in marks.items()
    )


def _compare(
    earlier: Selection, position: int, later: Selection, matches: Sequence[_Match], digits: int
) -> Overlap | None:
    common = [match for match in matches if position in match.holders.items]
    exact = [match for match in common if match.exact]
    sides = [(match.holders.items[position], match.items) for match in exact or common]
    ones, others = (list(dict.fromkeys(item for side in sides for item in side[at])) for at in (0, 1))
    declared = earlier.table.entry.se_suma and later.table.entry.se_suma
    if declared or _from_other_suppliers(earlier, ones, later, others):
        certain = _copied_digits(sides, len(others)) >= digits
    else:
        kept = {item.amount for item in ones} & {item.amount for item in others}
        certain = bool(exact) or _sum(ones) == _sum(others) or len(kept) > max(1, len(others) / 2)
    if declared and not certain:
        return None
    return Overlap(earlier, later, tuple(others), certain, int(ones[0].piece.rows[0]))


def _copied_digits(sides: Sequence[Sides], count: int) -> int:
    """How many digits a table repeats, if it repeats most of its `count` figures for the same activities.

    A corrected file keeps most of the old one's figures, whatever its reference says. Among many suppliers,
    two will have the same sum or the same round figure by chance.
    """
    kept: set[Item] = set()
    figures: list[tuple[float, bool]] = []  # and whether one side has it as the total of the other's rows
    for ones, others in sides:
        amounts = {item.amount for item in ones}
        if same := [item for item in others if item.amount in amounts]:
            kept.update(same)
            figures += ((item.amount, False) for item in same)
        elif (len(ones) == 1) != (len(others) == 1) and _sum(ones) == _sum(others):
            kept.update(others)
            figures.append((_sum(ones), True))
    counted = figures if len(kept) == count else set(figures)  # a fixed quota is one coincidence
    digits = sum(_digits(amount) + is_total * _LEAST_DIGITS for amount, is_total in counted)
    return digits if len(kept) > count / 2 else 0


def _digits(amount: float) -> int:
    significant = f"{abs(amount):.{_PRECISION - 1}e}".partition("e")[0].replace(".", "").rstrip("0")
    return max(_LEAST_DIGITS, len(significant))


def _from_other_suppliers(first: Selection, ones: list[Item], second: Selection, others: list[Item]) -> bool:
    """Two utilities may serve one canton. Their references, or a column such as `Empresa`, then differ."""
    labels, other_labels = first.table.labels, second.table.labels
    marks = [(labels[header], other_labels[header]) for header in labels.keys() & other_labels.keys()]
    marks.append((_references(ones), _references(others)))
    return any(one and other and one.isdisjoint(other) for one, other in marks)


def _references(items: Sequence[Item]) -> frozenset[str]:
    return frozenset(map(match_key, {text for item in items for text in item.piece.references}))
