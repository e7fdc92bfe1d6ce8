"""The report model: what a document says, with no word on how a format shows it.

    document = Document("es", title, subtitle, front=[KeyFigures([...])], sections=[Section(title, [...])])
    pages = layout(document)  # numbers it and draws its charts, once for every format
    html.html_page(pages), pdf.render_pdf(pages), word.render_docx(pages)  # each gives bytes

Every field of the type `Words` takes a `Text`, shown in the document's language, or a plain string. Words are
never read as markup, so users' text can go anywhere. A message's ‹hints› are left out.
Sections, tables and figures are numbered for you.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from markupsafe import Markup

from ...core.text import Lang
from .plots import Plot
from .tables import Cell, Table
from .words import Words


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
    value: Cell | Words
    unit: Words = ""
    note: Words = ""


@dataclass(frozen=True)
class KeyFigures:
    """One row of two to four headline figures."""

    items: Sequence[KeyFigure]


@dataclass(frozen=True)
class Facts:
    """Labels with their values, as on a form."""

    items: Sequence[tuple[Words, Cell | Words]]


@dataclass(frozen=True)
class Chart:
    """`plot` is one of `reports.document.plots`."""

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
class Signature:
    """A rule to write on over each of `lines`, such as a name and a date."""

    lines: Sequence[Words]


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


Block = (
    Section
    | Paragraph
    | Bullets
    | KeyFigures
    | Table
    | Facts
    | Chart
    | Picture
    | Callout
    | Gap
    | Signature
    | Html
)


@dataclass(frozen=True)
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
    head: Markup | None = None  # trusted, for the HTML's <head>: the style of `Html` blocks and panels
    compact: bool = False  # smaller type, for a brief
