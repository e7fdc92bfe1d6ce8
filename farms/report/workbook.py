"""A farm's `inventario.xlsx`: both footprints as live formulas, and the report's words and tables."""

from collections.abc import Iterable, Sequence

from ...analysis.results.organisation_totals import hot_spots, intensities, production, topic, total_lines
from ...analysis.results.totals import co2e_t
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.names import label
from ...core.run import Run
from ...core.text import Lang, Text, join, t
from ...core.water import INDICATORS, VOLUMES
from ...reports.document import model as document
from ...reports.document.tables import Cell, Table
from ...reports.document.words import Words, without_hints
from ...reports.sheets.formulas import Calculation
from ...reports.sheets.layout import Address, Formula, Sheet, Styled
from ...reports.sheets.workbook import LINE_COLUMNS, gwp_sheet, lines_sheet
from ...reports.sheets.writer import write_xlsx
from ..results import water

_OWN_COLUMNS = {
    "site": "farm_report.column_site",
    "scope": "farm_report.column_scope",
    "category": "farm_report.column_category",
    "source": "farm_report.column_source",
    "land": "farm_report.column_land",
}
_COLUMNS = (*LINE_COLUMNS, *_OWN_COLUMNS)


def render_farm_workbook(run: Run, report: document.Document) -> bytes:
    inventory, lang = run.inventory, report.lang
    calculation = Calculation(lang, False)
    gwps, gwp_cells = gwp_sheet(inventory, lang)
    lines = lines_sheet(inventory, lang, calculation, gwp_cells, False)
    _classify(lines, inventory.lines)
    impacts = _water(inventory, lang, calculation)
    title = t("farm_report.workbook_title", name=inventory.place.name, year=inventory.year)
    summary = Sheet(t("workbook.sheet_summary")(lang), (52, 20, 18))
    summary.say(title, "title")
    summary.say(report.footer)
    for block in without_hints(report.front):
        for notice in block.items if isinstance(block, document.Callout) else ():
            summary.say(notice, "alert")
    names = _carbon_totals(summary, inventory, lines, lang) | _water_totals(summary, inventory, impacts, lang)
    told = Sheet(t("farm_report.sheet_report")(lang), (48, 30, 30, *[20] * 5))
    _retell(told, without_hints(report.sections))
    series = [calculation.series] if len(calculation.series.rows) > 3 else []
    rest = [told, lines, impacts, calculation.steps, *series, calculation.data, calculation.factors, gwps]
    return write_xlsx([summary, *rest], lang, title(lang), run.created, names)


def _classify(sheet: Sheet, lines: Sequence[Line]) -> None:
    """Adds to a canton's sheet of lines the columns that an organisation's totals are summed by."""
    header, *rows = sheet.rows[sheet.header_row :]
    header += (Styled(t(key), "header") for key in _OWN_COLUMNS.values())
    sheet.widths = (*sheet.widths, 18, 10, 11, 30, 12)
    for cells, line in zip(rows, lines, strict=True):
        flags = (int(line.tags["scope"]), int(line.tags["category"]))
        land = int(line.tags.get("biogenic") == "land")
        cells += (line.tags["farm_site"], *flags, label("farm_topic", topic(line)), land)


def _water(inventory: Inventory, lang: Lang, calculation: Calculation) -> Sheet:
    sheet = Sheet(t("farm_report.sheet_water")(lang), (34, 18, 40, 8, 18, 10))
    sheet.say(t("farm_report.water"), "title")
    sheet.titles(
        *("farm_report.column_indicator", "farm_report.column_site", "farm_report.column_source"),
        *("farm_report.column_month", "farm_report.column_value", "farm_report.column_unit"),
        frozen=True,
    )
    for code in (*INDICATORS, *VOLUMES):
        for found in water.parts(inventory, code):
            assert found.term
            month = found.tags.get("month")
            calculation.for_line("", join([found.label, month or ""]))
            where = (found.tags["farm_site"], found.label, int(month) if month else None)
            sheet.add(t(f"water.{code}"), *where, calculation.formula(found.term, sheet.name), found.unit)
    return sheet


