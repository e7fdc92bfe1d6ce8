"""Finds where two cells all but touch, as a figure set to the right does the next cell set to the left.

The gap is narrower than a space, so the two would read as one figure.
"""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, takewhile

from .layout import Letter, Rule

# In ems.
_EXACT = 0.03  # a program that sets letters exactly leaves no more between those of a word
_NARROWEST, _NARROWEST_IF_INEXACT, _WIDEST = 0.06, 0.14, 0.21
_INEXACT_SHARE = 0.15  # of a page's gaps


def with_seams(rows: list[list[Letter]], walls: list[Rule], has_spaces: bool) -> list[list[Letter]]:
    """Marks the letter after a narrow gap that a wall passes through, or that other rows have too."""
    gaps = [gap for row in rows for pair in pairwise(row) if (gap := _gap(*pair)) < _WIDEST]
    is_exact = sum(_EXACT < gap < _NARROWEST_IF_INEXACT for gap in gaps) < _INEXACT_SHARE * len(gaps)
    narrowest = _NARROWEST if is_exact else _NARROWEST_IF_INEXACT
    seams: set[Letter] = set()
    by_place: dict[int, list[tuple[Letter, bool]]] = defaultdict(list)
    for row in rows:
        for at, (before, letter) in enumerate(pairwise(row), 1):
            gap = _gap(before, letter)
            if not _NARROWEST < gap < _WIDEST or not (before.text.strip() and letter.text.strip()):
                continue
            if any(_passes_between(wall, before, letter) for wall in walls):
                seams.add(letter)
            elif has_spaces and gap > narrowest and abs(before.size - letter.size) < 0.5:
                by_place[round(before.right + letter.left)].append((letter, _may_mark_thousands(row, at)))
    for place in list(by_place):
        found = [one for near in (place - 1, place, place + 1) for one in by_place[near]]
        if len(found) > 1 and not all(thousands for _, thousands in found):
            seams.update(letter for letter, _ in found)
    if not seams:
        return rows
    return [[replace(one, opens_cell=True) if one in seams else one for one in row] for row in rows]


def _gap(before: Letter, letter: Letter) -> float:
    return (letter.left - before.right) / letter.size


def _passes_between(wall: Rule, before: Letter, letter: Letter) -> bool:
    return before.right - 0.5 < wall.at < letter.left + 0.5 and wall.covers(letter.base - letter.size / 2)


def _may_mark_thousands(row: list[Letter], at: int) -> bool:
    close = takewhile(lambda pair: abs(_gap(*pair)) < _NARROWEST, pairwise(row[at : at + 4]))
    text = row[at - 1].text + row[at].text + "".join(letter.text for _, letter in close)
    return bool(re.fullmatch(r"\d{4}\D?", text))
