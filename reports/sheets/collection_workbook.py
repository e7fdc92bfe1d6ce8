"""The workbook that an officer fills in: a sheet for each source, with drop-down lists and instructions."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range_abs
from xlsxwriter.worksheet import Worksheet

from ...core.geography.places import cantons, districts
from ...core.names import vocabulary
from ...core.references import references
from ...core.schema import Column, Source, source, source_names
from ...core.text import Lang, Text, t

LISTED_ROWS = 2000  # rows with a drop-down list; the readers take any number
_ALWAYS = ("distrito", "referencia", "calidad", "incertidumbre_pct", "confidencial")
_SECTOR_COLOURS = {"I": "#C98A1B", "II": "#2F6690", "III": "#7A5C99", "IV": "#6B7280", "V": "#3E7C59"}
_INK = "#17424A"


def collection_sources() -> list[Source]:
    """A canton's sources in the GPC's order, with those that can fill any sector last."""
    order = list(_SECTOR_COLOURS)
    schemas = [schema for schema in map(source, source_names()) if not schema.farm_only]
    return sorted(
        schemas, key=lambda s: (len({r.split(".")[0] for r in s.refs}) > 3, order.index(_sector(s)))
    )


def collection_workbook(
    canton: str, place_name: str, year: int, lang: Lang, already: Sequence[Text] = ()
) -> bytes:
    """`already` has a sentence for each thing that the inventory holds, and that must not be typed again."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "strings_to_formulas": False}) as book:
        styles = add_styles(book)
        schemas = collection_sources()
        guide = book.add_worksheet(t("start.instructions")(lang))
        _instructions(guide, schemas, t("start.title", place=place_name, year=year), already, styles, lang)
        sheets = [book.add_worksheet(schema.name) for schema in schemas]
        lists = Lists(book.add_worksheet(t("start.lists")(lang)))
        for sheet, schema in zip(sheets, schemas, strict=True):
            _source_sheet(sheet, schema, lists, canton, styles, lang)
    return buffer.getvalue()


_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 16, "font_color": _INK},
    "source": {"bold": True, "font_size": 13, "font_color": _INK, "underline": 1, "top": 2},
    "rule": {"top": 2, "top_color": _INK, "bold": True, "font_size": 13, "font_color": _INK},
    "wrap": {"text_wrap": True, "valign": "top"},
    "bold": {"bold": True, "valign": "top"},
    "example": {"italic": True, "font_color": "#5B6770", "align": "left", "valign": "top", "text_wrap": True},
    "required": {"bold": True, "font_color": "white", "bg_color": _INK},
    "optional": {"font_color": _INK, "bg_color": "#DCE9EB"},
    "text": {"num_format": "@"},  # or Excel would make a date of the fertiliser grade 10-30-10
}


def add_styles(book: xlsxwriter.Workbook) -> dict[str, Any]:
    return {name: book.add_format(style) for name, style in _STYLES.items()}


class Lists:
    """The hidden sheet behind the drop-down lists: one column for each distinct list."""

    def __init__(self, sheet: Worksheet) -> None:
        sheet.hide()
        self.sheet = sheet
        self.positions: dict[tuple[str, ...], int] = {}

    def range_of(self, options: tuple[str, ...]) -> str:
        if options not in self.positions:
            self.positions[options] = len(self.positions)
            self.sheet.write_column(0, self.positions[options], options)
        at = self.positions[options]
        return f"={self.sheet.name}!{xl_range_abs(0, at, len(options) - 1, at)}"


def _sector(schema: Source) -> str:
    return schema.refs[0].split(".")[0]


def form_columns(schema: Source) -> list[Column]:
    """The columns that a canton's form offers, in order."""
    first = ["anio", *(["mes"] if schema.monthly else []), *(["canton"] if schema.inbound else [])]
    names = list(schema.columns)
    own = [name for name in names[: names.index("anio")] if not schema.columns[name].farm_only]
    return [schema.columns[name] for name in dict.fromkeys([*first, *own, *_ALWAYS])]


def is_needed(schema: Source, column: Column) -> bool:
    return column.required or any(column.name == group[0] for group in schema.one_of)


