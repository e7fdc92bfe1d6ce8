"""Which rows hold others: headings, and subtotals that do not call themselves so."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ..formats.sheet import Record, Sheet, shown
from ..parsing.cells import is_year
from ..parsing.numbers import Values
from ..parsing.phrases import roles_of
from .columns import Profile, is_heading, sums_up

_LEAST_COVERED = 0.45  # of the rows, by runs that add up: in a long table, a few do by chance
_LARGEST_CODE = 12
_MOST_TRIED = 4  # columns of figures, and of labels
Runs = dict[int, list[int]]  # a subtotal's position, and those of its parts


@dataclass(frozen=True)
class Outline:
    """All by row number."""

    parts: Mapping[int, Sequence[int]] = field(default_factory=dict)  # of each row that holds others
    adds_up: frozenset[int] = frozenset()  # those of them that are the sum of their parts
    headings: Mapping[int, str] = field(default_factory=dict)  # what each row stands under


def outline_of(rows: Sequence[Record], columns: Sequence[Profile], sheet: Sheet) -> Outline:
    numbers = [row for row, _ in rows]
    amounts = [x for x in columns if x.figures and not _is_no_amount(x)][:_MOST_TRIED]
    data = [at for at in range(len(rows)) if any(not np.isnan(x.values[at]) for x in amounts)]
    labels = [x for x in columns if not x.figures and 1 < len(x.words) <= len(data) / 3][:_MOST_TRIED]
    formulas = {at for at in data if numbers[at] in sheet.sum_rows}
    nested = _by_indent(data, [sheet.indents.get(row, 0) for row in numbers])
    tried = (
        _by_sums(groups, column.values, {*formulas, *nested})
        for column in amounts
        for groups in ([data], *(_alike(data, label.cells) for label in labels))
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
    roles, short = roles_of(column.header.lower), len(column.header.text) < 8
    if (roles & {"time", "share"} and short) or ("identifier" in roles and len(roles) == 1):
        return True
    return all(map(is_year, column.words)) or not np.nanmax(column.values, initial=0) > _LARGEST_CODE


def _alike(data: Sequence[int], labels: Sequence[str]) -> list[list[int]]:
    groups: dict[str, list[int]] = {}
    for at in data:
        groups.setdefault(labels[at], []).append(at)
    return list(groups.values())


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
    count = sum(map(len, groups))
    best = max(
        (
            {at: parts for group in groups for at, parts in _levels(group[::way], values).items()}
            for way in (1, -1)
        ),
        key=lambda runs: (len(marked & runs.keys()), _covered(runs)),
    )
    digits = max((len(f"{values[at]:.12g}".replace(".", "").strip("0")) for at in best), default=0)
    no_chance = digits > 2 or len(best) > 1 or any(len(parts) > 2 for parts in best.values())
    if marked & best.keys() or (no_chance and _covered(best) >= _LEAST_COVERED * count):
        return best
    return best if digits > 4 and count < 60 else {}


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
    slack = np.where(own >= 10_000, 1.01, own * 2e-6)  # rounded parts may miss by one
    if (own % 1).any():  # and a sum may be rounded where its parts are not
        slack = np.where(
            (own % 1 == 0) & (own >= 1000), np.maximum(slack, 0.51), np.maximum(slack, 0.0101 * (own >= 100))
        )
    ends = np.minimum(np.searchsorted(running, running + own - slack), len(own) - 1)
    fits = (
        (np.abs(running[ends] - running - own) <= slack + 1e-9) & (ends > np.arange(len(own)) + 1) & (own > 0)
    )
    runs: Runs = {}
    taken = len(own)
    for start in np.flatnonzero(fits)[::-1].tolist():
        if ends[start] < taken and np.count_nonzero(own[start + 1 : ends[start] + 1]) > 1:
            runs[order[start]], taken = list(order[start + 1 : ends[start] + 1]), start
    return runs


def _headings(rows: Sequence[Record], parts: Runs) -> Iterator[tuple[int, str]]:
    """Headings in a row are levels, the last the innermost. "Cantón: …" replaces the one that starts so."""
    parents: dict[int, list[int]] = {}
    for at, own in sorted(parts.items()):
        for part in (part for part in own if part > at):
            parents.setdefault(part, []).append(at)
    levels: list[str] = []
    fresh: list[str] = []
    for at, (row, cells) in enumerate(rows):
        if is_heading(cells):
            text = " ".join(map(shown, filter(None, cells)))
            fresh += [] if "paperwork" in roles_of(text) or sums_up(cells) else [text]
            continue
        if fresh:
            starts = [level.partition(":")[0] for level in levels]
            start = fresh[0].partition(":")[0]
            levels, fresh = [*levels[: starts.index(start) if start in starts else -len(fresh)], *fresh], []
        parent = [shown(next(filter(None, rows[above][1]))) for above in parents.get(at, ())]
        if levels or parent:
            yield row, " / ".join([*levels, *parent])
