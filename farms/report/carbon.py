"""The carbon footprint in a farm's report."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from ...analysis.results.organisation_totals import (
    CATEGORIES,
    SCOPES,
    hot_spots,
    intensities,
    lines_of,
    settings_of,
    topic,
    total_lines,
    totals,
)
from ...analysis.results.totals import co2e_by, co2e_t
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.names import label
from ...core.quantities.gases import family
from ...core.run import Run
from ...core.text import join, t
from ...reports.document.model import Block, Facts, Gap, Paragraph, Section
from ...reports.document.parts import sentence
from ...reports.document.tables import Column, Row, Table, Value
from ...reports.document.words import NO_VALUE, Words, percent
from ..results.summary import strata
from .parts import CO2E_COLUMN, SHARE_COLUMN, significant, source_column, stated

_GAS_GROUPS = ("CO2", "CH4", "N2O", "HFC", "HCFC", "other")


def section(run: Run) -> Section:
    inventory = run.inventory
    return Section(
        t("farm_report.carbon"),
        [
            Section(t("farm_report.scopes"), list(_scopes(inventory))),
            Section(t("farm_report.categories"), [_categories(inventory)]),
            Section(t("farm_report.biogenic"), list(_biogenic(inventory))),
            Section(t("farm_report.base_period"), list(_base_period(run))),
        ],
    )


def _scopes(inventory: Inventory) -> Iterator[Block]:
    groups = total_lines(inventory)
    gross_t = co2e_t(inventory, groups["gross"])

    def row(name: Words, total: str) -> Row:
        sum_t, emitted = co2e_t(inventory, groups[total]), all(x.kind == "emission" for x in groups[total])
        share = sum_t / gross_t if sum_t is not None and gross_t and emitted else ""
        return Row([name, sum_t, share], "total" if total in ("gross", "net") else "body")

    rows = [row(t(f"farm_report.scope_{x}"), f"scope_{x}") for x in SCOPES]
    rows.append(row(t("farm.gross"), "gross"))
    if groups["removals"]:
        rows += [row(t("farm.removals"), "removals"), row(t("farm.net"), "net")]
    titles = [Column(t("farm_report.column_total"), 6), CO2E_COLUMN, SHARE_COLUMN]
    yield Table(t("farm_report.by_scope"), titles, rows, t("farm_report.dash_note"))
    by_site = by_key(inventory.lines, lambda line: line.tags["farm_site"])
    if len(by_site) > 1:
        site_rows = []
        for name in by_site:
            own = ([x for x in groups[total] if x.tags["farm_site"] == name] for total in _SITE_TOTALS)
            site_rows.append([name or t("farm_report.shared_rows"), *(co2e_t(inventory, x) for x in own)])
        titles = [
            Column(t("farm_report.column_site"), 2.5),
            *(Column(t(f"farm.{total}"), 1.3, "tonnes") for total in _SITE_TOTALS),
        ]
        yield Table(t("farm_report.by_site"), titles, site_rows)
    if ratios := intensities(inventory):
        shown = {unit: join([significant(value), "kg CO2e"], " ") for unit, value in ratios.items()}
        yield Facts([(t(f"farm_report.per_{unit}"), words) for unit, words in shown.items()])
        yield Paragraph(t("farm_report.intensity_note"), "note")


_SITE_TOTALS = ("scope_1", "scope_2", "scope_3", "gross", "removals")


def _gas_group(line: Line) -> str:
    return family(line.gas) if family(line.gas) in _GAS_GROUPS else "other"


def _categories(inventory: Inventory) -> Table:
    """FAO's figure 9."""
    gross = lines_of(inventory)
    gases = [group for group in _GAS_GROUPS if any(_gas_group(line) == group for line in gross)]

    def cells(name: Words, lines: Sequence[Line]) -> list[Value]:
        by_gas = ([line for line in lines if _gas_group(line) == group] for group in gases)
        return [name, *(co2e_t(inventory, part) for part in by_gas), co2e_t(inventory, lines)]

    rows: list[Row] = []
    for category in CATEGORIES:
        lines = lines_of(inventory, tags={"category": category})
        rows.append(Row(cells(t(f"farm_report.category_{category}"), lines), "subtotal"))
        topics = by_key(lines, topic)
        rows += (Row(cells(label("farm_topic", name), topics[name])) for name in hot_spots(inventory, lines))
    rows.append(Row(cells(t("farm.gross"), gross), "total"))
    titles = [Column(t("farm_report.other_gases") if gas == "other" else gas, 1.2, "tonnes") for gas in gases]
    note = t("farm_report.categories_note", gwp=inventory.gwp_set)
    whole = Column(t("farm_report.column_sum"), 1.3, "tonnes")
    return Table(t("farm_report.by_category"), [source_column(4.6), *titles, whole], rows, note)


