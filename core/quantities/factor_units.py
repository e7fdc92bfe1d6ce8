"""Converts between the units of factors, such as `g CO2/gal` and `kg CO2/L`."""

from ..names import match_key, vocabulary
from .units import dimension, size, unit_label

_SHARES = {"%": 0.01, "fraction": 1.0}


def conversion(given: str, wanted: str) -> float | None:
    """How many `wanted` make one `given`; None when they measure different things.

    Each part between slashes must have the same dimension and name the same substance, so that `kg C` does
    not pass for `kg CO2`. Only the name of a greenhouse gas may be left out. `given` may be in Spanish.
    """
    if wanted in _SHARES:
        share = next((name for name in _SHARES if _spells(given, name)), None)
        return _SHARES[share] / _SHARES[wanted] if share else None
    given_parts, wanted_parts = given.split("/"), wanted.split("/")
    if len(given_parts) != len(wanted_parts):
        return None
    ratio = 1.0
    for position, parts in enumerate(zip(given_parts, wanted_parts, strict=True)):
        step = _part_conversion(*(part.strip() for part in parts))
        if step is None:
            return None
        ratio = ratio / step if position else step
    return ratio


def _spells(given: str, wanted: str) -> bool:
    words = unit_label(wanted)
    return match_key(given) in (match_key(words.es), match_key(words.en))


def _part_conversion(given: str, wanted: str) -> float | None:
    if _spells(given, wanted):
        return 1.0
    given_symbol, _, given_of = given.partition(" ")
    wanted_symbol, _, wanted_of = wanted.partition(" ")
    unit, target = vocabulary("unit").match(given_symbol), vocabulary("unit").match(wanted_symbol)
    if not unit or not target or dimension(unit) != dimension(target):
        return None
    left_out = not given_of and vocabulary("gas").match(wanted_of)
    equivalent = wanted_of == "CO2e" and match_key(given_of) in ("co2", "co2eq")
    return size(unit, target) if _spells(given_of, wanted_of) or left_out or equivalent else None
