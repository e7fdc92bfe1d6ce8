"""A table's header: joins its wrapped lines, and works out which columns each upper header spans."""

from itertools import pairwise

from ..parts import Table
from .columns import Cell
from .layout import SLACK, Rule, joined, reads_on, rules_between

_OFF_CENTRE = 0.12  # of a group's width: its text is narrower than its cells, and seldom evenly
_OWN_ROW = 1.42  # ems between lines, past which the lower is not a wrap of the upper

Extent = tuple[float, float]


def header_table(
    rows: list[list[Cell]], body: list[list[Cell]], borders: list[float], rules: list[Rule]
) -> Table:
    extents = _extents([*rows[-1:], *body], borders)
    for at in reversed(range(len(rows) - 1)):
        if not rows[at][0].line.is_boxed:
            _widen(rows[at], [cell for row in rows[at + 1 :] for cell in row], extents, rules)
    levels: dict[Cell, int] = {}
    for cell in (cell for row in rows for cell in row):
        over = [one for one in levels if one.first <= cell.last and cell.first <= one.last]
        nearest = max(over, key=lambda one: one.bottom, default=None)
        if nearest and _is_wrap(nearest, cell, rules):
            nearest.text, nearest.bottom = joined(nearest.text, cell.text), cell.bottom
        else:
            levels[cell] = max((levels[one] for one in over), default=0) + 1
    depth = max(levels.values(), default=0)
    table = Table([[""] * (len(borders) + 1) for _ in range(depth)])
    for cell, level in levels.items():
        under = [
            n for one, n in levels.items() if n > level and one.first <= cell.last and cell.first <= one.last
        ]
        last_row = min(under, default=depth + 1) - 1
        table.rows[level - 1][cell.first] = cell.text
        if last_row > level or cell.last > cell.first:
            table.merged.append((level, last_row, cell.first, cell.last))
    return table


def _is_wrap(upper: Cell, lower: Cell, rules: list[Rule]) -> bool:
    same_columns = (upper.first, upper.last) == (lower.first, lower.last)
    return same_columns and not rules_between(rules, upper.bottom, lower.bottom, lower.phrase.middle)


def _extents(rows: list[list[Cell]], borders: list[float]) -> list[Extent]:
    """How far each column's text reaches."""
    edges = [borders[0], *borders, borders[-1]] if borders else [0.0, 0.0]
    extents = []
    for column, blank in enumerate(pairwise(edges)):
        own = [cell.phrase for row in rows for cell in row if cell.first == cell.last == column]
        extents.append((min(p.left for p in own), max(p.right for p in own)) if own else blank)
    return extents


def _widen(row: list[Cell], under: list[Cell], extents: list[Extent], rules: list[Rule]) -> None:
    """Gives each cell of an upper line the columns of its group."""
    labels = [" ".join(c.text for c in under if c.first == c.last == at) for at in range(len(extents))]
    repeats = _repeated_groups(labels)
    heads = [cell for cell in row if cell.last > 0 and any(labels[cell.first : cell.last + 1])]
    if len(repeats) == len(heads) and all(
        a <= c.last and c.first <= b for c, (a, b) in zip(heads, repeats, strict=True)
    ):
        for cell, (first, last) in zip(heads, repeats, strict=True):
            cell.first, cell.last = first, last
        return
    if len(heads) > 1 and labels[-1].lower().startswith("total") and labels.count(labels[-1]) == 1:
        labels[-1] = ""  # it adds up all the groups, and is of none
    is_tier = any(_stands_apart(cell, under, extents) for cell in heads)
    for cell in heads:
        first = max((other.last + 1 for other in row if other.last < cell.first), default=1)
        last = min((other.first - 1 for other in row if other.first > cell.last), default=len(extents) - 1)
        free = [
            at
            for at in range(min(first, cell.first), last + 1)
            if labels[at] or cell.first <= at <= cell.last
        ]
        span = _underlined(cell, row, under, extents, rules)
        if span is None and is_tier and (cell.last > cell.first or not reads_on("", labels[cell.first])):
            span = _aligned(cell, free, extents, heads)
        cell.first, cell.last = span or (cell.first, cell.last)


def _repeated_groups(labels: list[str]) -> list[tuple[int, int]]:
    """Such as "Clientes, kWh, Clientes, kWh", which makes two groups however they are headed."""
    for start, label in enumerate(labels):
        if label and label in labels[start + 2 :]:
            size = labels.index(label, start + 1) - start
            firsts = range(start, len(labels), size)
            groups = [
                (at, at + size - 1) for at in firsts if labels[at : at + size] == labels[start : start + size]
            ]
            if size > 1 and len(groups) > 1:
                return groups
    return []


def _stands_apart(cell: Cell, under: list[Cell], extents: list[Extent]) -> bool:
    """Whether it is surely not the first line of the header below it."""
    below = [one for one in under if one.first <= cell.last and cell.first <= one.last]
    if cell.last > cell.first or not any(cell.phrase.overlaps(one.phrase) for one in below):
        return True
    return below[0].line.y - cell.line.y > _OWN_ROW * cell.line.size or below[0].phrase.is_figure


def _underlined(
    cell: Cell, row: list[Cell], under: list[Cell], extents: list[Extent], rules: list[Rule]
) -> tuple[int, int] | None:
    for rule in rules_between(rules, cell.line.y, under[0].line.y, cell.phrase.middle):
        columns = [at for at, (left, right) in enumerate(extents) if rule.covers((left + right) / 2)]
        shared = any(rule.covers(other.phrase.middle) for other in row if other is not cell)
        if not shared and 1 < len(columns) < len(extents):
            return columns[0], columns[-1]
    return None


def _aligned(cell: Cell, free: list[int], extents: list[Extent], heads: list[Cell]) -> tuple[int, int] | None:
    """The columns that it is centred over, or else those from its own to the next header's."""
    starts_column = all(abs(one.phrase.left - extents[one.first][0]) < SLACK for one in heads)
    centred = []
    for first in (at for at in free if at <= cell.first):
        for last in (at for at in free if at >= cell.last and at > first):
            left, right = extents[first][0], extents[last][1]
            # Figures sit at the right of their cells, so the group may start where the column before ends.
            lefts = (left, extents[first - 1][1]) if first else (left,)
            middles = [(edge + right) / 2 for edge in lefts]
            off = max(min(middles) - cell.phrase.middle, cell.phrase.middle - max(middles), 0)
            if off < min(_OFF_CENTRE * (right - left), cell.line.size):
                centred.append((last - first, first, last))
    if centred and not starts_column:
        return max(centred)[1:]
    return cell.first, max(cell.last, free[-1])
