"""What is known of a file before it is read, and what reading it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...core.findings import Finding
from ...core.inventory import SetAside, SheetUse
from ...core.quantities.cells import RowSet, row_set
from ...core.settings.files import FileEntry
from ...core.text import t
from ..formats.sheet import Sheet
from ..layout.regions import Region
from ..layout.shapes import Answers, Headers
from ..parsing.cells import is_figure
from ..parsing.values import Owner
from ..questions.offers import Offer
from ..questions.reading import Reading
from ..questions.study import Study, study, withheld
from ..tables.table import Table


@dataclass(frozen=True)
class File:
    name: str
    entries: Sequence[FileEntry]  # those whose `ruta` is this file's
    answers: Answers  # every entry that an answer wrote
    owner: Owner
    prose: tuple[str, ...] = ()  # a document's sentences

    @property
    def written(self) -> list[FileEntry]:
        """The entries that a person wrote for whole sheets."""
        return [entry for entry in self.entries if not entry.encabezados and not entry.tabla]


@dataclass
class ReadFile:
    studies: list[Study] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)  # of the studies that count, in their order
    offers: list[Offer] = field(default_factory=list)
    unread: list[SheetUse] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    shapes: set[Headers] = field(default_factory=set)  # other files' answers matter to it only for these

    def add(self, other: "ReadFile") -> None:
        self.studies += other.studies
        self.tables += other.tables
        self.offers += other.offers
        self.unread += other.unread
        self.findings += other.findings
        self.shapes |= other.shapes

    def add_reading(self, reading: Reading) -> None:
        studied = study(reading)
        self.studies.append(studied)
        if studied.counts:
            self.tables.append(withheld(studied).table)
            self.findings += reading.plan.findings
        else:
            self.unread.append(unread_region(reading.region, reading.plan.schema.name, "waiting"))


def has_figures(sheet: Sheet) -> bool:
    return any(is_figure(cell) for _, cells in sheet.head for cell in cells)


def unread_sheet(sheet: Sheet, source_name: str | None, reason: str) -> SheetUse:
    rows = row_set(np.concatenate([block.rows for block in sheet.blocks()]))
    return _unread(sheet, rows, source_name, reason)


def unread_region(region: Region, source_name: str | None, reason: str) -> SheetUse:
    if not region.whole:
        return unread_sheet(region.sheet, source_name, reason)
    return _unread(region.sheet, row_set([row for row, _ in region.rows]), source_name, reason)


def _unread(sheet: Sheet, rows: RowSet, source_name: str | None, reason: str) -> SheetUse:
    return SheetUse(sheet.name, source_name, rows.count, 0, (SetAside(reason, t(f"aside.{reason}"), rows),))
