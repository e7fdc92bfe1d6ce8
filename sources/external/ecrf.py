"""A workbook in the Common Reporting Framework's layout: its activity rows, checked by its summary."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from math import fsum, isclose

from ...core.data import config_toml
from ...core.findings import finding
from ...core.grouping import grouped
from ...core.inventory import Key
from ...core.names import fold, match_key, vocabulary
from ...core.references import references
from ..formats.grid import Grid
from .ecrf_profile import read_profile
from .imported import Figure, Imported, key_code, scope_ref, year_in
from .titled import Titled, find_table, starts_with

_OTHER_SCOPE_3 = "VI.1"
_GASES = ("CO2", "CH4", "N2O")
_ROUNDING = {"rel_tol": 1e-4, "abs_tol": 0.51}  # a workbook may hold whole tonnes


def read_ecrf(grids: Sequence[Grid], file: str, canton: str | None, year: int | None) -> Imported | None:
    """None when the file is no eCRF workbook."""
    layout = config_toml("ecrf")
    titles = {name: [column["header"]] for name, column in layout["columns"].items()}
    table = find_table(grids, file, titles, ("subsector", "scope", "co2e_total"))
    if table is None:
        return None
    sheets = {match_key(grid.sheet or ""): grid for grid in grids}
    profile, summary = (sheets.get(match_key(layout["sheets"][name])) for name in ("profile", "summary"))
    years = {row: year_in(table.text(row, "year")) for row in table.rows}
    imported = Imported(read_profile(profile, file, canton, year, set(filter(None, years.values()))))
    stated = []
    for row in table.rows:
        if years[row] in (None, imported.settings["anio"]):
            stated.append(_read_row(table, row, imported))
        else:
            found = finding("warning", "imported.other_year", year=years[row])
            imported.findings.append(table.at(found, row, "year"))
    # Cantonal's own rows are whole, and its summary holds nothing more.
    if summary and "kind" not in table.columns:
        named = {table.text(row, "ref") for row in table.rows}
        stated += _read_summary(summary, file, imported, named)
    imported.stated_t = fsum(stated)
    imported.findings += table.faults
    return imported


@cache
def _categories() -> dict[str, list[str]]:
    """The GPC's parts under each of the framework's subsectors, the likeliest first."""
    parts = {
        subsector["name"]: subsector.get("parts") or [subsector["within"]]
        for sector in config_toml("ecrf")["sectors"]
        for subsector in sector["subsectors"]
    }
    respelt = {wrong: parts[right] for wrong, right in config_toml("imports")["ecrf"]["respellings"].items()}
    return {match_key(name): each for name, each in (parts | respelt).items()}


def _parts(category: str) -> list[str]:
    """Of "On-road > Passenger car", as of "Transportation > On-road"."""
    known = (_categories().get(match_key(name)) for name in category.split(">"))
    return next(filter(None, known), [])


def _reference(parts: list[str], scope: int | None, activity: str) -> str | None:
    if "I.8" in parts and set(fold(activity).split()).isdisjoint(
        map(fold, config_toml("imports")["ecrf"]["coal"])
    ):
        parts = ["I.8"]
    return scope_ref(parts[0], scope) if parts and scope else None


def _row_reference(table: Titled, row: int, imported: Imported, total_t: float | None) -> str | None:
    scopes = enumerate(config_toml("ecrf")["scopes"], 1)
    scope = next((n for n, name in scopes if starts_with(table.text(row, "scope"), name.split()[:1])), None)
    category, written = table.text(row, "subsector"), table.text(row, "ref").upper()
    parts = _parts(category)
    ref = written if written in references() else _reference(parts, scope, table.text(row, "activity"))
    if ref is None and total_t and parts and scope == 3:
        ref = _OTHER_SCOPE_3
        found = finding("warning", "imported.other_scope_3", name=category)
        imported.findings.append(table.at(found, row, "scope"))
    if ref and written and written != ref:
        found = finding("warning", "imported.unknown_ref", value=written, ref=ref)
        imported.findings.append(table.at(found, row, "ref"))
    return ref


def _read_row(table: Titled, row: int, imported: Imported) -> float:
    """Adds the row's figures or key, and gives the t CO2e that it states."""
    category, activity = table.text(row, "subsector"), table.text(row, "activity")
    by_gas = {gas: value for gas in _GASES if (value := table.number(row, f"co2e_{gas}")) is not None}
    total_t, biogenic_t = table.number(row, "co2e_total"), table.number(row, "co2e_biogenic")
    if total_t is None and by_gas:
        total_t = fsum(by_gas.values())
    ref = _row_reference(table, row, imported, total_t)
    if ref is None:
        is_total = any(starts_with(table.text(row, x), ["total"]) for x in ("year", "sector", "subsector"))
        if (total_t or biogenic_t) and not is_total:
            found = finding("error", "imported.no_reference", name=category)
            table.faults.append(table.at(found, row, "subsector"))
        return 0.0
    quality = vocabulary("quality").match(table.text(row, "data_quality")) or ""
    secret = starts_with(table.text(row, "confidential"), ["y", "s"])
    like = Figure(ref, "CO2", 0.0, activity or category, table.grid.sheet, row, False, quality, secret)
    code = None if table.text(row, "implied") else key_code(table.text(row, "key"))  # not the user's own
    if code:
        target = table.text(row, "included_in")
        imported.add_key(
            Key(ref, code, table.text(row, "description"), target if target in references() else None)
        )
    if biogenic_t or (biogenic_t is not None and "kind" in table.columns):
        imported.figures.append(replace(like, mass_t=biogenic_t, biogenic=True))
    if total_t is None or (code and not total_t):  # a zero beside a key is an empty sum
        if not code and biogenic_t is None and table.text(row, "amount"):
            found = finding("warning", "imported.no_emissions", name=like.activity)
            imported.findings.append(table.at(found, row, "co2e_total"))
        return 0.0
    masses = list(_masses(table, row)) or _as_co2e(total_t, by_gas)
    imported.figures += (replace(like, gas=gas, mass_t=mass_t) for gas, mass_t in masses)
    return total_t


