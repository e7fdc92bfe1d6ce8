"""Where a herd's manure goes, its methane, and its nitrogen: IPCC 2006, volume 4, sections 10.4 and 10.5."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import fsum, isclose

from ....core.names import label, vocabulary
from ....core.quantities.terms import Term, constant, derive, setting, total
from ....core.text import Text, join, t
from ...calculator import Context, Entry, Output
from ..groups import group_label
from ..nitrogen import KG_N
from . import tier2
from .enteric import herd_methane
from .herds import Herd

# Tables 10.22 and 10.23 leave most pairs of animal and system blank; these rows fill in, in this order.
_LOSS_GROUPS = ("other_cattle", "dairy_cattle", "swine", "poultry")


@dataclass(frozen=True)
class Systems:
    """The fraction of a herd's manure in each system."""

    shares: Mapping[str, Term]
    stated: bool  # by the user, and not the IPCC's shares for Latin America


def systems(herd: Herd, context: Context) -> Systems:
    """From the row, or else from `[[estiercol]]`, or else the defaults."""
    row = herd.row
    system, grazed = row["sistema"], row.number("pastoreo_pct")
    if grazed:
        shares = {"pasture": derive(_share_label("pasture"), "fraction", "grazed / 100", grazed=grazed)}
        if grazed.number < 100:
            if not system or system == "pasture":
                raise row.error("livestock.rest_of_manure", "pastoreo_pct")
            shares[system] = derive(_share_label(system), "fraction", "1 - grazed / 100", grazed=grazed)
        return Systems(shares, stated=True)
    if system:
        return Systems({system: constant(_share_label(system), 1, "fraction")}, stated=True)
    if shares := _shares_in_settings(herd, context):
        return Systems(_whole(shares), stated=True)
    return Systems(_whole(_default_shares(herd, context)), stated=False)


def _default_shares(herd: Herd, context: Context) -> dict[str, Term]:
    shares: dict[str, Term] = {}
    for group in (herd.species, herd.ipcc_group, *herd.facts.get("like", ()), "other_animals"):
        whose = group_label(group) if group.endswith("_cattle") else label("species", herd.species)
        for system in vocabulary("manure_system").entries:
            of = join([whose, label("manure_system", system)])
            if (share := context.factors.find("manure.share", f"{group}|{system}", of=of)) and share.number:
                shares[system] = share
        if shares:
            break
    return shares


def _share_label(system: str) -> Text:
    return t("livestock.share_in", system=label("manure_system", system))


def _shares_in_settings(herd: Herd, context: Context) -> dict[str, Term]:
    species = (herd.species, *herd.facts.get("like", ()))
    matching = [
        (position, entry)
        for position, entry in enumerate(context.settings.estiercol, 1)
        if entry.especie in species
        and entry.proposito in (None, herd.row["proposito"], herd.purpose)
        and entry.anio in (None, context.year)
    ]
    if not matching:
        return {}
    position, entry = max(
        matching, key=lambda x: (x[1].especie == herd.species, bool(x[1].proposito), bool(x[1].anio))
    )
    return {
        system: setting(
            _share_label(system),
            share,
            "fraction",
            f"estiercol[{position}].sistemas.{label('manure_system', system).es}",
        )
        for system, share in entry.sistemas.items()
    }


def _whole(shares: Mapping[str, Term]) -> Mapping[str, Term]:
    """Rounded shares, such as the IPCC's 101 % for swine, must neither make nor lose nitrogen."""
    if isclose(fsum(share.number for share in shares.values()), 1):
        return shares
    added = total(t("livestock.shares_added"), list(shares.values()))
    return {
        system: derive(_share_label(system), "fraction", "share / added", share=share, added=added)
        for system, share in shares.items()
    }


def methane_factor(solids: Term, capacity: Term, conversion: Term) -> Term:
    """Equation 10.23, from VS, Bo and MCF; a cubic metre of methane weighs 0.67 kg."""
    inputs = {"vs": solids, "bo": capacity, "mcf": conversion}
    return derive(t("livestock.manure_factor"), "kg CH4/head/yr", "vs * 365 * bo * 0.67 * mcf", **inputs)


