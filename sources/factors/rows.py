"""Checks one row of a user's factor table: its key, its unit, its size and its citation."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from ...core.corrections import corrections, superseded
from ...core.data import config_toml
from ...core.findings import DataError, Finding, Severity, finding
from ...core.names import hint, label, match_key, vocabulary
from ...core.quantities.factor_units import conversion
from ...core.quantities.factors import USER, Factor, editions, every_shipped_row
from ...core.quantities.terms import Uncertainty
from ...core.quantities.units import unit_label
from ...core.settings.base import FIRST_YEAR, LAST_YEAR
from ...core.text import Text, t

NUMBER_COLUMNS = ("value", "lower_pct", "upper_pct", "standard_pct")
FAR_RATIO = 8  # a slipped decimal mark or prefix is 10 or more; editions differ by under 5
_WHOLES = {"fraction": 1, "%": 100}


@dataclass(frozen=True)
class TableRow:
    file: str
    sheet: str | None
    number: int
    columns: Mapping[str, tuple[str, int]]  # the header and position of each known column
    cells: Sequence[str]
    values: Mapping[str, float | None]

    def text(self, column: str) -> str:
        return self.cells[self.columns[column][1]].strip() if column in self.columns else ""

    def value(self, column: str) -> float | None:
        if self.values.get(column) is None and self.text(column):
            raise self.error("factor_table.not_a_number", column, value=self.text(column))
        return self.values.get(column)

    def finding(self, severity: Severity, code: str, column: str, /, **values: object) -> Finding:
        header, index = self.columns.get(column, (config_toml("factor_table")[column]["es"], None))
        place = {
            "file": self.file,
            "sheet": self.sheet,
            "row": self.number,
            "column": header,
            "column_index": index,
        }
        return replace(finding(severity, code, **values), **place)

    def error(self, code: str, column: str, /, **values: object) -> DataError:
        return DataError(self.finding("error", code, column, **values))


@cache
def _published() -> dict[str, dict[str, list[Factor]]]:
    """Every shipped row of every edition, by parameter and key."""
    found: dict[str, dict[str, list[Factor]]] = {name: {} for name in config_toml("names/parameter")}
    for factor in every_shipped_row():
        found.setdefault(factor.parameter, {}).setdefault(factor.key, []).append(factor)
    return found


def read_factor(row: TableRow, base: str) -> tuple[Factor, list[Finding]]:
    """The shipped row that `row` repeats, or the user's own factor in the unit that the calculators use."""
    parameter = row.text("parameter").lower()
    if parameter not in _published():
        written = row.text("parameter")
        raise row.error(
            "factor_table.unknown_parameter", "parameter", value=written, hint=hint(written, _published())
        )
    key, remarks = _key(row, parameter)
    same_key = _published()[parameter].get(key, [])
    family = [factor for factors in _published()[parameter].values() for factor in factors]
    value, unit = _converted(row, parameter, same_key or family)
    own = Factor(parameter, key, value, unit, USER, row.text("citation"), _uncertainty(row))
    claimed = next((name for name in editions() if match_key(name) == match_key(row.text("edition"))), None)
    original = next((factor for factor in same_key if factor.edition == claimed), None)
    if original and _repeats(own, original):
        return original, remarks
    if original and _was_shipped(own):
        now = _in_words(original)
        return original, [*remarks, row.finding("warning", "factors.since_corrected", "value", published=now)]
    if claimed:
        if not own.table or own.table in {claimed, *(factor.table for factor in family)}:
            published = _in_words(original) if original else t("factor_table.nothing")
            raise row.error("factor_table.differs", "citation", edition=claimed, published=published)
        remarks.append(
            row.finding(
                "warning", "factor_table.taken_as_own", "edition", edition=claimed, citation=own.table
            )
        )
    elif not own.table:
        raise row.error("factor_table.no_citation", "citation")
    elif row.text("edition"):
        own = replace(own, table=f"{row.text('edition')}, {own.table}")
    _check_bounds(row, own, family)
    in_base = [factor for factor in same_key if factor.edition == base]
    return own, [
        *remarks,
        *_size_warning(row, own, in_base or same_key or (family if parameter == "grid.co2e" else [])),
    ]


def _key(row: TableRow, parameter: str) -> tuple[str, list[Finding]]:
    """The key as the calculators spell it. A new one must be one that they can ask for."""
    written, known = row.text("key") or "all", _published()[parameter]
    if written in known:
        return written, []
    parts = [part.strip() for part in written.split("|")]
    for key in known:
        if key.casefold() == "|".join(parts).casefold():
            return key, []
    kinds = config_toml("names/parameter").get(parameter, {}).get("key_parts")
    if kinds is None:
        seen = {part for keys in _published().values() for key in keys for part in key.split("|")}
        seen.update(config_toml("names/crop"))  # any crop's own factor is used
        severity = "info" if seen.issuperset(parts) else "warning"
        values = {"value": written, "parameter": label("parameter", parameter), "hint": hint(written, known)}
        return "|".join(parts), [row.finding(severity, "factor_table.new_key", "key", **values)]
    ids = [
        name for part, kind in zip(parts, kinds, strict=False) if (name := _key_part(part, kind, parameter))
    ]
    if not len(ids) == len(parts) == len(kinds):
        values = {
            "value": row.text("key"),
            "parameter": label("parameter", parameter),
            "example": next(iter(known), "diesel"),
        }
        raise row.error("factor_table.bad_key", "key", **values, hint=hint(written, known))
    return "|".join(ids), []


