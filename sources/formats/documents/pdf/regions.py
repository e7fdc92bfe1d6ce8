"""Finds which of a page's lines make up tables."""

from dataclasses import dataclass
from itertools import pairwise, takewhile

from .layout import WRAPPED, Line, Page, Phrase, Rule, is_figure, reads_on, rules_between

# Distances from one line's middle to the next one's, in ems.
_FURTHEST_ROW = 4.2
_FURTHEST_HEADER = 3.2
_INTERLEAVED = 0.9  # cells centred in one row's height
_MOST_LINES_WITHOUT_FIGURES = 5
_LONGEST_HEADING_WORDS = 9
_SAMPLE_ROWS = 10
_TITLE_TYPE = 1.3  # times the size of the rows


@dataclass
class Region:
    header: list[Line]
    body: list[Line]
    rules: list[Rule]

    @property
    def lines(self) -> list[Line]:
        return [*self.header, *self.body]

    @property
    def is_table(self) -> bool:
        """A lone row is one only where it continues the last page's."""
        return sum(line.has_cells for line in self.lines) > 1


def divided(page: Page) -> list[Line | Region]:
    """The page from top to bottom."""
    lines, done, at = page.lines, 0, 0
    found: list[Line | Region] = []
    while at < len(lines):
        if not _starts_body(lines, at):
            at += 1
            continue
        end = _body_end(lines, at, page.rules)
        start = _top(lines[done:at], lines[at:end], page.rules) + done
        header_end = _header_end(lines[start:at], lines[at:end], page.rules) + start
        found += [*lines[done:start], Region(lines[start:header_end], lines[header_end:end], page.rules)]
        done = at = end
    return [*found, *lines[done:]]


def _starts_body(lines: list[Line], at: int) -> bool:
    line = lines[at]
    if line.is_data:
        return line.is_boxed or not _is_field(line) or (len(line.phrases) == 2 and not line.is_caption)
    if at and _has_amounts_like_years(line, lines[at - 1]):
        return True
    if not (line.is_boxed and line.has_cells):
        return False
    # A grid of words alone, unless it is the header of the rows that follow it.
    grid = list(takewhile(line.shares_wall, lines[at:]))
    following = lines[at + len(grid) :][:2]
    is_header = sum(one.has_cells for one in grid) < 3 and any(
        one.is_data and not one.is_boxed for one in following
    )
    return not is_header and not any(one.is_data for one in grid)


def _has_amounts_like_years(line: Line, above: Line) -> bool:
    """Such as "Enero 2015" under "Mes Toneladas"."""
    figures = [phrase.text for phrase in line.phrases[1:]]
    blanks = len(above.phrases) - len(line.phrases)
    fits = blanks == 0 or (blanks > 0 and not line.phrases[0].is_figure)
    if not figures or not fits or not all(map(str.isdecimal, figures)):
        return False
    in_turn = len(figures) > 1 and all(abs(int(a) - int(b)) == 1 for a, b in pairwise(figures))
    is_under = _apart(above, line) < _FURTHEST_HEADER and line.left < above.phrases[0].right + 3 * line.size
    is_plain = not any(phrase.text[0].isdigit() for phrase in above.phrases) and not _is_field(above)
    return is_under and is_plain and not in_turn and not reads_on(above.phrases[0].text, line.text)


def _is_field(line: Line) -> bool:
    """Such as "Cliente: 0118", above a table."""
    return any(word.text.endswith(":") for phrase in line.phrases for word in phrase.words)


def _apart(upper: Line, lower: Line) -> float:
    return (lower.y - upper.y) / max(upper.size, lower.size)


def _in_one_grid(upper: Line, lower: Line) -> bool:
    return (upper.is_boxed or lower.is_boxed) and upper.shares_wall(lower) and lower.shares_wall(upper)


def _body_end(lines: list[Line], start: int, rules: list[Rule]) -> int:
    last = end = start  # the last line with figures, and the last that is surely of the table
    for at in range(start + 1, len(lines)):
        line, before = lines[at], lines[at - 1]
        if _in_one_grid(lines[end], line):
            last, end = (at if line.is_data else last), at
            continue
        if _apart(before, line) > _FURTHEST_ROW or at - end > _MOST_LINES_WITHOUT_FIGURES:
            break
        if _ends_table(line, before, lines[start : last + 1]):
            break
        if line.is_data or _is_row_like(line, lines[last]):
            last = end = at
        elif end == at - 1 and _trails(line, before, lines[start : last + 1], rules):
            end = at
    return end + 1


def _is_row_like(line: Line, row: Line) -> bool:
    """Its only figures look like years, but it is no header."""
    under = [phrase for phrase in line.phrases[1:] if any(map(phrase.overlaps, _amounts(row)))]
    return bool(under) and _apart(row, line) < _FURTHEST_HEADER


def _amounts(line: Line) -> list[Phrase]:
    return [phrase for phrase in line.phrases[1:] if phrase.is_amount]


def _grid(line: Line) -> list[int]:
    return [round(wall.at) for wall in line.walls]


def _ends_table(line: Line, before: Line, body: list[Line]) -> bool:
    row = body[-1]
    if row.is_boxed and line.is_boxed and not before.walls and _grid(row) != _grid(line):
        return True
    if not line.has_cells:
        is_long = len(line.phrases[0].words) > _LONGEST_HEADING_WORDS or line.text.endswith(".")
        reaches_figures = any(line.left < amount.left < line.right for amount in _amounts(row))
        return line.is_caption or (is_long and reaches_figures) or line.size > _TITLE_TYPE * row.size
    if line.is_data:
        return _apart(before, line) > _FURTHEST_HEADER and not any(
            phrase.overlaps(amount) for phrase in _amounts(line) for amount in _amounts(row)
        )
    return _is_new_header(line, before, body)