def _carbon_totals(sheet: Sheet, inventory: Inventory, lines: Sheet, lang: Lang) -> dict[str, Address]:
    def sum_of(kind: str, **wanted: int | Text) -> str:
        tests = {"header.kind": label("kind", kind), **wanted}
        cells = {name: lines.column(_COLUMNS.index(name), sheet.name) for name in ("header.co2e_t", *tests)}
        written = (
            f'{cells[name]},"{x(lang)}"' if isinstance(x, Text) else f"{cells[name]},{x}"
            for name, x in tests.items()
        )
        return f"SUMIFS({cells['header.co2e_t']},{','.join(written)})"

    def add(name: Text, formula: str, value_t: float | None, style: str = "") -> Address:
        figure = None if value_t is None else Styled(Formula(formula, value_t), "tonnes")
        return Address(sheet.name, sheet.add(name, figure, "t CO2e", style=style), 1)

    if not inventory.lines:
        return {}
    formulas = {f"scope_{scope}": sum_of("emission", scope=scope) for scope in (1, 2, 3)} | {
        "gross": sum_of("emission"),
        "removals": sum_of("removal"),
        "net": f"{sum_of('emission')}+{sum_of('removal')}",
        "land_co2": sum_of("emission", land=1),
        "biogenic_co2": sum_of("biogenic"),
    }
    sums = {name: co2e_t(inventory, own) for name, own in total_lines(inventory).items()}
    sheet.say(t("farm_report.carbon"), "heading")
    names = {x: add(t(f"farm.{x}"), formulas[x], sums[x], "total" * (x == "gross")) for x in sums}
    for unit, value in intensities(inventory).items():
        ratio = f"{names['gross'].seen_from(sheet.name)}*1000/{production(inventory)[unit]!r}"
        sheet.add(t(f"farm_report.per_{unit}"), Formula(ratio, value), "kg CO2e")
    sheet.say(t("farm_report.hot_spots_chart"), "heading")
    for name, value_t in hot_spots(inventory).items():
        add(label("farm_topic", name), sum_of("emission", source=label("farm_topic", name)), value_t)
    return names


def _water_totals(sheet: Sheet, inventory: Inventory, parts: Sheet, lang: Lang) -> dict[str, Address]:
    sheet.say(t("farm_report.water"), "heading")
    names = {}
    for code, unit in (INDICATORS | VOLUMES).items():
        name, value = t(f"water.{code}"), water.figure(inventory, code)
        formula = f'SUMIFS({parts.column(4, sheet.name)},{parts.column(0, sheet.name)},"{name(lang)}")'
        figure = Styled(t("farm.not_assessed"), "right") if value is None else Formula(formula, value)
        partial = (
            t("farm_report.partial") if value is not None and water.not_assessed(inventory, code) else ""
        )
        names[code] = Address(sheet.name, sheet.add(name, figure, join([unit, partial])), 1)
    return names


def _retell(sheet: Sheet, blocks: Iterable[document.Block]) -> None:
    """The report without its charts, so that the workbook alone has the minimum content."""
    for block in blocks:
        match block:
            case document.Section():
                sheet.say(block.title, "heading")
                _retell(sheet, block.blocks)
            case document.Paragraph():
                sheet.say(join([block.label, block.text], " "))
            case document.Gap():
                sheet.say(block.text, "alert")
            case document.Bullets():
                for item in block.items:
                    sheet.say(join(["•", item], " "))
            case document.Facts():
                for name, value in block.items:
                    sheet.say(join([name, _words(value)], ": "))
            case Table():
                _retell_table(sheet, block)


def _retell_table(sheet: Sheet, table: Table) -> None:
    sheet.say(table.caption, "heading")
    sheet.header(column.title for column in table.columns)
    for row in table.styled_rows():
        pairs = ((_words(at.written(x)), at.align) for x, at in zip(row.cells, table.columns, strict=False))
        cells = (Styled(words, "right") if align == "right" else words for words, align in pairs)
        sheet.add(*cells, style="" if row.style == "body" else "total")
    sheet.say(table.note)


def _words(cell: Cell | Words) -> Words:
    return join([cell.text, cell.note], " ") if isinstance(cell, Cell) else cell
