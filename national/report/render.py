"""`nacional.html`, `nacional.xlsx` and `nacional.json`."""

import json
from collections.abc import Iterator

from markupsafe import Markup

from ...core.geography.places import cantons, place_name
from ...core.text import Lang, Text, join, t
from ...reports.document.glossary import with_glossary
from ...reports.document.model import (
    Block,
    Callout,
    Chart,
    Document,
    Html,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Section,
)
from ...reports.document.plots import Bars, Series
from ...reports.document.tables import Cell, Column, Table, Value
from ...reports.document.words import Words, number, percent, rounded
from ...reports.formats.html import render_html
from ...reports.sheets.layout import Sheet, Styled
from ...reports.sheets.writer import write_xlsx
from ..rollup import sums as rollup
from ..rollup.result import National, national_json
from . import estimates, tables
from .map import largest_source_map, per_person_map

FILE_NAMES = ("nacional.html", "nacional.xlsx", "nacional.json")
_SHEET_STYLES = {"tonnes": "tonnes", "rate": "tonnes", "share": "share"}
_MOST_BARS = 12
_STYLE = Markup("<style>.dense th, .dense td { padding-inline: 0.3rem; }</style>")


def render_national(national: National, lang: Lang = "es") -> dict[str, bytes]:
    data = json.dumps(national_json(national, lang), indent=1, allow_nan=False).encode()
    made = (render_html(with_glossary(_document(national, lang))), _workbook(national, lang), data)
    return dict(zip(FILE_NAMES, made, strict=True))


def summary_line(national: National) -> Text:
    covered = national.coverage
    return t(
        "national.summary",
        year=national.year,
        count=covered.cantons,
        all=len(cantons()),
        share=percent(covered.share),
        gwp=national.gwp_set,
    )


def _figures(sums: rollup.Headline) -> list[tuple[Text, float | None, int]]:
    """Each with its name and its decimals."""
    return [
        (t("national.territorial"), sums.territorial_t, 0),
        (t("national.induced"), sums.induced_t, 0),
        (t("national.per_capita"), sums.per_capita_t, 2),
    ]


def headline(sums: rollup.Headline) -> list[tuple[Text, Words]]:
    return [(name, number(value, decimals)) for name, value, decimals in _figures(sums)]


def _unit(national: National) -> Words:
    return t("national.unit_public") if national.has_confidential else "t CO2e"


def _title(national: National) -> Text:
    return t("screen.title" if national.screening else "national.title")


def _cautions(national: National) -> list[Text]:
    count = len(national.left_out)
    return [
        *([t("national.some_left_out", count=count)] if count else []),
        *(found.message for found in national.findings if found.prominent),
        *(estimates.cautions(national) if national.estimates else []),
    ]


def _absent(national: National) -> Text:
    names = ", ".join(map(place_name, national.coverage.absent))
    return join([t("national.absent"), names], " ") if names else Text("", "")


def _is_empty(table: Table) -> bool:
    return all(row.style == "total" for row in table.styled_rows())


def _blocks(*shown: Table) -> Iterator[Block]:
    for table in shown:
        if _is_empty(table):
            yield Paragraph(t("national.none"), label=join([table.caption, ":"], ""))
            yield Paragraph(table.note, "note")
        else:
            yield table


def _largest(national: National) -> Chart:
    members = tables.ranked(national)[:_MOST_BARS]
    sums = [rollup.sums_by([each], "induced", rollup.BREAKDOWNS["sector"]) for each in members]
    series = tuple(
        Series(tables.sector_name(sector), tuple(each.get(sector) for each in sums))
        for sector in sorted({sector for each in sums for sector in each})
    )
    return Chart(t("national.largest"), Bars(tuple(each.name for each in members), series, "t CO2e"))


def _front(national: National) -> list[Block]:
    covered, cautions = national.coverage, _cautions(national)
    note = t("national.coverage_note", count=covered.cantons, all=len(cantons()))
    figures = [KeyFigure(name, value, _unit(national)) for name, value in headline(national.public)]
    figures.append(KeyFigure(t("national.coverage"), percent(covered.share), note))
    ranges = [
        KeyFigure(name, estimates.range_words(x), "t CO2e", t("screen.about", figure=rounded(x.estimate_t)))
        for name, x in (estimates.headline(national) if national.estimates else ())
    ]
    return [
        *([Paragraph(t("screen.reported"), "lead")] if national.filled else []),
        *([] if national.screening else [KeyFigures(figures)]),
        *([Paragraph(t("screen.with_estimates"), "lead")] if national.filled else []),
        *([KeyFigures(ranges)] if ranges else []),
        *([Callout(t("national.read_first"), cautions, "warning")] if cautions else []),
        *([] if national.screening else [Paragraph(t("national.two_totals"))]),
    ]


def _estimate_sections(national: National, lang: Lang) -> list[Section]:
    maps = [Html(draw(national, lang)) for draw in (per_person_map, largest_source_map) if national.screening]
    parts: dict[str, list[Block]] = {
        "screen.sectors": [estimates.by_sector(national), estimates.sector_chart(national)],
        "screen.cantons": [*maps, estimates.by_canton(national)],
        "screen.accuracy": [estimates.pilots(national), estimates.edgar(national)],
        "screen.basis": [estimates.statistics(national), estimates.drivers(national)],
    }
    return [Section(t(key), blocks) for key, blocks in parts.items()]


