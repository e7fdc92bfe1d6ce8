"""One factor as she types it in a form."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ....core.data import config_toml
from ....core.findings import DataError, finding
from ....core.inventory import Inventory
from ....core.quantities.factors import USER, Factor
from ....core.quantities.terms import Uncertainty
from ....core.quantities.units import unit_label
from ....core.text import Lang, Text, join, t
from ....sources.factors.imn.comparison import FAR_RATIO
from .factor_file import TWO_READINGS, digits
from .fields import number_in
from .own_factors import GRID, InForce, amount_of, is_hers, shipped_grid

_LIMITS = ("lower_pct", "upper_pct")
_MOST_CITATION = 500


@dataclass(frozen=True)
class Entry:
    """A factor's form. `faults` are by control."""

    factor: Factor  # its value is of no use when nothing is in force
    units: tuple[str, ...]
    typed: Mapping[str, str] = field(default_factory=dict)
    faults: Mapping[str, Text] = field(default_factory=dict)
    doubt: Text | None = None


def entry_for(now: InForce, name: str, lang: Lang) -> Entry | None:
    """A factor that no table has takes any of its parameter's units."""
    if factor := now.rows.get(name):
        return Entry(factor, (factor.unit,), _as_typed(factor, lang) if is_hers(factor) else {})
    parameter, _, key = name.partition(":")
    unit = config_toml("names/parameter").get(parameter, {}).get("unit")
    units = [row.unit for row in now.shipped.values() if row.parameter == parameter] or [unit] * bool(unit)
    if not units or not key or (parameter == GRID and not re.fullmatch("[0-9]{4}", key)):
        return None
    return Entry(Factor(parameter, key, 0, units[0], USER, ""), tuple(dict.fromkeys(units)))


def _as_typed(factor: Factor, lang: Lang) -> dict[str, str]:
    mark, limits = "," if lang == "es" else ".", factor.uncertainty
    typed = {"value": digits(factor.value, mark), "citation": factor.table}
    return typed | {name: digits(getattr(limits, name), mark) for name in _LIMITS if limits}


def lacking(now: InForce, inventory: Inventory) -> list[Factor]:
    """The factors that a calculation asked for in vain. Only the finding's words say which."""
    said = (found.message.en for found in inventory.findings if found.code == "factors.missing")
    asked = (re.search(r"parameter “(.+?)”.*? key “(.+?)”", words) for words in said)
    names = dict.fromkeys(f"{x[1]}:{x[2]}" for x in asked if x)
    return [entry.factor for name in names if (entry := entry_for(now, name, "es"))]


def _peers(now: InForce, factor: Factor) -> list[Factor]:
    """The published factors that this one should be like."""
    if factor.parameter == GRID:
        by_year = shipped_grid()
        nearest = sorted(by_year, key=lambda year: abs(year - int(factor.key)))[:2]
        return [by_year[year] for year in sorted(nearest)]
    if factor.id in now.shipped:
        return [now.shipped[factor.id]]
    alike = [x for x in now.shipped.values() if (x.parameter, x.unit) == (factor.parameter, factor.unit)]
    alike = sorted((x for x in alike if x.value), key=lambda x: abs(x.value))
    return list(dict.fromkeys(alike[:1] + alike[-1:]))


def _is_like(value: float, peers: list[Factor]) -> bool:
    sizes = [abs(peer.value) for peer in peers if peer.value * value > 0]
    if not sizes:
        return all(peer.value == value for peer in peers)
    return min(sizes) / FAR_RATIO < abs(value) < max(sizes) * FAR_RATIO


def doubt_of(now: InForce, factor: Factor) -> Text | None:
    peers = _peers(now, factor)
    if _is_like(factor.value, peers):
        return None
    if factor.parameter != GRID:
        return t("factors_page.far", value=amount_of(factor), usual=join(map(amount_of, peers), " – "))
    usual = join((t("factors_page.in_year", value=amount_of(x), year=x.key) for x in peers), "; ")
    in_kg = factor.value / 1000
    grams = t("factors_page.in_grams", value=in_kg) if _is_like(in_kg, peers) else ""
    return join([t("factors_page.far_grid", value=amount_of(factor), usual=usual), grams], " ")


def typed_factor(now: InForce, entry: Entry, typed: Mapping[str, str]) -> Factor:
    """Raises `DataError`; a finding's `column` is the control at fault."""
    unit = next((x for x in entry.units if x == typed.get("unit")), entry.units[0])
    factor = Factor(
        entry.factor.parameter, entry.factor.key, 0, unit, USER, typed.get("citation", "").strip()
    )
    faults, numbers = [], {}
    for name in ("value", *_LIMITS):
        try:
            if text := typed.get(name, "").strip():
                numbers[name] = _value(text, _peers(now, factor)) if name == "value" else _limit(name, text)
        except DataError as error:
            faults += [replace(found, column=name) for found in error.findings]
    if not typed.get("value", "").strip():
        faults.append(
            replace(finding("error", "factors_page.no_value", unit=unit_label(unit)), column="value")
        )
    if not 0 < len(factor.table) <= _MOST_CITATION:
        found = finding("error", "factors_page.no_citation", most=_MOST_CITATION)
        faults.append(replace(found, column="citation"))
    if len(blank := [name for name in _LIMITS if not typed.get(name, "").strip()]) == 1:
        faults.append(replace(finding("error", "factor_table.half_an_interval"), column=blank[0]))
    if faults:
        raise DataError(*faults)
    limits = None if blank else Uncertainty(numbers["lower_pct"], numbers["upper_pct"])
    was = entry.factor.uncertainty
    if was and is_hers(entry.factor) and replace(was, standard_pct=None) == limits:
        limits = was  # the form has no control for the standard uncertainty
    return replace(factor, value=numbers["value"], uncertainty=limits)


def _value(text: str, peers: list[Factor]) -> float:
    """Factors are printed with three decimals, as in 2,613. The published one shows which mark that is."""
    if TWO_READINGS.fullmatch(text):
        value = float(text.replace(",", "."))
        if _is_like(value, peers) and not _is_like(value * 1000, peers):
            return value
    return float(number_in(text))


def _limit(name: str, text: str) -> float:
    value = abs(float(number_in(text.removesuffix("%").removeprefix("±"))))
    if name == "lower_pct" and value > 100:
        raise DataError(finding("error", "factors_page.lower_limit"))
    return value