def column_options(schema: Source, column: Column, canton: str, lang: Lang) -> tuple[str, ...]:
    match column.type:
        case "name" if column.vocabulary:
            entries = vocabulary(column.vocabulary).entries.items()
            # The readers know totals and vague names only to say why they cannot be used.
            return tuple(
                entry[lang]
                for name, entry in entries
                if not (name == "total" or entry.get("vague") or entry.get("kind") == "refused")
            )
        case "unit":
            units = vocabulary("unit").entries.values()
            return tuple(unit[lang] for unit in units if unit["dimension"] in schema.dimensions)
        case "flag":
            return (t("start.yes")(lang), "no")
        case "canton":
            return tuple(sorted(place.name for place in cantons().values()))
        case "district":
            return tuple(district.name for district in districts(canton).values())
        case "reference":
            return tuple(references())
    return ()


def _source_sheet(
    sheet: Worksheet, schema: Source, lists: Lists, canton: str, styles: dict[str, Any], lang: Lang
) -> None:
    sheet.set_tab_color(_SECTOR_COLOURS[_sector(schema)])
    sheet.freeze_panes(1, 0)
    for at, column in enumerate(form_columns(schema)):
        header, options = column.label(lang), column_options(schema, column, canton, lang)
        width = min(34, max(12, len(header) + 3, *map(len, options)))
        sheet.set_column(at, at, width, styles["text"] if column.type == "text" else None)
        sheet.write_string(0, at, header, styles["required" if is_needed(schema, column) else "optional"])
        rule = entry_rule(header, column.help(lang), options, lists)
        sheet.data_validation(1, at, LISTED_ROWS, at, rule)


def entry_rule(title: str, help_text: str, options: tuple[str, ...], lists: Lists) -> dict[str, Any]:
    """The note that Excel shows beside a cell, and its drop-down list if it has options."""
    rule = {"input_title": title[:32], "input_message": help_text[:255]}  # the limits are Excel's
    if not options:
        return rule | {"validate": "any"}
    # Only a warning, since the readers know more spellings than the list shows.
    return rule | {"validate": "list", "source": lists.range_of(options), "error_type": "warning"}


def _instructions(
    sheet: Worksheet,
    schemas: list[Source],
    title: Text,
    already: Sequence[Text],
    styles: dict[str, Any],
    lang: Lang,
) -> None:
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, 26)
    sheet.set_column(1, 1, 78)
    sheet.set_column(2, 2, 26)
    sheet.write_string(0, 0, title(lang), styles["title"])
    row = 2
    for heading, words in (("start.how", "start.how_text"), ("start.blank", "start.blank_text")):
        sheet.write_string(row, 0, t(heading)(lang), styles["bold"])
        sheet.write_string(row, 1, t(words)(lang), styles["wrap"])
        row += 1
    if already:
        sheet.write_string(row + 1, 0, t("letters.already")(lang), styles["bold"])
        row += 2
    for sentence in already:
        sheet.write_string(row, 1, sentence(lang), styles["wrap"])
        row += 1
    for schema in schemas:
        row += 1
        sheet.write_url(row, 0, f"internal:'{schema.name}'!A2", styles["source"], schema.name)
        sheet.write_row(row, 1, [schema.label(lang), t("start.example")(lang)], styles["rule"])
        row += 1
        for name, words, example, bold in _described(schema, lang):
            sheet.write_string(row, 0, name, styles["bold" if bold else "wrap"])
            sheet.write_string(row, 1, words, styles["wrap"])
            sheet.write(row, 2, example, styles["example"])
            row += 1


def _described(schema: Source, lang: Lang) -> Iterator[tuple[str, str, Any, bool]]:
    yield t("start.what")(lang), schema.help(lang), None, True
    yield t("start.whom")(lang), schema.actors(lang), None, True
    example = schema.examples[0] if schema.examples else {}
    for column in form_columns(schema):
        if column.name not in _ALWAYS:
            value = example.get(column.name)
            shown = (t("start.yes")(lang) if value else "no") if isinstance(value, bool) else value
            needed = is_needed(schema, column)
            yield column.label(lang) + " *" * needed, column.help(lang), shown, False
