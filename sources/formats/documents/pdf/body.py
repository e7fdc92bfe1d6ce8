"""A table's rows: joins the lines of a wrapped row, and keeps group headings as rows of their own."""

import re
from bisect import bisect
from itertools import pairwise
from math import inf

from ..parts import Table
from .columns import Cell, borders_of, cells_of, edges_of
from .header import header_table
from .layout import SLACK, WRAPPED, Rule, joined, reads_on, rules_between
from .regions import Region

_TIGHTER = 0.93  # than the rows' own spacing: so close a line is a wrap
_OVERLAPPING = 0.9  # ems
_POINTS_A_SPACE = 2.5

Row = list[list[Cell]]  # its lines


def table_of(region: Region) -> tuple[Table, int]:
    """With the number of its header rows."""
    borders = borders_of(region.lines)
    edges = edges_of(region.lines)
    header, lines = (
        [cells_of(line, borders, edges) for line in part] for part in (region.header, region.body)
    )
    rules = sorted([*region.rules, *_under_unit_line(lines)], key=lambda rule: rule.at)
    table = header_table(header, lines, borders, rules)
    depth = len(table.rows)
    table.pages = (region.lines[0].page, region.lines[-1].page)
    width = max([len(borders), *(cell.last for line in lines for cell in line)]) + 1
    anchors = _anchors(lines)
    ruled = _ruled_rows(lines, anchors, rules)
    rows, tall = ruled or (_unruled_rows(lines, anchors, rules), [])
    for row in rows:
        _add_row(table, row, width)
    table.merged += [(first + depth + 1, last + depth + 1, a, b) for first, last, a, b in tall]
    table.merged = [
        s
        for s in table.merged
        if s[0] < s[1] or not any(s[0] == t[0] + depth + 1 and s[2] == t[2] for t in tall)
    ]
    table.indents = _indents(rows, depth)
    return table, depth


def _under_unit_line(lines: list[list[Cell]]) -> list[Rule]:
    """Sets apart words right over the first figures, such as their unit, which are no part of them."""
    if len(lines) < 2:
        return []
    upper, lower = lines[:2]
    amounts = {cell.first for cell in lower if cell.first and cell.phrase.is_amount}
    if all(not cell.phrase.is_figure and amounts & {cell.first, cell.last} for cell in upper):
        return [Rule((upper[0].line.y + lower[0].line.y) / 2, -inf, inf)]
    return []


def _anchors(lines: list[list[Cell]]) -> list[int]:
    """The lines that are surely a row each: those with a figure in a column of figures."""
    cells = [cell for line in lines if len(line) > 1 for cell in line]
    columns = {cell.first for cell in cells if cell.phrase.is_amount}
    numeric = {
        at
        for at in columns
        if 2 * sum(c.phrase.is_figure for c in cells if c.first == at) >= sum(c.first == at for c in cells)
    }
    return [at for at, line in enumerate(lines) if any(_holds(cell, line, numeric, columns) for cell in line)]


def _holds(cell: Cell, line: list[Cell], numeric: set[int], columns: set[int]) -> bool:
    if cell.phrase.is_amount and cell.first > 0 and (len(line) > 1 or cell.first in columns):
        return True
    return cell.first in numeric and cell.first == cell.last and len(line) > 1


def _ruled_rows(
    lines: list[list[Cell]], anchors: list[int], rules: list[Rule]
) -> tuple[list[Row], list[tuple[int, int, int, int]]] | None:
    """The rows, and the cells that span several, if a rule is drawn under every row."""
    heights = [line[0].line.y for line in lines]
    x = max(cell.phrase.middle for line in lines for cell in line)
    cuts = sorted([*(rule.at for rule in rules if rule.covers(x)), *_page_breaks(lines)])
    bands = [bisect(cuts, y) for y in heights]
    if len({bands[at] for at in anchors}) < len(anchors) or not cuts:
        return None
    if len(anchors) < 2 and not lines[0][0].line.is_boxed:
        return None
    rows: dict[int, Row] = {band: [] for band in bands}
    tall = []
    own_cuts: dict[int, list[float]] = {}
    for line, band in zip(lines, bands, strict=True):
        for cell in line:
            if cell.first not in own_cuts:
                own = [rule.at for rule in rules if rule.covers(cell.phrase.middle)]
                own_cuts[cell.first] = sorted([*own, *_page_breaks(lines)]) if own else cuts
            first, last = _bands_spanned(cell, own_cuts[cell.first], cuts, bands) or (band, band)
            rows[first].append([cell])
            if last > first:
                tall.append((first, last, cell.first, cell.last))
    order = [band for band, row in rows.items() if row]
    spans = {(order.index(a), bisect(order, b) - 1, c, d) for a, b, c, d in tall}
    return [rows[band] for band in order], sorted(span for span in spans if span[1] > span[0])


def _page_breaks(lines: list[list[Cell]]) -> list[float]:
    pairs = pairwise(line[0].line for line in lines)
    return [lower.y - lower.size for upper, lower in pairs if upper.page != lower.page]


def _bands_spanned(
    cell: Cell, own: list[float], cuts: list[float], bands: list[int]
) -> tuple[int, int] | None:
    at = bisect(own, cell.line.y)
    if not 0 < at < len(own):
        return None
    first, last = bisect(cuts, own[at - 1] + SLACK), bisect(cuts, own[at] - SLACK)
    inside = bands[bisect(bands, first - 1) : bisect(bands, last)]
    # Without walls, rules that stop short of a column may just be a style.
    is_span = inside and (cell.line.walls or len(own) > 3)
    return (inside[0], inside[-1]) if is_span else None


