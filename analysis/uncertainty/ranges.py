"""Uncertainty by error propagation and by Monte Carlo (IPCC 2006, volume 1, chapter 3).

Both read the ledger's own trees. Leaves with one id are one quantity; all others are independent.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import fsum

import numpy as np
from numpy.typing import NDArray

from ...core.grouping import by_key
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.quantities.terms import Term, Uncertainty
from ...core.references import references, sectors
from ..results.totals import TOTALS, counts_in, weight
from .inputs import Input, inputs_of
from .variation import Plan, Weighted, changes, plan, sensitivities

DRAWS = 10_000
SEED = 2006
COVERAGE_FACTOR = 2  # between a standard uncertainty and a 95 % limit, as IMN uses it
_Z_95 = 1.959963984540054
_LINES_AT_ONCE = 128  # keeps the table of lines by inputs small
_LEAST_MULTIPLIER = 1e-6  # a draw keeps its sign, and can still be divided by


@dataclass(frozen=True, slots=True)
class Interval:
    """A 95 % range. The percentages are its distances below and above the figure; None if that is zero."""

    lower_t: float
    upper_t: float
    lower_pct: float | None
    upper_pct: float | None

    @property
    def half_width_t(self) -> float:
        return (self.upper_t - self.lower_t) / 2


@dataclass(frozen=True, slots=True)
class Estimate:
    """The uncertainty of one sum, in t CO2e. Where none of its inputs states one, there is no range.

    A range holds only what is stated, so it is too narrow wherever `unstated_share` is above zero.
    """

    co2e_t: float
    standard_t: float | None  # propagated from the standard uncertainties
    propagated: Interval | None  # propagated from the lower and upper limits
    simulated: Interval | None  # percentiles 2.5 and 97.5 of the draws
    unstated_share: float  # 0 to 1: its tonnes that rest on some input with no stated uncertainty
    unassessed_share: float  # 0 to 1: its tonnes that rest on no input with one

    @property
    def standard_pct(self) -> float | None:
        return None if self.standard_t is None else _pct(self.standard_t, self.co2e_t)

    @property
    def expanded_pct(self) -> float | None:
        return None if self.standard_pct is None else COVERAGE_FACTOR * self.standard_pct


@dataclass(frozen=True)
class UncertaintyResult:
    draws: int
    seed: int
    totals: Mapping[str, Estimate]  # all seven
    sectors: Mapping[str, Estimate]  # each sector's part of `ppcn_gross`
    refs: Mapping[str, Estimate]  # emissions plus removals, where there is a figure
    inputs: tuple[Input, ...]  # those that touch most first

    @property
    def unstated(self) -> list[Input]:
        return [each for each in self.inputs if not each.stated]


def uncertainty(inventory: Inventory, draws: int = DRAWS, seed: int = SEED) -> UncertaintyResult:
    lines = _in_fixed_order(inventory.lines)
    gross = by_key((x for x in lines if counts_in("ppcn_gross", x)), lambda x: references()[x.ref].sector)
    figures = by_key((x for x in lines if x.kind != "biogenic"), lambda x: x.ref)
    by_sector = {sector: gross[sector] for sector in sectors() if sector in gross}
    by_ref = {ref: figures[ref] for ref in references() if ref in figures}
    sums = [
        *([(x.mass, w) for x in lines if (w := weight(inventory, total, x))] for total in TOTALS),
        *(_co2e(inventory, part) for part in (*by_sector.values(), *by_ref.values())),
    ]
    found = iter(_estimates(sums, draws, seed))
    totals, of_sectors, of_refs = ({name: next(found) for name in by} for by in (TOTALS, by_sector, by_ref))
    return UncertaintyResult(draws, seed, totals, of_sectors, of_refs, inputs_of(inventory))


def uncertainty_of(
    inventory: Inventory, groups: Mapping[str, Iterable[Line]], draws: int = DRAWS, seed: int = SEED
) -> dict[str, Estimate]:
    """The CO2e of any groups of lines, such as a farm's scopes. A line may be in several."""
    sums = [_co2e(inventory, _in_fixed_order(lines)) for lines in groups.values()]
    return dict(zip(groups, _estimates(sums, draws, seed), strict=True))


def uncertainty_by_line(inventory: Inventory) -> dict[Line, Estimate]:
    """By propagation alone."""
    estimates: list[Estimate] = []
    for start in range(0, len(inventory.lines), _LINES_AT_ONCE):
        sums = [_co2e(inventory, [line]) for line in inventory.lines[start : start + _LINES_AT_ONCE]]
        estimates += _estimates(sums, 0, SEED)
    return dict(zip(inventory.lines, estimates, strict=True))


def _standard_pct(stated: Uncertainty) -> float:
    if stated.standard_pct is not None:
        return stated.standard_pct
    return (stated.lower_pct + stated.upper_pct) / 2 / COVERAGE_FACTOR


