"""The water footprint in a farm's report (FAO 2024, sections 3.5.3 to 3.8)."""

from collections.abc import Iterator
from math import fsum

from babel.dates import get_month_names

from ...analysis.results.organisation_totals import production
from ...core.grouping import grouped
from ...core.inventory import Inventory
from ...core.ledger import Disclosure
from ...core.run import Run
from ...core.text import LOCALES, Text, join, t
from ...core.water import INDICATORS, VOLUMES
from ...reports.document.model import (
    Block,
    Cell,
    Chart,
    Column,
    Paragraph,
    Row,
    Section,
    Table,
    Words,
    number,
    percent,
)
from ...reports.document.parts import sentence
from ...reports.document.plots import Columns, Series
from ..results import water
from .parts import columns, largest_first, significant, word

_MOST_CONTRIBUTORS = 5


def section(run: Run) -> Section:
    inventory = run.inventory
    whole = all(water.figure(inventory, code) is not None for code in INDICATORS)
    blocks: list[Block] = [Paragraph(word("water_scope")), _indicators(run)]
    if not whole:
        blocks.append(Paragraph(word("not_a_profile")))
    if water.parts(inventory, "scarcity_m3e"):
        blocks.append(Section(t("water.scarcity_m3e"), list(_scarcity(inventory))))
    blocks.append(Section(word("water_hot_spots"), list(_contributors(inventory))))
    return Section(word("water"), blocks)


def _indicators(run: Run) -> Table:
    inventory = run.inventory
    earlier = [one for one in run.earlier if one.ok and any(water.parts(one, x) for x in INDICATORS)][-2:]
    kg = production(inventory).get("kg")
    rows = []
    for code, unit in INDICATORS.items():
        value = water.figure(inventory, code)
        partial = word("partial") if water.not_assessed(inventory, code) else ""
        cells: list[Cell | Words] = [
            t(f"water.{code}"),
            unit,
            *(significant(water.figure(x, code)) for x in earlier),
        ]
        cells.append(t("farm.not_assessed") if value is None else Cell(significant(value), partial))
        rows.append([*cells, *([significant(value and value / kg * 1000)] if kg else [])])
    years = [Column(str(one.year), 1.6, "right") for one in (*earlier, inventory)]
    titles = [*columns("indicator:3 unit"), *years, *(columns("per_tonne:1.8>") if kg else [])]
    return Table(word("water_indicators"), titles, rows, word("water_note"))


def _month(month: str, width: str = "wide") -> Text:
    if not month:
        return word("whole_year")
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

    yield Paragraph(word("scarcity_text"))
    if len(months) > 1:
        series = Series(t("water.scarcity_m3e"), tuple(added("scarcity_m3e", month) for month in months))
        yield Chart(
            word("scarcity_by_month"), Columns(tuple(_month(x, "short") for x in months), (series,), "m3e")
        )
    rows = [Row([_month(month), *(number(added(code, month), 0) for code in codes)]) for month in months]
    rows.append(
        Row([word("column_sum"), *(number(water.figure(inventory, code), 0) for code in codes)], "total")
    )
    units = VOLUMES | INDICATORS
    titles = [Column(join([t(f"water.{code}"), f"({units[code]})"], " "), 2, "right") for code in codes]
    note = t("water.withdrawal_partial") if water.withdrawal_is_partial(inventory) else ""
    yield Table(word("water_by_month"), [*columns("month:2"), *titles], rows, note)


def _name(found: Disclosure) -> Text:
    return sentence(join([found.tags["farm_site"], found.label], ": "))


def _contributors(inventory: Inventory) -> Iterator[Block]:
    rows: list[Row] = []
    for code, unit in INDICATORS.items():
        if whole := water.figure(inventory, code):
            rows.append(Row([join([t(f"water.{code}"), f"({unit})"], " ")], "heading"))
            parts = largest_first((_name(found), found.value) for found in water.parts(inventory, code))
            if rest := parts[_MOST_CONTRIBUTORS:]:
                parts = [*parts[:_MOST_CONTRIBUTORS], (word("the_rest"), fsum(value for _, value in rest))]
            rows += (Row([name, significant(value), percent(value / whole)]) for name, value in parts)
    if rows:
        yield Table(word("contributors"), columns("source:5 impact:2> share>"), rows)
    if missing := water.not_assessed(inventory):
        table = []
        for group in grouped(missing, lambda x: (_name(x), x.unit)):
            by_indicator = grouped(group, lambda x: x.tags["indicator"])
            amount = join([significant(fsum(x.value for x in by_indicator[0])), group[0].unit], " ")
            names = join(t(f"water.{x[0].tags['indicator']}") for x in by_indicator)
            table.append([_name(group[0]), amount, names, word(f"lacks_{group[0].tags['reason']}")])
        yield Table(
            word("not_assessed"),
            columns("substance:3 amount:1.5> indicator:3.5 reason:2"),
            table,
            word("not_assessed_note"),
        )
