"""The water footprint in a farm's report (FAO 2024, sections 3.5.3 to 3.8)."""

from collections.abc import Iterator
from math import fsum

from babel.dates import get_month_names

from ...analysis.results.organisation_totals import production
from ...core.grouping import by_key, grouped
from ...core.inventory import Inventory
from ...core.ledger import Disclosure
from ...core.run import Run
from ...core.text import LOCALES, Text, join, t
from ...core.water import INDICATORS, VOLUMES
from ...reports.document.model import Block, Chart, Paragraph, Section
from ...reports.document.parts import sentence
from ...reports.document.plots import Columns, Series
from ...reports.document.tables import Cell, Column, Row, Table
from ...reports.document.words import Words
from ..results import water
from .parts import SHARE_COLUMN, significant, source_column

_MOST_CONTRIBUTORS = 5
_LACKS = {"factor": "farm_report.lacks_factor", "content": "farm_report.lacks_content"}


def section(run: Run) -> Section:
    inventory = run.inventory
    whole = all(water.figure(inventory, code) is not None for code in INDICATORS)
    blocks: list[Block] = [Paragraph(t("farm_report.water_scope")), _indicators(run)]
    if not whole:
        blocks.append(Paragraph(t("farm_report.not_a_profile")))
    if water.parts(inventory, "scarcity_m3e"):
        blocks.append(Section(t("water.scarcity_m3e"), list(_scarcity(inventory))))
    blocks.append(Section(t("farm_report.water_hot_spots"), list(_contributors(inventory))))
    return Section(t("farm_report.water"), blocks)


def _indicators(run: Run) -> Table:
    inventory = run.inventory
    earlier = [one for one in run.earlier if one.ok and any(water.parts(one, x) for x in INDICATORS)][-2:]
    kg = production(inventory).get("kg")
    rows = []
    for code, unit in INDICATORS.items():
        value = water.figure(inventory, code)
        partial = t("farm_report.partial") if water.not_assessed(inventory, code) else ""
        cells: list[Cell | Words] = [
            t(f"water.{code}"),
            unit,
            *(significant(water.figure(x, code)) for x in earlier),
        ]
        cells.append(t("farm.not_assessed") if value is None else Cell(significant(value), partial))
        rows.append([*cells, *([significant(value and value / kg * 1000)] if kg else [])])
    years = [Column(str(one.year), 1.6, "right") for one in (*earlier, inventory)]
    titles = [Column(t("farm_report.column_indicator"), 3), Column(t("farm_report.column_unit"), 1.3), *years]
    titles += [Column(t("farm_report.column_per_tonne"), 1.8, "right")] if kg else []
    return Table(t("farm_report.water_indicators"), titles, rows, t("farm_report.water_note"))


def _month(month: str, width: str = "wide") -> Text:
    if not month:
        return t("farm_report.whole_year")
    names = (
        get_month_names("wide" if width == "wide" else "abbreviated", locale=LOCALES[x]) for x in ("es", "en")
    )
    return sentence(Text(*(each[int(month)] for each in names)))


def _scarcity(inventory: Inventory) -> Iterator[Block]:
    codes = ("consumed_m3", "scarcity_m3e", "withdrawn_m3", "withdrawn_scarcity_m3e")
    months = sorted({x.tags["month"] for x in water.parts(inventory, codes[0])}, key=lambda x: int(x or 13))

    def added(code: str, month: str) -> float | None:
        found = [x.value for x in water.parts(inventory, code) if x.tags["month"] == month]
        return fsum(found) if found else None

    yield Paragraph(t("farm_report.scarcity_text"))
    if len(months) > 1:
        series = Series(t("water.scarcity_m3e"), tuple(added("scarcity_m3e", month) for month in months))
        names = tuple(_month(x, "short") for x in months)
        yield Chart(t("farm_report.scarcity_by_month"), Columns(names, (series,), "m3e"))
    rows = [Row([_month(month), *(added(code, month) for code in codes)]) for month in months]
    rows.append(
        Row([t("farm_report.column_sum"), *(water.figure(inventory, code) for code in codes)], "total")
    )
    units = VOLUMES | INDICATORS
    titles = [Column(join([t(f"water.{code}"), f"({units[code]})"], " "), 2, "whole") for code in codes]
    note = t("water.withdrawal_partial") if water.withdrawal_is_partial(inventory) else ""
    yield Table(
        t("farm_report.water_by_month"), [Column(t("farm_report.column_month"), 2), *titles], rows, note
    )


def _name(found: Disclosure) -> Text:
    return sentence(join([found.tags["farm_site"], found.label], ": "))


def _contributors(inventory: Inventory) -> Iterator[Block]:
    rows: list[Row] = []
    for code, unit in INDICATORS.items():
        if whole := water.figure(inventory, code):
            rows.append(Row([join([t(f"water.{code}"), f"({unit})"], " ")], "heading"))
            sources = by_key(water.parts(inventory, code), _name).items()
            parts = sorted(((name, sum(x.value for x in own)) for name, own in sources), key=lambda x: -x[1])
            if rest := parts[_MOST_CONTRIBUTORS:]:
                parts = [
                    *parts[:_MOST_CONTRIBUTORS],
                    (t("farm_report.the_rest"), fsum(value for _, value in rest)),
                ]
            rows += (Row([name, significant(value), value / whole]) for name, value in parts)
    if rows:
        titles = [source_column(5), Column(t("farm_report.column_impact"), 2, "right"), SHARE_COLUMN]
        yield Table(t("farm_report.contributors"), titles, rows)
    if missing := water.not_assessed(inventory):
        table = []
        for group in grouped(missing, lambda x: (_name(x), x.unit)):
            by_indicator = grouped(group, lambda x: x.tags["indicator"])
            amount = join([significant(fsum(x.value for x in by_indicator[0])), group[0].unit], " ")
            names = join(t(f"water.{x[0].tags['indicator']}") for x in by_indicator)
            table.append([_name(group[0]), amount, names, t(_LACKS[group[0].tags["reason"]])])
        titles = [
            Column(t("farm_report.column_substance"), 3),
            Column(t("farm_report.column_amount"), 1.5, "right"),
            Column(t("farm_report.column_indicator"), 3.5),
            Column(t("farm_report.column_reason"), 2),
        ]
        yield Table(t("farm_report.not_assessed"), titles, table, t("farm_report.not_assessed_note"))
