"""Gives each result of a site its scope, its ISO 14064-1 category and the site's weight."""

from dataclasses import replace

from ..core.findings import Finding
from ..core.ledger import CrossCheck, Disclosure, Line, Tags, method
from ..core.names import match_key
from ..core.quantities.terms import Term, derive
from ..core.references import references
from ..core.settings.farm import FarmSettings
from ..core.text import join, t
from ..core.water import WATER_CODES
from ..sectors.calculator import Output
from .methods.residue import PER_HECTARE
from .sites import Part, weight

_TRANSPORT, _PRODUCTS_USED = 3, 4
# A canton counts the fuel that is sold in it, by where the journey goes; an organisation, what it burns.
_BY_SALES = ("road_sales", "fuel_sales")
_OF_A_CANTONS_SCOPES = ("energy.all_internal", "energy.aviation_departs")


def consolidated(output: Output, part: Part, settings: FarmSettings) -> Output | None:
    """A line that is left out becomes a cross-check, shown but not counted. Its tag `excluded` says why."""
    share = weight(part.site.own, settings.consolidacion)
    if isinstance(output, Disclosure):
        return _disclosure(output, part, share)
    if isinstance(output, Finding) and output.code in _OF_A_CANTONS_SCOPES:
        return None
    if not isinstance(output, Line):
        return output
    scope = _scope(output, part.contracted)
    category = scope if scope < 3 else _indirect_category(output, settings)
    tags: Tags = {**output.tags, "farm_site": part.site.name, "scope": str(scope), "category": str(category)}
    notes = tuple(note for note in output.notes if note not in map(t, _OF_A_CANTONS_SCOPES))
    several = len(settings.sitio) != 1
    line = replace(
        output,
        activity=join([part.site.name if several else "", output.activity], ": "),
        method=method("fuel_combustion") if output.method.id in _BY_SALES else output.method,
        notes=notes,
        tags=tags,
    )
    if not share.number:
        return CrossCheck(replace(line, tags={**tags, "excluded": "boundary"}))
    line = replace(line, mass=_weighted(line.mass, share))
    if reason := _exclusion(line, settings):
        return CrossCheck(replace(line, tags={**tags, "excluded": reason}))
    return line


def _weighted(term: Term, share: Term) -> Term:
    return (
        term if share.number == 1 else derive(term.label, term.unit, "whole * share", whole=term, share=share)
    )


def _disclosure(found: Disclosure, part: Part, share: Term) -> Disclosure | None:
    if not share.number:
        return None
    found = replace(found, tags={**found.tags, "farm_site": part.site.name})
    if found.code not in WATER_CODES or found.term is None:
        return found
    term = _weighted(found.term, share)
    return replace(found, value=term.number, term=term)


def _scope(line: Line, contracted: bool) -> int:
    """Ownership decides, not the canton's border: the company's own lorry is scope 1 all the way to port."""
    reference = references()[line.ref]
    if contracted:
        return 3
    own_vehicle = reference.sector == "II" and line.gas != "CO2e" and line.source != "emisiones"
    return 1 if reference.scope == 3 and own_vehicle else reference.scope


def _indirect_category(line: Line, settings: FarmSettings) -> int:
    if line.source == "emisiones":
        for activity, category in settings.categorias.items():
            if match_key(activity) == match_key(line.activity.es):
                return category
    moves = references()[line.ref].sector == "II" or line.source == "contenedores"
    return _TRANSPORT if moves else _PRODUCTS_USED


def _exclusion(line: Line, settings: FarmSettings) -> str | None:
    if any(entry.fuente == line.source for entry in settings.exclusion):
        return "source"
    if (line.method.id, line.gas) == (PER_HECTARE, "CH4") and not settings.metodos.metano_rastrojo:
        return "residue_methane"
    if line.kind == "removal" and line.tags["scope"] != "1":
        return "indirect_removal"
    return None
