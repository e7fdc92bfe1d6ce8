"""A farm's report. It holds the minimum content of ISO 14064-1, as FAO (2024, figure 11) and Fundación
Natura (2016, table 29) list it."""

from collections.abc import Iterator

from ...analysis.results.organisation_totals import excluded, intensities, production, settings_of, totals
from ...analysis.results.totals import co2e_t
from ...core.geography.places import place_name
from ...core.grouping import grouped
from ...core.inventory import Inventory
from ...core.names import label
from ...core.run import Run
from ...core.schema import source
from ...core.settings.farm import FarmSettings
from ...core.text import Lang, join, t
from ...core.water import WATER_CODES
from ...reports.document.model import (
    NO_VALUE,
    Block,
    Callout,
    Cell,
    Document,
    Facts,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Section,
    Table,
    Words,
    number,
    percent,
)
from ...reports.document.parts import findings_table, long_date, sentence
from ..results import water
from . import carbon as farm_carbon
from . import methods as farm_methods
from . import reduction as farm_reduction
from . import water as farm_water
from .parts import columns, significant, stated, word


def farm_report(run: Run, lang: Lang) -> Document:
    inventory = run.inventory
    settings = settings_of(inventory)
    carbon = [farm_carbon.section(run)] if inventory.lines else []
    waters = [farm_water.section(run)] if _has_water(inventory) else []
    return Document(
        lang,
        settings.nombre,
        join([place_name(settings.home), str(inventory.year)], " · "),
        front=list(_front(inventory)),
        sections=[
            Section(word("organisation"), list(_organisation(inventory))),
            *carbon,
            *waters,
            farm_reduction.section(inventory),
            *([farm_methods.uncertainty_section(inventory)] if inventory.lines else []),
            farm_methods.section(run),
            Section(word("declaration"), list(_declaration(inventory))),
            Section(word("findings"), [findings_table(inventory.findings)], appendix=True),
        ],
        kicker=word("kicker" if carbon and waters else "water" if waters else "carbon"),
        footer=word(
            "footer",
            name=settings.nombre,
            year=inventory.year,
            version=run.version,
            date=long_date(run.created.date()),
        ),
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
        figures.append(KeyFigure(word(f"per_{unit}"), significant(value), "kg CO2e"))
    if (scarcity := water.figure(inventory, "scarcity_m3e")) is not None:
        figures = [*figures[:3], KeyFigure(word("water_scarcity"), number(scarcity, 0), "m3e")]
    if figures:
        yield KeyFigures(figures[:4])
    if settings_of(inventory).ilustrativo:
        yield Callout(t("report.illustrative"), [word("made_up")], "warning")
    if notices := [sentence(found.message) for found in inventory.findings if found.prominent]:
        yield Callout(word("take_note"), notices, "warning")
    if sums["gross"]:
        yield farm_reduction.hot_spot_chart(inventory)


def _organisation(inventory: Inventory) -> Iterator[Block]:
    settings = settings_of(inventory)
    output = [word(f"of_{unit}", amount=amount) for unit, amount in production(inventory).items()]
    responsible = join([settings.elaborado_por or "", settings.contacto or ""])
    yield Facts(
        [
            (word("description"), stated(settings.descripcion, "descripcion")),
            (word("responsible"), stated(responsible, "elaborado_por")),
            (word("period"), word("calendar_year", year=inventory.year)),
            (word("production"), stated(join(output, "; "), "[produccion]")),
            (word("consolidation"), sentence(label("consolidation", settings.consolidacion))),
            (word("evidence"), stated(settings.limites, "limites")),
        ]
    )
    if settings.sitio:
        yield _sites(settings)
    yield Paragraph(word("significance"), label=word("report_boundary"))
    yield _exclusions(inventory)


def _sites(settings: FarmSettings) -> Table:
    rows: list[list[Cell | Words]] = [
        [
            site.nombre,
            place_name(site.canton or settings.home),
            percent(site.participacion, 0),
            *(word("yes" if held else "no") for held in (site.control_financiero, site.control_operacional)),
            percent(site.share(settings.consolidacion), 0),
        ]
        for site in settings.sitio
    ]
    return Table(word("sites"), columns("site:2 canton:2 equity> financial> operational> reported>"), rows)


def _exclusions(inventory: Inventory) -> Block:
    if not (lines := excluded(inventory)):
        return Paragraph(word("no_exclusions"))
    reasons = {entry.fuente: entry.motivo for entry in settings_of(inventory).exclusion}
    rows = []
    for group in grouped(
        lines,
        lambda x: (x.tags["excluded"], x.tags["farm_site"] if x.tags["excluded"] == "boundary" else x.source),
    ):
        why, first = group[0].tags["excluded"], group[0]
        name: Words = first.tags["farm_site"] if why == "boundary" else source(first.source).label
        reason = reasons[first.source] if why == "source" else word(f"excluded_{why}")
        left_out_t = co2e_t(inventory, (x for x in group if x.kind != "biogenic"))
        rows.append([name, reason, number(left_out_t or 0.0)])  # biogenic CO2 alone would add nothing
    return Table(word("exclusions"), columns("source:2 reason:5 co2e>"), rows)


def _declaration(inventory: Inventory) -> Iterator[Block]:
    settings, sums = settings_of(inventory), totals(inventory)
    if inventory.lines:
        values = {"name": settings.nombre, "year": inventory.year, "gross": number(sums["gross"])}
        yield Paragraph(word("statement", **values))
    if _has_water(inventory):
        yield Paragraph(word("water_statement"))
    yield Facts(
        [
            (word("verification"), settings.verificacion or word("not_verified")),
            (word("signature"), settings.elaborado_por or NO_VALUE),
        ]
    )
