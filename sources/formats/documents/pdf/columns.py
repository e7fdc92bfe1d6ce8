"""Finds where a table's columns meet, and which of them each phrase lies in."""

from bisect import bisect
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise

from .layout import CURRENCIES, SLACK, Line, Phrase

Gap = tuple[float, float]
Edge = tuple[str, int]


@dataclass(eq=False)
class Cell:
    text: str
    first: int  # column
    last: int
    phrase: Phrase  # its first one
    line: Line
    bottom: float  # the middle of its last line


def borders_of(lines: list[Line]) -> list[float]:
    """The vertical rules, and the fewest other places that leave every two phrases of a line apart."""
    left = min(line.phrases[0].right for line in lines) - SLACK
    right = max(line.phrases[-1].left for line in lines) + SLACK
    borders: list[float] = []
    for at in sorted({wall.at for line in lines for wall in line.walls if left < wall.at < right}):
        if not borders or _has_text(lines, borders[-1], at):
            borders.append(at)
    sure: list[Gap] = []
    doubtful: list[Gap] = []  # between words, as in a justified cell
    for line in lines:
        for a, b in pairwise(line.phrases):
            gap = (min(a.right, b.left) - SLACK / 2, b.left + SLACK / 2)
            if a.is_figure or b.is_figure or not (b.words[0].spaced or line.is_boxed):
                sure.append(gap)
            elif not line.is_boxed:
                doubtful.append(gap)
    borders += _places(lines, sure, borders)
    phrases = [phrase for line in lines if line.has_cells for phrase in line.phrases]
    for at in _places(lines, doubtful, borders):
        if sum(start <= at <= end for start, end in doubtful) > sum(p.left < at < p.right for p in phrases):
            borders.append(at)
    return sorted(borders)


def _places(lines: list[Line], gaps: list[Gap], known: list[float]) -> list[float]:
    """The fewest places that, with the `known` ones, fall in every gap."""
    left = [(start, end) for start, end in gaps if not any(start <= at <= end for at in known)]
    places = []
    while left:
        end = min(end for _, end in left)
        places.append(_clearest(lines, max(start for start, _ in left if start <= end), end))
        left = [gap for gap in left if gap[0] > end]
    return places


def edges_of(lines: list[Line]) -> set[Edge]:
    """Where phrases start or end on several lines."""
    phrases = [phrase for line in lines if line.has_cells for phrase in line.phrases]
    counts = Counter(edge for p in phrases for edge in (("left", round(p.left)), ("right", round(p.right))))
    return {edge for edge, count in counts.items() if count > 1}


def _has_text(lines: list[Line], left: float, right: float) -> bool:
    return right - left > 3 * SLACK and any(
        p.left < right and p.right > left for line in lines for p in line.phrases
    )


def _clearest(lines: list[Line], start: float, end: float) -> float:
    """The middle of the widest stretch between `start` and `end` that the least text crosses."""
    changes: dict[float, float] = defaultdict(float, {start: 0, end: 0})
    for line in lines:
        weight = len(lines) if line.has_cells else 1  # a heading may run across, so it only breaks a tie
        for phrase in (one for one in line.phrases if one.left < end and one.right > start):
            changes[max(phrase.left, start)] += weight
            changes[min(phrase.right, end)] -= weight
        for before, word in (pair for phrase in line.phrases for pair in pairwise(phrase.words)):
            if start < before.right < word.left < end:
                changes[before.right] -= weight / 2
                changes[word.left] += weight / 2
    stretches, crossing = [], 0
    for left, right in pairwise(sorted(changes)):
        crossing += changes[left]
        stretches.append((crossing, left - right, (left + right) / 2))
    return min(stretches)[2] if stretches else end


def cells_of(line: Line, borders: list[float], edges: set[Edge]) -> list[Cell]:
    cells: list[Cell] = []
    for phrase in (part for whole in line.phrases for part in _cut(whole, line, borders, edges)):
        first, last = _columns(phrase, line, borders)
        if cells and first <= cells[-1].last:
            if cells[-1].first == first == last or (cells[-1].first == first and not phrase.is_figure):
                cells[-1].text += (
                    f" / {phrase.text}"
                    if phrase.is_figure and cells[-1].phrase.is_figure
                    else f" {phrase.text}"
                )
                continue
            first = max(first, cells[-1].first + 1)
            cells[-1].last = first - 1
        cells.append(Cell(phrase.text, first, max(first, last), phrase, line, line.y))
    return cells


def _columns(phrase: Phrase, line: Line, borders: list[float]) -> tuple[int, int]:
    walls = [wall.at for wall in line.walls]
    at = bisect(walls, phrase.middle)
    if 0 < at < len(walls) and sum(walls[at - 1] < one.middle < walls[at] for one in line.phrases) == 1:
        left, right = walls[at - 1] + 3 * SLACK, walls[at] - 3 * SLACK
    elif phrase.is_amount and line.is_data:
        left = right = phrase.middle
    else:
        left, right = phrase.left + SLACK, phrase.right - SLACK
    return bisect(borders, left), bisect(borders, max(left, right))


def _cut(phrase: Phrase, line: Line, borders: list[float], edges: set[Edge]) -> list[Phrase]:
    """Where columns are a space apart, other rows show where a phrase holds several cells."""
    if len(phrase.words) == 1 or not line.has_cells or line.is_boxed:
        return [phrase]
    groups = groupby(phrase.words, lambda word: bisect(borders, (word.left + word.right) / 2))
    parts = [Phrase(tuple(words)) for _, words in groups]
    if any(part.left + SLACK < at < part.right - SLACK for part in parts for at in borders):
        return [phrase]
    fills_row = len(line.phrases) + len(parts) == len(borders) + 2
    aligned = all(
        ("right", round(a.right)) in edges or ("left", round(b.left)) in edges for a, b in pairwise(parts)
    )
    if phrase.is_figure:
        has_sign_column = parts[0].text in CURRENCIES
        return parts if has_sign_column or (aligned and all(part.is_figure for part in parts)) else [phrase]
    return (
        parts
        if fills_row or aligned or (line.is_data and any(part.is_figure for part in parts))
        else [phrase]
    )
