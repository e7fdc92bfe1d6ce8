"""What a reader of an organisation's totals must know."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...analysis.results.organisation_totals import excluded, intensities, settings_of
from ...analysis.results.totals import co2e_t
from ...core.findings import Finding, finding
from ...core.geography.places import place_name
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.quantities.factors import USER
from ...core.quantities.terms import leaves
from ...core.settings import DATA_FOLDER
from ...core.settings.farm import FARM_FILE
from ...core.text import join, t
from ...core.water import INDICATORS
from ..methods.residue import PER_HECTARE
from . import water
from .places import spots


def result_findings(inventory: Inventory) -> Iterator[Finding]:
    settings, left_out = settings_of(inventory), excluded(inventory)
    if not (inventory.lines or inventory.disclosures or left_out):
        yield replace(finding("error", "farm.no_rows", year=inventory.year), file=DATA_FOLDER)
    if not all(math.isfinite(found.value) for found in inventory.disclosures):
        yield finding("error", "water.not_finite")
    if chosen := [line for line in left_out if line.tags["excluded"] in ("source", "residue_methane")]:
        emitted_t = co2e_t(inventory, (line for line in chosen if line.kind == "emission")) or 0.0
        yield replace(finding("warning", "farm.excluded", co2e=emitted_t), file=FARM_FILE, prominent=True)
    for entry in settings.exclusion:
        if not any(line.source == entry.fuente for line in left_out):
            yield replace(finding("warning", "farm.nothing_excluded", source=entry.fuente), file=FARM_FILE)
    if intensities(inventory) and any(site.share(settings.consolidacion) < 1 for site in settings.sitio):
        yield replace(finding("info", "farm.output_in_share"), file=FARM_FILE)
    if single_study_lines(inventory):
        yield finding("info", "farm.residue_methane")
    for spot in (x for x in spots(settings) if x.is_astray):
        astray = finding("warning", "farm.far_from_canton", name=spot.name, canton=place_name(spot.canton))
        yield replace(astray, file=FARM_FILE)
    yield from _water_findings(inventory)


def single_study_lines(inventory: Inventory) -> list[Line]:
    """The residue's methane by the hectare, unless the organisation has a factor of its own for it."""
    methane = (line for line in inventory.lines if (line.method.id, line.gas) == (PER_HECTARE, "CH4"))
    return [line for line in methane if all(leaf.edition != USER for leaf in leaves(line.mass))]


def _water_findings(inventory: Inventory) -> Iterator[Finding]:
    for code in INDICATORS:
        if missing := water.not_assessed(inventory, code):
            names = join(dict.fromkeys(found.label for found in missing))
            yield finding("warning", "water.partial", indicator=t(f"water.{code}"), names=names)
    if water.withdrawal_is_partial(inventory):
        yield finding("warning", "water.withdrawal_partial")
