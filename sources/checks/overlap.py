"""Catches two tables that cover the same activity, place and month, before they double it."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import Any

from ...core.findings import Finding, finding
from ...core.geography.places import COUNTRY
from ...core.names import match_key
from ...core.schema import Source
from ...core.text import Text, t
from ..year.selection import Item, Selection

Index = dict[tuple[str, ...], dict[tuple[Any, ...], list[Item]]]  # by the columns given, then their values


def activity_of(item: Item, schema: Source) -> dict[str, Any]:
    """What and where the amount is of. A corrected file may change a row's numbers or its rating."""
    return {
        name: match_key(value) if schema.columns[name].type == "text" else value
        for name, value in sorted(item.values.items())
        if name not in ("anio", "mes", "unidad", "calidad", "confidencial")
        and schema.columns[name].type != "number"
    }


def overlaps(selections: Sequence[Selection]) -> Iterator[Finding]:
    indexes = [(selection, _index(selection)) for selection in selections if len(selections) > 1]
    indexes = [(selection, index) for selection, index in indexes if index]
    told: set[Selection] = set()
    for (first, earlier), (second, later) in combinations(indexes, 2):
        same_sheet = (first.table.file, first.table.sheet) == (second.table.file, second.table.sheet)
        if same_sheet or second in told:  # see `scaling.shares_past_whole`
            continue
        pairs = list(_pairs(earlier, later))
        if not pairs:
            continue
        exact = [(one, other) for one, other, same_columns in pairs if same_columns]
        matched = exact or [(one, other) for one, other, _ in pairs]
        ones, others = (list(dict.fromkeys(side)) for side in zip(*matched, strict=True))
        copied = math.isclose(*(math.fsum(item.piece.amount for item in side) for side in (ones, others)))
        # A corrected file keeps most of the old one's figures, whatever its reference says.
        kept = {item.piece.amount for item in ones} & {item.piece.amount for item in others}
        certain = (
            copied
            or len(kept) > max(1, len(others) / 2)
            or (exact and not _from_other_suppliers(first, ones, second, others))
        )
        where = {"other": first.table.name, "row": int(ones[0].piece.rows[0]), "period": period_of(others[0])}
        found = (
            finding("error", "rows.overlap", **where)
            if certain
            else finding("warning", "rows.may_overlap", **where)
        )
        yield second.table.locate(found, [item.piece for item in others])
        if certain:
            told.add(second)
            second.set_aside(others, "faulty")


def period_of(item: Item) -> Text | int:
    month = item.values.get("mes")
    return t("rows.month_of", month=month_name(month), year=item.year) if month else item.year


def month_name(month: int) -> Text:
    names = t("rows.months")
    return Text(names.es.split()[month - 1], names.en.split()[month - 1])


def _index(selection: Selection) -> Index:
    index: Index = {}
    for item in (item for item in selection.used if item.in_scope):
        if item.piece.amount > 0 or (item.piece.amount and selection.table.plan.schema.amount.signed):
            activity = activity_of(item, selection.table.plan.schema) | {"anio": item.year}
            if activity["canton"] == COUNTRY:  # it holds every canton
                activity = {name: value for name, value in activity.items() if value != COUNTRY}
            if "mes" in item.values:
                activity["mes"] = item.values["mes"]
            index.setdefault(tuple(activity), {}).setdefault(tuple(activity.values()), []).append(item)
    return index


def _pairs(earlier: Index, later: Index) -> Iterator[tuple[Item, Item, bool]]:
    """Items that agree in every column that both give, and whether they give the same ones."""
    for (names, groups), (other_names, other_groups) in product(earlier.items(), later.items()):
        if ("contratado" in names) != ("contratado" in other_names):
            continue
        shared = [name for name in names if name in other_names]
        here, there = ([side.index(name) for name in shared] for side in (names, other_names))
        by_shared: dict[tuple[Any, ...], list[Item]] = {}
        for values, items in groups.items():
            by_shared.setdefault(tuple(values[at] for at in here), []).extend(items)
        same_columns = {*names, "mes"} == {*other_names, "mes"}
        for values, items in other_groups.items():
            if ones := by_shared.get(tuple(values[at] for at in there)):
                yield from ((ones[0], item, same_columns) for item in items)
                yield from ((one, items[0], same_columns) for one in ones[1:100])


def _from_other_suppliers(first: Selection, ones: list[Item], second: Selection, others: list[Item]) -> bool:
    """Two utilities may serve one canton. Their references, or a column such as `Empresa`, then differ."""
    labels, other_labels = first.table.labels, second.table.labels
    marks = [(labels[header], other_labels[header]) for header in labels.keys() & other_labels.keys()]
    marks.append((_references(ones), _references(others)))
    return any(one and other and one.isdisjoint(other) for one, other in marks)


def _references(items: Sequence[Item]) -> frozenset[str]:
    return frozenset(match_key(text) for item in items for text in item.piece.references)
