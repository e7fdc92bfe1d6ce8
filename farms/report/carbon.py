"""The carbon footprint in a farm's report."""

from collections.abc import Iterator, Sequence
from math import fsum

from ...analysis.results.organisation_totals import (
    CATEGORIES,
    SCOPES,
    hot_spots,
    intensities,
    lines_of,
    settings_of,
    topic,
    total_lines,
)
from ...analysis.results.totals import co2e_by, co2e_t, psa_ha
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.names import label, vocabulary
from ...core.run import Run
from ...core.text import bilingual, join, listed, t
from ...reports.document.model import Block, Facts, Paragraph, Section
from ...reports.document.parts import limits, sentence
from ...reports.document.tables import Column, Row, Table, Value
from ...reports.document.words import NO_VALUE, Words, number, percent
from ..results.findings import single_study_lines
from ..results.gases import UNSPLIT, co2e_by_group
from ..results.ranges import Ranges
from ..results.summary import strata
from . import trend
from .caveats import TOUCHED_BY, Caveats
from .parts import CO2E_COLUMN, SHARE_COLUMN, sentences, significant, source_column

_SITE_TOTALS = ("scope_1", "scope_2", "scope_3", "gross", "removals")


def section(run: Run, ranges: Ranges, caveats: Caveats) -> Section:
    inventory = run.inventory
    parts = {
        t("farm_report.sources"): list(_sources(inventory, caveats)),
        t("farm_report.scopes"): list(_scopes(inventory, caveats)),
        t("farm_report.categories"): list(_categories(inventory)),
        t("farm_report.biogenic"): list(_biogenic(inventory)),
        t("farm_report.base_period"): list(trend.blocks(run, caveats)),
        t("farm_report.uncertainty"): [
            Paragraph(t("farm_report.uncertainty_text")),
            _ranges(ranges, caveats),
        ],
    }
    return Section(t("farm_report.carbon"), [Section(title, own) for title, own in parts.items() if own])


def _sources(inventory: Inventory, caveats: Caveats) -> Iterator[Block]:
    if not (spots := hot_spots(inventory)):
        return
    gross_t, rows = fsum(spots.values()), []
    for name, value_t in spots.items():
        title = caveats.marked(label("farm_topic", name), "single_study" if name == "crop_residue" else "")
        about = bilingual(vocabulary("farm_topic")[name]["about"])
        rows.append(Row([title, about, value_t, value_t / gross_t if gross_t else None]))
    rows.append(Row([t("farm.gross"), "", gross_t, 1.0 if gross_t else None], "total"))
    titles = [source_column(3.4), Column(t("farm_report.column_about"), 9), CO2E_COLUMN, SHARE_COLUMN]
    yield Table(t("farm_report.hot_spots_chart"), titles, rows, one_page=True)


def _scopes(inventory: Inventory, caveats: Caveats) -> Iterator[Block]:
    groups, doubted = total_lines(inventory), set(single_study_lines(inventory))
    groups["doubted"] = [line for line in groups["gross"] if line in doubted]
    groups["others"] = [line for line in groups["gross"] if line not in doubted]
    sums = {name: co2e_t(inventory, lines) for name, lines in groups.items()}

    def row(name: Words, total: str) -> Row:
        sum_t, emitted = sums[total], total not in ("removals", "net")
        share = sum_t / sums["gross"] if sum_t is not None and sums["gross"] and emitted else ""
        return Row([name, sum_t, share], "total" if total in ("gross", "net") else "body")

    if lacking := [scope for scope in SCOPES if sums[f"scope_{scope}"] is None]:
        key = "farm_report.scopes_lacking" if len(lacking) > 1 else "farm_report.scope_lacking"
        yield Paragraph(t(key, scopes=listed(lacking)))
    rows = [row(t(f"farm_report.scope_{x}"), f"scope_{x}") for x in SCOPES]
    rows.append(row(t("farm.gross"), "gross"))
    if "single_study" in caveats.texts:
        rows.append(row(caveats.marked(t("farm_report.of_which_methane"), "single_study"), "doubted"))
        rows.append(row(t("farm_report.of_which_others"), "others"))
    if groups["removals"]:
        rows.append(row(t("farm.removals"), "removals"))
        rows.append(row(caveats.marked(t("farm.net"), *TOUCHED_BY["net"]), "net"))
    titles = [Column(t("farm_report.column_total"), 6), CO2E_COLUMN, SHARE_COLUMN]
    yield Table(t("farm_report.by_scope"), titles, rows)
    yield from _sites(inventory)
    if (ratios := intensities(inventory)) and groups["gross"]:
        yield Paragraph(t("farm_report.intensity_text"))
        shown = {unit: join([significant(value), "kg CO2e"], " ") for unit, value in ratios.items()}
        yield Facts([(t(f"farm_report.per_{unit}"), words) for unit, words in shown.items()])


