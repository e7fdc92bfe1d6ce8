"""Key categories (IPCC 2006, volume 1, chapter 4, approach 1), and the data most worth improving."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import fsum

from ...core.data import config_toml
from ...core.inventory import Inventory
from ...core.ledger import Kind
from ...core.references import references
from ...core.run import Run
from ...core.text import Text, join, t
from ..change.comparable import base_inventory, likeness
from ..results.totals import co2e_by, counted
from .inputs import Input

THRESHOLD = 0.95
Category = tuple[str, str, Kind]  # reference, gas, kind


@dataclass(frozen=True, slots=True)
class KeyCategory:
    ref: str
    gas: str
    kind: Kind
    co2e_t: float
    base_co2e_t: float | None  # in the assessment by trend
    share: float  # 0 to 1, of the assessment's sum; removals count by their size
    cumulative: float
    key: bool  # needed to reach 95 %

    @property
    def label(self) -> Text:
        removal = t("uncertainty.removal") if self.kind == "removal" else ""
        return join([references()[self.ref].label, removal])


@dataclass(frozen=True, slots=True)
class Improvement:
    input: Input
    at_stake_t: float  # how far the net total moves across the input's 95 % half-width
    width_pct: float  # that half-width; only indicative unless `input.stated`
    advice: Text


@dataclass(frozen=True)
class KeyCategories:
    level: tuple[KeyCategory, ...]  # every category, largest first
    trend: tuple[KeyCategory, ...]  # empty when there is no trend to assess
    trend_caveats: tuple[Text, ...]  # why it is empty, or what it leaves out
    improvements: tuple[Improvement, ...]  # most at stake first


def key_categories(run: Run, inputs: Iterable[Input]) -> KeyCategories:
    """`inputs` are those of the run's inventory, which its uncertainty has already found."""
    trend, caveats = _by_trend(run)
    return KeyCategories(by_level(run.inventory), trend, caveats, improvements(inputs))


def by_level(inventory: Inventory) -> tuple[KeyCategory, ...]:
    """Equation 4.1."""
    figures = _figures(inventory)
    return _ranked({category: abs(co2e_t) for category, co2e_t in figures.items()}, figures, None)


def _by_trend(run: Run) -> tuple[tuple[KeyCategory, ...], tuple[Text, ...]]:
    """Equation 4.2, rearranged so that it gives equation 4.3 where the base year's figure is zero."""
    base, fault = base_inventory(run)
    if base is None or base is run.inventory:
        return (), (fault or t("targets.is_base_year", year=run.inventory.year),)
    like = likeness(base, run.inventory)
    then, now = _figures(base, like.unlike), _figures(run.inventory, like.unlike)
    net_then = fsum(then.values())
    if not net_then:
        return (), like.caveats or (t("targets.base_is_zero", year=base.year),)
    growth = (fsum(now.values()) - net_then) / abs(net_then)
    scores = {
        category: abs(
            now.get(category, 0.0) - then.get(category, 0.0) - abs(then.get(category, 0.0)) * growth
        )
        for category in then | now
    }
    if fsum(scores.values()) <= 1e-9 * fsum(map(abs, then.values())):
        return (), (*like.caveats, t("uncertainty.same_trend"))
    return _ranked(scores, now, then), like.caveats


def _figures(inventory: Inventory, without: Iterable[str] = ()) -> dict[Category, float]:
    lines = (line for line in counted(inventory, "ppcn_net") if line.ref not in without)
    return co2e_by(inventory, lines, lambda line: (line.ref, line.gas, line.kind))


def _ranked(
    scores: Mapping[Category, float], now: Mapping[Category, float], then: Mapping[Category, float] | None
) -> tuple[KeyCategory, ...]:
    whole, reached = fsum(scores.values()), 0.0
    ranked = []
    for category in sorted(scores, key=lambda category: (-scores[category], category)) if whole else ():
        share, needed = scores[category] / whole, reached < THRESHOLD - 1e-12
        reached += share
        base_t = None if then is None else then.get(category, 0.0)
        ranked.append(
            KeyCategory(*category, now.get(category, 0.0), base_t, share, min(reached, 1.0), needed)
        )
    return tuple(ranked)


def improvements(inputs: Iterable[Input]) -> tuple[Improvement, ...]:
    indicative_pct = config_toml("improvement")["indicative_pct"]
    found = []
    for each in inputs:
        width_pct = indicative_pct[each.quality or "unrated"] if each.stated_pct is None else each.stated_pct
        # Data that are already direct and state their margin weigh only by their size.
        is_good = each.role == "activity" and each.quality == "high" and each.stated
        if not is_good and (at_stake_t := each.effect_t * width_pct / 100):
            found.append(Improvement(each, at_stake_t, float(width_pct), _advice(each)))
    return tuple(sorted(found, key=lambda each: (-each.at_stake_t, each.input.label)))


def _advice(each: Input) -> Text:
    match each.role:
        case "activity" | "attribute":
            return t("uncertainty.improve_data" if each.stated else "uncertainty.rate_data")
        case "factor":
            return t("uncertainty.improve_default" if each.quality == "low" else "uncertainty.improve_factor")
        case "assumption":
            return t("uncertainty.improve_assumption")
    return t("uncertainty.improve_setting")