def _masses(table: Titled, row: int) -> Iterator[tuple[str, float]]:
    """The tonnes of each gas, which only Cantonal's own workbook has."""
    columns = {f"mass_{gas}": gas for gas in _GASES} | {"mass_other": table.text(row, "other_gas")}
    for column, gas in columns.items():
        if (mass_t := table.number(row, column)) is not None:
            yield gas, mass_t


def _as_co2e(total_t: float, by_gas: dict[str, float]) -> list[tuple[str, float]]:
    """The total stands. Its CO2 is kept apart; another gas's tonnes would rest on a guess at its GWP."""
    co2_t = by_gas.get("CO2")
    if co2_t is not None and isclose(co2_t, total_t, rel_tol=1e-12):
        return [("CO2", total_t)]
    if co2_t and co2_t < total_t:
        return [("CO2", co2_t), ("CO2e", total_t - co2_t)]
    return [("CO2e", total_t)]


def _read_summary(grid: Grid, file: str, imported: Imported, named: set[str]) -> list[float]:
    """Adds the keys and figures that only the summary has, and gives those figures."""
    first = next((row for row, cells in grid.rows.items() if _parts(cells[0])), None)
    if first is None or first == min(grid.cells) or len(grid.cells[first]) < 7:
        return []
    columns = {"category": 0} | {f"{x}{n}": 2 * n - (x == "t") for n in (1, 2, 3) for x in ("t", "key")}
    columns |= {"comment": 7} if len(grid.cells[first]) > 7 else {}
    table = Titled(file, grid, max(row for row in grid.cells if row < first), columns)
    # Rows that share a reference, such as commercial and institutional buildings, are compared together.
    part = {row: parts[0] for row in table.rows if (parts := _parts(table.text(row, "category")))}
    added = []
    for rows, scope in product(grouped(part, part.get), (1, 2, 3)):
        name = re.sub(r".*> *", "", table.text(rows[0], "category"))
        parts = _parts(name)
        refs = {ref for part in parts if (ref := scope_ref(part, scope))}
        held = [x.mass_t for x in imported.figures if not x.biogenic and _same_cell(x.ref, refs)]
        stated = [value for row in rows if (value := table.number(row, f"t{scope}"))]
        if stated and not held and (ref := _reference(parts, scope, "")):
            added.append(fsum(stated))
            imported.figures.append(Figure(ref, "CO2e", added[-1], name, grid.sheet, rows[0]))
            found = finding("warning", "imported.summary_only", ref=ref)
            imported.findings.append(table.at(found, rows[0], f"t{scope}"))
        elif stated and not isclose(fsum(stated), fsum(held), **_ROUNDING):
            found = finding("warning", "imported.summary_differs", summary=fsum(stated), rows=fsum(held))
            imported.findings.append(table.at(found, rows[0], f"t{scope}"))
        elif not held:
            unsaid = sorted(refs - named - imported.keys.keys())
            for row in rows:
                if code := key_code(table.text(row, f"key{scope}")):
                    for ref in unsaid:
                        imported.add_key(Key(ref, code, table.text(row, "comment")))
    imported.findings += table.faults
    return added


def _same_cell(ref: str, refs: set[str]) -> bool:
    """The summary's direct emissions of waste may hold what is brought in."""
    return ref in refs or (ref.startswith("III.") and ref.endswith(".3") and f"{ref[:-1]}1" in refs)
