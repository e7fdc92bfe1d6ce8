"""An official letter (oficio) as a Word file, with its blanks highlighted."""

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_COLOR_INDEX, WD_TAB_ALIGNMENT
from docx.oxml.ns import qn
from docx.shared import Cm, Inches, Pt

from ...core.inventory import Inventory
from ...core.narrative import BLANK
from ...core.text import Lang, Text, join, t
from ..document.words import printable, with_subscripts
from ..formats.word import undated
from ..formats.word_styles import add_styles
from .blanks import blank
from .wording import institution

_NO_DATE = datetime(1980, 1, 1)  # so that one inventory always gives the same bytes


class Oficio:
    """Opens with the letterhead, the date, the addressee and the subject; `signed` closes it."""

    def __init__(self, inventory: Inventory, to: Sequence[Text], subject: Text, lang: Lang) -> None:
        self.inventory, self.file = inventory, docx.Document()
        self.lang: Lang = lang
        self._set_up(subject)
        self._add(institution(inventory.place), "Heading 2").paragraph_format.space_before = Pt(0)
        number = t("letters.number", number=blank(t("letters.fill_number")))
        self._add(join([blank(t("letters.fill_date")), number], "\n")).alignment = WD_ALIGN_PARAGRAPH.RIGHT
        self._add(join(to, "\n")).paragraph_format.space_after = Pt(14)
        self._add(t("letters.subject", subject=subject), bold=True)
        self._add(t("letters.greeting"))

    def _set_up(self, subject: Text) -> None:
        add_styles(self.file, self.lang)
        for mode in self.file.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
            mode.set(qn("w:val"), "15")  # or Word opens it in compatibility mode
        page = self.file.sections[0]
        page.page_width, page.page_height = Inches(8.5), Inches(11)  # letter, as used in Costa Rica
        page.left_margin = page.right_margin = Cm(2.5)
        page.top_margin = page.bottom_margin = Cm(1.8)
        about = self.file.core_properties
        about.title, about.language = printable(subject(self.lang))[:255], self.lang
        about.author = about.comments = about.last_modified_by = ""
        about.created = about.modified = _NO_DATE

    def _add(self, words: Text, style: str = "Normal", bold: bool = False) -> Any:
        paragraph = self.file.add_paragraph(style=style)
        for at, part in enumerate(BLANK.split(printable(words(self.lang)))):
            for piece, low in with_subscripts(part):
                font = paragraph.add_run(piece).font
                font.bold, font.subscript = bold or None, low or None
                font.highlight_color = WD_COLOR_INDEX.YELLOW if at % 2 else None
        return paragraph

    def say(self, *sentences: Text | str) -> None:
        """One paragraph."""
        self._add(join(sentences, " ")).alignment = WD_ALIGN_PARAGRAPH.JUSTIFY

    def set_off(self, words: Text, bold: bool = False) -> None:
        """An indented paragraph, for what the reader must not miss."""
        self._add(words, bold=bold).paragraph_format.left_indent = Cm(1)

    def figures(self, rows: Sequence[tuple[Text, Text]]) -> None:
        paragraph = self._add(join((join(row, "\t") for row in rows), "\n")).paragraph_format
        paragraph.left_indent = Cm(1)
        paragraph.tab_stops.add_tab_stop(Cm(13), WD_TAB_ALIGNMENT.RIGHT)

    def bullets(self, items: Sequence[Text]) -> None:
        for item in items[:-1]:
            self._add(item, "List Bullet").paragraph_format.space_after = Pt(1)
        self._add(items[-1], "List Bullet")

    def signed(self, signer: Sequence[Text | str], attachment: Text) -> bytes:
        self._add(t("letters.closing")).paragraph_format.space_after = Pt(30)
        self._add(join(signer, "\n"))
        self._add(t("letters.attached", what=attachment), "Note")
        saved = BytesIO()
        self.file.save(saved)
        return undated(saved)
