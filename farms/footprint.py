"""An organisation's footprints: each site through the canton's calculators and the guides' own."""

from collections.abc import Iterator
from dataclasses import replace

from .. import sectors
from ..core.activity import Row, Tables, rows
from ..core.findings import Finding, finding
from ..core.geography.places import cantons
from ..core.quantities.factors import Factors, factor_rows
from ..core.schema import source
from ..core.settings.farm import FARM_FILE, FarmSettings
from ..sectors.calculator import Context, Output, each_row
from . import overlaps, sites
from .consolidation import consolidated
from .methods import degradation, dung, effluent, haulage, residue, scarcity, soil, trees, workshop

_BY_ROW = {
    "viajes": haulage.lines,
    "rastrojo": residue.lines,
    "soldadura": workshop.welding_lines,
    "contenedores": workshop.container_lines,
    "aguas_personal": effluent.staff_lines,
    "aguas_proceso": effluent.process_lines,
}
_TRAFFIC = ("aforos", "kilometros", "vehiculos")
_CANTON_ONLY = ("fincas", "notacion", "distritos", "meta", "importado_de")


def with_guides(factors: Factors) -> Factors:
    """The guides' values stand in for IPCC defaults. A user's own factor, and a national one, still win."""
    guides = [
        row
        for row in factor_rows("farm-guides")
        if factors.rows[row.parameter, row.key].edition.startswith("IPCC")
    ]
    return Factors(factors.edition, [*factors.rows.values(), *guides])


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    settings = sites.farm_settings(context)
    yield from (replace(found, file=FARM_FILE) for found in _settings_findings(settings))
    parts, misplaced = sites.parts(tables, settings)
    yield from misplaced
    for part in parts:
        for output in _site_outputs(part.tables, sites.site_context(part.site, context)):
            if result := consolidated(output, part, settings):
                yield result
    yield from overlaps.findings(parts, context)
    named = {part.site.name for part in parts}
    for site in settings.sitio:
        if not named & {site.nombre, ""} and not misplaced and site.share(settings.consolidacion):
            yield replace(finding("warning", "farm.site_without_rows", site=site.nombre), file=FARM_FILE)


def _site_outputs(tables: Tables, context: Context) -> Iterator[Output]:
    shared = {name: table for name, table in tables.items() if name not in (*_BY_ROW, *_TRAFFIC)}
    for name in _TRAFFIC:
        if row := next(rows(tables.get(name)), None):
            yield row.finding("error", "farm.traffic_of_a_territory")
    yield from dung.by_weight(list(sectors.calculate(shared, context)), tables, context)
    for name, lines in _BY_ROW.items():
        yield from each_row(tables.get(name), context, lines)
    for module in (trees, soil, scarcity, degradation):
        yield from module.calculate(tables, context)
    yield from effluent.repeated_analyses(tables)
    yield from _areas_beyond_the_canton(tables, context)


def _areas_beyond_the_canton(tables: Tables, context: Context) -> Iterator[Finding]:
    """They are probably square metres."""
    if (canton := cantons().get(context.place.code)) is None:
        return
    most_ha = 100 * canton.area_km2
    for table in tables.values():
        if row := next((x for x in rows(table) if _area_ha(x) > most_ha), None):
            yield row.finding("warning", "farm.beyond_canton", "area_ha", canton=canton.name, area=most_ha)


def _area_ha(row: Row) -> float:
    is_amount = source(row["source"]).amount.name == "area_ha"
    return row.amount().number if is_amount else row.values.get("area_ha") or 0


def _settings_findings(settings: FarmSettings) -> Iterator[Finding]:
    for key in _CANTON_ONLY:
        if getattr(settings, key):
            yield finding("warning", "farm.canton_only", key=key)
    yield from sites.weight_findings(settings)