def _biogenic(inventory: Inventory) -> Iterator[Block]:
    yield Paragraph(t("farm_report.biogenic_text"))
    groups, rows = total_lines(inventory), []
    for total in ("land_co2", "removals", "biogenic_co2"):
        if lines := groups[total]:
            rows.append(Row([t(f"farm.{total}"), co2e_t(inventory, lines)], "subtotal"))
            activities = co2e_by(inventory, lines, lambda line: line.activity)
            rows += (Row([sentence(name), sum_t]) for name, sum_t in activities.items())
    titles = [source_column(6), Column(t("farm_report.column_co2"), 1.3, "tonnes")]
    table = Table(t("farm_report.biogenic_table"), titles, rows)
    yield table if rows else Paragraph(t("farm_report.no_biogenic"))
    if psa_ha := sum(found.value for found in inventory.disclosures if found.code == "psa_area_ha"):
        yield Paragraph(t("farm_report.psa", area=float(psa_ha)))
    if strata(inventory):
        yield _sampling(inventory)


def _sampling(inventory: Inventory) -> Table:
    def error(pct: float | None) -> Words:
        return NO_VALUE if pct is None else join(["±", percent(pct / 100, 0)], "")

    rows = []
    for (site, _, _), found in strata(inventory).items():
        value = {code: one.value for code, one in found.items()}
        name = join([site, found["plots"].label], ": ")
        stock = value["carbon_stock_t_ha"], error(value.get("stock_error_pct"))
        change = value.get("carbon_change_t_ha_yr"), error(value.get("change_error_pct"))
        rows.append([name, value["plots"], value["plots_needed"], *stock, *change])
    titles = [
        Column(t("farm_report.column_stratum"), 3.2),
        Column(t("farm_report.column_plots"), 1.3, "whole"),
        Column(t("farm_report.column_needed"), 1.3, "whole"),
        Column(t("farm_report.column_stock"), 1.3, "tonnes"),
        Column(t("farm_report.column_error"), 1.3, "right"),
        Column(t("farm_report.column_change"), 1.3, "rate"),
        Column(t("farm_report.column_error"), 1.3, "right"),
    ]
    note = t("farm_report.sampling_note", target=float(settings_of(inventory).metodos.error_muestreo_pct))
    return Table(t("farm_report.sampling"), titles, rows, note)


def _base_period(run: Run) -> Iterator[Block]:
    inventory, settings = run.inventory, settings_of(run.inventory)
    period = settings.base_period
    name = str(period[0]) if len(period) == 1 else t("farm_report.mean_of", first=period[0], last=period[-1])
    reason = stated(settings.motivo_anio_base, "motivo_anio_base")
    yield Facts([(t("farm_report.base_period"), name), (t("farm_report.column_reason"), reason)])
    years = {x.year: x for x in (*run.earlier, inventory) if x.ok and x.lines}
    if missing := [str(year) for year in period if year not in years]:
        yield Gap(t("farm_report.base_missing", years=", ".join(missing)))
    if len(years) < 2:
        return
    base_t = None if missing else fmean(totals(years[year])["gross"] or 0.0 for year in period)
    units = list(intensities(inventory))
    rows = []
    for year, one in years.items():
        sums, ratios = totals(one), intensities(one)
        change = (sums["gross"] or 0.0) / base_t - 1 if base_t else None
        figures = (sums["gross"], change, sums["removals"] or None)
        rows.append([str(year), *figures, *(significant(ratios.get(unit)) for unit in units)])
    titles = [
        Column(t("farm_report.column_year"), 1),
        Column(t("farm_report.column_gross"), 1.3, "tonnes"),
        Column(t("farm_report.column_against_base"), 1.3, "share"),
        Column(t("farm_report.column_removals"), 1.3, "tonnes"),
        *(Column(t(f"farm_report.column_per_{x}"), 1.4, "right") for x in units),
    ]
    yield Table(t("farm_report.trend"), titles, rows, t("farm_report.trend_note"))
    sources = {
        year: {label("farm_topic", name) for name in hot_spots(one)}
        | {x.method.label for x in lines_of(one, "removal")}
        for year, one in years.items()
    }
    if uneven := sorted(set.union(*sources.values()) - set.intersection(*sources.values())):
        yield Gap(t("farm_report.uneven_years", sources=join(uneven)))
