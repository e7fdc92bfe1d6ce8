"""The factors that a folder's settings choose: a shipped edition, or the user's table laid over one."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from ...core.data import config_toml
from ...core.findings import DataError, Finding, finding, has_errors, ordered
from ...core.inventory import InputFile
from ...core.names import build_vocabulary, hint, label
from ...core.paths import inside
from ...core.quantities.factors import (
    DEFAULT_EDITION,
    USER,
    Factor,
    Factors,
    editions,
    national_edition,
    national_editions,
    national_rows,
    replaced_defaults,
    shipped_factors,
    shipped_rows,
)
from ...core.quantities.gases import gwp_set_of
from ...core.settings import Settings
from ...core.text import Text, bilingual, join
from ..formats.grid import Grid, faults_of, read_grids
from ..parsing.numbers import read_numbers
from .rows import NUMBER_COLUMNS, TableRow, read_factor

_NEEDED = ("parameter", "key", "value")


def load_factors(folder: Path, settings: Settings) -> tuple[Factors, list[InputFile], list[Finding]]:
    """Raises `DataError` with every fault of a user's table."""
    if edition := national_edition(settings.factores):
        if settings.factores_base not in (None, edition):
            raise DataError(finding("error", "factor_table.base_without_table"))
        return shipped_factors(edition, settings.ipcc), [], []
    path, file = inside(folder, settings.factores), PureWindowsPath(settings.factores).as_posix()
    with faults_of(file):
        is_file = path.is_file()
    if not is_file:
        names = national_editions()
        values = {"value": settings.factores, "editions": join(names), "hint": hint(settings.factores, names)}
        raise DataError(finding("error", "factor_table.not_found", **values))
    rows, findings = table_rows(read_grids(path, file), file)
    base = settings.factores_base or _edition_named_most(rows)
    own = _factors(rows, base, findings)
    if has_errors(findings):
        raise DataError(*ordered(findings))
    count = sum(factor.edition == USER for factor in own)
    about = [finding("info", "factor_table.laid_over", count=count, edition=base)]
    lacking = {row.id for row in national_rows(base)} - {factor.id for factor in own}
    if not settings.factores_base and base != DEFAULT_EDITION and lacking:
        about.append(finding("warning", "factor_table.base_inferred", edition=base))
    if outdated := replaced_defaults(settings.ipcc).intersection(own):
        # A whole export holds every default, and would undo the setting.
        own = [factor for factor in own if factor not in outdated]
        about.append(finding("warning", "factors.copies_replaced", count=len(outdated), ipcc=settings.ipcc))
    about += _other_gwp_set(own, settings.pcg or editions()[base]["gwp"])
    findings += [replace(found, file=file) for found in about]
    with faults_of(file):
        content = path.read_bytes()
    read = InputFile(file, hashlib.sha256(content).hexdigest(), len(content), "factors")
    return Factors(base, [*shipped_rows(base, settings.ipcc), *own]), [read], findings


def _other_gwp_set(own: Sequence[Factor], in_force: str) -> Iterator[Finding]:
    """A user's GWPs apply under any set, so the report would name one set and use another."""
    table_set = gwp_set_of({x.key: x.value for x in own if x.parameter == "gwp" and x.edition == USER})
    if table_set not in (None, in_force):
        found = finding("warning", "factor_table.other_gwp_set", table_set=table_set, in_force=in_force)
        yield replace(found, prominent=True)


def _edition_named_most(rows: Sequence[TableRow]) -> str:
    named = Counter(filter(None, (national_edition(row.text("edition")) for row in rows)))
    for edition in list(named):  # an export of an edition names mostly the one that it extends
        named[edition] += named[editions()[edition].get("extends", "")]
    return max(named, key=lambda edition: (named[edition], edition), default=DEFAULT_EDITION)


def _factors(rows: Sequence[TableRow], base: str, findings: list[Finding]) -> list[Factor]:
    """The factor of each sound row. What there is to say of the rows is added to `findings`."""
    first: dict[str, TableRow] = {}
    factors = []
    for row in rows:
        try:
            factor, remarks = read_factor(row, base)
        except DataError as error:
            findings += error.findings
            continue
        findings += remarks
        factors.append(factor)
        if (earlier := first.setdefault(factor.id, row)) is not row:
            values = {
                "parameter": label("parameter", factor.parameter),
                "key": factor.key,
                "row": earlier.number,
            }
            findings.append(row.finding("error", "factor_table.repeated", "key", **values))
    return factors


def table_rows(grids: Sequence[Grid], file: str) -> tuple[list[TableRow], list[Finding]]:
    headers = [(grid, header_of(grid, file)) for grid in grids if grid.cells]
    if not any(header for _, header in headers):
        raise DataError(
            replace(finding("error", "factor_table.no_header", columns=_needed_headers()), file=file)
        )
    ignored = finding("warning", "factor_table.sheet_ignored", columns=_needed_headers())
    return (
        [row for grid, header in headers if header for row in _rows_under(grid, file, *header)],
        [replace(ignored, file=file, sheet=grid.sheet) for grid, header in headers if not header],
    )


def _needed_headers() -> Text:
    return join(bilingual(config_toml("factor_table")[name]) for name in _NEEDED)


def header_of(grid: Grid, file: str) -> tuple[int, dict[str, tuple[str, int]]] | None:
    """The header's row, and the words and position of each known column."""
    names = build_vocabulary(config_toml("factor_table"))
    for number, cells in grid.rows.items():
        known = [(name, (cell, index)) for index, cell in enumerate(cells) if (name := names.match(cell))]
        columns = dict(known)
        if all(name in columns for name in _NEEDED):
            if twice := next((at[0] for name, at in known if columns[name] != at), None):
                found = finding("error", "factor_table.column_twice", name=twice)
                raise DataError(replace(found, file=file, sheet=grid.sheet, row=number))
            return number, columns
    return None


def _rows_under(
    grid: Grid, file: str, header: int, columns: dict[str, tuple[str, int]]
) -> Iterator[TableRow]:
    texts = {number: cells for number, cells in grid.rows.items() if number > header}
    numeric = {
        name: [grid.cells[number][columns[name][1]] for number in texts]
        for name in NUMBER_COLUMNS
        if name in columns
    }
    everything = [cell for cells in numeric.values() for cell in cells]
    readings = {name: read_numbers(cells, grid.separator, everything) for name, cells in numeric.items()}
    for position, (number, cells) in enumerate(texts.items()):
        values = {name: column[position].value for name, column in readings.items()}
        row = TableRow(file, grid.sheet, number, columns, cells, values)
        if any(row.text(name) for name in _NEEDED):
            yield row
