"""A farm's report. It holds the minimum content of ISO 14064-1, as FAO (2024, figure 11) and Fundación
Natura (2016, table 29) list it."""

from collections.abc import Iterator

from ...analysis.results.organisation_totals import excluded, intensities, production, settings_of, totals
from ...analysis.results.totals import co2e_t
from ...core.geography.places import place_name
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.names import label
from ...core.run import Run
from ...core.schema import source
from ...core.settings.farm import FarmSettings
from ...core.text import Lang, join, t
from ...core.water import WATER_CODES
from ...reports.document.model import (
    Block,
    Callout,
    Document,
    Facts,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Section,
)
from ...reports.document.parts import findings_table, long_date, sentence
from ...reports.document.tables import Column, Table
from ...reports.document.words import NO_VALUE, Words, number, percent
from ..results import water
from . import carbon as farm_carbon
from . import methods as farm_methods
from . import reduction as farm_reduction
from . import water as farm_water
from .parts import CO2E_COLUMN, significant, source_column, stated

_EXCLUDED = {
    "boundary": "farm_report.excluded_boundary",
    "residue_methane": "farm_report.excluded_residue_methane",
    "indirect_removal": "farm_report.excluded_indirect_removal",
}


def farm_report(run: Run, lang: Lang) -> Document:
    inventory = run.inventory
    settings = settings_of(inventory)
    carbon = [farm_carbon.section(run)] if inventory.lines else []
    waters = [farm_water.section(run)] if _has_water(inventory) else []
    subject = "farm_report.water" if waters else "farm_report.carbon"
    stamp = {"version": run.version, "date": long_date(run.created.date())}
    return Document(
        lang,
        settings.nombre,
        join([place_name(settings.home), str(inventory.year)], " · "),
        front=list(_front(inventory)),
        sections=[
            Section(t("farm_report.organisation"), list(_organisation(inventory))),
            *carbon,
            *waters,
            farm_reduction.section(inventory),
            *([farm_methods.uncertainty_section(inventory)] if inventory.lines else []),
            farm_methods.section(run),
            Section(t("farm_report.declaration"), list(_declaration(inventory))),
            Section(t("farm_report.findings"), [findings_table(inventory.findings)], appendix=True),
        ],
        kicker=t("farm_report.kicker" if carbon and waters else subject),
        footer=t("farm_report.footer", name=settings.nombre, year=inventory.year, **stamp),
        mark=t("report.illustrative") if settings.ilustrativo else "",
        author=settings.elaborado_por or "",
        created=run.created,
    )


def _has_water(inventory: Inventory) -> bool:
    return any(found.code in WATER_CODES for found in inventory.disclosures)


def _front(inventory: Inventory) -> Iterator[Block]:
    sums = totals(inventory)
    figures = []
    if inventory.lines:
        figures.append(KeyFigure(t("farm.gross"), number(sums["gross"]), "t CO2e"))
    if sums["removals"]:
        figures += [
            KeyFigure(t(f"farm.{name}"), number(sums[name]), "t CO2e") for name in ("removals", "net")
        ]
    for unit, value in intensities(inventory).items():
        figures.append(KeyFigure(t(f"farm_report.per_{unit}"), significant(value), "kg CO2e"))
    if (scarcity := water.figure(inventory, "scarcity_m3e")) is not None:
        figures = [*figures[:3], KeyFigure(t("farm_report.water_scarcity"), number(scarcity, 0), "m3e")]
    if figures:
        yield KeyFigures(figures[:4])
    if settings_of(inventory).ilustrativo:
        yield Callout(t("report.illustrative"), [t("farm_report.made_up")], "warning")
    if notices := [sentence(found.message) for found in inventory.findings if found.prominent]:
        yield Callout(t("farm_report.take_note"), notices, "warning")
    if sums["gross"]:
        yield farm_reduction.hot_spot_chart(inventory)


def _organisation(inventory: Inventory) -> Iterator[Block]:
    settings = settings_of(inventory)
    output = [t(f"farm_report.of_{unit}", amount=amount) for unit, amount in production(inventory).items()]
    responsible = join([settings.elaborado_por or "", settings.contacto or ""])
    yield Facts(
        [
            (t("farm_report.description"), stated(settings.descripcion, "descripcion")),
            (t("farm_report.responsible"), stated(responsible, "elaborado_por")),
            (t("farm_report.period"), t("farm_report.calendar_year", year=inventory.year)),
            (t("farm_report.production"), stated(join(output, "; "), "[produccion]")),
            (t("farm_report.consolidation"), sentence(label("consolidation", settings.consolidacion))),
            (t("farm_report.evidence"), stated(settings.limites, "limites")),
        ]
    )
    if settings.sitio:
        yield _sites(settings)
    yield Paragraph(t("farm_report.significance"), label=t("farm_report.report_boundary"))
    yield _exclusions(inventory)


def _sites(settings: FarmSettings) -> Table:
    rows = []
    for site in settings.sitio:
        controls = (site.control_financiero, site.control_operacional)
        held = (t("farm_report.yes" if x else "farm_report.no") for x in controls)
        equity, reported = percent(site.participacion, 0), percent(site.share(settings.consolidacion), 0)
        rows.append([site.nombre, place_name(site.canton or settings.home), equity, *held, reported])
    titles = [
        Column(t("farm_report.column_site"), 2),
        Column(t("farm_report.column_canton"), 2),
        Column(t("farm_report.column_equity"), 1.3, "right"),
        Column(t("farm_report.column_financial"), 1.3, "right"),
        Column(t("farm_report.column_operational"), 1.3, "right"),
        Column(t("farm_report.column_reported"), 1.3, "right"),
    ]
    return Table(t("farm_report.sites"), titles, rows)


def _exclusions(inventory: Inventory) -> Block:
    if not (lines := excluded(inventory)):
        return Paragraph(t("farm_report.no_exclusions"))
    reasons = {entry.fuente: entry.motivo for entry in settings_of(inventory).exclusion}
    rows = []

    def subject(line: Line) -> tuple[str, str]:
        why = line.tags["excluded"]
        return why, line.tags["farm_site"] if why == "boundary" else line.source

    for (why, what), group in by_key(lines, subject).items():
        name: Words = what if why == "boundary" else source(what).label
        reason = reasons[what] if why == "source" else t(_EXCLUDED[why])
        left_out_t = co2e_t(inventory, (x for x in group if x.kind != "biogenic"))
        rows.append([name, reason, left_out_t or 0.0])  # biogenic CO2 alone would add nothing
    titles = [source_column(2), Column(t("farm_report.column_reason"), 5), CO2E_COLUMN]
    return Table(t("farm_report.exclusions"), titles, rows)


def _declaration(inventory: Inventory) -> Iterator[Block]:
    settings, sums = settings_of(inventory), totals(inventory)
    if inventory.lines:
        values = {"name": settings.nombre, "year": inventory.year, "gross": number(sums["gross"])}
        yield Paragraph(t("farm_report.statement", **values))
    if _has_water(inventory):
        yield Paragraph(t("farm_report.water_statement"))
    yield Facts(
        [
            (t("farm_report.verification"), settings.verificacion or t("farm_report.not_verified")),
            (t("farm_report.signature"), settings.elaborado_por or NO_VALUE),
        ]
    )
