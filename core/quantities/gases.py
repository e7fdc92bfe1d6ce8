"""Global warming potentials over 100 years."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

import globalwarmingpotentials

from ..names import vocabulary
from ..settings import GwpSet
from ..text import Text, join, t
from .factors import USER, Factors, editions

GWP_SETS: tuple[GwpSet, ...] = get_args(GwpSet)  # oldest first
MONTREAL_FAMILIES = ("HCFC", "CFC")


@dataclass(frozen=True, slots=True)
class Gwp:
    """t CO2e per t of gas. `kyoto` is the part that the GPC's totals count."""

    value: float
    kyoto: float
    origin: Text


def default_gwp_set(factors: Factors) -> GwpSet:
    return editions().get(factors.edition, {}).get("gwp", "SAR")


def gwp_set_of(values: Mapping[str, float]) -> GwpSet | None:
    """The set that has these GWPs for both CH4 and N2O."""
    gases = ("CH4", "N2O")
    return next(
        (x for x in GWP_SETS if all(values.get(gas) == _assessed(gas, x).value for gas in gases)), None
    )


def family(gas: str) -> str:
    """CO2, CO2e, CH4, N2O, SF6, NF3, PFC, HFC, HCFC, CFC or blend."""
    return vocabulary("gas")[gas]["family"]


def gwp(gas: str, gwp_set: GwpSet, factors: Factors) -> Gwp:
    assessed = _assessed(gas, gwp_set)
    # A printed table holds only under its own set; a user's row is for the set that they chose.
    row = factors.rows.get(("gwp", gas))
    if row is None or (row.edition != USER and gwp_set != editions().get(row.edition, {}).get("gwp", "SAR")):
        return assessed
    kyoto = row.value if assessed.kyoto == assessed.value else min(assessed.kyoto, row.value)
    return Gwp(row.value, kyoto, row.citation)


def _assessed(gas: str, gwp_set: GwpSet) -> Gwp:
    if gas in ("CO2", "CO2e"):
        return Gwp(1.0, 1.0, t("factors.gwp_by_definition"))
    if blend := vocabulary("gas")[gas].get("blend"):
        parts = [(share, _assessed(part, gwp_set)) for part, share in blend.items()]
        return Gwp(
            round(sum(share * part.value for share, part in parts), 9),
            round(sum(share * part.kyoto for share, part in parts), 9),
            t("factors.gwp_blend", origins=join(dict.fromkeys(part.origin for _, part in parts), "; ")),
        )
    for candidate in GWP_SETS[GWP_SETS.index(gwp_set) :]:
        value = globalwarmingpotentials.data[f"{candidate}GWP100"].get(gas.replace("-", ""))
        if value is not None:
            code = "factors.gwp_assessed" if candidate == gwp_set else "factors.gwp_from_newer_set"
            origin = t(code, used=candidate, asked=gwp_set, gas=gas)
            return Gwp(value, 0.0 if family(gas) in MONTREAL_FAMILIES else value, origin)
    raise KeyError(f"no GWP set has {gas}")