def _is_new_header(line: Line, before: Line, body: list[Line]) -> bool:
    row = body[-1]
    if _is_field(row) or (len(body) == 1 and len(line.phrases) > len(row.phrases)):
        return True
    if not any(phrase.right > amount.left for phrase in line.phrases[1:] for amount in _amounts(row)[-1:]):
        return False
    pitches = [lower.y - upper.y for upper, lower in pairwise(body)]
    set_apart = line.y - before.y > 1.3 * max(pitches[-3:], default=2 * line.size)
    over_figures = any(phrase.overlaps(amount) for phrase in line.phrases for amount in _amounts(row))
    return set_apart or (over_figures and (before is not row or (line.bold and not row.bold)))


def _trails(line: Line, before: Line, body: list[Line], rules: list[Rule]) -> bool:
    """Whether a line under the last row is the rest of its cells."""
    row = body[-1]
    if _apart(before, line) > WRAPPED or rules_between(rules, before.y, line.y, line.phrases[0].middle):
        return False
    if line.left < min(one.left for one in body) - line.size or abs(line.size - row.size) > 0.5:
        return False
    if any(phrase.overlaps(amount) for phrase in line.phrases for amount in _amounts(row)):
        return False
    if any(sum(map(phrase.overlaps, row.phrases)) > 1 for phrase in line.phrases):
        return False
    pitches = [lower.y - upper.y for upper, lower in pairwise(one for one in body if one.is_data)]
    is_tight = line.y - before.y < 0.92 * min(pitches, default=2 * line.size)
    return is_tight or reads_on(before.phrases[0].text, line.text)


def _top(above: list[Line], body: list[Line], rules: list[Rule]) -> int:
    """Where among the lines `above` the table starts."""
    top, lower, header = len(above), body[0], None
    for at in reversed(range(len(above))):
        line = above[at]
        is_far = _apart(line, lower) > (_FURTHEST_HEADER if header else _FURTHEST_ROW)
        if _in_one_grid(line, lower):
            top = at
        elif is_far or line.is_caption or (lower.is_boxed and (header or not line.has_cells)):
            break
        elif header:
            if not _is_upper_header(line, above[at + 1 :], body, rules):
                break
            top = at
        elif line.has_cells and not _is_field(line):
            top = at
        elif len(above) - at > _MOST_LINES_WITHOUT_FIGURES or len(line.text.split()) > _LONGEST_HEADING_WORDS:
            break
        lower, header = line, header or (line if top == at and _spreads(line, body) else None)
    return top


def _spreads(line: Line, body: list[Line]) -> bool:
    """It has words over the figures, as the first line of a wrapped row has not."""
    rows = [one for one in body[:_SAMPLE_ROWS] if one.is_data]
    texts = [phrase for row in rows for phrase in row.phrases if not _is_quantity(phrase)]
    return any(not any(map(phrase.overlaps, texts)) for phrase in line.phrases[1:]) or (
        line.has_cells and any(p.overlaps(a) for p in line.phrases[1:] for row in rows for a in _amounts(row))
    )


def _is_quantity(phrase: Phrase) -> bool:
    """A figure, even with a long unit after it."""
    return phrase.is_figure or is_figure(phrase.words[0].text)


def _is_upper_header(line: Line, under: list[Line], body: list[Line], rules: list[Rule]) -> bool:
    lower, rows = under[0], [one for one in (*under, *body) if one.has_cells]
    widest = max(rows, key=lambda one: len(one.phrases))
    left, right = min(one.left for one in rows), max(one.right for one in rows)
    second = widest.phrases[1]
    runs_across = line.left < widest.phrases[0].right and line.phrases[0].right > second.left
    if _is_field(line) or abs(line.size - lower.size) > 1.1 or runs_across:
        return False
    if _apart(line, lower) < _INTERLEAVED:
        return True
    across = [rule for rule in rules if rule.covers(left + line.size) and rule.covers(right - line.size)]
    topped = any(0 < line.y - rule.at < 2.5 * line.size for rule in across)
    if any(line.y < rule.at < lower.y for rule in across):
        return topped and line.left > widest.phrases[0].right
    if topped or line.has_cells:
        return topped or _apart(line, lower) < 2.3 or line.left > widest.phrases[0].right
    if line.left <= widest.phrases[0].right:
        if not any(line.phrases[0].overlaps(one.phrases[0]) for one in under) and line.right < second.left:
            return _apart(line, lower) < WRAPPED and line.bold == lower.bold
        return _apart(line, lower) < WRAPPED and line.right < second.left and reads_on(line.text, lower.text)
    is_title = abs(line.phrases[0].middle - (left + right) / 2) < line.size and len(line.text.split()) > 2
    return (
        not is_title
        and line.bold == lower.bold
        and _apart(line, lower) < 2.3
        and line.right < right + line.size
    )


def _header_end(above: list[Line], body: list[Line], rules: list[Rule]) -> int:
    """How many lines before the first figures are header. The rest are headings, or start the first row."""
    end = max((at + 1 for at, line in enumerate(above) if _spreads(line, body)), default=0)
    if not end:
        return 0
    for line in above[end:]:
        before = above[end - 1]
        if rules_between(rules, before.y, line.y, line.phrases[0].middle) or _apart(before, line) > WRAPPED:
            break
        in_stub = line.left < body[0].phrases[0].right or line.left <= min(one.left for one in above) + 1
        is_ruled_off = any(line.y < rule.at < body[0].y for rule in rules) and line.bold == before.bold
        wraps = is_ruled_off or line.has_cells or reads_on(before.phrases[0].text, line.text)
        if in_stub and (_is_field(line) or not wraps):
            break
        end += 1
    return end
