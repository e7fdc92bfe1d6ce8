"""What waste is made of, and how that changes over the years."""

from collections.abc import Mapping
from typing import TypeVar

from ...core.names import label, vocabulary
from ...core.quantities.factors import Factors
from ...core.quantities.terms import Term, setting
from ...core.settings.base import FIRST_YEAR
from ...core.text import t

Shares = dict[str, Term]  # of the wet mass, by component
Value = TypeVar("Value")


def in_force(periods: Mapping[int, Value], year: int) -> Value:
    """The value of the period that `year` falls in. The first period also covers the years before it."""
    return periods[max((start for start in periods if start <= year), default=min(periods))]


def period_key(key: str, start: int) -> str:
    """A setting's path, with the year only where the user wrote one."""
    return key if start == FIRST_YEAR else f"{key}[{start}]"


def stated_shares(compositions: Mapping[int, Mapping[str, float]], key: str) -> dict[int, Shares]:
    return {
        start: {
            name: setting(
                t("waste.share_of", component=label("waste_kind", name)),
                share,
                "fraction",
                f"{period_key(key, start)}.{vocabulary('waste_kind')[name]['es']}",
            )
            for name, share in shares.items()
        }
        for start, shares in compositions.items()
    }


def place_shares(compositions: Mapping[int, Mapping[str, float]], factors: Factors) -> dict[int, Shares]:
    """The place's own study, or else IPCC's composition for Central America."""
    if compositions:
        return stated_shares(compositions, "composicion_residuos")
    names = [name for name in factors.keys("waste.share") if name in vocabulary("waste_kind").entries]
    return {FIRST_YEAR: {name: component_factor(factors, "waste.share", name) for name in names}}


def component_factor(factors: Factors, parameter: str, component: str) -> Term:
    return factors.get(parameter, component, of=label("waste_kind", component))
