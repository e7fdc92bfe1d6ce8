"""Between an `[[archivo]]` entry and the controls that match a table's columns and names."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePosixPath
from typing import Any

import tomlkit

from ....core.findings import DataError, Finding, column_letters
from ....core.geography.places import canton_names, cantons
from ....core.names import match_key, vocabulary
from ....core.schema import Column, Source, source, source_names
from ....core.settings import SETTINGS_FILE
from ....core.settings.files import FileEntry, Layout
from ....core.settings.load import parse_settings
from ....core.text import Text, plain
from ....sources.formats.sheet import Record, Sheet, shown
from ....sources.layout.agencies import agency_of
from ....sources.layout.columns import Header
from ....sources.layout.entries import resolved, source_named
from ....sources.layout.header_search import find_plan
from ....sources.layout.headers import column_named
from ....sources.layout.plan import Plan, plan_for
from ....sources.layout.regions import HEADING, regions_of
from ....sources.parsing.cells import is_figure, is_year
from ....sources.parsing.choices import allowed_names
from ....sources.parsing.values import FREQUENCY, MULTIPLIER, Owner, Unreadable, read_value, says_total
from ....sources.recognition.guess import LEAST_SCORE, guesses
from .fields import number_in

MOST_NAMES = 60  # in a column; with more, it is the wrong column
MOST_BLOCKS = 50
_HEADER_WITHIN = 20  # rows with a value
Entry = dict[str, Any]  # as the settings file holds it


@dataclass(frozen=True)
class ColumnChoice:
    column: Column
    needed: bool
    found: str  # the headers that the readers take for it
    header: str  # the one that the entry names
    fixed: str
    options: Mapping[str, Text]

    @property
    def shown(self) -> bool:
        return self.needed or bool(self.found or self.header or self.fixed)


@dataclass(frozen=True)
class NameChoice:
    column: Column
    word: str
    chosen: str
    options: Mapping[str, Text]


@dataclass(frozen=True)
class Draft:
    """How the readers would take the table under an entry that is not saved yet."""

    sheet: Sheet
    entry: Entry
    plan: Plan | None = None
    headers: tuple[str, ...] = ()
    columns: tuple[ColumnChoice, ...] = ()
    names: tuple[NameChoice, ...] = ()
    faults: tuple[Finding, ...] = ()


def first_guess(sheet: Sheet, file: str, owner: Owner, written: Entry, chosen: str | None = None) -> Entry:
    """The entry as written or, for a table with none, as the readers propose it."""
    agency = agency_of(sheet)
    named = source_named(sheet.name or "", False) or source_named(PurePosixPath(file).stem, False)
    name = chosen or written.get("fuente") or (agency.fuente if agency else named)
    if not chosen and name and (written or agency):
        return written | {"fuente": FileEntry(ruta=file, fuente=name).fuente}
    return written | _proposed(sheet, file, owner, name)


def _proposed(sheet: Sheet, file: str, owner: Owner, name: str | None) -> Entry:
    """Only what has a control, so that the form saves nothing that its user did not see."""
    nothing = {"fuente": name, "columnas": {}, "fijos": {}, "valores": {}}
    if name and not find_plan(sheet, source(name), Layout(), owner).missing():
        return nothing  # a guess could only change a reading that is complete
    found = (guess for region in regions_of(sheet) for guess in guesses(region, file, owner, name))
    fitting = (x.entry for x in found if (x.entry["fuente"] == name if name else x.score >= LEAST_SCORE))
    entry = next(fitting, nothing)
    listed = {x: y if isinstance(y, list | tuple) else [y] for x, y in entry.get("columnas", {}).items()}
    renamed = entry.get("valores", {})
    columns = {x: y[0] for x, y in listed.items() if len(y) == 1 and y[0] != HEADING and x not in renamed}
    # The guess fixes the settings' year for want of another, and this entry may serve other years.
    fixed = {x: y for x, y in entry.get("fijos", {}).items() if x != "anio"}
    return nothing | {"fuente": entry["fuente"], "columnas": columns, "fijos": fixed}


def entry_from(posted: Mapping[str, str], sheet: Sheet, file: str, owner: Owner, written: Entry) -> Entry:
    """The keys that have no control stay as they are written."""
    name = posted.get("fuente", "")
    if name not in source_names():
        return written | {"fuente": None}
    row = posted.get("encabezado", "").strip()
    entry = written | {"fuente": name, "decimal": posted.get("decimal")}
    entry["encabezado"] = int(row) if row.isdecimal() and len(row) < 9 else row
    entry |= {key: posted[key].strip() for key in ("cubre", "escalar") if key in posted}
    if name != posted.get("was.fuente"):  # the controls were another source's
        return first_guess(sheet, file, owner, entry, name)
    columns, fixed, values = (
        _by_column(written.get(key, {}), name) for key in ("columnas", "fijos", "valores")
    )
    for control, typed in posted.items():
        kind, _, column = control.partition(".")
        if kind == "column":
            columns[column] = typed
        elif kind == "fixed":
            fixed[column] = _fixed(name, column, typed.strip())
        elif kind == "name":
            column, _, word = column.partition(".")
            values[column] = {x: y for x, y in (values.get(column, {}) | {word: typed}).items() if y != ""}
    tables = {"columnas": columns, "fijos": fixed, "valores": values}
    return entry | {
        key: {x: y for x, y in table.items() if y not in ("", {})} for key, table in tables.items()
    }


def _by_column(table: Mapping[str, Any], name: str) -> dict[str, Any]:
    found = ((column_named(key, source(name), False), value) for key, value in table.items())
    return {column[0].name: value for column, value in found if column}


def _fixed(name: str, column: str, typed: str) -> Any:
    if typed and column in source(name).columns and source(name).columns[column].type == "number":
        with suppress(DataError):  # as text, the readers say what is wrong with it
            return number_in(typed)
    return typed


def draft_of(sheet: Sheet, file: str, entry: Entry, owner: Owner) -> Draft:
    name = entry.get("fuente")
    if not name:
        return Draft(sheet, entry)
    faults: tuple[Finding, ...] = ()
    given = {key: value for key, value in entry.items() if value} | {"ruta": file}
    try:
        parsed = parse_settings(tomlkit.dumps(given), FileEntry, SETTINGS_FILE)
        layout = resolved(parsed, name, agency_of(sheet), owner)
    except DataError as error:
        faults = tuple(Finding(found.severity, found.code, found.message) for found in error.findings)
        layout = FileEntry(ruta=file, fuente=name)
    plan = _plan(sheet, source(name), layout, owner)
    faults += tuple(found for found in plan.findings if found.severity == "error")
    titles = [header.text for header in plan.headers]
    # A header that is blank or repeated is named by its letter.
    headers = tuple(x if x and titles.count(x) == 1 else column_letters(at) for at, x in enumerate(titles))
    values = _by_column(entry.get("valores", {}), name)
    names = tuple(_names(sheet, plan, values))
    return Draft(sheet, entry, plan, headers, tuple(_columns(plan, entry)), names, faults)


def _plan(sheet: Sheet, schema: Source, layout: FileEntry, owner: Owner) -> Plan:
    """While no column is known, the readers find no header, or take a title for it."""
    plan = find_plan(sheet, schema, layout, owner)
    row, cells = next((x for x in sheet.head if x[0] == layout.encabezado), None) or _wordiest(sheet)
    if plan.missing() and sum(map(bool, cells)) > sum(bool(header.text) for header in plan.headers):
        return plan_for(schema, layout, owner, row, [Header(shown(cell)) for cell in cells])
    return plan


def _wordiest(sheet: Sheet) -> Record:
    def words(record: Record) -> int:
        return sum(bool(cell) and (is_year(cell) or not is_figure(cell)) for cell in record[1])

    return max(sheet.head[:_HEADER_WITHIN], key=words)


def _columns(plan: Plan, entry: Entry) -> Iterator[ColumnChoice]:
    headers, fixed = (_by_column(entry.get(key, {}), plan.schema.name) for key in ("columnas", "fijos"))
    needed = {name for group in plan.schema.one_of for name in group}
    for name, column in plan.columns.items():
        if name in (MULTIPLIER, FREQUENCY) and name not in headers | fixed:
            continue  # no source needs them, and the questions say when a table does
        indexes = [x.index for x in plan.measures] if column.type == "amount" else [plan.fields.get(name)]
        found = ", ".join(plan.title(at) for at in indexes if at is not None)
        if not isinstance(header := headers.get(name, ""), list):  # several headers have no control
            required = column.required or name in needed
            yield ColumnChoice(
                column, required, found, str(header), str(fixed.get(name, "")), _options(column, plan)
            )


def _options(column: Column, plan: Plan) -> dict[str, Text]:
    if column.type == "canton":
        return {name: plain(name) for name in sorted(canton_names().label(code).es for code in cantons())}
    if column.type not in ("name", "unit"):
        return {}
    names = vocabulary(column.vocabulary or "unit")
    return {names.label(name).es: names.label(name) for name in allowed_names(column, plan.schema) or ()}


def _names(sheet: Sheet, plan: Plan, values: Mapping[str, Mapping[str, Any]]) -> Iterator[NameChoice]:
    """The words of each column of names that the readers do not know, and those already matched."""
    closed = {name: at for name, at in plan.fields.items() if _options(plan.columns[name], plan)}
    words: dict[str, dict[str, None]] = {name: {} for name in closed}
    for block in islice(sheet.blocks(), MOST_BLOCKS):
        body = block.where(block.rows > plan.header_row)
        for name, at in closed.items():
            words[name] |= dict.fromkeys(map(shown, body.column(at).unique()[:1000].to_pylist()))
    for name, present in words.items():
        column, matched = plan.columns[name], values.get(name, {})
        settled = {match_key(word) for word in (*matched, *plan.layout.valores.get(name, {}))}
        unknown = (
            word
            for word in present
            if match_key(word) not in settled
            and not says_total(word)
            and isinstance(read_value(column, word, plan.owner), Unreadable)
        )
        for word in (*matched, *islice(unknown, MOST_NAMES)):
            yield NameChoice(column, word, str(matched.get(word, "")), _options(column, plan))
