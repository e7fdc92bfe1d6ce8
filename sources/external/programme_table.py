"""The programme's own table: a row for each canton and subsector, and a column for each scope."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NoReturn

from ...core.data import config_toml
from ...core.findings import DataError, Finding, finding
from ...core.geography.places import canton_names, place_name
from ...core.inventory import Key
from ...core.names import match_key, nearest
from ...core.references import references, subsectors
from ..formats.grid import Grid
from .imported import Figure, Imported, key_code, named_canton, scope_ref, year_in
from .titled import Titled, find_table, is_not_applicable, starts_with


def read_programme_table(
    grids: Sequence[Grid], file: str, canton: str | None, year: int | None
) -> Imported | None:
    """None when the file has no such table."""
    layout = config_toml("imports")["programme"]
    table = find_table(grids, file, layout["columns"], ("subsector", "scope_1"))
    if table is None:
        return None
    code, rows = _of_canton(table, canton)
    year, rows = _of_year(table, rows, year)
    imported = Imported({"canton": place_name(code), "anio": year})
    for row in rows:
        name = table.text(row, "subsector")
        if not starts_with(name, layout["words"]["total"]) and (name or not _is_total(table, row)):
            for scope in (1, 2, 3):
                _read_cell(table, row, scope, imported)
    imported.findings += table.faults
    return imported


def _is_total(table: Titled, row: int) -> bool:
    words = config_toml("imports")["programme"]["words"]["total"]
    return any(starts_with(cell, words) for cell in table.grid.cells[row])


def _refuse(table: Titled, found: Finding) -> NoReturn:
    raise DataError(replace(found, file=table.file, sheet=table.grid.sheet))


def _filled_down(table: Titled, name: str) -> dict[int, str]:
    """A merged cell has its value in its first row alone."""
    values, last = {}, ""
    for row in table.rows:
        values[row] = last = table.text(row, name) or last
    return values


def _of_canton(table: Titled, asked: str | None) -> tuple[str, list[int]]:
    written = _filled_down(table, "canton")
    places = {row: canton_names().match(name) or name for row, name in written.items()}
    named = list(dict.fromkeys(filter(None, places.values())))
    names = ", ".join(map(place_name, named))
    if not asked and len(named) != 1:
        _refuse(table, finding("error", "imported.several" if named else "imported.no_place", names=names))
    code = named_canton(asked or named[0], table.file)
    # --canton also names the one place of a table that spells it in some other way.
    if not named or (len(named) == 1 and (named[0] == code or named[0] not in canton_names().entries)):
        return code, table.rows
    if code not in named:
        _refuse(table, finding("error", "imported.not_in_table", value=place_name(code), names=names))
    for row, place in places.items():
        if place not in canton_names().entries and nearest(place, [place_name(code)]):
            found = finding("error", "imported.misspelt", value=place, canton=place_name(code))
            table.faults.append(table.at(found, row, "canton"))
    return code, [row for row, place in places.items() if place == code]


def _of_year(table: Titled, rows: list[int], asked: int | None) -> tuple[int, list[int]]:
    written = _filled_down(table, "year")
    years = {row: year_in(written[row]) for row in rows}
    stated = sorted(set(filter(None, years.values())))
    year = asked or (stated[0] if len(stated) == 1 else None)
    if year is None or (stated and year not in stated):
        code = "imported.years" if stated else "imported.no_year"
        _refuse(table, finding("error", code, years=", ".join(map(str, stated))))
    return year, [row for row in rows if years[row] in (year, None)]


@cache
def _starts() -> list[tuple[str, str]]:
    """The ways to start a subsector's name, the longest first."""
    own = {part: [label.es, label.en] for part, label in subsectors().items()}
    others = config_toml("imports")["programme"]["subsectors"]
    pairs = [(match_key(name), part) for names in (own, others) for part in names for name in names[part]]
    return sorted(pairs, key=lambda pair: -len(pair[0]))


def _reference(name: str, scope: int) -> str | None:
    key = match_key(name)
    part = next((part for start, part in _starts() if key.startswith(start)), None)
    brought_in = config_toml("imports")["programme"]["words"]["brought_in"]
    if part and part.startswith("III.") and any(match_key(words) in key for words in brought_in):
        part = f"{part}.3"
    return scope_ref(part, scope) if part else None


def _read_cell(table: Titled, row: int, scope: int, imported: Imported) -> None:
    column, name = f"scope_{scope}", table.text(row, "subsector")
    written, co2e_t, ref = table.text(row, column), table.number(row, column), _reference(name, scope)
    if ref is None:
        if co2e_t:
            table.faults.append(table.at(finding("error", "imported.no_reference", name=name), row, column))
    elif co2e_t is not None:
        if earlier := next((figure for figure in imported.figures if figure.ref == ref), None):
            found = finding("warning", "imported.twice", ref=ref, row=earlier.row)
            imported.findings.append(table.at(found, row, column))
        activity = subsectors()[references()[ref].subsector].es
        imported.figures.append(Figure(ref, "CO2e", co2e_t, activity, table.grid.sheet, row))
    elif is_not_applicable(written):
        imported.add_key(Key(ref, "NO", written))
    elif code := key_code(written):
        imported.add_key(Key(ref, code, ""))
