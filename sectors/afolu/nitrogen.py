"""N2O from nitrogen in manure and soils: IPCC 2006, volume 4, chapters 10 and 11. Nitrogen is in kg."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from ...core.ledger import Line
from ...core.quantities.terms import Term, derive
from ...core.text import t
from ..calculator import Context, Entry, tonnes
from .groups import group_factor

KG_N = "kg N"
Origin = Literal["synthetic", "organic", "grazing", "residue", "mineralised"]
# Residues and soil organic matter leach, but do not volatilise (equations 11.9 and 11.10).
_VOLATILE_SHARE = {"synthetic": "synthetic", "organic": "organic", "grazing": "organic"}


def nitrous_oxide(activity: Term, factor: Term) -> Term:
    """Tonnes of N2O, from a factor in kg of N2O-N: each term of equations 10.25, 10.27 and 11.1 to 11.10."""
    return tonnes("N2O", "activity * factor * 44 / 28 / 1000", activity=activity, factor=factor)


def volatilised(nitrogen: Term, share: Term) -> Term:
    """Lost as NH3 and NOx: equations 10.26 and 11.9."""
    return derive(t("soils.n_volatilised"), KG_N, "nitrogen * share", nitrogen=nitrogen, share=share)


def leached(nitrogen: Term, share: Term) -> Term:
    """Lost to leaching and runoff: equation 11.10."""
    return derive(t("soils.n_leached"), KG_N, "nitrogen * share", nitrogen=nitrogen, share=share)


def direct_factor(context: Context, flooded_rice: bool = False) -> Term:
    """EF1."""
    if flooded_rice:
        return group_factor(context, "soil.n2o_direct", "flooded_rice")
    return context.factors.get("soil.n2o_direct")


def soil_lines(entry: Entry, nitrogen: Term, origin: Origin, direct: Term | None) -> Iterator[Line]:
    """The N2O of nitrogen that reaches the soil, one line for each pathway.

    `direct` is the direct factor, or None where a crop's own factor already counts that pathway.
    """
    factors = entry.context.factors
    masses = {"direct": nitrous_oxide(nitrogen, direct)} if direct else {}
    if origin in _VOLATILE_SHARE:
        lost = volatilised(nitrogen, group_factor(entry.context, "soil.volatilised", _VOLATILE_SHARE[origin]))
        masses["volatilisation"] = nitrous_oxide(lost, factors.get("soil.n2o_deposition"))
    lost = leached(nitrogen, factors.get("soil.leached"))
    masses["leaching"] = nitrous_oxide(lost, factors.get("soil.n2o_leaching"))
    for pathway, mass in masses.items():
        yield replace(
            entry,
            method="soil_n2o_direct" if pathway == "direct" else "soil_n2o_indirect",
            activity=t(f"soils.by_{pathway}", activity=entry.activity),
            item=f"{entry.item}|{pathway}",
        ).line("N2O", mass, tags={"pathway": pathway})
