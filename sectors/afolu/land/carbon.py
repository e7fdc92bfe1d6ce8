"""The equations of carbon on land: IPCC 2006, volume 4, chapter 2. A change is positive for a gain."""

from ....core.quantities.terms import Term, derive
from ....core.text import Text, t
from ...calculator import tonnes
from ..nitrogen import KG_N

T_C = "t C"


def carbon_dioxide(change: Term) -> Term:
    """Carbon that land gains is CO2 that the air loses."""
    return tonnes("CO2", "0 - change * 44 / 12", change=change)  # a bare minus would give -0.0


def biomass_carbon(above_ground: Term, root_shoot: Term, carbon_fraction: Term) -> Term:
    """The carbon, roots included, in a hectare's above-ground stock or yearly growth (equation 2.10)."""
    inputs = {"above": above_ground, "roots": root_shoot, "fraction": carbon_fraction}
    unit = above_ground.unit.replace("t dm", T_C)
    return derive(t("land.biomass_carbon"), unit, "above * (1 + roots) * fraction", **inputs)


def gain(label: Text, extent: Term, carbon: Term) -> Term:
    """Equations 2.9 and 8.2: hectares or trees, times the carbon that each gains."""
    return derive(label, T_C, "extent * carbon", extent=extent, carbon=carbon)


def loss(label: Text, area_ha: Term, carbon_t_ha: Term) -> Term:
    """The stock that a change of use clears: equations 2.16 and 2.23."""
    return derive(label, T_C, "-area * carbon", area=area_ha, carbon=carbon_t_ha)


def wood_loss(
    volume_m3: Term, expansion: Term, root_shoot: Term, carbon_fraction: Term, bark_pct: Term | None = None
) -> Term:
    """Whole trees felled for timber or fuel: equations 2.12 and 2.13."""
    inputs = {"volume": volume_m3, "expansion": expansion, "roots": root_shoot, "fraction": carbon_fraction}
    if bark_pct is None:
        return derive(t("land.wood_loss"), T_C, "-volume * expansion * (1 + roots) * fraction", **inputs)
    formula = "-volume * expansion * (1 + roots + bark / 100) * fraction"
    return derive(t("land.wood_loss"), T_C, formula, bark=bark_pct, **inputs)


def branch_loss(volume_m3: Term, density: Term, carbon_fraction: Term) -> Term:
    """Fuelwood cut from standing trees: equation 2.13."""
    inputs = {"volume": volume_m3, "density": density, "fraction": carbon_fraction}
    return derive(t("land.wood_loss"), T_C, "-volume * density * fraction", **inputs)


def disturbance_loss(area_ha: Term, carbon_t_ha: Term, lost_pct: Term) -> Term:
    """Equation 2.14."""
    inputs = {"area": area_ha, "carbon": carbon_t_ha, "lost": lost_pct}
    return derive(t("land.disturbance_loss"), T_C, "-area * carbon * lost / 100", **inputs)


def soil_stock(reference: Term, **factors: Term) -> Term:
    """A hectare's mineral soil carbon under the factors of use, management and input (equation 2.25)."""
    formula = " * ".join(["reference", *factors])
    return derive(t("land.soil_stock"), "t C/ha", formula, reference=reference, **factors)


def soil_change(area_ha: Term, before: Term, after: Term, years: Term) -> Term:
    """A year's share of the move from one stock to another (equation 2.25)."""
    inputs = {"area": area_ha, "before": before, "after": after, "years": years}
    return derive(t("land.soil_change"), T_C, "area * (after - before) / years", **inputs)


def mineralised_nitrogen(change: Term, carbon_to_nitrogen: Term) -> Term:
    """The nitrogen that a loss of soil carbon sets free (equation 11.8)."""
    return derive(
        t("land.n_mineralised"), KG_N, "-change / ratio * 1000", change=change, ratio=carbon_to_nitrogen
    )
