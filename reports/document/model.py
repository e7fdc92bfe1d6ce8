"""The report model: what a document says, with no word on how a format shows it.

    document = Document("es", title, subtitle, front=[KeyFigures([...])], sections=[Section(title, [...])])
    html.render_html(document), pdf.render_pdf(document), word.render_docx(document)  # each gives bytes

Every field of the type `Words` takes a `Text`, shown in the document's language, or a plain string. Words are
never read as markup, so users' text can go anywhere. Sections, tables and figures are numbered for you.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from markupsafe import Markup

from ...core.text import Lang, Text, format_number
from .plots import Plot

Words = Text | str
NO_VALUE = "–"
# XML cannot hold these, and the marks that reverse the direction of writing could disguise a figure.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SUBSCRIPT = re.compile(r"((?<=\bCO)2(?=e?\b)|(?<=\bN)2(?=O\b)|(?<=\bCH)4\b|(?<=\bSF)6\b|(?<=\bNF)3\b)")


def printable(words: str) -> str:
    return _UNPRINTABLE.sub(" ", words)


def with_subscripts(words: str) -> list[tuple[str, bool]]:
    """The pieces, and whether each is set low. The 2 of CO2 stays a digit, so that a search finds it."""
    return [(piece, at % 2 == 1) for at, piece in enumerate(_SUBSCRIPT.split(words)) if piece]


def number(value: float | None, decimals: int | None = 1) -> Words:
    """In each language's format. What is not zero never reads as zero, and None is a dash."""
    if value is None:
        return NO_VALUE
    if value and decimals is not None and not round(value, decimals):
        value, decimals = float(f"{value:.2g}"), None
    return Text(format_number(value, "es", decimals), format_number(value, "en", decimals))


def percent(share: float | None, decimals: int = 1) -> Words:
    """0.123 is "12,3 %"."""
    if share is None:
        return NO_VALUE
    least = 10.0**-decimals
    sign, shown = ("<\u00a0", least) if 0 < share * 100 < least / 2 else ("", share * 100)
    spanish, english = (format_number(shown, lang, decimals) for lang in ("es", "en"))
    return Text(f"{sign}{spanish}\u00a0%", f"{sign}{english}%")


@dataclass(frozen=True)
class Paragraph:
    """`label` is set in bold before the text. A note is small print; a hint shows only on a screen."""

    text: Words
    style: Literal["body", "lead", "note", "hint"] = "body"
    label: Words = ""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Words]


@dataclass(frozen=True)
class KeyFigure:
    label: Words
    value: "Cell | Words"
    unit: Words = ""
    note: Words = ""


@dataclass(frozen=True)
class KeyFigures:
    """One row of two to four headline figures."""

    items: Sequence[KeyFigure]


@dataclass(frozen=True)
class Cell:
    """`note` is a second line in small print, `link` the id of a `Section` or `Panel`; a gap is marked.

    A sum names its `parts`, which the HTML page opens when the sum is clicked.
    """

    text: Words
    note: Words = ""
    link: str = ""
    gap: bool = False
    shaded: bool = False
    parts: Sequence[tuple[Words, "Cell"]] = ()


@dataclass(frozen=True)
class Column:
    """`width` is relative to the other columns'. An A4 page holds about 11 columns of short numbers."""

    title: Words
    width: float = 1.0
    align: Literal["left", "center", "right"] = "left"


@dataclass(frozen=True)
class Row:
    """A `heading` row has one cell, which spans the table. Any other has one cell a column."""

    cells: Sequence[Cell | Words]
    style: Literal["body", "heading", "subtotal", "total"] = "body"


@dataclass(frozen=True)
class Table:
    """A row is a `Row`, or just its cells. Without a caption, the table has no number."""

    caption: Words
    columns: Sequence[Column]
    rows: Sequence[Row | Sequence[Cell | Words]]
    note: Words = ""
    one_page: bool = False  # a short table is kept on one page anyway


@dataclass(frozen=True)
class Facts:
    """Labels with their values, as on a form."""

    items: Sequence[tuple[Words, Cell | Words]]


@dataclass(frozen=True)
class Chart:
    """`plot` is one of `reports.document.plots`. It is drawn once, however many formats show it."""

    caption: Words
    plot: Plot
    note: Words = ""


@dataclass(frozen=True)
class Picture:
    """`content` is the bytes of a picture that Pillow opens; a large one is scaled down."""

    caption: Words
    content: bytes
    note: Words = ""


@dataclass(frozen=True)
class Callout:
    title: Words
    items: Sequence[Words] = ()
    tone: Literal["info", "warning"] = "info"


@dataclass(frozen=True)
class Gap:
    """Something that the report should hold and does not. `text` says how to supply it."""

    text: Words


@dataclass(frozen=True)
class Html:
    """Trusted markup that only the HTML shows."""

    markup: Markup


@dataclass(frozen=True)
class Panel:
    """Trusted markup that opens over the HTML page when a cell that links to `id` is clicked."""

    id: str
    markup: Markup


@dataclass(frozen=True)
class Section:
    """Sections nest; the first two levels are numbered and listed in the contents."""

    title: Words
    blocks: Sequence["Block"]
    id: str = ""  # of letters, digits, dots and hyphens
    appendix: bool = False  # a top section with a letter for its number


Block = Section | Paragraph | Bullets | KeyFigures | Table | Facts | Chart | Picture | Callout | Gap | Html


@dataclass(frozen=True, eq=False)
class Document:
    """The first page has `kicker`, `title`, `subtitle` and the `front` blocks; the contents follow."""

    lang: Lang
    title: Words
    subtitle: Words = ""
    front: Sequence[Block] = ()
    sections: Sequence[Section] = ()
    kicker: Words = ""  # a small line above the title
    footer: Words = ""  # on every page
    mark: Words = ""  # "Borrador", on every page
    author: str = ""
    created: datetime | None = None  # the files' own date; the clock is never read
    panels: Sequence[Panel] = ()
    head: Markup | None = None  # trusted, for the HTML's <head>: the style of `Html` blocks and panels
