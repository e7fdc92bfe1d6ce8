"""Carbon recorded apart from the matrix: wood taken out, and disturbances."""

from collections.abc import Iterator

from ....core.activity import Row
from ....core.findings import Finding
from ...calculator import Context
from ..checks import beyond_boundary, needed
from . import carbon
from .parcels import Change, category
from .site import Site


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
