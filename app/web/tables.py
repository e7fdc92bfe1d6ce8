"""Finds the tables of a data file, whether they count, wait or were passed over."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...core.findings import Finding
from ...core.inventory import InputFile
from ...core.settings.files import FileEntry
from ...sources.files.numbered import tables_in
from ...sources.files.results import File, ReadFile
from ...sources.formats.grid import faults_of, open_sheets
from ...sources.layout.entries import covers_sheet, path_key
from ...sources.layout.regions import Region
from ...sources.parsing.values import owner_of
from ...sources.questions.reading import Reading
from .editing.kept_files import existing_data_path
from .visit import Visit, url


@dataclass(frozen=True)
class Table:
    file: str
    region: Region
    reading: Reading | None  # of one that waits, the likeliest
    stored: FileEntry | None
    key: str = ""  # tells it from the others of its sheet

    @property
    def sheet(self) -> str | None:
        return self.region.sheet.name

    @property
    def address(self) -> str:
        return url("/data/match", file=self.file, sheet=self.sheet, table=self.key)

    def holds(self, row: int) -> bool:
        last = self.region.rows[-1][0] if self.region.rows else 0
        return self.region.header_row <= row and (row <= last or not self.region.whole)


def read_file(visit: Visit, file: str) -> tuple[InputFile, ReadFile] | None:
    read = visit.checked.read
    return (
        next((pair for pair in read.ingested.files.items() if pair[0].path == file), None) if read else None
    )


def tables_of(visit: Visit, file: str) -> list[Table]:
    """In the order of the inventory's `tables`."""
    _, read = read_file(visit, file) or (None, ReadFile())
    studied = [Table(file, x.reading.region, x.reading, x.reading.stored) for x in read.studies]
    return _keyed([*studied, *(Table(file, x.region, x.reading, x.stored) for x in read.offers)])


def _keyed(tables: Sequence[Table]) -> list[Table]:
    """Its number, and a second one where several entries read the same table."""
    seen: Counter[tuple[str | None, int]] = Counter()
    keyed = []
    for table in tables:
        number = table.region.number
        seen[table.sheet, number] += 1
        again = seen[table.sheet, number]
        keyed.append(replace(table, key=f"{number}.{again}" if again > 1 else str(number)))
    return keyed


def tables_of_sheet(visit: Visit, file: str, name: str | None) -> list[Table]:
    """With those that the reader passed over, for which the file is opened again."""
    path, settings = existing_data_path(visit.workspace, file), visit.inventory.settings
    known = [table for table in tables_of(visit, file) if name in (None, table.sheet)]
    _, read = read_file(visit, file) or (None, ReadFile())
    passed_over = [x for x in read.unread if name in (None, x.sheet) and x.set_aside[0].reason in _IDLE]
    if known and not passed_over:
        return known
    with faults_of(file):
        sheets = [x for x in open_sheets(path) if name in (None, x.name) and x.head]
        regions = [x for sheet in sheets for x in tables_in(sheet, File(file, (), {}, owner_of(settings)))]
    taken = {(table.sheet, table.region.number) for table in known}
    idle = [x for x in regions if (x.sheet.name, x.number) not in taken]
    return [
        *known,
        *(Table(file, x, None, _entry_of(settings.archivo, file, x), str(x.number)) for x in idle),
    ]


_IDLE = ("omitted", "faulty", "other_sheet")


def _entry_of(entries: Sequence[FileEntry], file: str, region: Region) -> FileEntry | None:
    own = [
        entry
        for entry in entries
        if path_key(entry.ruta) == path_key(file) and covers_sheet(entry, region.sheet.name)
        if entry.tabla in (None, region.number)
        and (len(entry.hoja) == 1 or entry.omitir or not region.sheet.name)
    ]
    return max(own, key=lambda entry: bool(entry.tabla), default=None)


def table_at(visit: Visit, found: Finding) -> str | None:
    tables = (x for x in tables_of(visit, found.file or "") if x.sheet == found.sheet)
    return next((table.key for table in tables if found.row and table.holds(found.row)), None)
