"""The gases from burning a fuel: amount times factor (PPCN methodology 7.1.1 and 7.2)."""

from collections.abc import Iterator
from dataclasses import replace

from ...core.ledger import Line
from ...core.names import label, vocabulary
from ...core.quantities.factors import USER, Factors
from ...core.quantities.terms import Term, assumption, derive, leaves, setting
from ...core.text import Text, join, t
from ..calculator import Context, Entry, tonnes
from .fuels import Fuel, energy_tj, known_density, volume_l


def combustion_lines(entry: Entry, fuel: Fuel, use: str) -> Iterator[Line]:
    """CO2, CH4 and N2O of `fuel`, burnt for an entry of the vocabulary `energy_use`."""
    entry = replace(entry, tags={**(entry.tags or {}), "fuel": fuel.id})
    co2 = carbon_dioxide(fuel, entry.context.factors)
    if fuel.facts.get("biogenic"):
        yield entry.line("CO2", co2, "biogenic", _fallback_notes(co2, fuel), tags={"biogenic": "combustion"})
    else:
        yield entry.line("CO2", co2, notes=_fallback_notes(co2, fuel))
    for gas in ("CH4", "N2O"):
        mass, stand_ins = other_gas(gas, fuel, use, entry.context)
        yield entry.line(gas, mass, notes=[*stand_ins, *_fallback_notes(mass, fuel)])


def carbon_dioxide(fuel: Fuel, factors: Factors) -> Term:
    per_litre = factors.find("fuel.co2", fuel.id, of=fuel.label)
    per_tj = factors.find("stationary.ef_co2", fuel.id, of=fuel.label)
    # Without a density, litres come from the ratio of these two factors, and the national one cancels out.
    litres_known = fuel.dimension == "volume" or fuel.heat_mj_m3 or known_density(fuel, factors)
    if per_litre and not _own_wins(per_tj, per_litre) and (litres_known or per_litre.edition == USER):
        return tonnes("CO2", "volume * factor / 1000", volume=volume_l(fuel, factors), factor=per_litre)
    factor = factors.get("stationary.ef_co2", fuel.id, of=fuel.label)
    return tonnes("CO2", "energy * factor / 1000", energy=energy_tj(fuel, factors), factor=factor)


def other_gas(gas: str, fuel: Fuel, use: str, context: Context) -> tuple[Term, list[Text]]:
    """The mass of CH4 or N2O, and a note for each stand-in that its factor needed."""
    factors, facts = context.factors, vocabulary("energy_use")[use]
    by_energy = f"{'mobile' if 'usual' in facts else 'stationary'}.ef_{gas.lower()}"
    for kind in facts["classes"]:
        for name in (fuel.id, *fuel.facts.get("like", ())):
            of = join([label("fuel", name), label("combustion_class", kind)])
            notes = [] if (name, kind) == (fuel.id, facts["classes"][0]) else [t("energy.stand_in", used=of)]
            per_litre = _per_litre(gas, name, kind, of, context)
            per_tj = factors.find(by_energy, f"{name}|{kind}", of=of)
            if "usual" in facts and name in facts["usual"]:
                per_tj = per_tj or factors.find(by_energy, f"all|{kind}", of=label("combustion_class", kind))
            if per_litre and not _own_wins(per_tj, per_litre):
                volume = volume_l(fuel, factors)
                return tonnes(gas, "volume * factor / 10 ** 6", volume=volume, factor=per_litre), notes
            if per_tj:
                energy = energy_tj(fuel, factors)
                return tonnes(gas, "energy * factor / 1000", energy=energy, factor=per_tj), notes
    of = join([fuel.label, label("energy_use", use)])
    raise factors.missing(by_energy, f"{fuel.id}|{facts['classes'][0]}", of=of)


def _own_wins(per_tj: Term | None, per_litre: Term) -> bool:
    """A user's factor comes before the national one, whichever unit it has."""
    return bool(per_tj and per_tj.edition == USER and all(x.edition != USER for x in leaves(per_litre)))


def _per_litre(gas: str, fuel: str, kind: str, of: Text, context: Context) -> Term | None:
    factors, parameter = context.factors, f"fuel.{gas.lower()}"
    if factor := factors.find(parameter, f"{fuel}|{kind}", of=of):
        return factor
    if (fuel, kind) == ("gasoline", "road"):
        with_catalyst, without = (
            factors.get(
                parameter, f"gasoline|{key}", of=join([label("fuel", fuel), label("combustion_class", key)])
            )
            for key in ("road_catalyst", "road_no_catalyst")
        )
        return derive(
            join([label("parameter", parameter), of], ": "),
            with_catalyst.unit,
            "share * with_catalyst + (1 - share) * without",
            share=_catalyst_share(context),
            with_catalyst=with_catalyst,
            without=without,
        )
    if vocabulary("combustion_class")[kind].get("stationary"):
        return factors.find(parameter, f"{fuel}|stationary", of=label("fuel", fuel))
    return None


def _catalyst_share(context: Context) -> Term:
    share, name = context.settings.metodos.catalizador, t("energy.catalyst_share")
    if share is None:
        return assumption(name, 1, "fraction", t("energy.catalyst_assumed"))
    return setting(name, share, "fraction", "metodos.catalizador")


def _fallback_notes(mass: Term, fuel: Fuel) -> list[Text]:
    if not mass.inputs["factor"].edition.startswith("IPCC"):
        return []
    return [t("energy.ipcc_factor", fuel=fuel.label)]