def _in_fixed_order(lines: Iterable[Line]) -> list[Line]:
    """So that not even the rounding of a sum depends on the order of a file's rows."""
    return sorted(lines, key=lambda line: (line.ref, line.kind, line.gas, line.activity, line.mass_t))


def _co2e(inventory: Inventory, lines: Iterable[Line]) -> Weighted:
    return [(line.mass, inventory.gwps[line.gas].value) for line in lines]


def _estimates(sums: Sequence[Weighted], draws: int, seed: int) -> list[Estimate]:
    planned = plan(sums)
    standard, below, above = _propagate(planned)
    drawn = [np.nanpercentile(row, [2.5, 97.5]) for row in _simulate(planned, draws, seed)] if draws else []
    with_stated, with_unstated = _resting_on(planned)
    estimates = []
    for at, parts in enumerate(sums):
        co2e_t = fsum(mass.number * w for mass, w in parts)
        sizes = [(mass, abs(mass.number * w)) for mass, w in parts]
        whole = fsum(size for _, size in sizes) or 1.0
        assessed = any(mass in with_stated for mass, _ in parts)
        estimates.append(
            Estimate(
                co2e_t,
                float(standard[at]) if assessed else None,
                _interval(co2e_t, float(below[at]), float(above[at])) if assessed else None,
                _interval(co2e_t, -float(drawn[at][0]), float(drawn[at][1])) if assessed and drawn else None,
                unstated_share=fsum(size for mass, size in sizes if mass in with_unstated) / whole,
                unassessed_share=fsum(size for mass, size in sizes if mass not in with_stated) / whole,
            )
        )
    return estimates


def _resting_on(planned: Plan) -> tuple[set[Term], set[Term]]:
    """The terms that have a leaf with a stated uncertainty, and those that have one without."""
    stated: set[Term] = set()
    unstated: set[Term] = set()
    for term in planned.terms:
        for found in (stated, unstated):
            if not found.isdisjoint(term.inputs.values()):
                found.add(term)
        if term.role not in ("derived", "constant"):
            (stated if term.uncertainty else unstated).add(term)
    return stated, unstated


def _propagate(planned: Plan) -> tuple[NDArray[np.float64], ...]:
    """For each sum, the standard uncertainty and the distances to its lower and upper limits."""
    varied = [(leaf, leaf.uncertainty) for leaf in planned.terms if leaf.uncertainty and not leaf.inputs]
    stated = dict(sorted({leaf.id: limits for leaf, limits in varied}.items()))
    column = {name: at for at, name in enumerate(stated)}
    slopes = sensitivities(planned, {leaf: column[leaf.id] for leaf, _ in varied}, len(stated))
    percents = [(_standard_pct(u), u.lower_pct, u.upper_pct) for u in stated.values()]
    standard, lower, upper = np.array(percents).reshape(-1, 3).T / 100
    # An input that lowers the sum, such as a forest's growth, does so most at its upper limit.
    sides = (standard, np.where(slopes > 0, lower, upper), np.where(slopes > 0, upper, lower))
    return tuple(np.sqrt(((slopes * side) ** 2).sum(axis=1)) for side in sides)


def _simulate(planned: Plan, draws: int, seed: int) -> NDArray[np.float64]:
    blocks = []
    # Each id has its own stream, which goes on from block to block: the block size changes no draw.
    streams: dict[Term, np.random.Generator] = {}
    for start in range(0, draws, planned.block):
        count = min(planned.block, draws - start)

        def drawn(leaf: Term, count: int = count) -> NDArray[np.float64] | None:
            if leaf.uncertainty is None:
                return None
            if leaf not in streams:
                digest = hashlib.sha256(f"{seed}:{leaf.id}".encode()).digest()
                streams[leaf] = np.random.Generator(np.random.PCG64(int.from_bytes(digest)))
            return _multipliers(leaf, leaf.uncertainty, streams[leaf].standard_normal((count, 1)))

        blocks.append(changes(planned, count, drawn))
    return np.concatenate(blocks, axis=1)


def _multipliers(leaf: Term, stated: Uncertainty, normal: NDArray[np.float64]) -> NDArray[np.float64]:
    """Two half-normal curves: the median is the value, and percentiles 2.5 and 97.5 are its limits."""
    spread = np.where(normal < 0, stated.lower_pct, stated.upper_pct) / (100 * _Z_95)
    is_share = leaf.unit == "fraction" and isinstance(leaf.value, float) and 0 < leaf.value <= 1
    return np.clip(1 + normal * spread, _LEAST_MULTIPLIER, 1 / leaf.number if is_share else None)


def _interval(co2e_t: float, below_t: float, above_t: float) -> Interval:
    return Interval(co2e_t - below_t, co2e_t + above_t, _pct(below_t, co2e_t), _pct(above_t, co2e_t))


def _pct(part: float, whole: float) -> float | None:
    return 100 * part / abs(whole) + 0.0 if whole else None
