"""Gathers a page's characters into words, phrases and lines, and its strokes into rules."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median
from typing import Any

from ..parts import LIST_MARK, raised
from .layout import CURRENCIES, SLACK, Letter, Line, Page, Phrase, Rule, Word
from .seams import with_seams

# Distances are in ems, the size of the type.
_SAME_LINE = 0.3
_WORD_GAP = 0.14
_WIDEST_SPACE = 0.75  # a typewriter's is 0.6
_WIDEST_UNTYPED_SPACE = 0.45  # in a file that places each word and has no space characters
_SMALL_TYPE = 0.85
_TITLE_TYPE = 1.4  # times the size of the rest of the page
_THICKEST_RULE = 3.0  # points
_TYPED_RULE = re.compile(r"[-=_─━═+|┼┬┴├┤┌┐└┘ ]{5,}")
_NUMBER = re.compile(r"-?\d[\d.,]*")
_SPACED_THOUSANDS = re.compile(r"-?\d{1,3} \d{3}([.,]\d+)?[.,]?")
_MONEY = re.compile(r"[-(]?\d|-$")  # accounts put a loss in brackets, and a dash for zero


def page_of(source: Any, top: float) -> Page:
    """`source` is pdfplumber's page, and `top` the height of those before it."""
    turns = Counter(map(turn_of, source.chars))
    turn = max((0, 90, 180, 270), key=lambda one: turns[one])  # a wide table may be printed sideways
    width, height = float(source.width), float(source.height)
    frame = Frame(turn, width, height, top)
    letters = [_letter(char, frame) for char in source.chars if turn_of(char) == turn]
    standing, aside = _turned_text(source.chars, frame, median([one.size for one in letters] or [0]))
    rules, walls = _strokes(source, frame)
    has_spaces = any(letter.text == " " for letter in letters)
    lines = []
    rows = _rows([*letters, *standing, *_form_values(source, frame)])
    for row in with_seams(rows, walls, has_spaces):
        line = _line(source.page_number, row, walls, has_spaces)
        if _TYPED_RULE.fullmatch(line.text) and re.search("[-=_─━═]{4}", line.text):
            rules += [Rule(line.y, phrase.left, phrase.right) for phrase in line.phrases]
        elif line.phrases:
            lines.append(line)
    for line in lines:
        through = [rule for rule in rules if abs(rule.at - line.y) < 0.2 * line.size]
        line.struck = any(_strikes(rule, phrase, line) for rule in through for phrase in line.phrases)
    pictured = max((one["width"] * one["height"] for one in source.images), default=0) / (width * height)
    return Page(source.page_number, top, width if turn % 180 else height, lines, rules, aside, pictured)


def _strikes(rule: Rule, phrase: Phrase, line: Line) -> bool:
    return rule.covers(phrase.left) and rule.covers(phrase.right) and rule.start > line.left - line.size


@dataclass(frozen=True)
class Frame:
    turn: int
    width: float
    height: float
    top: float

    def point(self, x: float, y: float) -> tuple[float, float]:
        """Where a point lies once the page is turned so that its text reads from left to right."""
        back_x, back_y = self.width - x, self.height - y
        x, y = {0: (x, y), 90: (back_y, x), 180: (back_x, back_y), 270: (y, back_x)}[self.turn]
        return x, y + self.top

    def box(self, thing: dict[str, Any]) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        (a, b), (c, d) = self.point(thing["x0"], thing["top"]), self.point(thing["x1"], thing["bottom"])
        return min(a, c), min(b, d), max(a, c), max(b, d)


def turn_of(char: dict[str, Any]) -> int:
    return round(math.degrees(math.atan2(char["matrix"][1], char["matrix"][0])) / 10) * 10 % 360


def _letter(char: dict[str, Any], frame: Frame) -> Letter:
    left, top, right, bottom = frame.box(char)
    text = char["text"]
    if not text.isascii():
        text = " " if text.isspace() else unicodedata.normalize("NFKC", text) if "ﬀ" <= text <= "ﬆ" else text
    # A glyph with no known letter must not vanish from inside a figure.
    text = "\ufffd" if text.startswith("(cid:") or text == "\0" else " " if text == "\t" else text
    return Letter(text, left, right, bottom, max(bottom - top, 1), "bold" in str(char["fontname"]).lower())


def turned_runs(chars: list[dict[str, Any]], turn: int) -> list[list[dict[str, Any]]]:
    """The characters that are turned otherwise than the page, in runs of neighbours."""
    runs: list[list[dict[str, Any]]] = []
    for char in (char for char in chars if turn_of(char) != turn):
        last = runs[-1][-1] if runs else None
        reach = 1.5 * max(char["width"], char["height"], *((last["width"], last["height"]) if last else ()))
        if last and math.dist((last["x0"], last["top"]), (char["x0"], char["top"])) < reach:
            runs[-1].append(char)
        else:
            runs.append([char])
    return runs


