"""Why one activity's mass differs between two inventories: its data, its factors or its method.

A product of two changes has no single split. The activity changes first, at the old factors.
"""

import math
from collections.abc import Sequence
from math import fsum
from typing import Any, Literal

import numpy as np

from ...core.ledger import Line
from ...core.names import vocabulary
from ...core.quantities.formula import evaluate
from ...core.quantities.terms import Term, leaves, operand, walk
from ...core.quantities.units import dimension, size

Cause = Literal["activity", "factor", "gwp", "method", "boundary"]
Lines = Sequence[Line]
# A setting or a statistic in one of these is an amount of something, such as people or methane recovered.
_AMOUNT_UNITS = ("person", "t", "t CH4", "ha", "km2")
# What a wider area's figures are scaled by is part of the activity data too.
_SCALING_IDS = ("population:", "dwellings:", "gdp:", "setting:archivo[")


def mass_change_t(before: Lines, after: Lines) -> dict[Cause, float]:
    """The parts sum to the change in mass. Both sides have lines."""
    old_t, new_t = _mass_t(before), _mass_t(after)
    same_method = {line.method.id for line in before} == {line.method.id for line in after}
    if _data(before) == _data(after) and not same_method:
        midway_t = old_t
    elif same_method:
        midway_t = _at_old_factors_t(before, after)
    else:
        same_source = {line.source for line in before} == {line.source for line in after}
        scaled_t = _scaled_t(before, after) if same_source else None
        midway_t = old_t if scaled_t is None else scaled_t
    for end_t in (new_t, old_t):  # rounding noise is not a cause
        if math.isclose(midway_t, end_t, rel_tol=1e-12):
            midway_t = end_t
    return {"activity": midway_t - old_t, "factor" if same_method else "method": new_t - midway_t}


def _mass_t(lines: Lines) -> float:
    return fsum(line.mass_t for line in lines)


def _is_parameter(leaf: Term) -> bool:
    amount = leaf.unit in _AMOUNT_UNITS or leaf.id.startswith(_SCALING_IDS)
    return leaf.role in ("factor", "setting", "assumption") and not amount


def data_terms(lines: Lines) -> list[Term]:
    """The leaves that say how much activity there was."""
    return [
        x for x in leaves(*(line.mass for line in lines)) if not _is_parameter(x) and x.role != "constant"
    ]


def _data(lines: Lines) -> list[tuple[str, str]]:
    return sorted((x.unit, repr(x.value)) for x in data_terms(lines))


def _at_old_factors_t(before: Lines, after: Lines) -> float:
    """The mass that the new data would give with the old factors."""
    old_values, all_paired = _old_values(before, after)
    if not all_paired and before[0].year == after[0].year and _data(before) == _data(after):
        return _mass_t(before)
    if not all_paired and (scaled_t := _scaled_t(before, after)) is not None:
        return scaled_t
    values: dict[Term, Any] = {}
    try:
        with np.errstate(all="raise", under="ignore"):
            for term in walk(*(line.mass for line in after)):
                inputs = {name: values[child] for name, child in term.inputs.items()}
                given = operand(old_values.get(term, term.value))
                values[term] = evaluate(term.formula, inputs) if term.role == "derived" else given
    except ArithmeticError:  # the old factors make no sense with the new data
        return _mass_t(before)
    return fsum(float(values[line.mass]) for line in after)


def _old_values(before: Lines, after: Lines) -> tuple[dict[Term, float], bool]:
    """The old value of each new parameter, and whether both sides have the same ones.

    Parameters pair by id or else, like one year's grid factor and the next, by their place in the equation.
    """
    old, new = _parameters(before), _parameters(after)
    by_id = {leaf.id: leaf.value for leaf in old if leaf.id}
    new_ids = {leaf.id for leaf in new}
    by_place: dict[tuple[str, str], set[Any]] = {}
    for leaf, place in old.items():
        if not leaf.id or leaf.id not in new_ids:
            by_place.setdefault(place, set()).add(leaf.value)
    values: dict[Term, Any] = {}
    unused = set(by_place)
    for leaf, place in new.items():
        if leaf.id in by_id:
            values[leaf] = by_id[leaf.id]
        elif len(by_place.get(place, ())) == 1:
            (values[leaf],) = by_place[place]
            unused.discard(place)
    values = {leaf: x for leaf, x in values.items() if np.shape(x) == np.shape(leaf.value)}
    return values, len(values) == len(new) and not unused


def _parameters(lines: Lines) -> dict[Term, tuple[str, str]]:
    """Each with its name in the equation that uses it, and its unit."""
    terms = walk(*(line.mass for line in lines))
    return {x: (name, x.unit) for term in terms for name, x in term.inputs.items() if _is_parameter(x)}


def _scaled_t(before: Lines, after: Lines) -> float | None:
    """The old mass in proportion to the new amount, where the old mass rests on its amount alone."""
    if any(term.index for term in walk(*(line.mass for line in (*before, *after)))):
        return None  # what a history emits depends on when, not only on how much
    for line in before:
        data = {leaf for leaf in leaves(line.mass) if leaf.role == "activity"}
        if not data <= set(leaves(line.amount)):
            return None
    unit = before[0].amount.unit
    old, new = _amount(before, unit), _amount(after, unit)
    return _mass_t(before) * (new / old) if old and new is not None else None


def _amount(lines: Lines, unit: str) -> float | None:
    known = vocabulary("unit").entries
    for given in {line.amount.unit for line in lines} - {unit}:
        if given not in known or unit not in known or dimension(given) != dimension(unit):
            return None
    return fsum(line.amount.number * size(line.amount.unit, unit) for line in lines)