def _sites(inventory: Inventory) -> Iterator[Block]:
    groups = total_lines(inventory)
    by_site = {line.tags["farm_site"]: 0.0 for line in inventory.lines}
    by_site |= co2e_by(inventory, groups["gross"], lambda line: line.tags["farm_site"])
    if len(by_site) < 2:
        return
    names = sorted(by_site, key=lambda name: -by_site[name])
    if names[0] and by_site[names[0]] > by_site[names[1]]:
        yield Paragraph(t("farm_report.largest_site", site=names[0], tonnes=number(by_site[names[0]])))
    totals, rows = [total for total in _SITE_TOTALS if groups[total]], []
    for name in names:
        own = ([x for x in groups[total] if x.tags["farm_site"] == name] for total in totals)
        rows.append([name or t("farm_report.shared_rows"), *(co2e_t(inventory, x) for x in own)])
    titles = [
        Column(t("farm_report.column_site"), 2.5),
        *(Column(t(f"farm.{x}"), 1.3, "tonnes") for x in totals),
    ]
    yield Table(t("farm_report.by_site"), titles, rows)


def _categories(inventory: Inventory) -> Iterator[Block]:
    """FAO's figure 9."""
    gross = lines_of(inventory)
    if not (gases := co2e_by_group(inventory, gross)):
        return

    def cells(name: Words, lines: Sequence[Line]) -> list[Value]:
        by_gas = co2e_by_group(inventory, lines)
        return [name, *map(by_gas.get, gases), co2e_t(inventory, lines)]

    first = max(gases, key=gases.__getitem__)
    largest = t("farm_report.largest_gas", gas=first, tonnes=number(gases[first]))
    yield Paragraph(sentences(t("farm_report.categories_text"), "" if first == UNSPLIT else largest))
    rows: list[Row] = []
    for category in CATEGORIES:
        lines = lines_of(inventory, tags={"category": category})
        rows.append(Row(cells(t(f"farm_report.category_{category}"), lines), "subtotal"))
        topics = by_key(lines, topic)
        rows += (Row(cells(label("farm_topic", name), topics[name])) for name in hot_spots(inventory, lines))
    rows.append(Row(cells(t("farm.gross"), gross), "total"))
    titles = [Column(t("farm_report.unsplit") if gas == UNSPLIT else gas, 1.2, "tonnes") for gas in gases]
    has_blends = any("blend" in vocabulary("gas")[line.gas] for line in gross)
    note = sentences(
        t("farm_report.categories_note", gwp=inventory.gwp_set),
        t("farm_report.blends_note") if has_blends else "",
        t("farm_report.unsplit_note") if UNSPLIT in gases else "",
    )
    whole = Column(t("farm_report.column_sum"), 1.3, "tonnes")
    yield Table(t("farm_report.by_category"), [source_column(4.6), *titles, whole], rows, note, one_page=True)


def _biogenic(inventory: Inventory) -> Iterator[Block]:
    groups, rows = total_lines(inventory), []
    for total in ("land_co2", "removals", "biogenic_co2"):
        if lines := groups[total]:
            rows.append(Row([t(f"farm.{total}"), co2e_t(inventory, lines)], "subtotal"))
            activities = co2e_by(inventory, lines, lambda line: line.activity)
            rows += (Row([sentence(name), sum_t]) for name, sum_t in activities.items())
    paid_ha = psa_ha(inventory)
    yield Paragraph(
        sentences(
            t("farm_report.biogenic_text" if groups["biogenic_co2"] else "farm_report.no_biogenic"),
            t("farm_report.land_text") if groups["removals"] or groups["land_co2"] else "",
            "" if groups["removals"] else t("farm_report.no_removals"),
            t("farm_report.psa", area=paid_ha) if paid_ha else "",
        )
    )
    if rows:
        titles = [source_column(6), Column(t("farm_report.column_co2"), 1.3, "tonnes")]
        yield Table(t("farm_report.biogenic_table"), titles, rows)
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


def _ranges(ranges: Ranges, caveats: Caveats) -> Table:
    rows = []
    for name, found in ranges.items():
        title = t(f"farm_report.category_{name}") if name in CATEGORIES else t(f"farm.{name}")
        drawn = found.simulated
        cells = [
            caveats.marked(title, *TOUCHED_BY.get(name, ())),
            found.co2e_t,
            limits(found.expanded_pct, found.expanded_pct),
            t("farm_report.from_to", low=number(drawn.lower_t), high=number(drawn.upper_t))
            if drawn
            else NO_VALUE,
            percent(found.unstated_share, 0),
        ]
        rows.append(Row(cells, "total" if name == "gross" else "body"))
    titles = [
        Column(t("farm_report.column_total"), 3.6),
        CO2E_COLUMN,
        Column(t("farm_report.column_expanded"), 1.6, "right"),
        Column(t("farm_report.column_simulated"), 2.2, "right"),
        Column(t("farm_report.column_unstated"), 2, "right"),
    ]
    return Table(t("farm_report.uncertainty_table"), titles, rows, t("farm_report.uncertainty_note"))