def _turned_text(chars: list[dict[str, Any]], frame: Frame, size: float) -> tuple[list[Letter], list[str]]:
    """Headers that stand on end, each as one letter at its foot, and the text of stamps and margins."""
    standing, aside = [], []
    for run in turned_runs(chars, frame.turn):
        text = "".join(char["text"] for char in run).strip()
        left, _, right, bottom = frame.box(run[0])
        is_label = 0 < len(text) < 30 and right - left < _TITLE_TYPE * size and left > 0.06 * frame.width
        if is_label and (turn_of(run[0]) - frame.turn) % 360 == 90:
            standing.append(Letter(text, left, right, bottom, max(right - left, 1), False))
        elif text:
            aside.append(text)
    return standing, aside


def _form_values(source: Any, frame: Frame) -> Iterator[Letter]:
    """What was typed in a form's fields is not among the page's characters."""
    from pdfminer.utils import decode_text

    for note in source.annots:
        value = note["data"].get("V")
        if isinstance(value, bytes) and str(note["data"].get("FT")).strip("/'") in ("Tx", "Ch"):
            left, top, right, bottom = frame.box(note)
            text, size = decode_text(value).strip(), max(1, min(10, bottom - top))
            end = min(right, left + 2 + len(text) * size / 2)
            yield Letter(text, left + 2, end, (top + bottom + size) / 2, size, False)


def _strokes(source: Any, frame: Frame) -> tuple[list[Rule], list[Rule]]:
    """The horizontal and the vertical rules. A shaded area's edges are not rules."""
    boxes = []
    for shape in (*source.lines, *source.rects, *source.curves):
        if min(shape["width"], shape["height"]) <= _THICKEST_RULE:
            boxes.append(frame.box(shape))
        elif shape["stroke"]:
            for (a, b), (c, d) in pairwise([*shape["pts"], *shape["pts"][: shape["object_type"] == "rect"]]):
                boxes.append(frame.box({"x0": a, "top": b, "x1": c, "bottom": d}))
    flat = [Rule((b + d) / 2, a, c) for a, b, c, d in boxes if d - b <= _THICKEST_RULE < c - a]
    upright = [Rule((a + c) / 2, b, d) for a, b, c, d in boxes if c - a <= _THICKEST_RULE < d - b]
    return _fused(flat), _fused(upright)


def _fused(pieces: list[Rule]) -> list[Rule]:
    """Programs draw a rule cell by cell."""
    tracks: dict[float, list[Rule]] = defaultdict(list)
    at = -math.inf
    for piece in sorted(pieces, key=lambda piece: piece.at):
        at = piece.at if piece.at - at > SLACK else at
        tracks[at].append(piece)
    rules: list[Rule] = []
    for at, track in tracks.items():
        for piece in sorted(track, key=lambda piece: piece.start):
            if rules and rules[-1].at == at and piece.start <= rules[-1].end + SLACK:
                rules[-1] = replace(rules[-1], end=max(rules[-1].end, piece.end))
            else:
                rules.append(replace(piece, at=at))
    return rules


def _rows(letters: list[Letter]) -> list[list[Letter]]:
    """Each row keeps the order in which it was drawn."""
    rows: list[list[tuple[int, Letter]]] = []
    for at, letter in sorted(enumerate(letters), key=lambda pair: pair[1].base):
        first = rows[-1][0][1] if rows else None
        if first and letter.base - first.base <= _SAME_LINE * min(letter.size, first.size):
            rows[-1].append((at, letter))
        else:
            rows.append([(at, letter)])
    kept: list[list[tuple[int, Letter]]] = []
    for row in rows:
        if kept and (_hangs_on(kept[-1], row) or _hangs_on(row, kept[-1])):
            kept[-1] += row
        elif any(letter.text.strip() for _, letter in row):
            kept.append(row)
    return [[letter for _, letter in sorted(row, key=lambda pair: pair[0])] for row in kept]


def _hangs_on(small: list[tuple[int, Letter]], row: list[tuple[int, Letter]]) -> bool:
    """Whether `small` is only the superscripts or subscripts of `row`."""
    main = max((letter for _, letter in row), key=lambda letter: letter.size)
    if not all(
        0.4 < letter.size / main.size < _SMALL_TYPE and abs(letter.base - main.base) < 0.65 * main.size
        for _, letter in small
    ):
        return False
    # A table's row beside a large title is as small and as near in height, but does not touch it.
    return any(
        min(abs(letter.left - other.right), abs(letter.right - other.left)) < _WIDEST_SPACE * main.size
        for _, letter in small
        for _, other in row
    )