def _key_part(written: str, kind: str, parameter: str) -> str | None:
    if kind == "text":
        return written
    if kind == "year":
        return written if written in map(str, range(FIRST_YEAR, LAST_YEAR + 1)) else None
    name = vocabulary(kind).match(written)
    entry = vocabulary(kind)[name] if name else {}
    # A product that shares another fuel's factors has none of its own, but for LNG's density.
    has_own = "same_as" not in entry or (parameter == "fuel.density" and "density_kg_m3" in entry)
    return name if has_own else None


def _converted(row: TableRow, parameter: str, peers: Sequence[Factor]) -> tuple[float, str]:
    value, given = row.value("value"), row.text("unit")
    if value is None:
        raise row.error("factor_table.no_value", "value")
    units = list(dict.fromkeys(peer.unit for peer in peers)) or [
        config_toml("names/parameter")[parameter]["unit"]
    ]
    if not given:
        raise row.error("factor_table.no_unit", "unit", wanted=unit_label(units[0]))
    for unit in units:
        if ratio := conversion(given, unit):
            return float(f"{value * ratio:.15g}"), unit
    raise row.error("factor_table.wrong_unit", "unit", value=given, wanted=unit_label(units[0]))


def _uncertainty(row: TableRow) -> Uncertainty | None:
    lower, upper, standard = limits = [row.value(column) for column in NUMBER_COLUMNS[1:]]
    if all(limit is None for limit in limits):
        return None
    if lower is None or upper is None:
        raise row.error("factor_table.half_an_interval", "lower_pct" if lower is None else "upper_pct")
    return Uncertainty(abs(lower), abs(upper), standard and abs(standard))


def _repeats(own: Factor, original: Factor) -> bool:
    """Equal, but for the digits that a spreadsheet drops when it saves a CSV file."""
    tolerance = 5e-3 if abs(original.value) < 1e-4 else 1e-6  # small numbers are saved as 1.14E-05
    if not math.isclose(own.value, original.value, rel_tol=tolerance):
        return False
    if own.uncertainty is None or original.uncertainty is None:
        return own.uncertainty is None
    given, published = own.uncertainty, original.uncertainty
    pairs = [(given.lower_pct, published.lower_pct), (given.upper_pct, published.upper_pct)]
    if given.standard_pct is not None:
        pairs.append((given.standard_pct, published.standard_pct or 0))
    return all(math.isclose(a, abs(b), abs_tol=0.01) for a, b in pairs)


def _was_shipped(own: Factor) -> bool:
    """A table that an earlier release exported still holds the defaults that have been corrected since."""
    releases = {each.from_release for each in corrections().values()}
    values = (superseded(release).factors.get(own.id) for release in releases)
    return any(old is not None and math.isclose(own.value, old, rel_tol=1e-6) for old in values)


def _check_bounds(row: TableRow, own: Factor, family: Sequence[Factor]) -> None:
    """A value may be negative, zero or above the whole only where a published one of its parameter is."""
    values = [factor.value for factor in family] or [1]
    if own.value < 0 <= min(values):
        raise row.error("factor_table.negative", "value")
    may_be_none = own.unit in _WHOLES and own.parameter != "landfill.methane_share"  # F is a divisor
    if own.value == 0 and not may_be_none and min(values) > 0:
        raise row.error("factor_table.zero", "value")
    if own.value > _WHOLES.get(own.unit, math.inf) >= max(values):
        raise row.error("factor_table.above_whole", "value", value=own.value, unit=unit_label(own.unit))
    if own.parameter == "gwp" and own.key in ("CO2", "CO2e") and own.value != 1:
        raise row.error("factor_table.gwp_of_co2", "value")


def _size_warning(row: TableRow, own: Factor, peers: Sequence[Factor]) -> Iterator[Finding]:
    values = [peer.value for peer in peers if peer.value > 0]
    if values and not min(values) / FAR_RATIO < own.value < max(values) * FAR_RATIO:
        words = {"value": own.value, "unit": unit_label(own.unit), "published": _in_words(peers[-1])}
        yield row.finding("warning", "factor_table.far_from_published", "value", **words)


def _in_words(factor: Factor) -> Text:
    return t("factor_table.with_unit", value=factor.value, unit=unit_label(factor.unit))