def _unruled_rows(lines: list[list[Cell]], anchors: list[int], rules: list[Rule]) -> list[Row]:
    heights = [line[0].line.y for line in lines]
    pitches = [heights[b] - heights[a] for a, b in pairwise(anchors) if b == a + 1]
    steps = [lower - upper for upper, lower in pairwise(heights)]
    pitch = min(pitches) if pitches else max(steps, default=0)
    reach: dict[int, float] = {}
    for cell in (cell for at in anchors for cell in lines[at]):
        reach[cell.first] = max(reach.get(cell.first, 0), cell.phrase.right)
    # Where rows start in lower case, a small letter does not show that a line is the rest of another.
    uncased = {c.first for a, b in pairwise(anchors) if b == a + 1 for c in lines[b] if c.text[0].islower()}
    # The surest links are made first, and none may put two rows of figures into one.
    links = [(_bond(lines[at : at + 3], pitch, reach, uncased, rules), at) for at in range(len(lines) - 1)]
    starts, holds = list(range(len(lines))), set(anchors)
    for bond, at in sorted(links, key=lambda link: -link[0]):
        upper, lower = starts[at], starts[at + 1]
        if bond and not (upper in holds and lower in holds):
            holds |= {upper} if lower in holds else set()
            for later in range(at + 1, len(lines)):
                if starts[later] != lower:
                    break
                starts[later] = upper
    rows: dict[int, Row] = {}
    for start, line in zip(starts, lines, strict=True):
        rows.setdefault(start, []).append(line)
    return list(rows.values())


def _bond(
    lines: list[list[Cell]], pitch: float, reach: dict[int, float], uncased: set[int], rules: list[Rule]
) -> float:
    """How surely the first two of `lines` are of one row; 0 if they are not."""
    upper, lower = lines[0][0].line, lines[1][0].line
    step = lower.y - upper.y
    if step > WRAPPED * lower.size or rules_between(rules, upper.y, lower.y, lines[1][0].phrase.middle):
        return 0
    if step < _OVERLAPPING * lower.size:
        # Cells centred in one row interleave. Text printed over other text has spilled from its own row.
        return (
            0 if any(a.phrase.overlaps(b.phrase) for a in lines[0] for b in lines[1]) else 4 + 1 / (1 + step)
        )
    pairs = [(a, b) for a in lines[0] for b in lines[1] if a.first == b.first and not b.phrase.is_figure]
    alike = upper.bold == lower.bold and not any(":" in cell.text for pair in pairs for cell in pair)
    if alike and any(reads_on(a.text, "" if b.first in uncased else b.text) for a, b in pairs):
        return 3 + 1 / (1 + step)
    if step < _TIGHTER * pitch:
        return 2 + 1 / (1 + step)
    if not pairs or not alike:
        return 0
    heads_group = len(lines) > 2 and lines[2][0].phrase.left > lower.left + SLACK
    return float(upper.is_data and not heads_group and all(_is_full(a, b, reach) for a, b in pairs))


def _is_full(upper: Cell, lower: Cell, reach: dict[int, float]) -> bool:
    """Whether the lower line's first word had no room on the upper one."""
    word = lower.phrase.words[0]
    alike = upper.text.isupper() == lower.text.isupper() and lower.phrase.left > upper.phrase.left - SLACK
    is_long = len(upper.phrase.words) > 2 and not re.match(r"(sub)?total", upper.text, re.IGNORECASE)
    return alike and is_long and upper.phrase.right + word.right - word.left > reach.get(upper.first, 0)


def _add_row(table: Table, row: Row, width: int) -> None:
    number, texts, ends = len(table.rows) + 1, [""] * width, {}
    cells = [cell for line in row for cell in line]
    for cell in cells:
        # Figures on lines of their own must not read as one figure with spaces in it.
        is_second = texts[cell.first][-1:].isdigit() and cell.phrase.is_figure
        texts[cell.first] = joined(texts[cell.first] + " /" * is_second, cell.text)
        ends[cell.first] = max(ends.get(cell.first, 0), cell.last)
    table.rows.append(texts)
    table.merged += [
        (number, number, a, b) for a, b in ends.items() if b > a and not any(texts[a + 1 : b + 1])
    ]
    if any(cell.line.struck for cell in cells):
        table.struck_rows.append(number)


def _indents(rows: list[Row], depth: int) -> dict[int, int]:
    labels: dict[int, dict[int, Cell]] = {}  # by column and row
    for number, row in enumerate(rows, depth + 1):
        for cell in (cell for line in row for cell in line if not cell.phrase.is_figure):
            labels.setdefault(cell.first, {}).setdefault(number, cell)
    indents: dict[int, int] = {}
    for _, cells in sorted(labels.items(), reverse=True):
        phrases = [cell.phrase for cell in cells.values()]
        lefts, middles, rights = (
            {round(getattr(p, side)) for p in phrases} for side in ("left", "middle", "right")
        )
        if len(lefts) <= min(len(middles), len(rights)):  # not centred, nor set to the right
            steps = {n: round((cell.phrase.left - min(lefts)) / _POINTS_A_SPACE) for n, cell in cells.items()}
            indents |= {number: step for number, step in steps.items() if step}
    return dict(sorted(indents.items()))
