"""What a page is made of: lines of phrases, and the rules drawn between them."""

import re
from dataclasses import dataclass, field
from functools import cached_property

_FIGURE = re.compile(
    r"[(\[<>~≈]?[-−–+]?(?:[₡¢$€]|US\$|CRC)? ?[-(]?\d[\d.,' ]*[)\]]?(?:± ?\d[\d.,]*)?"
    r"(?: ?(?:%|[^\W\d]{1,9}[23]?\.?))?[ *⁰¹²³⁴⁵⁶⁷⁸⁹/]*"
)
_NO_VALUE = re.compile(r"(?:[₡¢$€] ?)?[-–—]{1,3}|n[./]? ?[da]\.?|s[./]d\.?", re.IGNORECASE)
_PERIOD = re.compile(
    r"(?:19|20)\d\d(?: ?\D{1,3})?|\d(?:er|do|ro|to|°|º)? ?(?:trim|sem|cuat)\w*\.?", re.IGNORECASE
)
_CAPTION = re.compile(
    r"(cuadro|tabla|table|anexo|figura|gráfico)\b|(fuente|notas?|source)\s*[:.]|\*", re.IGNORECASE
)
_OPEN_END = re.compile(r"(\b(de|del|la|las|los|el|y|e|o|en|por|para|con|sin|a|al|of|and)|[-–,/(])$")
CURRENCIES = ("₡", "¢", "$", "€", "US$")
WRAPPED = 1.65  # ems: a line further than this from the one above is not the rest of it
SLACK = 1.5  # points by which strokes and edges that are meant to meet may miss


@dataclass(frozen=True)
class Rule:
    """`at` is a horizontal rule's height, or a vertical one's distance from the left."""

    at: float
    start: float
    end: float

    def covers(self, place: float) -> bool:
        return self.start - SLACK <= place <= self.end + SLACK


@dataclass(frozen=True, slots=True)
class Letter:
    text: str
    left: float
    right: float
    base: float
    size: float
    bold: bool
    opens_cell: bool = False  # however near it is to the letter before


@dataclass(frozen=True)
class Word:
    text: str
    left: float
    right: float
    bold: bool = False
    spaced: bool = False  # a space was typed before it, so it is not just another cell that starts close by
    opens_cell: bool = False


@dataclass(frozen=True)
class Phrase:
    """Words no further apart than a space."""

    words: tuple[Word, ...]

    @cached_property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def left(self) -> float:
        return self.words[0].left

    @property
    def right(self) -> float:
        return self.words[-1].right

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @cached_property
    def is_figure(self) -> bool:
        return is_figure(self.text)

    @cached_property
    def is_amount(self) -> bool:
        """A figure that is not a year, as a header's may be."""
        return self.is_figure and not _PERIOD.fullmatch(self.text)

    def overlaps(self, other: "Phrase") -> bool:
        return self.left < other.right and other.left < self.right


@dataclass(eq=False)
class Line:
    page: int
    y: float  # of its middle, counted down through all the pages
    size: float
    phrases: list[Phrase]
    walls: list[Rule] = field(default_factory=list)  # the vertical rules that pass through it
    struck: bool = False

    @cached_property
    def text(self) -> str:
        return " ".join(phrase.text for phrase in self.phrases)

    @property
    def left(self) -> float:
        return self.phrases[0].left

    @property
    def right(self) -> float:
        return self.phrases[-1].right

    @property
    def bold(self) -> bool:
        return self.phrases[0].words[0].bold

    @property
    def has_cells(self) -> bool:
        return len(self.phrases) > 1

    @property
    def is_data(self) -> bool:
        return self.has_cells and any(phrase.is_amount for phrase in self.phrases)

    @property
    def is_boxed(self) -> bool:
        """It lies in a grid of at least two columns."""
        return len(self.walls) > 2

    @property
    def is_caption(self) -> bool:
        return bool(_CAPTION.match(self.text))

    def shares_wall(self, other: "Line") -> bool:
        return any(wall.covers(other.y) for wall in self.walls)


@dataclass
class Page:
    number: int
    top: float
    height: float
    lines: list[Line]
    rules: list[Rule]  # the horizontal ones
    aside: list[str]  # slanted text, such as a stamp
    pictured: float  # the share of it that its largest picture covers


def is_figure(text: str) -> bool:
    return bool(_FIGURE.fullmatch(text) or _NO_VALUE.fullmatch(text))


def reads_on(before: str, after: str) -> bool:
    """Whether the words alone show that a line was wrapped."""
    return (after[:1].islower() and after[:2].islower()) or after[:1] == "(" or bool(_OPEN_END.search(before))


def joined(before: str, after: str) -> str:
    if re.search(r"[a-záéíóúñ][-\xad]$", before) and after[:1].islower():
        return before[:-1] + after
    return f"{before} {after}".strip()


def rules_between(rules: list[Rule], upper: float, lower: float, x: float) -> list[Rule]:
    return [rule for rule in rules if upper < rule.at < lower and rule.covers(x)]