def _reported_sections(national: National, lang: Lang) -> list[Section]:
    unconverted = tables.unconverted(national)
    parts: dict[str, list[Block]] = {
        "national.totals": [*_blocks(*(tables.by_group(national, name) for name in rollup.BREAKDOWNS))],
        "national.cantons": [
            Html(per_person_map(national, lang)),
            *([_largest(national)] if national.public.induced_t else []),
            *_blocks(tables.ranking(national), tables.outliers(national)),
        ],
        "national.completeness": [
            *_blocks(tables.completeness(national)),
            Paragraph(_absent(national), "note"),
        ],
        "national.consistency": [
            *_blocks(tables.findings(national), tables.waste(national), tables.methods(national)),
            *([unconverted] if unconverted.rows else []),
        ],
        "national.against_country": [*_blocks(tables.statistics(national), tables.crosswalk(national))],
        "national.submissions": [*_blocks(tables.submissions(national))],
    }
    return [Section(t(key), blocks) for key, blocks in parts.items()]


def _document(national: National, lang: Lang) -> Document:
    sections = (_estimate_sections if national.screening else _reported_sections)(national, lang)
    if national.filled:
        sections.append(Section(t("screen.unreported_section"), _estimate_sections(national, lang)))
    return Document(
        lang,
        _title(national),
        t("national.subtitle", year=national.year),
        _front(national),
        sections,
        kicker=t("national.kicker"),
        footer=t("national.footer", gwp=national.gwp_set),
        mark=t("screen.mark") if national.screening else "",
        head=_STYLE,
    )


def _add_table(sheet: Sheet, table: Table, alone: bool) -> None:
    def styled(value: Value, column: Column) -> Styled:
        if isinstance(value, Cell):
            return Styled(join([value.text, value.note], ": "), "alert" if value.shaded else "")
        return Styled(value, _SHEET_STYLES.get(column.form, ""))

    sheet.say(table.caption, "heading")
    sheet.header((column.title for column in table.columns), frozen=alone)
    for row in table.styled_rows():
        sheet.add(*map(styled, row.cells, table.columns), style="" if row.style == "body" else "total")
    if _is_empty(table):
        sheet.say(t("national.none"))
    if table.note:
        sheet.say(table.note)


def _summary(national: National, lang: Lang) -> Sheet:
    summary = Sheet(t("national.totals")(lang), (56, 24, 30))
    summary.say(_title(national), "title")
    summary.say(summary_line(national))
    for caution in _cautions(national):
        summary.say(caution, "alert")
    summary.add()
    if not national.screening:
        for name, value, _ in _figures(national.public):
            summary.add(name, Styled(value, "tonnes"), _unit(national), style="total")
        summary.add(t("national.coverage"), Styled(national.coverage.share, "share"), None, style="total")
        summary.add()
    for name, figure in estimates.headline(national) if national.estimates else ():
        summary.add(name, estimates.range_words(figure), "t CO2e")
    if not national.screening:
        for words in filter(None, (t("national.two_totals"), _absent(national))):
            summary.say(words)
        for name in rollup.BREAKDOWNS:
            _add_table(summary, tables.by_group(national, name), False)
    return summary


def _reported_tables(national: National) -> dict[str, list[Table]]:
    return {
        "national.cantons": [tables.ranking(national)],
        "national.completeness": [tables.completeness(national)],
        "national.references": [tables.by_reference(national)],
        "national.outliers": [tables.outliers(national)],
        "national.waste": [tables.waste(national)],
        "national.methods": [tables.methods(national), tables.unconverted(national)],
        "national.statistics": [tables.statistics(national)],
        "national.ipcc": [tables.crosswalk(national)],
        "national.submissions": [tables.submissions(national)],
    }


def _estimate_tables(national: National) -> dict[str, list[Table]]:
    return {
        "screen.sectors": [estimates.by_sector(national)],
        "screen.cantons": [estimates.by_canton(national)],
        "screen.sheet_detail": [estimates.by_canton_and_sector(national)],
        "screen.sheet_pilots": [estimates.pilots(national)],
        "screen.sheet_edgar": [estimates.edgar(national)],
        "screen.basis": [estimates.statistics(national), estimates.drivers(national)],
    }


def _workbook(national: National, lang: Lang) -> bytes:
    reported = {} if national.screening else _reported_tables(national)
    estimated = _estimate_tables(national) if national.estimates else {}
    sheets = [_summary(national, lang)]
    for key, group in (reported | {"national.findings": [tables.findings(national)]} | estimated).items():
        sheets.append(Sheet(t(key)(lang), [7 * column.width for column in group[0].columns]))
        sheets[-1].frozen_columns = int(len(group[0].columns) > 12)
        if key in estimated:
            sheets[-1].say(t("screen.mark"), "alert")
        for table in group:
            _add_table(sheets[-1], table, len(group) == 1)
    # Dated by its newest submission, so that the same submissions give the same bytes.
    newest = max(each.digest.dated for each in national.members)
    return write_xlsx(sheets, lang, _title(national)(lang), newest)
