"""Tells a table's row from any other line, and gives it the lines that its cells wrap onto."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ...formats.documents.pdf.layout import WRAPPED, Line, Phrase, Rule, joined, reads_on, rules_between
from .numbers import is_blank, read_figure
from .units import find_unit
from .words import header_words, purpose_words, says, title_words

# Not the "100 años" or the "2)" of a wrapped header, nor a telephone number.
_STARTS_AS_FIGURE = re.compile(r"(?!\d+ años|\d\)|\d{4}-\d{4})[-−–+±<>~(]? ?\d")
_DECIMAL = re.compile(r"\d+[.,]\d+")
_YEAR = re.compile(r"(19|20)\d\d\b")
_HALF_LINE = 0.9  # ems: the figures of a row stand this near to each line of a label that they are centred on
_NEARER = 0.85


@dataclass
class Cell:
    text: str
    left: float
    right: float


@dataclass
class Row:
    line: Line
    label: str
    cells: list[Cell]

    @property
    def text(self) -> str:
        return " ".join([self.label, *(cell.text for cell in self.cells)]).strip()


def row_of(line: Line) -> Row | None:
    """A line with figures, unless it is a header, a note or prose."""
    if line.is_caption or says(line.text, header_words()):
        return None
    pieces = _with_signs([piece for phrase in line.phrases for piece in _pieces(phrase)])
    start = 1 if len(pieces) > 1 and _YEAR.match(pieces[0].text) else 0
    first = next((at for at in range(start, len(pieces)) if is_figure(pieces[at].text)), None)
    if first is None or (len(pieces) == 1 and not _stands_alone(pieces[0].text)):
        return None
    if first > 1 and find_unit(pieces[first - 1].text):  # a column of units before the figures
        first -= 1
    return Row(line, " ".join(piece.text for piece in pieces[:first]), pieces[first:])


def is_figure(text: str) -> bool:
    return bool(_STARTS_AS_FIGURE.match(text)) or is_blank(text)


def _stands_alone(text: str) -> bool:
    """A figure between the two lines of its label, and not a sentence that starts with a number."""
    figure = read_figure(text, ",")
    return (
        figure is not None and not _YEAR.fullmatch(text) and (not figure.unit or bool(find_unit(figure.unit)))
    )


def _pieces(phrase: Phrase) -> list[Cell]:
    """Narrow columns leave no more than a space between their cells."""
    pieces = [Cell(phrase.words[0].text, phrase.left, phrase.words[0].right)]
    for before, word in pairwise(phrase.words):
        is_limit = is_blank(word.text) or word.text.endswith("%")
        after_figure = is_figure(before.text) and is_limit and word.text[0] not in "%±"
        ends_label = _DECIMAL.fullmatch(word.text) and not is_figure(pieces[-1].text) and before.text != "±"
        if after_figure or (
            ends_label and all(is_figure(x.text) for x in phrase.words if x.left > word.left)
        ):
            pieces.append(Cell(word.text, word.left, word.right))
        else:
            pieces[-1] = Cell(f"{pieces[-1].text} {word.text}", pieces[-1].left, word.right)
    return pieces


def _with_signs(pieces: Sequence[Cell]) -> list[Cell]:
    cells: list[Cell] = []
    for piece in pieces:
        if cells and (cells[-1].text.endswith("±") or piece.text == "%"):
            cells[-1] = Cell(f"{cells[-1].text} {piece.text}", cells[-1].left, piece.right)
        else:
            cells.append(piece)
    return cells


def with_whole_rows(lines: Sequence[Line], rules: list[Rule]) -> list[Line]:
    """A figure whose unit wraps stands above the other figures of its row. This puts them on one line."""
    whole: list[Line] = []
    for line in lines:
        if whole and _is_same_row(whole[-1], line, rules):
            whole[-1] = _merged(whole[-1], line)
        else:
            whole.append(line)
    return whole


def _is_same_row(upper: Line, lower: Line, rules: list[Rule]) -> bool:
    first, second = row_of(upper), row_of(lower)
    if not first or not second or not _may_join(upper, lower, upper, rules):
        return False
    under = [x for x in lower.phrases if any(c.left < x.right and x.left < c.right for c in first.cells)]
    has_units = all(re.search(r"\d [^\W\d]", cell.text) for cell in first.cells)
    is_one_label = bool(under) or not first.label or not second.label
    return has_units and is_one_label and not any(is_figure(phrase.text) for phrase in under)


def _merged(upper: Line, lower: Line) -> Line:
    phrases = list(upper.phrases)
    for phrase in lower.phrases:
        at = next((at for at, above in enumerate(upper.phrases) if above.overlaps(phrase)), None)
        if at is None:
            phrases.append(phrase)
        else:
            *words, last = phrases[at].words
            phrases[at] = Phrase((*words, replace(last, text=joined(last.text, phrase.text))))
    return replace(lower, phrases=sorted(phrases, key=lambda phrase: phrase.left))


def take_wrapped(upper: Row | None, lines: list[Line], lower: Row | None, rules: list[Rule]) -> list[Line]:
    """Gives the two rows those of the lines between them that are theirs, and returns the rest."""
    lines = list(lines)
    above = upper.line if upper else None
    while upper and above and lines and _may_join(above, lines[0], lines[0], rules):
        after = lines[1] if len(lines) > 1 else lower.line if lower else None
        is_last = len(lines) == 1 and lower is not None
        if not _belongs(upper, lines[0], above, after, _reads_on(upper.label, lines[0].text), is_last):
            break
        _add(upper, above := lines.pop(0), is_below=True)
    below = lower.line if lower else None
    while lower and below and lines and _may_join(lines[-1], below, lines[-1], rules):
        before = lines[-2] if len(lines) > 1 else above
        is_last = len(lines) == 1 and upper is not None
        if not _belongs(lower, lines[-1], below, before, _reads_on(lines[-1].text, lower.label), is_last):
            break
        _add(lower, below := lines.pop(), is_below=False)
    return lines


def _reads_on(before: str, after: str) -> bool:
    return reads_on(before, after) or before.count("(") > before.count(")")


def _may_join(upper: Line, lower: Line, loose: Line, rules: list[Rule]) -> bool:
    is_near = upper.page == lower.page and 0 < lower.y - upper.y < WRAPPED * min(upper.size, lower.size)
    is_heading = loose.is_caption or says(loose.text, [*header_words(), *title_words(), *purpose_words()])
    return is_near and not is_heading and not rules_between(rules, upper.y, lower.y, loose.phrases[0].middle)


def _belongs(row: Row, loose: Line, near: Line, other: Line | None, reads: bool, is_inside: bool) -> bool:
    """`near` is the row's nearest line, and `other` the line on the far side of the loose one."""
    gap = abs(loose.y - near.y)
    other_gap = abs(loose.y - other.y) if other and other.page == loose.page else gap
    if gap < _HALF_LINE * near.size:
        return True
    if other_gap < _NEARER * gap:
        return False
    if loose.left >= row.cells[0].left - near.size or not row.label:
        return loose.y > near.y and (is_inside or loose.text[0].islower())
    return reads or (is_inside and gap < _NEARER * other_gap)


def _add(row: Row, line: Line, is_below: bool) -> None:
    def extended(text: str, more: str) -> str:
        return joined(text, more) if is_below else joined(more, text)

    label = []
    for phrase in line.phrases:
        if cell := next((x for x in row.cells if x.left < phrase.right and phrase.left < x.right), None):
            cell.text = extended(cell.text, phrase.text)
        elif phrase.right <= row.cells[0].left:
            label.append(phrase.text)
        else:
            row.cells.append(Cell(phrase.text, phrase.left, phrase.right))
    row.label = extended(row.label, " ".join(label))
