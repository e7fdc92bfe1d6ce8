"""The named styles of the Word file, so that an editor restyles it in one place."""

from dataclasses import dataclass
from typing import Any

from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from ...core.data import shipped
from ...core.text import LOCALES, Lang
from ..document.images import TEXT_WIDTH_CM

INK, MUTED, ACCENT, TINT, WASH = "1C2529", "55636A", "14555F", "E4EFF0", "F3F7F7"
WARNING, WARNING_TINT, SHADE = "8A4B00", "FDF3E1", "EFE6CF"
FONT = "Arial"


@dataclass(frozen=True)
class Look:
    size_pt: float
    colour: str = INK
    bold: bool = False
    before_pt: float = 0
    after_pt: float = 0
    keep_with_next: bool = False
    fill: str | None = None
    edge: str | None = None  # the colour of a bar at its left


PARAGRAPH_STYLES = {
    "Normal": Look(10, after_pt=7),
    "Kicker": Look(9, MUTED, after_pt=4),
    "Title": Look(30, ACCENT, True, after_pt=4),
    "Subtitle": Look(15, MUTED, after_pt=12),
    "Heading 1": Look(17, ACCENT, True, 22, 8, True),
    "Heading 2": Look(13, ACCENT, True, 15, 5, True),
    "Heading 3": Look(11, INK, True, 11, 4, True),
    "TOC Heading": Look(17, ACCENT, True, 0, 8, True),
    "toc 1": Look(9.5, INK, True, 3),
    "toc 2": Look(9.5),
    "Lead": Look(11.5, before_pt=4, after_pt=8),
    "Note": Look(8.5, MUTED, before_pt=4, after_pt=8),
    "Caption": Look(9, ACCENT, True, 10, 4, True),
    "List Bullet": Look(10, after_pt=5),
    "Header": Look(9, WARNING, True),
    "Footer": Look(8, MUTED),
    "Table Text": Look(8),
    "Table Head": Look(8, "FFFFFF", True, keep_with_next=True),
    "Table Group": Look(8, ACCENT, True, keep_with_next=True),
    "Table Total": Look(8, bold=True),
    "Table End": Look(4),
    "Key Figure": Look(18, ACCENT, True),
    "Callout": Look(9.5, after_pt=3, fill=WASH, edge=ACCENT),
    "Warning": Look(9.5, after_pt=3, fill=WARNING_TINT, edge=WARNING),
    "Gap": Look(9.5, WARNING, before_pt=4, after_pt=8, edge=WARNING),
}
CHARACTER_STYLES = {"Small Print": Look(7.5, MUTED), "Missing": Look(8, WARNING)}


def element(tag: str, **attributes: object) -> Any:
    """An element that python-docx has no interface for."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def shading(fill: str) -> Any:
    return element("shd", val="clear", color="auto", fill=fill)


def add_styles(file: WordFile, lang: Lang) -> dict[str, str]:
    """Gives each style's id by its name."""
    styles = file.styles
    ids, built_in = {}, {style.name: style for style in styles}  # python-docx searches them all each time
    for name, look in (PARAGRAPH_STYLES | CHARACTER_STYLES).items():
        kind = WD_STYLE_TYPE.PARAGRAPH if name in PARAGRAPH_STYLES else WD_STYLE_TYPE.CHARACTER
        style: Any = (
            built_in[name] if name in built_in else styles.add_style(name, kind, name.startswith("toc"))
        )
        # The template's own theme fonts and rules would win over ours.
        for inherited in style.element.xpath(
            "w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs | w:pPr/w:contextualSpacing"
        ):
            inherited.getparent().remove(inherited)
        font = style.font
        font.name, font.size, font.bold = FONT, Pt(look.size_pt), look.bold
        font.color.rgb = RGBColor.from_string(look.colour)
        if kind == WD_STYLE_TYPE.PARAGRAPH:
            _space(style, look)
        ids[name] = style.style_id
    for name in ("Heading 1", "Heading 2", "toc 1", "toc 2"):
        hanging: Any = styles[name]
        hanging.paragraph_format.left_indent, hanging.paragraph_format.first_line_indent = Cm(1.1), Cm(-1.1)
    for name in ("toc 1", "toc 2"):
        entry: Any = styles[name]
        entry.paragraph_format.tab_stops.add_tab_stop(Cm(1.1))
        entry.paragraph_format.tab_stops.add_tab_stop(
            Cm(TEXT_WIDTH_CM), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS
        )
    for language in styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), LOCALES[lang].replace("_", "-"))
    styles.element.append(parse_xml((shipped("templates") / "report" / "word_table.xml").read_bytes()))
    return ids


def _space(style: Any, look: Look) -> None:
    if look.edge:
        borders = element("pBdr")
        borders.append(element("left", val="single", sz=18, space=6, color=look.edge))
        style.element.get_or_add_pPr().extend([borders, *([shading(look.fill)] if look.fill else [])])
        style.paragraph_format.left_indent = Cm(0.3)
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after = Pt(look.before_pt), Pt(look.after_pt)
    spacing.line_spacing = 1.1 if look.size_pt >= 10 else 1.0
    spacing.keep_with_next = look.keep_with_next
