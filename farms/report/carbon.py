"""The carbon footprint in a farm's report."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from ...analysis.results.organisation_totals import (
    CATEGORIES,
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
from ...reports.document.model import (
    NO_VALUE,
    Block,
    Column,
    Facts,
    Gap,
    Paragraph,
    Row,
    Section,
    Table,
    Words,
    number,
    percent,
)
from ...reports.document.parts import sentence
from ..results.summary import strata
from .parts import columns, significant, stated, word

_GAS_GROUPS = ("CO2", "CH4", "N2O", "HFC", "HCFC", "other")


def section(run: Run) -> Section:
    inventory = run.inventory
    return Section(
        word("carbon"),
        [
            Section(word("scopes"), list(_scopes(inventory))),
            Section(word("categories"), [_categories(inventory)]),
            Section(word("biogenic"), list(_biogenic(inventory))),
            Section(word("base_period"), list(_base_period(run))),
        ],
    )


def _sum(inventory: Inventory, lines: Sequence[Line]) -> Words:
    return number(co2e_t(inventory, lines))


def _scopes(inventory: Inventory) -> Iterator[Block]:
    groups = total_lines(inventory)
    gross_t = co2e_t(inventory, groups["gross"])

    def row(name: Words, lines: Sequence[Line], style: str = "") -> Row:
        shared = lines and all(x.kind == "emission" for x in lines)
        cells = [
            name,
            _sum(inventory, lines),
            percent((co2e_t(inventory, lines) or 0.0) / gross_t) if gross_t and shared else "",
        ]
        return Row(cells, "total" if style else "body")

    rows = [row(word(name), groups[name]) for name in ("scope_1", "scope_2", "scope_3")]
    rows.append(row(t("farm.gross"), groups["gross"], "total"))
    if groups["removals"]:
        rows += [row(t("farm.removals"), groups["removals"]), row(t("farm.net"), groups["net"], "total")]
    yield Table(word("by_scope"), columns("total:6 co2e> share>"), rows, word("dash_note"))
    by_site = by_key(inventory.lines, lambda line: line.tags["farm_site"])
    if len(by_site) > 1:
        site_rows = []
        for name in by_site:
            own = [[x for x in groups[total] if x.tags["farm_site"] == name] for total in _SITE_TOTALS]
            site_rows.append([name or word("shared_rows"), *(_sum(inventory, lines) for lines in own)])
        titles = [*columns("site:2.5"), *(Column(t(f"farm.{total}"), 1.3, "right") for total in _SITE_TOTALS)]
        yield Table(word("by_site"), titles, site_rows)
    if ratios := intensities(inventory):
        yield Facts(
            [
                (word(f"per_{unit}"), join([significant(value), "kg CO2e"], " "))
                for unit, value in ratios.items()
            ]
        )
        yield Paragraph(word("intensity_note"), "note")


_SITE_TOTALS = ("scope_1", "scope_2", "scope_3", "gross", "removals")


def _gas_group(line: Line) -> str:
    return family(line.gas) if family(line.gas) in _GAS_GROUPS else "other"


def _categories(inventory: Inventory) -> Table:
    """FAO's figure 9."""
    gross = lines_of(inventory)
    gases = [group for group in _GAS_GROUPS if any(_gas_group(line) == group for line in gross)]

    def cells(name: Words, lines: Sequence[Line]) -> list[Words]:
        by_gas = ([line for line in lines if _gas_group(line) == group] for group in gases)
        return [name, *(_sum(inventory, part) for part in by_gas), _sum(inventory, lines)]

    rows: list[Row] = []
    for category in CATEGORIES:
        lines = lines_of(inventory, tags={"category": category})
        rows.append(Row(cells(word(f"category_{category}"), lines), "subtotal"))
        topics = by_key(lines, topic)
        rows += (Row(cells(label("farm_topic", name), topics[name])) for name in hot_spots(inventory, lines))
    rows.append(Row(cells(t("farm.gross"), gross), "total"))
    titles = [Column(word("other_gases") if gas == "other" else gas, 1.2, "right") for gas in gases]
    note = word("categories_note", gwp=inventory.gwp_set)
    return Table(word("by_category"), [*columns("source:4.6"), *titles, *columns("sum>")], rows, note)


def _biogenic(inventory: Inventory) -> Iterator[Block]:
    yield Paragraph(word("biogenic_text"))
    groups, rows = total_lines(inventory), []
    for total in ("land_co2", "removals", "biogenic_co2"):
        if lines := groups[total]:
            rows.append(Row([t(f"farm.{total}"), _sum(inventory, lines)], "subtotal"))
            rows += (
                Row([sentence(name), number(x)])
                for name, x in co2e_by(inventory, lines, lambda x: x.activity).items()
            )
    yield (
        Table(word("biogenic_table"), columns("source:6 co2>"), rows)
        if rows
        else Paragraph(word("no_biogenic"))
    )
    if psa_ha := sum(found.value for found in inventory.disclosures if found.code == "psa_area_ha"):
        yield Paragraph(word("psa", area=float(psa_ha)))
    if sampled := strata(inventory):
        table = []
        for (site, _, _), found in sampled.items():
            value = {code: one.value for code, one in found.items()}
            errors = (value.get(code) for code in ("stock_error_pct", "change_error_pct"))
            stock_error, change_error = (
                NO_VALUE if x is None else join(["±", percent(x / 100, 0)], "") for x in errors
            )
            table.append(
                [
                    join([site, found["plots"].label], ": "),
                    *(number(value[code], 0) for code in ("plots", "plots_needed")),
                    number(value["carbon_stock_t_ha"]),
                    stock_error,
                    number(value.get("carbon_change_t_ha_yr"), 2),
                    change_error,
                ]
            )
        titles = columns("stratum:3.2 plots> needed> stock> error> change> error>")
        target = settings_of(inventory).metodos.error_muestreo_pct
        yield Table(word("sampling"), titles, table, word("sampling_note", target=float(target)))


def _base_period(run: Run) -> Iterator[Block]:
    inventory, settings = run.inventory, settings_of(run.inventory)
    period = settings.base_period
    name = str(period[0]) if len(period) == 1 else word("mean_of", first=period[0], last=period[-1])
    yield Facts(
        [
            (word("base_period"), name),
            (word("column_reason"), stated(settings.motivo_anio_base, "motivo_anio_base")),
        ]
    )
    years = {x.year: x for x in (*run.earlier, inventory) if x.ok and x.lines}
    if missing := [str(year) for year in period if year not in years]:
        yield Gap(word("base_missing", years=", ".join(missing)))
    if len(years) < 2:
        return
    base_t = None if missing else fmean(totals(years[year])["gross"] or 0.0 for year in period)
    units = list(intensities(inventory))
    rows = []
    for year, one in years.items():
        sums, ratios = totals(one), intensities(one)
        change = percent((sums["gross"] or 0.0) / base_t - 1) if base_t else NO_VALUE
        figures = (number(sums["gross"]), change, number(sums["removals"] or None))
        rows.append([str(year), *figures, *(significant(ratios.get(unit)) for unit in units)])
    titles = [
        *columns("year:1 gross> against_base> removals>"),
        *(Column(word(f"column_per_{x}"), 1.4, "right") for x in units),
    ]
    yield Table(word("trend"), titles, rows, word("trend_note"))
    sources = {
        year: {label("farm_topic", name) for name in hot_spots(one)}
        | {x.method.label for x in lines_of(one, "removal")}
        for year, one in years.items()
    }
    if uneven := sorted(set.union(*sources.values()) - set.intersection(*sources.values())):
        yield Gap(word("uneven_years", sources=join(uneven)))
