"""An organisation's sites, their weight in its footprint, and the rows of each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ..core.activity import Row, Tables, activity_table, rows
from ..core.findings import DataError, Finding, finding
from ..core.geography.places import Place, district_names, place_name
from ..core.names import hint, label, match_key, vocabulary
from ..core.quantities.terms import Term, setting
from ..core.settings.farm import SHARE_KEYS, FarmSettings, SiteSettings
from ..core.text import t
from ..sectors.calculator import Context


@dataclass(frozen=True)
class Site:
    name: str  # empty for rows that name none
    canton: str
    own: SiteSettings  # its `[[sitio]]`, or the defaults

    @property
    def district(self) -> str | None:
        return district_names(self.canton).match(self.own.distrito or "")


@dataclass(frozen=True)
class Part:
    """What one site does itself, or what others do for it."""

    site: Site
    contracted: bool
    tables: Tables


def farm_settings(context: Context) -> FarmSettings:
    assert isinstance(context.settings, FarmSettings)
    return context.settings


def farm_place(code: str, name: str) -> Place:
    return Place("farm", code, name, None, (), None, None, None, None)


def weight(site: SiteSettings, consolidation: str) -> Term:
    """The share of a site that the organisation reports (Fundación Natura 2016, step 1)."""
    name = t("farm.weight_of", site=site.nombre, rule=label("consolidation", consolidation))
    return setting(
        name, site.share(consolidation), "fraction", f"sitio[{site.nombre}].{SHARE_KEYS[consolidation]}"
    )


def site_context(site: Site, context: Context) -> Context:
    """The site as the canton's calculators see it: in its own canton, with its own climate and soil."""
    settings = farm_settings(context)
    land = settings.tierra.model_copy(
        update=site.own.model_dump(include={"clima", "zona", "suelo"}, exclude_none=True)
    )
    # An organisation counts the fuel that it buys; the other road methods are for a territory.
    methods = settings.metodos.model_copy(update={"carretera": "sales"})
    own = settings.model_copy(
        update={"tierra": land, "metodos": methods, "aware": site.own.aware or settings.aware}
    )
    return replace(context, settings=own, place=farm_place(site.canton, site.name or settings.nombre))


def parts(tables: Tables, settings: FarmSettings) -> tuple[list[Part], list[Finding]]:
    """Every row, in its site's canton."""
    records: dict[tuple[Site, bool], dict[str, list[Mapping[str, Any]]]] = {}
    findings: list[Finding] = []
    spellings: dict[str, str] = {}
    for name, table in tables.items():
        for row in rows(table):
            try:
                site = _site_of(row, settings, spellings)
            except DataError as error:
                findings += error.findings
                continue
            placed = {**row.values, "canton": site.canton, "sitio_finca": site.name or None}
            records.setdefault((site, _contracted(row, site)), {}).setdefault(name, []).append(placed)
    found = [
        Part(site, contracted, {name: activity_table(name, placed) for name, placed in by_source.items()})
        for (site, contracted), by_source in records.items()
    ]
    order = {site.nombre: at for at, site in enumerate(settings.sitio)}
    return sorted(
        found, key=lambda x: (order.get(x.site.name, len(order)), x.site.name, x.contracted)
    ), findings


def _site_of(row: Row, settings: FarmSettings, spellings: dict[str, str]) -> Site:
    written, listed = row["sitio_finca"] or "", settings.sitio
    if not listed:
        name = spellings.setdefault(match_key(written), written)
        return Site(name, row["canton"], SiteSettings(nombre=name or settings.nombre))
    names = [site.nombre for site in listed]
    # Waste has a `sitio` of its own, for the facility, which may be one of the sites.
    wanted = match_key(written or row.values.get("sitio") or "")
    own = next((site for site in listed if match_key(site.nombre) == wanted), None)
    if written and own is None:
        raise row.error(
            "farm.unknown_site",
            "sitio_finca",
            value=written,
            sites=", ".join(names),
            hint=hint(written, names),
        )
    # A row may stand for all the sites only when nothing in its calculation depends on which it is.
    if own is None and len({_treatment(site, settings) for site in listed}) > 1:
        raise row.error("farm.which_site", "sitio_finca", sites=", ".join(names))
    name = own.nombre if own else names[0] if len(names) == 1 else ""
    own = own or listed[0]
    canton = own.canton or settings.home
    if row["canton"] not in (canton, settings.home):
        raise row.error("farm.site_elsewhere", "canton", site=own.nombre, canton=place_name(canton))
    return Site(name, canton, own)


def _treatment(site: SiteSettings, settings: FarmSettings) -> tuple[object, ...]:
    share = site.share(settings.consolidacion)
    return site.canton or settings.home, site.distrito, share, site.clima, site.zona, site.suelo, site.aware


def _contracted(row: Row, site: Site) -> bool:
    """Unless a row says otherwise, landfills and refrigerated containers are somebody else's."""
    if row["contratado"] is not None:
        return bool(row["contratado"])
    if row["source"] == "residuos":
        disposed = vocabulary("waste_treatment")[row["tratamiento"]].get("process") == "disposal"
        return disposed or row["canton_sitio"] not in (None, site.canton)
    return row["source"] == "contenedores"


def weight_findings(settings: FarmSettings) -> Iterator[Finding]:
    """A site that is not wholly the organisation's must not count whole by a default alone."""
    rule = settings.consolidacion
    for site in settings.sitio:
        if site.share(rule) < 1 or all(site.share(other) == 1 for other in SHARE_KEYS):
            continue
        if "consolidacion" not in settings.model_fields_set:
            yield finding("warning", "farm.rule_not_chosen", site=site.nombre)
        elif SHARE_KEYS[rule] not in site.model_fields_set:
            yield finding("warning", "farm.weight_not_given", site=site.nombre, key=SHARE_KEYS[rule])
    if settings.sitio and not any(site.share(rule) for site in settings.sitio):
        yield finding("warning", "farm.no_site_counts", rule=label("consolidation", rule))
