"""`nacional.html`, `nacional.xlsx` and `nacional.json`."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime

from markupsafe import Markup

from ...core.geography.places import cantons, place_name
from ...core.text import Lang, Text, join, t
from ...reports.document.model import (
    Block,
    Callout,
    Cell,
    Chart,
    Column,
    Document,
    Html,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Row,
    Section,
    Table,
    Words,
    number,
    percent,
)
from ...reports.document.plots import Bars, Series
from ...reports.formats.html import render_html
from ...reports.sheets.layout import Sheet, Styled
from ...reports.sheets.writer import write_xlsx
from ..rollup import sums as rollup
from ..rollup.result import National, national_json
from . import tables
from .map import map_html
from .tables import Form, Listing, Value

FILE_NAMES = ("nacional.html", "nacional.xlsx", "nacional.json")
_DECIMALS = {"whole": 0, "tonnes": 1, "rate": 2}
_GAPS = ("?", "NE", "◐")
_MOST_BARS = 12
_STYLE = Markup("<style>.dense th, .dense td { padding-inline: 0.3rem; }</style>")


def render_national(national: National, lang: Lang = "es") -> dict[str, bytes]:
    data = json.dumps(national_json(national, lang), indent=1, allow_nan=False).encode()
    made = (render_html(_document(national, lang)), _workbook(national, lang), data)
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


def _figures(sums: rollup.Headline) -> list[tuple[Text, float | None, Form]]:
    return [
        (t("national.territorial"), sums.territorial_t, "whole"),
        (t("national.induced"), sums.induced_t, "whole"),
        (t("national.per_capita"), sums.per_capita_t, "rate"),
    ]


def headline(sums: rollup.Headline) -> list[tuple[Text, Words]]:
    return [(name, _words(value, form)) for name, value, form in _figures(sums)]


def _unit(national: National) -> Words:
    return t("national.unit_public") if national.has_confidential else "t CO2e"


def _title(national: National) -> Text:
    return t("screen.title" if national.screening else "national.title")


def _cautions(national: National) -> list[Text]:
    count = len(national.left_out)
    return [
        *([t("screen.caution")] if national.screening else []),
        *([t("national.some_left_out", count=count)] if count else []),
        *(found.message for found in national.findings if found.prominent),
    ]


def _absent(national: National) -> Text:
    names = ", ".join(map(place_name, national.coverage.absent))
    return join([t("national.absent"), names], " ") if names else Text("", "")


def _words(value: Value, form: Form) -> Words:
    if isinstance(value, Text | str):
        return value
    return percent(value) if form == "share" else number(value, _DECIMALS.get(form))


def _blocks(listing: Listing) -> list[Block]:
    if not listing.rows:
        return [
            Paragraph(t("national.none"), label=join([listing.caption, ":"], "")),
            Paragraph(listing.note, "note"),
        ]
    columns = [Column(x.title, x.width, "left" if x.form == "text" else "right") for x in listing.headings]

    def cells(values: Sequence[Value]) -> list[Cell]:
        pairs = zip(values, listing.headings, strict=True)
        return [Cell(_words(value, heading.form), shaded=value in _GAPS) for value, heading in pairs]

    rows = [Row(cells(values)) for values in listing.rows]
    rows += [Row(cells(listing.total), "total")] if listing.total else []
    return [Table(listing.caption, columns, rows, listing.note)]


def _largest(national: National) -> Chart:
    members = tables.ranked(national)[:_MOST_BARS]
    sums = [rollup.sums_by([each], "induced", rollup.BREAKDOWNS["sector"]) for each in members]
    series = tuple(
        Series(tables.sector_name(sector), tuple(each.get(sector) for each in sums))
        for sector in sorted({sector for each in sums for sector in each})
    )
    return Chart(t("national.largest"), Bars(tuple(each.name for each in members), series, "t CO2e"))


def _document(national: National, lang: Lang) -> Document:
    covered, cautions = national.coverage, _cautions(national)
    note = t("national.coverage_note", count=covered.cantons, all=len(cantons()))
    figures = [KeyFigure(name, value, _unit(national)) for name, value in headline(national.public)]
    front: list[Block] = [
        KeyFigures([*figures, KeyFigure(t("national.coverage"), percent(covered.share), note)]),
        *([Callout(t("national.read_first"), cautions, "warning")] if cautions else []),
        Paragraph(t("national.two_totals")),
    ]
    unconverted = tables.unconverted(national)
    parts: dict[str, list[Block]] = {
        "screen.basis": [Paragraph(each) for each in national.screening],
        "national.totals": [
            x for name in rollup.BREAKDOWNS for x in _blocks(tables.by_group(national, name))
        ],
        "national.cantons": [
            Html(map_html(national, lang)),
            *([_largest(national)] if national.public.induced_t else []),
            *_blocks(tables.ranking(national)),
            *_blocks(tables.outliers(national)),
        ],
        "national.completeness": [
            *_blocks(tables.completeness(national)),
            Paragraph(_absent(national), "note"),
        ],
        "national.consistency": [
            *_blocks(tables.findings(national)),
            *_blocks(tables.waste(national)),
            *_blocks(tables.methods(national)),
            *(_blocks(unconverted) if unconverted.rows else []),
        ],
        "national.against_country": [
            *_blocks(tables.statistics(national)),
            *_blocks(tables.crosswalk(national)),
        ],
        "national.submissions": [] if national.screening else _blocks(tables.submissions(national)),
    }
    return Document(
        lang,
        _title(national),
        t("national.subtitle", year=national.year),
        front,
        [Section(t(key), blocks) for key, blocks in parts.items() if blocks],
        kicker=t("national.kicker"),
        footer=t("national.footer", gwp=national.gwp_set),
        mark=t("screen.mark") if national.screening else "",
        head=_STYLE,
    )


def _add_listing(sheet: Sheet, listing: Listing, alone: bool) -> None:
    sheet.say(listing.caption, "heading")
    sheet.header((heading.title for heading in listing.headings), frozen=alone)
    styles = [
        {"tonnes": "tonnes", "rate": "tonnes", "share": "share"}.get(x.form, "") for x in listing.headings
    ]
    for cells, whole in [
        *((row, "") for row in listing.rows),
        *[(listing.total, "total")] * bool(listing.total),
    ]:
        sheet.add(
            *(Styled(x, "alert" if x in _GAPS else style) for x, style in zip(cells, styles, strict=True)),
            style=whole,
        )
    if not listing.rows:
        sheet.say(t("national.none"))
    if listing.note:
        sheet.say(listing.note)


def _workbook(national: National, lang: Lang) -> bytes:
    summary = Sheet(t("national.totals")(lang), (56, 24, 30))
    summary.say(_title(national), "title")
    summary.say(summary_line(national))
    for caution in _cautions(national):
        summary.say(caution, "alert")
    summary.add()
    for name, value, _ in _figures(national.public):
        summary.add(name, Styled(value, "tonnes"), _unit(national), style="total")
    summary.add(t("national.coverage"), Styled(national.coverage.share, "share"), None, style="total")
    summary.add()
    for words in filter(None, (t("national.two_totals"), *national.screening, _absent(national))):
        summary.say(words)
    for name in rollup.BREAKDOWNS:
        _add_listing(summary, tables.by_group(national, name), False)
    listings = {
        "national.cantons": [tables.ranking(national)],
        "national.completeness": [tables.completeness(national)],
        "national.references": [tables.by_reference(national)],
        "national.outliers": [tables.outliers(national)],
        "national.waste": [tables.waste(national)],
        "national.methods": [tables.methods(national), tables.unconverted(national)],
        "national.statistics": [tables.statistics(national)],
        "national.ipcc": [tables.crosswalk(national)],
        "national.submissions": [] if national.screening else [tables.submissions(national)],
        "national.findings": [tables.findings(national)],
    }
    sheets = [summary]
    for key, group in listings.items():
        if group:
            sheets.append(Sheet(t(key)(lang), [7 * heading.width for heading in group[0].headings]))
            sheets[-1].frozen_columns = int(len(group[0].headings) > 12)
            if national.screening:
                sheets[-1].say(t("screen.mark"), "alert")
            for listing in group:
                _add_listing(sheets[-1], listing, len(group) == 1)
    # Dated by its newest submission, so that the same submissions give the same bytes.
    newest = max(each.digest.dated for each in national.members)
    dated = datetime(national.year, 12, 31, tzinfo=UTC) if national.screening else newest
    return write_xlsx(sheets, lang, _title(national)(lang), dated)
