"""The JSON of `farm --json` and a farm's `resumen.json`. Keys may be added; none is removed or renamed."""

from collections.abc import Iterable
from typing import Any

from ...analysis.results.organisation_totals import (
    CATEGORIES,
    PRODUCTS,
    TOTALS,
    excluded,
    hot_spots,
    intensities,
    lines_of,
    settings_of,
    topic,
    totals,
)
from ...analysis.results.summary import finding_json, line_json
from ...analysis.results.totals import co2e_by
from ...core.findings import Finding
from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Disclosure, Line
from ...core.text import Lang
from ...core.water import INDICATORS, VOLUMES
from . import water

STRATUM_FIGURES = (
    "plots",
    "plots_needed",
    "carbon_stock_t_ha",
    "stock_error_pct",
    "carbon_change_t_ha_yr",
    "change_error_pct",
)


def farm_summary(inventory: Inventory, lang: Lang = "es") -> dict[str, Any]:
    """With an error in the data there are no figures."""
    settings = settings_of(inventory)
    head = {
        "name": settings.nombre,
        "canton": settings.home,
        "year": inventory.year,
        "gwp": inventory.gwp_set,
        "edition": inventory.edition,
        "consolidation": settings.consolidacion,
        "base_period": list(settings.base_period),
    }
    bare = farm_failure_summary(inventory.findings, lang) | head
    if not inventory.ok:
        return bare
    lines = {
        key: [line_json(inventory, line, lang) | _line_tags(line) for line in found]
        for key, found in (("lines", inventory.lines), ("excluded", excluded(inventory)))
    }
    return bare | _figures(inventory, lang) | lines


def farm_failure_summary(findings: Iterable[Finding], lang: Lang = "es") -> dict[str, Any]:
    head = dict.fromkeys(("name", "canton", "year", "gwp", "edition", "consolidation", "base_period"))
    return head | {
        "totals": dict.fromkeys(TOTALS),
        "categories": dict.fromkeys(CATEGORIES),
        "sites": {},
        "hot_spots": {},
        "intensity_kg_co2e": dict.fromkeys(PRODUCTS),
        "sampling": [],
        "water": dict.fromkeys((*INDICATORS, *VOLUMES)) | {"not_assessed": []},
        "lines": [],
        "excluded": [],
        "findings": [finding_json(x, lang) for x in findings],
    }


def _line_tags(line: Line) -> dict[str, Any]:
    tags = line.tags
    return {
        "site": tags["farm_site"] or None,
        "scope": int(tags["scope"]),
        "category": int(tags["category"]),
        "source": topic(line),
    }


def _figures(inventory: Inventory, lang: Lang) -> dict[str, Any]:
    gross = lines_of(inventory)
    sites = {line.tags["farm_site"]: 0.0 for line in inventory.lines}  # a site with only removals emits 0
    return {
        "totals": totals(inventory),
        "categories": dict.fromkeys(CATEGORIES) | co2e_by(inventory, gross, lambda x: x.tags["category"]),
        "sites": sites | co2e_by(inventory, gross, lambda x: x.tags["farm_site"]),
        "hot_spots": hot_spots(inventory),
        "intensity_kg_co2e": dict.fromkeys(PRODUCTS) | intensities(inventory),
        "sampling": [
            {"site": site or None, "pool": pool, "stratum": stratum}
            | {code: _stratum_figure(found.get(code)) for code in STRATUM_FIGURES}
            for (site, pool, stratum), found in strata(inventory).items()
        ],
        "water": {code: water.figure(inventory, code) for code in (*INDICATORS, *VOLUMES)}
        | {"not_assessed": [_not_assessed(found, lang) for found in water.not_assessed(inventory)]},
    }


def _stratum_figure(found: Disclosure | None) -> float | None:
    if found is None:
        return None
    return round(found.value) if found.unit == "plots" else found.value


def strata(inventory: Inventory) -> dict[tuple[str, str, str], dict[str, Disclosure]]:
    """The sampling figures of each site, pool and stratum."""
    figures = (x for x in inventory.disclosures if x.code in STRATUM_FIGURES)
    groups = by_key(figures, lambda x: (x.tags["farm_site"], x.tags["pool"], x.tags["stratum"]))
    return {stratum: {x.code: x for x in own} for stratum, own in groups.items()}


def _not_assessed(found: Disclosure, lang: Lang) -> dict[str, Any]:
    return {
        "substance": found.label(lang),
        "indicator": found.tags["indicator"],
        "amount": found.value,
        "unit": found.unit,
    }
