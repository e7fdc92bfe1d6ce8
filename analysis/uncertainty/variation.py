"""Recalculates many trees at once with some of their leaves changed.

Error propagation and Monte Carlo differ only in how they change the leaves.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.quantities.formula import evaluate
from ...core.quantities.terms import Term, operand, walk

Weighted = Sequence[tuple[Term, float]]  # a weighted sum of masses
Vary = Callable[[Term], NDArray[Any] | None]  # a leaf's multipliers, of shape (n, 1); None leaves it as it is

_MOST_LIVE_VALUES = 8_000_000  # 64 MB of floats, before a formula's own temporaries


@dataclass(frozen=True)
class Plan:
    """The order in which to calculate the terms of some sums, and when each can be forgotten."""

    sums: int
    terms: list[Term]
    spent: list[list[Term]]  # after each term, those that nothing later needs
    weights: dict[Term, list[tuple[int, float]]]  # of a mass: (which sum, its weight there)
    block: int  # how many variations fit in memory at once


def plan(sums: Sequence[Weighted]) -> Plan:
    weights: dict[Term, list[tuple[int, float]]] = {}
    for position, parts in enumerate(sums):
        for mass, weight in parts:
            weights.setdefault(mass, []).append((position, weight))
    terms = list(walk(*weights))
    last_use = {used: at for at, term in enumerate(terms) for used in (term, *term.inputs.values())}
    spent: list[list[Term]] = [[] for _ in terms]
    for term, at in last_use.items():
        spent[at].append(term)
    live = peak = 1
    for term, done in zip(terms, spent, strict=True):
        live += _width(term)
        peak = max(peak, live)
        live -= sum(map(_width, done))
    return Plan(len(sums), terms, spent, weights, max(1, _MOST_LIVE_VALUES // peak))


def _width(term: Term) -> int:
    return len(term.value) if isinstance(term.value, tuple) else 1


def changes(planned: Plan, count: int, vary: Vary, dtype: type = float) -> NDArray[Any]:
    """How far each sum (a row) moves from its own value in each of `count` variations (a column)."""
    moved = np.zeros((planned.sums, count), dtype=dtype)
    live: dict[Term, Any] = {}
    with np.errstate(all="ignore"):
        for term, done in zip(planned.terms, planned.spent, strict=True):
            if not term.inputs:
                if (multipliers := vary(term)) is not None:
                    live[term] = operand(term.value) * multipliers
            elif any(child in live for child in term.inputs.values()):
                inputs = {name: live[x] if x in live else operand(x.value) for name, x in term.inputs.items()}
                value = evaluate(term.formula, inputs)
                if np.ndim(value) == 2:  # a formula may leave an input unused
                    live[term] = value
            if term in live and term in planned.weights:
                change = live[term][:, 0] - term.number
                for position, weight in planned.weights[term]:
                    moved[position] += weight * change
            for used in done:
                live.pop(used, None)
    return moved


def sensitivities(planned: Plan, column_of: dict[Term, int], columns: int) -> NDArray[np.float64]:
    """The first-order change of each sum when the leaves of one column all grow by 100 %.

    It is a complex-step derivative, which is exact to rounding and needs only the formulas themselves.
    """
    step, size = 1e-30, max(1, min(512, planned.block // 2))
    result = np.zeros((planned.sums, columns))
    for start in range(0, columns, size):
        count = min(size, columns - start)
        nudges = 1 + 1j * step * np.eye(count)

        def nudged(leaf: Term, start: int = start, nudges: NDArray[Any] = nudges) -> NDArray[Any] | None:
            at = column_of.get(leaf, -1) - start
            return nudges[at, :, None] if 0 <= at < len(nudges) else None

        result[:, start : start + count] = np.imag(changes(planned, count, nudged, complex)) / step
    return np.nan_to_num(result)
