"""The shares of its nitrogen that manure loses in a system: IPCC, volume 4, section 10.5."""

from dataclasses import dataclass

from ....core.names import label, vocabulary
from ....core.quantities.terms import Term, derive
from ....core.text import join, t
from ...calculator import Context
from ..groups import group_label, is_ipcc_default
from .herds import Herd
from .manure import system_factor

# Tables 10.22 and 10.23 leave most pairs of animal and system blank; these rows fill in, in this order.
_LOSS_GROUPS = ("other_cattle", "dairy_cattle", "swine", "poultry")


@dataclass(frozen=True)
class Losses:
    n2o: Term  # EF3
    volatilised: Term
    leached: Term | None  # the 2006 Guidelines have no default
    whole: Term


def of_system(herd: Herd, system: str, context: Context) -> Losses:
    n2o = system_factor(context, "manure.n2o", system, "ef3")
    gas = _share(herd, system, "manure.volatilised", context)
    whole = _share(herd, system, "manure.lost", context)
    n2_ratio = context.factors.find("manure.n2_ratio")
    if n2_ratio is None:
        return Losses(n2o, gas, None, whole)
    leached = system_factor(context, "manure.leached", system, "losses")
    if is_ipcc_default(whole):
        # The 2019 Refinement adds up the losses, N2 among them (equations 10.34a and 10.34b).
        inputs = {"gas": gas, "leached": leached, "n2o": n2o, "ratio": n2_ratio}
        whole = derive(t("livestock.share_lost"), "fraction", "gas + leached + n2o + n2o * ratio", **inputs)
    return Losses(n2o, gas, leached, whole)


def _share(herd: Herd, system: str, parameter: str, context: Context) -> Term:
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
