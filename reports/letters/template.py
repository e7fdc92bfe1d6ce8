"""The one-sheet workbook that goes with a request, and that counts as soon as it comes back."""

import io
import re
from math import ceil

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from ...analysis.results.needs import Need
from ...core.inventory import Inventory
from ...core.names import label
from ...core.schema import Column, Source, source
from ...core.text import Lang, Text, join, t
from ..document.words import printable
from ..sheets.collection_workbook import LISTED_ROWS, Lists, add_styles, column_options, entry_rule, is_needed

HEADER_ROW = 2  # from 0, under the title and the instructions
_LONGEST_SHEET_NAME = 31  # Excel's limit
_LINE_PX, _CHARACTER_PX = 20, 7  # of Excel's default font
_NAMES_A_SETTING = re.compile(r"\[|[«“][a-z_]+[»”]")  # a table of the settings, or a column's code name


def request_template(need: Need, inventory: Inventory, lang: Lang) -> bytes:
    schema, buffer = source(need.source), io.BytesIO()
    columns = _columns(need, schema, inventory)
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "strings_to_formulas": False}) as book:
        sheet = book.add_worksheet(_sheet_name(schema, inventory.year, lang))
        lists, styles = Lists(book.add_worksheet(t("start.lists")(lang))), add_styles(book)
        width = 0
        for at, column in enumerate(columns):
            options = _options(need, column, inventory, lang)
            rule = entry_rule(column.label(lang), _help(column, inventory.year)(lang), options, lists)
            sheet.data_validation(HEADER_ROW + 1, at, HEADER_ROW + LISTED_ROWS, at, rule)
            header = styles["required" if is_needed(schema, column) else "optional"]
            sheet.write_string(HEADER_ROW, at, column.label(lang), header)
            own = max(len(column.label(lang)) + 3, 24 if column.type == "text" else 12)
            own = max([own, *(min(30, len(option) + 2) for option in options)])
            sheet.set_column(at, at, own, styles["text"] if column.type == "text" else None)
            width += own
        title = t("letters.template_title", place=inventory.place.name, year=inventory.year)
        sheet.write_string(0, 0, printable(title(lang)), styles["title"])
        _add_box(sheet, _instructions(need, schema, inventory.year)(lang), width)
        _set_up(sheet)
    return buffer.getvalue()


def _sheet_name(schema: Source, year: int, lang: Lang) -> str:
    """The readers take the source and the year from here before they look at the file's name."""
    name = f"{schema.label(lang)} {year}"
    return (
        name if len(name) <= _LONGEST_SHEET_NAME else f"{schema.name.replace('_', ' ').capitalize()} {year}"
    )


def _columns(need: Need, schema: Source, inventory: Inventory) -> list[Column]:
    # Without a column for the month, a file called "respuesta marzo" would be taken for March alone.
    period = ["anio", "mes"] if schema.history else ["mes"]
    place = ["distrito"] if inventory.place.kind == "districts" else []
    return [schema.columns[x] for x in (*need.columns, *period, *place, "referencia", "confidencial")]


def _options(need: Need, column: Column, inventory: Inventory, lang: Lang) -> tuple[str, ...]:
    """The likely choice comes first. No cell is filled beforehand: a row left so would lack its amount."""
    options = column_options(source(need.source), column, inventory.place.code, lang)
    likely = [_fixed_label(need, column)(lang)] if column.name in need.fixed else []
    return tuple(dict.fromkeys([*likely, *options]))


def _fixed_label(need: Need, column: Column) -> Text:
    return label(column.vocabulary or "unit", need.fixed[column.name])


def _help(column: Column, year: int) -> Text:
    """The column's help, less the sentences that mean nothing to someone who does not use Cantonal."""
    if column.type == "year":
        return t("letters.template_year", year=year)
    sentences = (re.split(r"(?<=\.) ", words) for words in (column.help.es, column.help.en))
    return Text(*(" ".join(x for x in own if not _NAMES_A_SETTING.search(x)) for own in sentences))


def _instructions(need: Need, schema: Source, year: int) -> Text:
    usual = [
        t("letters.template_usual", column=column.label, value=_fixed_label(need, column))
        for column in (schema.columns[name] for name in need.fixed)
        if column.type != "unit"
    ]
    asks = join([join([need.label, need.asks], ". "), *usual], " ")
    return join([asks, t("letters.template_how", year=year)], "\n")


def _add_box(sheet: Worksheet, words: str, width_characters: int) -> None:
    """In a text box, since the readers ask about any sentence in a cell that may qualify the figures."""
    lines = sum(ceil(len(line) / width_characters) for line in words.split("\n"))
    height_px = _LINE_PX * (lines + 1)
    sheet.set_row_pixels(1, height_px)
    size = {"width": width_characters * _CHARACTER_PX, "height": height_px}
    look = {"line": {"none": True}, "font": {"size": 11}, "description": words, "object_position": 2}
    sheet.insert_textbox(1, 0, words, size | look)


def _set_up(sheet: Worksheet) -> None:
    first = HEADER_ROW + 1
    sheet.freeze_panes(first, 0)
    sheet.set_selection(first, 0, first, 0)
    sheet.set_landscape()
    sheet.set_paper(1)  # letter, as used in Costa Rica
    sheet.fit_to_pages(1, 0)
