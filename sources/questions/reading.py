"""A table as one entry reads it, with all that the rules look at. Nothing here changes once it is made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Literal

import numpy as np

from ...core.findings import DataError, finding, has_errors
from ...core.names import fold, vocabulary
from ...core.schema import source
from ...core.settings import SETTINGS_FILE
from ...core.settings.files import FileEntry
from ...core.settings.load import checked
from ..formats.sheet import Record, Sheet, shown
from ..layout.agencies import agency_of
from ..layout.columns import Header, Profile
from ..layout.drafts import Entry, Patch, patched
from ..layout.entries import resolved
from ..layout.header_faults import add_header_faults, lacks_columns
from ..layout.header_search import find_plan
from ..layout.plan import Plan, plan_for
from ..layout.regions import HEADING, Region, region_under
from ..layout.shapes import PERIOD, year_free
from ..layout.surroundings import add_sheet_name, add_surroundings
from ..layout.tidy import tidy_rows
from ..parsing.values import Owner, words
from ..recognition.context import add_context, is_paperwork, sentences
from ..recognition.kinds import Kind, kind_of
from ..recognition.labels import Label
from ..tables.body import Mark
from ..tables.reading import table_of
from ..tables.table import Piece, Table

_MOST_LINES = 80


@dataclass(frozen=True, slots=True)
class Line:
    """Words that speak of the whole table, or of one column of amounts."""

    text: str
    where: Literal["header", "column", "title", "note", "name"]
    row: int | None = None
    column: int | None = None


@dataclass(frozen=True, eq=False)
class Words(Label):
    """A column that is not an amount, in the rows that count."""

    index: int = -1  # that of the headings is -1
    fields: tuple[str, ...] = ()  # the source's columns that it gives
    distinct: Sequence[str] = ()

    @cached_property
    def words(self) -> list[str]:
        return list(self.distinct)


@dataclass(frozen=True, eq=False)
class Reading:
    file: str
    region: Region
    entry: Entry
    table: Table
    stored: FileEntry | None = None  # the entry of the settings that an answer changes or replaces
    siblings: Sequence[Entry] = field(default=())  # entries of the same sheet that must be written with it

    @property
    def plan(self) -> Plan:
        return self.table.plan

    @property
    def owner(self) -> Owner:
        return self.plan.owner

    @property
    def kind(self) -> Kind:
        return kind_of(self.plan.schema.name)

    @property
    def numbered(self) -> bool:
        """Whether it was recognised by its content. Any other counts by its name or by a written entry."""
        return bool(self.plan.layout.tabla)

    def with_patch(self, patch: Patch) -> "Reading":
        """Raises `DataError` if the table cannot be read so."""
        entry = patched(self.entry, patch)
        if patch.keys() <= {"revisado"} and "unidad" not in patch.get("revisado", ()):
            return replace(self, entry=entry)
        read = (
            read_numbered(self.file, self.region, entry, self.owner)
            if self.numbered
            else read_named(self.file, self.region.sheet, entry, self.owner)
        )
        return replace(read, stored=self.stored, siblings=self.siblings)

    def has_seen(self, subject: str, text: str) -> bool:
        key = fold if subject == PERIOD else year_free
        return key(text) in (key(str(seen)) for seen in self.entry.get("revisado", {}).get(subject, ()))

    @cached_property
    def counted(self) -> list[Piece]:
        return [piece for piece in self.table.pieces if piece.mark < Mark.TOTAL]

    @cached_property
    def pieces(self) -> list[Piece]:
        """Those that may be of this place and year."""
        owner, schema = self.owner, self.plan.schema
        years = (owner.year, self.table.stand_in_for(owner.year))

        def wanted(piece: Piece) -> bool:
            year, canton = piece.values.get("anio"), piece.values.get("canton")
            elsewhere = (
                isinstance(canton, str)
                and canton not in (owner.canton, owner.territory)
                and owner.in_a_canton
            )
            of_another = isinstance(year, int) and (year not in years or year in self.table.entry.sin_anios)
            return not of_another and (
                not elsewhere or (piece.values.get("canton_sitio") == owner.canton and schema.inbound)
            )

        return [piece for piece in self.counted if wanted(piece) and not _is_never_counted(piece, self.plan)]

    @cached_property
    def piece_of(self) -> dict[int, Piece]:
        """By row, among the rows that are studied."""
        last = self.region.rows[-1][0] if self.region.rows else 0
        return {
            row: x
            for x in reversed(self.counted)
            for row in x.rows[: np.searchsorted(x.rows, last, "right")].tolist()
        }

    @cached_property
    def rows(self) -> list[Record]:
        """The rows that count, as the entry tidies them. Of a long table, only the first."""
        return [
            record
            for record in tidy_rows(self.region.rows, self.region, self.plan)
            if record[0] in self.piece_of
        ]

    @cached_property
    def amounts(self) -> list[Profile]:
        return [
            self.region.columns[x.index] for x in self.plan.measures if x.index < len(self.region.columns)
        ]

    @cached_property
    def labels(self) -> list[Words]:
        region, plan = self.region, self.plan
        gives: dict[int, tuple[str, ...]] = {}
        for name, index in plan.fields.items():
            for at in plan.made[index].parts if index in plan.made else (index,):
                gives[at] = (*gives.get(at, ()), name)
        found = [
            self._words(x, gives.get(x.index, ()))
            for x in region.columns
            if x not in self.amounts and x.index not in plan.totals
        ]
        headings = [region.outline.headings.get(row, "") for row, _ in self.rows]
        found.append(
            Words(
                (HEADING,),
                Header(""),
                headings,
                False,
                -1,
                gives.get(-1, ()),
                [*filter(None, dict.fromkeys(headings))],
            )
        )
        return [column for column in found if column.distinct]

    def _words(self, column: Profile, fields: tuple[str, ...]) -> Words:
        cells = [shown(cells[column.index]) for _, cells in self.rows]
        beyond = () if self.region.whole else sorted(map(shown, self.table.words.get(column.index, ())))
        distinct = [*filter(None, dict.fromkeys((*cells, *beyond)))]
        return Words(
            (self.region.name_of(column.index),),
            column.header,
            cells,
            column.figures,
            column.index,
            fields,
            distinct,
        )

    @cached_property
    def unread(self) -> list[Words]:
        filtered = {self.plan.find(header) for header in self.plan.layout.filtro if header != HEADING}
        return [column for column in self.labels if not column.fields and column.index not in filtered]

    @cached_property
    def lines(self) -> list[Line]:
        """The nearest to the figures first, and without the lines that are about the document."""
        found = [x for x in self._lines() if x.where in ("header", "column") or not is_paperwork(x.text)]
        return list({line.text: line for line in reversed(found)}.values())[::-1][:_MOST_LINES]

    def _lines(self) -> Iterator[Line]:
        region, plan = self.region, self.plan
        yield from (
            Line(x.header.text, "header", plan.header_row, x.index) for x in self.amounts if x.header.text
        )
        for column in self.unread:
            if self.is_constant(column):
                yield Line(
                    f"{column.header.text}: {column.distinct[0]}".lstrip(": "),
                    "column",
                    plan.header_row,
                    column.index,
                )
        yield from (Line(part, "title", row) for row, text in region.titles for part in sentences(text))
        noted = {row for piece in self.table.pieces if piece.mark == Mark.NOTE for row in piece.rows.tolist()}
        beyond = [] if region.whole else [item for item in self.table.notes.items() if item[0] in noted]
        for row, text in (*region.notes, *beyond, *region.sheet.comments):
            yield from (Line(part, "note", row) for part in sentences(shown(text)))
        names = [region.sheet.name if region.sheet.kind == "grid" else None, PurePosixPath(self.file).stem]
        yield from (Line(name, "name") for name in names if name)

    def is_constant(self, column: Words) -> bool:
        """Whether it says one thing of every row, as a title would."""
        same = len(column.distinct) == 1 and all(column.cells) and column.index >= 0 and not column.fields
        flag = fold(column.distinct[0]) in words("yes") | words("no")
        return same and not column.figures and not flag and len(self.region.columns[column.index].words) == 1

    def names_of(self, name: str) -> set[object]:
        return {piece.values[name] for piece in self.counted if name in piece.values}

    def by_rows(self, name: str) -> bool:
        """Whether the rows or the headers give a column, and not just a name or a setting."""
        return any(name in piece.written or name in piece.measure.values for piece in self.counted)


def _is_never_counted(piece: Piece, plan: Plan) -> bool:
    """Asphalt is no fuel, and recycled waste is not treated."""
    named = ((plan.columns[name].vocabulary, value) for name, value in piece.values.items())
    return any(names and vocabulary(names).entries.get(value, {}).get("skip") for names, value in named)


def read_numbered(file: str, region: Region, entry: Entry, owner: Owner) -> Reading:
    """Under an entry with `tabla`. What the table lacks is asked for. Raises `DataError` for other faults."""
    plan = numbered_plan(region, entry, owner)
    layout = plan.layout
    assert isinstance(layout, FileEntry)
    if not plan.measures and not has_errors(plan.findings):
        raise DataError(lacks_columns(plan))
    if has_errors(plan.findings):
        raise DataError(*plan.findings)
    add_context(plan, region, file)
    return Reading(file, region, entry, table_of(file, region, plan, layout))


def read_named(file: str, sheet: Sheet, entry: Entry, owner: Owner, plan: Plan | None = None) -> Reading:
    """A sheet that is one table of the entry's source, whose headers are recognised. Raises `DataError`."""
    agency = agency_of(sheet)
    plan = plan or named_plan(sheet, entry, owner)
    layout = plan.layout
    assert isinstance(layout, FileEntry)
    headers = plan.headers[: len(plan.headers) - len(plan.made)]
    region = region_under(sheet, plan.header_row, headers)
    if plan.fields and sheet.head[-1][0] == plan.header_row and not has_errors(plan.findings):
        plan.findings += [finding("warning", "table.only_header")] if sheet.name is None else []
        return Reading(file, region, entry, Table(file, sheet.name, plan, layout, (), 0))
    if not has_errors(plan.findings):
        add_sheet_name(plan, sheet)
        if plan.missing():
            raise DataError(lacks_columns(plan))
        add_surroundings(plan, sheet, file)
        add_header_faults(plan, sheet)
    if has_errors(plan.findings):
        raise DataError(*plan.findings)
    national = agency.label if agency and agency.nacional else None
    return Reading(file, region, entry, table_of(file, region, plan, layout, national))


def numbered_plan(region: Region, entry: Entry, owner: Owner) -> Plan:
    layout = _layout(entry, None, owner)
    return plan_for(source(layout.fuente or ""), layout, owner, region.header_row, region.headers)


def named_plan(sheet: Sheet, entry: Entry, owner: Owner) -> Plan:
    layout = _layout(entry, sheet, owner)
    return find_plan(sheet, source(layout.fuente or ""), layout, owner)


def _layout(entry: Entry, sheet: Sheet | None, owner: Owner) -> FileEntry:
    given = checked(entry, FileEntry, SETTINGS_FILE)
    return resolved(given, given.fuente or "", agency_of(sheet) if sheet else None, owner)
