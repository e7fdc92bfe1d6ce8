"""Which rows hold others: headings, and subtotals that do not call themselves so."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...core.grouping import grouped
from ..formats.sheet import Record, Sheet, shown
from ..parsing.cells import is_year
from ..parsing.numbers import Values
from ..parsing.phrases import roles_of
from .columns import Profile, is_heading, sums_up

_LEAST_COVERED = 0.45  # of the rows, by runs that add up: in a long table, a few do by chance
_LARGEST_CODE = 12
_MOST_TRIED = 4  # columns of figures, and of labels
_SHORT_HEADER = 8  # characters
_ROWS_PER_LABEL = 3  # at least, for a column of labels to group the rows
_CHANCE_DIGITS = 2  # a sum with no more significant digits may be chance
_SURE_DIGITS, _SHORT_TABLE = 5, 60  # a sum of so many digits, in fewer rows than these, is not
Runs = dict[int, list[int]]  # a subtotal's position, and those of its parts


@dataclass(frozen=True)
class Outline:
    """All by row number."""

    parts: Mapping[int, Sequence[int]] = field(default_factory=dict)  # of each row that holds others
    adds_up: frozenset[int] = frozenset()  # those of them that are the sum of their parts
    headings: Mapping[int, str] = field(default_factory=dict)  # what each row stands under


def outline_of(rows: Sequence[Record], columns: Sequence[Profile], sheet: Sheet) -> Outline:
    numbers = [row for row, _ in rows]
    figures = [column for column in columns if column.figures and not _is_no_amount(column)]
    # Beside amounts that all differ, a few figures that repeat are a rate or a price: 5, 5 and 5 make 15.
    most_distinct = max((len(column.words) for column in figures), default=0)
    amounts = [x for x in figures if len(x.words) * _ROWS_PER_LABEL > most_distinct][:_MOST_TRIED]
    data = [at for at in range(len(rows)) if any(not np.isnan(column.values[at]) for column in amounts)]
    labels = [column for column in columns if _groups_rows(column, len(data))][:_MOST_TRIED]
    formulas = {at for at in data if numbers[at] in sheet.sum_rows}
    nested = _by_indent(data, [sheet.indents.get(row, 0) for row in numbers])
    tried = (
        _by_sums(groups, column.values, {*formulas, *nested})
        for column in amounts
        for groups in ([data], *(grouped(data, label.cells.__getitem__) for label in labels))
    )
    summed = max(tried, key=_covered, default={})
    nested = nested if sheet.kind == "grid" else {}  # on a page, a label's place may be only its alignment
    parts = {at: [] for at in formulas} | nested | summed
    return Outline(
        {numbers[at]: [numbers[part] for part in own] for at, own in sorted(parts.items())},
        frozenset(numbers[at] for at in (*summed, *formulas)),
        dict(_headings(rows, parts)),
    )


def _is_no_amount(column: Profile) -> bool:
    """Codes and line numbers add up by chance: 1 and 2 make 3."""
    roles = roles_of(column.header.lower)
    is_period_or_share = bool(roles & {"time", "share"}) and len(column.header.text) < _SHORT_HEADER
    if is_period_or_share or roles == {"identifier"}:
        return True
    return all(map(is_year, column.words)) or float(np.nanmax(column.values, initial=0)) <= _LARGEST_CODE


def _groups_rows(column: Profile, row_count: int) -> bool:
    return not column.figures and 1 < len(column.words) <= row_count / _ROWS_PER_LABEL


def _covered(runs: Runs) -> int:
    return len({at for total, parts in runs.items() for at in (total, *parts)})


def _by_indent(data: Sequence[int], indents: Sequence[int]) -> Runs:
    runs: Runs = {}
    above: list[int] = []
    for at in data:
        above = [parent for parent in above if indents[parent] < indents[at]]
        for parent in above:
            runs.setdefault(parent, []).append(at)
        above.append(at)
    return runs


def _by_sums(groups: Sequence[Sequence[int]], values: Values, marked: set[int]) -> Runs:
    """Subtotals stand all above their parts or all below them."""
    both_ways = (
        {at: parts for group in groups for at, parts in _levels(group[::way], values).items()}
        for way in (1, -1)
    )
    best = max(both_ways, key=lambda runs: (len(marked & runs.keys()), _covered(runs)))
    return best if marked & best.keys() or _is_no_chance(best, values, sum(map(len, groups))) else {}


def _is_no_chance(runs: Runs, values: Values, row_count: int) -> bool:
    digits = max((len(f"{values[at]:.12g}".replace(".", "").strip("0")) for at in runs), default=0)
    if digits >= _SURE_DIGITS and row_count < _SHORT_TABLE:
        return True
    telling = digits > _CHANCE_DIGITS or len(runs) > 1 or any(len(parts) > 2 for parts in runs.values())
    return telling and _covered(runs) >= _LEAST_COVERED * row_count


def _levels(order: Sequence[int], values: Values) -> Runs:
    """Each row that is the sum of two or more that follow it; then the same among the rows that are left."""
    runs: Runs = {}
    left = [at for at in order if values[at] >= 0]
    while len(left) > 2 and (found := _runs(left, values)):
        runs |= found
        left = [at for at in left if at not in found]
    in_a_run = {at for parts in runs.values() for at in parts}
    twins = ((at, next_) for at, next_ in pairwise(left) if values[at] == values[next_] > 0)
    groups_of_one = {at: [next_] for at, next_ in twins if not {at, next_} & in_a_run}
    return runs | groups_of_one if len(groups_of_one) <= len(runs) else runs


def _runs(order: Sequence[int], values: Values) -> Runs:
    own = values[order]
    running = np.cumsum(own)
    slack = _slack(own)
    ends = np.minimum(np.searchsorted(running, running + own - slack), len(own) - 1)
    adds_up = np.abs(running[ends] - running - own) <= slack + 1e-9
    has_two_parts = ends > np.arange(len(own)) + 1
    fits = adds_up & has_two_parts & (own > 0)
    runs: Runs = {}
    taken = len(own)
    for start in np.flatnonzero(fits)[::-1].tolist():
        end = int(ends[start])
        if end < taken and np.count_nonzero(own[start + 1 : end + 1]) > 1:
            runs[order[start]], taken = list(order[start + 1 : end + 1]), start
    return runs


def _slack(sums: Values) -> Values:
    """How far each may be from the sum of its parts."""
    slack = np.where(sums >= 10_000, 1.01, sums * 2e-6)  # rounded parts may miss by one
    if not (sums % 1).any():
        return slack
    is_rounded = (sums % 1 == 0) & (sums >= 1000)  # where its parts are not
    return np.maximum(slack, np.where(is_rounded, 0.51, 0.0101 * (sums >= 100)))


def _headings(rows: Sequence[Record], parts: Runs) -> Iterator[tuple[int, str]]:
    """Headings in a row are levels, the last the innermost."""
    parents: dict[int, list[int]] = {}
    for at, own in sorted(parts.items()):
        for part in (part for part in own if part > at):
            parents.setdefault(part, []).append(at)
    levels: list[str] = []
    fresh: list[str] = []
    for at, (row, cells) in enumerate(rows):
        if is_heading(cells):
            text = " ".join(map(shown, filter(None, cells)))
            if "paperwork" not in roles_of(text) and not sums_up(cells):
                fresh.append(text)
            continue
        if fresh:
            levels, fresh = [*_outer_levels(levels, fresh), *fresh], []
        parent = [shown(next(filter(None, rows[above][1]))) for above in parents.get(at, ())]
        if levels or parent:
            yield row, " / ".join([*levels, *parent])


def _outer_levels(levels: Sequence[str], fresh: Sequence[str]) -> Sequence[str]:
    """Those that new headings leave in force. "Cantón: …" replaces the one that starts so."""
    starts = [level.partition(":")[0] for level in levels]
    start = fresh[0].partition(":")[0]
    return levels[: starts.index(start)] if start in starts else levels[: -len(fresh)]
