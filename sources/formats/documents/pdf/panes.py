"""Parts ruled tables that stand side by side, whose rows would otherwise be read as one."""

from dataclasses import replace
from itertools import pairwise
from math import inf

from .layout import SLACK, Line, Page, Rule

_TITLE_REACH = 3.5  # ems above the tables


def panes_of(page: Page) -> list[Page]:
    """In reading order: what is above such tables, each of them, and what is below."""
    gutter = next(filter(None, (_gutter(line, page) for line in page.lines)), None)
    if gutter is None:
        return [page]
    above = [line for line in page.lines if line.y < gutter.start]
    beside = [line for line in page.lines if gutter.start <= line.y <= gutter.end]
    below = [line for line in page.lines if line.y > gutter.end]
    while above and _holds_two_titles(above[-1], gutter):
        beside.insert(0, above.pop())
    panes = (above, _between(beside, -inf, gutter.at), _between(beside, gutter.at, inf), below)
    return [pane for lines in panes if lines for pane in panes_of(replace(page, lines=lines))]


def _gutter(line: Line, page: Page) -> Rule | None:
    """The middle of a blank strip between two grids, which none of their rules crosses."""
    for left, right in pairwise(line.walls[2:-2]):
        gutter = Rule((left.at + right.at) / 2, min(left.start, right.start), max(left.end, right.end))
        rules = [rule for rule in page.rules if gutter.covers(rule.at)]
        if any(rule.covers(gutter.at) for rule in rules):
            continue
        closed = any(abs(rule.end - left.at) < SLACK for rule in rules) and any(
            abs(rule.start - right.at) < SLACK for rule in rules
        )
        phrases = (phrase for one in page.lines if gutter.covers(one.y) for phrase in one.phrases)
        if closed and not any(phrase.left < right.at and phrase.right > left.at for phrase in phrases):
            return gutter
    return None


def _holds_two_titles(line: Line, gutter: Rule) -> bool:
    crosses = any(phrase.left < gutter.at < phrase.right for phrase in line.phrases)
    return (
        gutter.start - line.y < _TITLE_REACH * line.size
        and line.left < gutter.at < line.right
        and not crosses
    )


def _between(lines: list[Line], left: float, right: float) -> list[Line]:
    return [
        replace(line, phrases=phrases, walls=[wall for wall in line.walls if left < wall.at < right])
        for line in lines
        if (phrases := [phrase for phrase in line.phrases if left < phrase.middle <= right])
    ]
