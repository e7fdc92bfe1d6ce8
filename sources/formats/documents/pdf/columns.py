"""Finds where a table's columns meet, and which of them each phrase lies in."""

from bisect import bisect
from collections import Counter
from dataclasses import dataclass
from itertools import groupby, pairwise

from .layout import SLACK, Line, Phrase, is_figure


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
    left = min(line.phrases[0].right for line in lines)
    right = max(line.phrases[-1].left for line in lines)
    borders: list[float] = []
    for at in sorted(
        {wall.at for line in lines for wall in line.walls if left - SLACK < wall.at < right + SLACK}
    ):
        if not borders or _has_text(lines, borders[-1], at):
            borders.append(at)
    gaps = [
        (min(a.right, b.left), b.left, a.is_figure or b.is_figure or not line.is_boxed)
        for line in lines
        for a, b in pairwise(line.phrases)
        if not any(a.right - SLACK <= wall.at <= b.left + SLACK for wall in line.walls)
    ]
    # Inside a ruled cell, a gap between words is only justified text.
    open_gaps = sorted(
        (end, start)
        for start, end, counts in gaps
        if counts and not any(start <= at <= end for at in borders)
    )
    while open_gaps:
        end = open_gaps[0][0]
        start = max(start for _, start in open_gaps if start <= end)
        borders.append(_clearest(lines, start, end))
        open_gaps = [gap for gap in open_gaps if gap[1] > end]
    return sorted(borders)


def _has_text(lines: list[Line], left: float, right: float) -> bool:
    return right - left > 3 * SLACK and any(
        p.left < right and p.right > left for line in lines for p in line.phrases
    )


def _clearest(lines: list[Line], start: float, end: float) -> float:
    """The middle of the widest stretch between `start` and `end` that the fewest words cross."""
    changes: Counter[float] = Counter({start: 0, end: 0})
    for word in (w for line in lines if line.has_cells for phrase in line.phrases for w in phrase.words):
        if word.left < end and word.right > start:
            changes[max(word.left, start)] += 1
            changes[min(word.right, end)] -= 1
    stretches, crossing = [], 0
    for left, right in pairwise(sorted(changes)):
        crossing += changes[left]
        stretches.append((crossing, left - right, (left + right) / 2))
    return min(stretches)[2] if stretches else end


def cells_of(line: Line, borders: list[float], is_header: bool = False) -> list[Cell]:
    cells: list[Cell] = []
    for phrase in (part for whole in line.phrases for part in _cut(whole, line, borders, is_header)):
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
    left, right = phrase.left + SLACK, max(phrase.left + SLACK, phrase.right - SLACK)
    if phrase.is_amount and line.is_data and not line.walls:
        return (bisect(borders, phrase.middle),) * 2
    walls = [wall.at for wall in line.walls]
    at = bisect(walls, phrase.middle)
    if 0 < at < len(walls):
        alone = sum(walls[at - 1] < other.middle < walls[at] for other in line.phrases) == 1
        if alone and not (phrase.is_amount and len(walls) < 3):
            left, right = walls[at - 1] + 3 * SLACK, walls[at] - 3 * SLACK
            if len(walls) < 3 and line.has_cells:
                left, right = phrase.left, phrase.right
    return bisect(borders, left), bisect(borders, max(left, right))


def _cut(phrase: Phrase, line: Line, borders: list[float], is_header: bool) -> list[Phrase]:
    """Where columns are a space apart, other rows show where a phrase holds several cells."""
    if len(phrase.words) == 1 or not line.has_cells or line.is_boxed:
        return [phrase]
    groups = groupby(phrase.words, lambda word: bisect(borders, (word.left + word.right) / 2))
    parts = [Phrase(tuple(words)) for _, words in groups]
    if any(part.left + SLACK < at < part.right - SLACK for part in parts for at in borders):
        return [phrase]
    if is_header:
        return parts if len(line.phrases) + len(parts) > len(borders) + 1 else [phrase]
    fills_row = len(line.phrases) + len(parts) == len(borders) + 2
    return parts if fills_row or any(is_figure(part.text) for part in parts) else [phrase]
