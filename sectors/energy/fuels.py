"""A quantity of fuel, as litres, as mass and as energy."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ...core.findings import DataError, finding
from ...core.names import label, vocabulary
from ...core.quantities.factors import Factors
from ...core.quantities.terms import Term, assumption, derive
from ...core.quantities.units import convert, dimension
from ...core.text import Text, join, t

# Facts that belong to a name, and not to the products that share its factors.
_NOT_INHERITED = ("caution", "aliases")


@cache
def fuel_facts(product: str) -> Mapping[str, Any]:
    """A product's entry in the vocabulary, over that of the fuel whose factors it has (`fuel`)."""
    entry = vocabulary("fuel")[product]
    fuel = entry.get("same_as", product)
    inherited = {key: value for key, value in vocabulary("fuel")[fuel].items() if key not in _NOT_INHERITED}
    return {**inherited, **entry, "fuel": fuel}


@dataclass(frozen=True)
class Fuel:
    """An amount of one product in any unit of volume, mass or energy, with what the user knows of it."""

    product: str
    amount: Term
    heat_mj_kg: Term | None = None
    heat_mj_m3: Term | None = None
    density_kg_m3: Term | None = None
    methane_pct: Term | None = None

    @property
    def facts(self) -> Mapping[str, Any]:
        return fuel_facts(self.product)

    @property
    def id(self) -> str:
        """The key of its factors."""
        return self.facts["fuel"]

    @property
    def label(self) -> Text:
        return label("fuel", self.id)

    @property
    def dimension(self) -> str:
        return dimension(self.amount.unit)

    def part(self, name: Text, formula: str, /, **shares: Term) -> "Fuel":
        """Some of it: `fuel.part(name, "amount * share", share=…)`."""
        return replace(self, amount=derive(name, self.amount.unit, formula, amount=self.amount, **shares))


def volume_l(fuel: Fuel, factors: Factors) -> Term:
    name = t("energy.volume")
    if fuel.dimension == "volume":
        return convert(fuel.amount, "L")
    if fuel.dimension == "mass" and (density := known_density(fuel, factors) or _typical_density(fuel)):
        return derive(name, "L", "mass / density * 1000", mass=convert(fuel.amount, "kg"), density=density)
    energy, heat = energy_tj(fuel, factors), _heat_mj_m3(fuel, factors)
    return derive(name, "L", "energy / heat * 10 ** 9", energy=energy, heat=heat)


def energy_tj(fuel: Fuel, factors: Factors) -> Term:
    if fuel.dimension == "energy":
        return convert(fuel.amount, "TJ")
    if fuel.dimension == "volume":
        amount, heat = convert(fuel.amount, "m3"), _heat_mj_m3(fuel, factors)
    else:
        amount, heat = convert(fuel.amount, "kg"), _heat_mj_kg(fuel, factors)
    return derive(t("energy.energy"), "TJ", "amount * heat / 10 ** 6", amount=amount, heat=heat)


def known_density(fuel: Fuel, factors: Factors) -> Term | None:
    """The row's density, or the one in the user's factor table."""
    # Natural gas and LNG share every factor but this one.
    key = fuel.product if "density_kg_m3" in vocabulary("fuel")[fuel.product] else fuel.id
    return fuel.density_kg_m3 or factors.find("fuel.density", key, of=label("fuel", key))


def _typical_density(fuel: Fuel) -> Term | None:
    if "density_kg_m3" not in fuel.facts:
        return None
    name = join([label("parameter", "fuel.density"), label("fuel", fuel.product)], ": ")
    return assumption(name, fuel.facts["density_kg_m3"], "kg/m3", t("energy.typical_density"))


def _heat_mj_kg(fuel: Fuel, factors: Factors) -> Term:
    """TJ/Gg, the unit of the IPCC's table, is MJ/kg."""
    if fuel.heat_mj_kg:
        return fuel.heat_mj_kg
    if fuel.heat_mj_m3 and (density := known_density(fuel, factors)):
        name = label("parameter", "stationary.ncv")
        return derive(name, "MJ/kg", "heat / density", heat=fuel.heat_mj_m3, density=density)
    if heat := factors.find("stationary.ncv", fuel.id, of=fuel.label):
        return heat
    raise DataError(finding("error", "energy.needs_heat_value", fuel=fuel.label))


def _heat_mj_m3(fuel: Fuel, factors: Factors) -> Term:
    if fuel.heat_mj_m3:
        return fuel.heat_mj_m3
    name = t("energy.heat_by_volume", fuel=fuel.label)
    if "methane_pct" in fuel.facts and not fuel.heat_mj_kg:
        # The IPCC's heat value of these gases is that of their methane.
        share = fuel.methane_pct or assumption(
            t("energy.methane_share", fuel=fuel.label),
            fuel.facts["methane_pct"],
            "%",
            t("energy.typical_methane"),
        )
        density = factors.get("fugitive.ch4_density", "coal_mine_gas")
        heat = _heat_mj_kg(fuel, factors)
        return derive(name, "MJ/m3", "share / 100 * density * heat", share=share, density=density, heat=heat)
    density = known_density(fuel, factors) or _typical_density(fuel) or _implied_density(fuel, factors)
    if density is None:
        raise DataError(finding("error", "energy.needs_density", fuel=fuel.label))
    return derive(name, "MJ/m3", "density * heat", density=density, heat=_heat_mj_kg(fuel, factors))


def _implied_density(fuel: Fuel, factors: Factors) -> Term | None:
    """The density at which the national CO2 factor per litre equals the IPCC's per TJ.

    It rests on the published rows, since a user's emission factor does not change what a litre weighs.
    """
    per_litre = factors.published("fuel.co2", fuel.id, of=fuel.label)
    per_tj = factors.published("stationary.ef_co2", fuel.id, of=fuel.label)
    heat = factors.published("stationary.ncv", fuel.id, of=fuel.label)
    if not (per_litre and per_tj and heat):
        return None
    name = t("energy.implied_density", fuel=fuel.label)
    return derive(
        name, "kg/m3", "per_litre / per_tj / heat * 10 ** 9", per_litre=per_litre, per_tj=per_tj, heat=heat
    )
