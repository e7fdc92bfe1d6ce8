"""The study's purpose, and the organisation with its sites, boundaries and exclusions."""

from collections.abc import Iterator

from ...analysis.results.organisation_totals import excluded, production, settings_of
from ...analysis.results.totals import co2e_t
from ...core.geography.places import district_names, place_name
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.names import label
from ...core.run import Run
from ...core.schema import source
from ...core.settings.farm import FarmSettings, Located, SiteSettings
from ...core.text import Lang, join, t
from ...reports.document.model import Block, Facts, Paragraph, Section
from ...reports.document.parts import sentence
from ...reports.document.tables import Cell, Column, Table
from ...reports.document.words import Words, number, percent
from .maps import maps
from .parts import CO2E_COLUMN, sentences, source_column, stated

_EXCLUDED = {
    "boundary": "farm_report.excluded_boundary",
    "residue_methane": "farm_report.excluded_residue_methane",
    "indirect_removal": "farm_report.excluded_indirect_removal",
}


def section(run: Run, lang: Lang) -> Section:
    inventory = run.inventory
    return Section(
        t("farm_report.study"),
        [
            Section(t("farm_report.purpose"), [_purpose(inventory)]),
            Section(t("farm_report.organisation"), [*_organisation(inventory), *maps(run, lang)]),
            Section(t("farm_report.boundaries"), list(_boundary(inventory))),
        ],
    )


def _purpose(inventory: Inventory) -> Facts:
    settings = settings_of(inventory)
    responsible = join([settings.elaborado_por or "", settings.contacto or ""])
    return Facts(
        [
            (t("farm_report.objective"), stated(settings.objetivo)),
            (t("farm_report.audience"), stated(settings.destinatarios)),
            (t("farm_report.period"), t("farm_report.calendar_year", year=inventory.year)),
            (t("farm_report.responsible"), stated(responsible)),
        ]
    )


def _organisation(inventory: Inventory) -> Iterator[Block]:
    settings = settings_of(inventory)
    output = [t(f"farm_report.of_{unit}", amount=amount) for unit, amount in production(inventory).items()]
    facts = [
        (t("farm_report.description"), stated(settings.descripcion)),
        (t("farm_report.production"), stated(join(output, "; "))),
        (t("farm_report.column_canton"), place_name(settings.home)),
    ]
    if settings.point or not settings.sitio:
        facts.append((t("farm_report.coordinates"), stated(_coordinates(settings))))
    yield Facts(facts)
    if settings.sitio:
        yield _sites(settings)


def _coordinates(place: Located, separator: str = "; ") -> Words:
    if place.point is None:
        return ""
    lat, lon = place.point
    north = t("farm_report.north" if lat >= 0 else "farm_report.south", degrees=number(abs(lat), 4))
    east = t("farm_report.east" if lon >= 0 else "farm_report.west", degrees=number(abs(lon), 4))
    return join([north, east], separator)


def _sites(settings: FarmSettings) -> Table:
    rows = []
    for site in settings.sitio:
        controls = (site.control_financiero, site.control_operacional)
        held = (t("farm_report.yes" if x else "farm_report.no") for x in controls)
        equity, reported = (_share(x) for x in (site.participacion, site.share(settings.consolidacion)))
        point = _coordinates(site, "\n") or Cell(t("farm_report.missing_short"), gap=True)
        rows.append([site.nombre, _place(site, settings), point, equity, *held, reported])
    titles = [
        Column(t("farm_report.column_site"), 2),
        Column(t("farm_report.column_canton"), 2),
        Column(t("farm_report.coordinates"), 1.6),
        Column(t("farm_report.column_equity"), 1.5, "right"),
        Column(t("farm_report.column_financial"), 1.3, "right"),
        Column(t("farm_report.column_operational"), 1.4, "right"),
        Column(t("farm_report.column_reported"), 1.3, "right"),
    ]
    return Table(t("farm_report.sites"), titles, rows)


def _share(share: float) -> Words:
    return percent(share, 0 if round(share, 2) == share else 1)


def _place(site: SiteSettings, settings: FarmSettings) -> Cell:
    canton = site.canton or settings.home
    names = district_names(canton)
    district = names.match(site.distrito or "")
    return Cell(place_name(canton), t("farm_report.district", name=names.label(district)) if district else "")


def _boundary(inventory: Inventory) -> Iterator[Block]:
    settings, left_out = settings_of(inventory), excluded(inventory)
    name, meaning = (
        label("consolidation", settings.consolidacion),
        t(f"farm_report.rule_{settings.consolidacion}"),
    )
    yield Facts(
        [
            (t("farm_report.consolidation"), join([sentence(name), meaning], ": ")),
            (t("farm_report.evidence"), stated(settings.limites)),
        ]
    )
    if inventory.lines or left_out:
        told = sentences(t("farm_report.significance"), "" if left_out else t("farm_report.no_exclusions"))
        yield Paragraph(told, label=t("farm_report.report_boundary"))
    if left_out:
        yield _exclusions(inventory, left_out)


def _exclusions(inventory: Inventory, lines: list[Line]) -> Table:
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
