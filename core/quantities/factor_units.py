"""Converts between the units of factors, such as `g CO2/gal` and `kg CO2/L`."""

from ..names import match_key, vocabulary
from .units import dimension, size, unit_label

_SHARES = {"%": 0.01, "fraction": 1.0}
_DAYS_A_YEAR = 365  # as in the calculators' formulas
_DAYS = {
    **dict.fromkeys(("day", "dia", "d"), 1.0),
    **dict.fromkeys(("month", "mes"), _DAYS_A_YEAR / 12),
    **dict.fromkeys(("yr", "year", "ano"), _DAYS_A_YEAR),
}


def conversion(given: str, wanted: str) -> float | None:
    """How many `wanted` make one `given`; None when they measure different things.

    Each part between slashes must have the same dimension and name the same substance, so that `kg C` does
    not pass for `kg CO2`. Only the name of a greenhouse gas may be left out. `given` may be in Spanish.
    A rate may be of a day, a month or a year, but not one per hectare: a crop does not fill the year.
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
        if step is None and position and "ha" not in wanted_parts:
            step = _period_conversion(*parts)
        if step is None:
            return None
        ratio = ratio / step if position else step
    return ratio


def _spells(given: str, wanted: str) -> bool:
    words = unit_label(wanted)
    return match_key(given) in (match_key(words.es), match_key(words.en))


def _period_conversion(given: str, wanted: str) -> float | None:
    days, wanted_days = _DAYS.get(match_key(given)), _DAYS.get(wanted)
    return days / wanted_days if days and wanted_days else None


def _unit_and_substance(part: str) -> tuple[str | None, str]:
    """The unit is the longest that the part begins with: `tonelada corta`, not `tonelada`."""
    words = part.split()
    for end in range(len(words), 0, -1):
        if unit := vocabulary("unit").match(" ".join(words[:end])):
            return unit, " ".join(words[end:])
    return None, part


def _part_conversion(given: str, wanted: str) -> float | None:
    if _spells(given, wanted):
        return 1.0
    (unit, given_of), (target, wanted_of) = _unit_and_substance(given), _unit_and_substance(wanted)
    if not unit or not target or dimension(unit) != dimension(target):
        return None
    left_out = not given_of and vocabulary("gas").match(wanted_of)
    equivalent = wanted_of == "CO2e" and match_key(given_of) in ("co2", "co2eq")
    return size(unit, target) if _spells(given_of, wanted_of) or left_out or equivalent else None
