"""Carbon recorded apart from the matrix: wood taken out, disturbances and urban trees."""

from collections.abc import Iterator

from ....core.activity import Row
from ....core.findings import Finding
from ....core.names import label
from ....core.quantities.terms import assumption
from ....core.text import t
from ...calculator import Context
from ..checks import beyond_boundary, needed
from . import carbon
from .parcels import Change, Site, category


def felling(row: Row, context: Context) -> Iterator[Change | Finding]:
    use, site, volume = row["uso"] or "forest", Site(row, context), row.amount("m3")
    fraction = context.factors.get("land.carbon_fraction")
    if row["producto"] == "fuelwood_parts":
        lost = carbon.branch_loss(volume, needed(row, "densidad_t_m3", "producto"), fraction)
    else:
        expansion = row.number("expansion_t_m3") or context.factors.get("land.wood_expansion")
        lost = carbon.wood_loss(volume, expansion, site.root_shoot(use), fraction, row.number("corteza_pct"))
    yield from site.findings
    yield Change((category(use), category(use)), lost, "biomass", [row], volume, site.notes)


def disturbance(row: Row, context: Context) -> Iterator[Change | Finding]:
    use, site, area = row["uso"] or "forest", Site(row, context), row.amount()
    yield from beyond_boundary(area.number, row, context)
    if use in ("wetland", "settlement", "other"):
        needed(row, "biomasa_t_ms_ha", "uso")
    lost = carbon.disturbance_loss(area, site.standing_carbon(use), needed(row, "perdida_pct", "causa"))
    yield from site.findings
    yield Change((category(use), category(use)), lost, "biomass", [row], area, site.notes)


def urban_trees(row: Row, context: Context) -> Iterator[Change | Finding]:
    """IPCC 2006, volume 4, equations 8.2 (crown cover) and 8.3 (single trees)."""
    factors = context.factors
    if row.dimension == "area":
        extent, rate = row.amount("ha"), factors.get("land.crown_growth")
        yield from beyond_boundary(extent.number, row, context)
    else:
        kind = row["clase"] or "mixed_hardwood"
        extent, rate = row.amount(), factors.get("land.tree_growth", kind, of=label("tree_class", kind))
    age = row.number("edad_anios")
    if age and age.number > factors.get("land.tree_growing_years").number:
        rate = assumption(t("land.old_trees"), 0, rate.unit, t("land.old_trees_reason"))
    notes = [] if age else [t("land.young_trees_note")]
    gained = carbon.gain(t("land.urban_growth"), extent, rate)
    yield Change(("settlement", "settlement"), gained, "biomass", [row], extent, notes)
