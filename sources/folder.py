"""Reads a folder's files once, and validates one year of them at a time."""

import hashlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.activity import Activity, activity_table
from ..core.findings import DataError, Finding, finding, ordered
from ..core.geography.places import Place
from ..core.inventory import InputFile
from ..core.paths import inside
from ..core.quantities.cells import Cells
from ..core.settings import Settings
from .checks.faults import check_rows
from .checks.overlap import overlaps
from .checks.plausibility import corrections, implausible
from .checks.remarks import remarks
from .formats.grid import SUFFIXES, faults_of
from .formats.limits import within
from .layout.entries import describes
from .listing import list_files
from .parsing.values import owner_of
from .tables.files import ReadFile, read_file
from .year.balance import sheet_uses
from .year.records import records_of
from .year.scaling import scale, shares_past_whole
from .year.selection import Selection, select

Cache = dict[Hashable, ReadFile]


@dataclass(frozen=True)
class Ingested:
    folder: Path
    files: Mapping[InputFile, ReadFile]
    findings: tuple[Finding, ...] = ()


def ingest_folder(folder: Path, settings: Settings, cache: Cache | None = None) -> Ingested:
    """Given the same `cache` again, it parses only the files whose content or entries have changed."""
    owner = owner_of(settings)
    names, findings = list_files(folder, settings, owner)
    files: dict[InputFile, ReadFile] = {}
    first_with: dict[tuple[str, str], str] = {}
    kept: Cache = {}
    for file in names:
        entries = [entry for entry in settings.archivo if describes(entry, file)]
        try:
            path, identity = _identified(folder, file)
        except DataError as error:
            findings += error.findings
            continue
        if any(entry.omitir and not entry.hoja for entry in entries):
            files[identity] = ReadFile(findings=[replace(finding("info", "table.omitted"), file=file)])
        elif path.suffix.lower() not in SUFFIXES and not entries:
            files[identity] = ReadFile(findings=[replace(finding("warning", "table.not_a_table"), file=file)])
        else:
            key = (identity, owner, *(entry.model_dump_json() for entry in entries))
            read = kept[key] = (cache or {}).get(key) or read_file(path, file, entries, owner)
            if meaning := _meaning(read):
                first = first_with.setdefault((identity.sha256, meaning), file)
                if first != file:
                    found = finding("error", "rows.same_file", other=first)
                    read = ReadFile(findings=[replace(found, file=file)])
            files[identity] = read
    if cache is not None:
        cache.clear()
        cache.update(kept)
    return Ingested(folder, files, tuple(findings))


def _meaning(read: ReadFile) -> str:
    """What a file's name and entries add to its rows: one content may stand for two years."""
    plans = [table.plan for table in read.tables if table.pieces]
    return "".join(
        repr((plan.schema.name, plan.implied, plan.fixed, plan.layout.filtro, plan.measures))
        for plan in plans
    )


def _identified(folder: Path, file: str) -> tuple[Path, InputFile]:
    with faults_of(file.encode(errors="replace").decode()):
        path = inside(folder, file)
        if not path.is_file() or not file.isprintable():
            raise DataError(finding("error", "table.not_a_file"))
        size_bytes = path.stat().st_size
        within("text_bytes", size_bytes)
        with path.open("rb") as content:
            return path, InputFile(file, hashlib.file_digest(content, "sha256").hexdigest(), size_bytes)


def validate_year(ingested: Ingested, settings: Settings, place: Place, year: int) -> Activity:
    findings = [*ingested.findings, *(found for read in ingested.files.values() for found in read.findings)]
    by_file = {
        identity: [select(table, settings, place, year) for table in read.tables]
        for identity, read in ingested.files.items()
    }
    selections = [selection for of_file in by_file.values() for selection in of_file]
    validations = []
    for selection in selections:
        findings += scale(selection, settings, place, year)
        results, faults = check_rows(selection)
        validations += results
        findings += [*faults, *remarks(selection, place, year)]
    tables = {}
    for name, of_source in _by_source(selections):
        findings += [*shares_past_whole(of_source, year), *overlaps(of_source), *corrections(of_source)]
        findings += implausible(of_source, place, year)
        if records := [record for selection in of_source for record in records_of(selection)]:
            tables[name] = activity_table(name, records)
    files = tuple(
        replace(identity, sheets=(*sheet_uses(by_file[identity]), *read.unread))
        for identity, read in ingested.files.items()
    )
    years = sorted({item.year for selection in selections for item in selection.of_place})
    return Activity(tables, ordered(findings), files, tuple(validations), tuple(years))


def _by_source(selections: Sequence[Selection]) -> Iterator[tuple[str, list[Selection]]]:
    for name in sorted({selection.table.plan.schema.name for selection in selections}):
        yield name, [selection for selection in selections if selection.table.plan.schema.name == name]


def cell_values(ingested: Ingested, cells: Cells) -> NDArray[np.float64]:
    """The amount in each of an activity's cells, as the file gives it, in the order of its rows."""
    wanted = cells.rows.numbers()
    values = np.full(len(wanted), np.nan)
    tables = (table for read in ingested.files.values() for table in read.tables)
    for table in (table for table in tables if (table.file, table.sheet) == (cells.file, cells.sheet)):
        for piece in (piece for piece in table.pieces if piece.measure.index == cells.column_index):
            at = np.minimum(np.searchsorted(wanted, piece.rows), len(wanted) - 1)
            found = wanted[at] == piece.rows
            values[at[found]] = piece.cells[found]
    return values
