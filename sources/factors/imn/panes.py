"""Puts tables that stand side by side one after the other."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...formats.documents.pdf.layout import Line
from .numbers import is_blank
from .rows import is_figure, row_of
from .units import find_unit

_FEWEST_ROWS = 2


def in_reading_order(lines: Sequence[Line]) -> list[Line]:
    """The lines between two that cross the gutter are read down its left side, and then down its right."""
    halves = [(_side(lines, at, False), _side(lines, at, True)) for at in _clear_strips(lines)]
    parted = [
        [*left, *right] for left, right in halves if min(map(_labelled_rows, (left, right))) >= _FEWEST_ROWS
    ]
    # A strip between a table's own columns would leave figures without their labels.
    if parted and len(best := min(parted, key=_unlabelled_rows)) > len(lines):
        return best
    gutters = [gutter for line in lines if (gutter := _gutter(line))]
    if len(gutters) < _FEWEST_ROWS:
        return list(lines)
    start, end = max(left for left, _ in gutters), min(right for _, right in gutters)
    if start >= end:
        return list(lines)
    ordered: list[Line] = []
    band: list[Line] = []
    for line in lines:
        if any(phrase.left < start and phrase.right > end for phrase in line.phrases):
            ordered += [*_parted(band, start, end), line]
            band = []
        else:
            band.append(line)
    return ordered + _parted(band, start, end)


def _gutter(line: Line) -> tuple[float, float] | None:
    """The space between a row's last figure and the label of another row, with a figure of its own."""
    for before, label, after in zip(line.phrases[1:], line.phrases[2:], line.phrases[3:], strict=False):
        is_name = label.text[0].isupper() and not is_blank(label.text) and not find_unit(label.text)
        if is_figure(before.text) and is_name and re.match(r"\d[^%]*$", after.text):
            return before.right, label.left
    return None


def _parted(band: Sequence[Line], start: float, end: float) -> list[Line]:
    if not any(map(_gutter, band)):
        return list(band)
    return [line for is_right in (False, True) for line in _side(band, (start + end) / 2, is_right)]


def _side(lines: Sequence[Line], at: float, is_right: bool) -> list[Line]:
    cut = (replace(line, phrases=[x for x in line.phrases if (x.middle > at) == is_right]) for line in lines)
    return [line for line in cut if line.phrases]


def _clear_strips(lines: Sequence[Line]) -> Iterator[float]:
    """The middle of each strip, from the page's top to its foot, that no phrase crosses."""
    reach = None
    for phrase in sorted((x for line in lines for x in line.phrases), key=lambda phrase: phrase.left):
        if reach is not None and phrase.left > reach:
            yield (reach + phrase.left) / 2
        reach = max(reach or 0, phrase.right)


def _labelled_rows(lines: Sequence[Line]) -> int:
    labels = (row.label for row in map(row_of, lines) if row)
    return sum(label[:1].isalnum() and not find_unit(label) for label in labels)


def _unlabelled_rows(lines: Sequence[Line]) -> int:
    return sum(not row.label for row in map(row_of, lines) if row)