def _line(page: int, row: list[Letter], walls: list[Rule], has_spaces: bool) -> Line:
    size, base = median(letter.size for letter in row), median(letter.base for letter in row)
    y = base - size / 2
    through = [wall for wall in walls if wall.start < y < wall.end]
    words = _words(row, size)
    through += [Rule((w.left + w.right) / 2, y - 2 * size, y + 2 * size) for w in words if w.text in "|│║"]
    words = [word for word in words if word.text not in "|│║"]
    through.sort(key=lambda wall: wall.at)
    return Line(page, y, size, _phrases(words, size, through, has_spaces), through)


def _words(row: list[Letter], size: float) -> list[Word]:
    """Goes by the order of drawing first, so that a label which runs over the next cell stays out of it."""
    words: list[Word] = []
    seen, last, space = set(), None, None
    for letter in row:
        place = (letter.text, round(letter.left))
        if not letter.text.strip():
            space = letter if space is None or letter.left < space.left else space
            continue
        if place in seen:  # bold made by printing twice
            continue
        seen.add(place)
        gap = letter.left - words[-1].right if words else math.inf
        is_near = -0.5 * size < gap < _WORD_GAP * size
        touches = last is not None and is_near and space is None and not letter.opens_cell
        if (
            touches
            and last
            and letter.size < _SMALL_TYPE * last.size
            and letter.base < last.base - 0.1 * size
        ):
            letter = replace(letter, text=raised(letter.text))
        else:
            last = letter
        if touches and "|" not in (letter.text, words[-1].text):
            words[-1] = replace(words[-1], text=words[-1].text + letter.text, right=letter.right)
        else:
            spaced = space is not None
            words.append(Word(letter.text, letter.left, letter.right, letter.bold, spaced, letter.opens_cell))
        space = None
    return _in_order([piece for word in words for piece in _without_leaders(word)], size)


def _without_leaders(word: Word) -> Iterator[Word]:
    """The dots that lead from a label to its figure are a gap."""
    step, start = (word.right - word.left) / len(word.text), 0
    for at, piece in enumerate(re.split(r"(\.{4,}|…{2,})", word.text)):
        if piece and at % 2 == 0:
            left = word.left + start * step
            yield replace(word, text=piece, left=left, right=left + len(piece) * step)
        start += len(piece)


def _in_order(words: list[Word], size: float) -> list[Word]:
    """From left to right, mending a word whose parts were drawn apart."""
    ordered: list[Word] = []
    for word in sorted(words, key=lambda word: word.left):
        last = ordered[-1] if ordered else None
        if (
            last
            and not word.spaced
            and abs(word.left - last.right) < 0.03 * size
            and "|" not in last.text + word.text
        ):
            ordered[-1] = replace(last, text=last.text + word.text, right=word.right)
        else:
            ordered.append(replace(word, text=unicodedata.normalize("NFC", word.text)))
    return ordered


def _phrases(words: list[Word], size: float, walls: list[Rule], has_spaces: bool) -> list[Phrase]:
    widest = max(_WIDEST_SPACE * size, _stretched_space(words, size))
    groups = [[word] for word in words[:1]]
    for before, word in pairwise(words):
        gap = word.left - before.right
        reach = widest if word.spaced else 0.2 * size if has_spaces else _WIDEST_UNTYPED_SPACE * size
        walled = word.opens_cell or any(before.right - SLACK < wall.at < word.left + SLACK for wall in walls)
        is_sign = len(groups[-1]) == 1 and before.text in CURRENCIES and _MONEY.match(word.text)
        if not walled and (is_sign or -0.3 * size < gap <= reach):
            groups[-1].append(word)
        else:
            groups.append([word])
    phrases = [phrase for group in groups for phrase in _figures_apart(group)]
    if len(phrases) == 2 and not walls and LIST_MARK.fullmatch(phrases[0].text) and not phrases[1].is_figure:
        return [Phrase(tuple(words))]
    return phrases


def _stretched_space(words: list[Word], size: float) -> float:
    """Justified prose widens all of a line's spaces alike."""
    gaps = [word.left - before.right for before, word in pairwise(words) if word.spaced]
    is_prose = len(gaps) > 3 and sum(word.text[0].islower() for word in words) > len(words) / 2
    return max(gaps) + 0.01 if is_prose and max(gaps) - min(gaps) < 0.1 * size else 0


def _figures_apart(words: list[Word]) -> list[Phrase]:
    """Numbers a space apart are cells of their own, unless the space may mark thousands."""
    groups = [[words[0]]]
    only_numbers = all(_NUMBER.fullmatch(word.text) for word in words)
    for before, word in pairwise(words):
        if only_numbers and not _SPACED_THOUSANDS.fullmatch(f"{before.text} {word.text}"):
            groups.append([word])
        else:
            groups[-1].append(word)
    return [Phrase(tuple(group)) for group in groups]