def methane_lines(herd: Herd, kept: Systems, gross_energy: Term | None, context: Context) -> Iterator[Output]:
    """By system where the user says how manure is kept; otherwise by one factor for the species."""
    stated_climate = herd.row["clima"] or context.settings.tierra.clima
    climate = stated_climate or "temperate"
    if kept.stated:
        conversion = _conversion(kept, climate, context)
        solids = _solids(herd, gross_energy, context)
        factor = methane_factor(solids, herd.factor(context, "manure.bo"), conversion)
        if not stated_climate:
            yield herd.row.finding("warning", "livestock.climate_assumed", "clima")
    else:
        factor = herd.factor(context, "manure.ch4", climate)
    by_climate = kept.stated or factor.id.endswith(f"|{climate}")
    notes = [t("livestock.temperate_note")] if by_climate and not stated_climate else []
    method = "manure_ch4_by_system" if kept.stated else "manure_ch4"
    activity = t("livestock.manure", herd=herd.label)
    entry = Entry(context, herd.rows, "V.1", method, activity, f"manure|{herd.item}", herd.head, notes)
    yield entry.line(
        "CH4", herd_methane(herd.head, factor), tags={"process": "manure", "species": herd.species}
    )


def _solids(herd: Herd, gross_energy: Term | None, context: Context) -> Term:
    digestibility = herd.row.number("digestibilidad_pct")
    if gross_energy and digestibility and herd.species in ("cattle", "buffalo"):
        urinary, ash = context.factors.get("manure.urinary_energy"), context.factors.get("manure.ash")
        return tier2.volatile_solids(gross_energy, digestibility, urinary, ash)
    return herd.factor(context, "manure.vs")


def _conversion(kept: Systems, climate: str, context: Context) -> Term:
    parts = []
    for system, share in kept.shares.items():
        mcf = system_factor(context, "manure.mcf", system, "mcf", climate)
        parts.append(derive(t("livestock.mcf_part"), "fraction", "share * mcf", share=share, mcf=mcf))
    return total(t("livestock.mcf"), parts)


def system_factor(context: Context, parameter: str, system: str, table: str, climate: str = "") -> Term:
    """A user's row under the system's own name, or else the row that stands for it in that table."""
    of = join([label("manure_system", system), climate and label("manure_climate", climate)])
    suffix = climate and f"|{climate}"
    key = vocabulary("manure_system")[system].get(table, system)
    own = context.factors.find(parameter, system + suffix, of=of)
    return own or context.factors.get(parameter, key + suffix, of=of)


def excretion(rate: Term, mass_kg: Term) -> Term:
    """Nex, equation 10.30."""
    return derive(t("livestock.nex"), "kg N/head/yr", "rate * mass / 1000 * 365", rate=rate, mass=mass_kg)


def nitrogen_by_system(herd: Herd, kept: Systems, context: Context) -> dict[str, Term]:
    """The kg of nitrogen that the herd leaves in each system in a year."""
    of = label("species", herd.species)
    nex = herd.row.number("nitrogeno_kg") or context.factors.find("manure.nex", herd.species, of=of)
    if nex is None:
        rate = herd.factor(context, "manure.n_rate")
        nex = excretion(rate, herd.row.number("peso_kg") or herd.factor(context, "manure.animal_mass"))
    return {
        system: derive(
            t("livestock.n_in", herd=herd.label, system=label("manure_system", system)),
            KG_N,
            "head * nex * share",
            head=herd.head,
            nex=nex,
            share=share,
        )
        for system, share in kept.shares.items()
    }


def loss_share(herd: Herd, system: str, parameter: str, context: Context) -> Term:
    """FracGasMS or FracLossMS. Where the table is blank, the nearest row stands in and says so."""
    facts = vocabulary("manure_system")[system]
    own = herd.ipcc_group if herd.species == "cattle" else herd.facts["nitrogen"]
    listed = facts.get("losses", system)
    of = join([group_label(own), label("manure_system", system)])
    for key in (f"{own}|{system}", f"{own}|{listed}"):
        if share := context.factors.find(parameter, key, of=of):
            return share
    nearest = facts.get("losses_like", listed)
    row_name = label("manure_system", facts.get("losses_like", system))
    for group in (own, *_LOSS_GROUPS):
        borrowed = t("livestock.taken_as", name=of, other=join([group_label(group), row_name]))
        if share := context.factors.find(parameter, f"{group}|{nearest}", of=borrowed):
            return share
    return context.factors.get(parameter, f"{own}|{system}", of=of)
