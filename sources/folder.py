"""Reads a folder's files once, and validates one year of them at a time."""

import hashlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core.activity import Activity, activity_table
from ..core.findings import DataError, Finding, finding, ordered
from ..core.geography.places import Place
from ..core.grouping import by_key
from ..core.inventory import InputFile, Validation
from ..core.paths import inside
from ..core.quantities.cells import Cells
from ..core.questions import TableReading
from ..core.settings import Settings
from ..core.settings.report import attachment_path
from ..core.text import Text, t
from .checks.faults import check_rows
from .checks.overlap import Overlap, overlap_findings, overlapping
from .checks.own_checks import Verdict, run_own_suite
from .checks.own_suites import OwnSuite, read_suites
from .checks.plausibility import corrections, implausible
from .checks.remarks import remarks
from .files.reader import read_file
from .files.results import File, ReadFile
from .formats.grid import DOCUMENT_SUFFIXES, SUFFIXES, faults_of
from .formats.limits import within
from .layout.entries import describes
from .layout.shapes import Answers, headers_key
from .listing import list_files
from .parsing.values import owner_of
from .questions.asking import overlap_questions, questions_of
from .questions.confirming import confirmations
from .questions.sentence import Scope, range_of, sentence
from .questions.shortfalls import shortfall_questions
from .questions.study import Study
from .year.balance import sheet_uses
from .year.precedence import Shortfall, give_way, precedence_findings, replaced_part, stand_ins
from .year.records import records_of
from .year.scaling import scale, shares_past_whole
from .year.selection import Selection, select

_NO_ROWS = {"sin_filas": (), "con_filas": ()}
_Key = tuple[Hashable, ...]
Cache = dict[_Key, tuple[ReadFile, Hashable]]  # each with the answers of other files that it was read under


@dataclass(frozen=True)
class Ingested:
    folder: Path
    files: Mapping[InputFile, ReadFile]
    findings: tuple[Finding, ...] = ()
    suites: tuple[OwnSuite, ...] = ()


def ingest_folder(folder: Path, settings: Settings, cache: Cache | None = None) -> Ingested:
    """Given the same `cache` again, it parses only the files whose content or entries have changed."""
    owner = owner_of(settings)
    names, findings = list_files(folder, settings, owner)
    answers = by_key((x for x in settings.archivo if x.encabezados), lambda x: headers_key(x.encabezados))
    files, faults = _evidence(folder, settings, names)
    suite_files, suites, suite_faults = read_suites(folder, owner)
    files |= {file: ReadFile() for file in suite_files}
    findings += [*faults, *suite_faults]
    first_with: dict[tuple[str, str], str] = {}
    kept: Cache = {}
    identities = _identify_ahead(folder, names)
    for file in names:
        entries = [entry for entry in settings.archivo if describes(entry, file)]
        try:
            path, identity = identities[file].result()
        except DataError as error:
            findings += error.findings
            continue
        if lapsed := [x for x in entries if x.contenido and not identity.sha256.startswith(x.contenido)]:
            findings.append(replace(finding("warning", "standing.rows_lapsed"), file=file, prominent=True))
            entries = [x.model_copy(update=_NO_ROWS) if x in lapsed else x for x in entries]
        if any(entry.omitir and not (entry.hoja or entry.tabla or entry.encabezados) for entry in entries):
            files[identity] = ReadFile(findings=[replace(finding("info", "table.omitted"), file=file)])
        elif path.suffix.lower() not in (*SUFFIXES, *DOCUMENT_SUFFIXES) and not entries:
            files[identity] = ReadFile(findings=[replace(finding("warning", "table.not_a_table"), file=file)])
        else:
            key = (identity, owner, *(entry.model_dump_json() for entry in entries))
            read, under = (cache or {}).get(key, (None, None))
            if read is None or under != _answers_for(read, answers):
                read = read_file(path, File(file, entries, answers, owner))
            kept[key] = read, _answers_for(read, answers) if cache is not None else None
            first = (
                first_with.setdefault((identity.sha256, meaning), file)
                if (meaning := _meaning(read))
                else file
            )
            same = replace(finding("error", "rows.same_file", other=first), file=file)
            files[identity] = read if first == file else ReadFile(findings=[same])
    if cache is not None:
        cache.clear()
        cache.update(kept)
    return Ingested(folder, files, tuple(findings), tuple(suites))


def _evidence(
    folder: Path, settings: Settings, data: Sequence[str]
) -> tuple[dict[InputFile, ReadFile], list[Finding]]:
    """They are sealed with the run, and never read."""
    files, findings = {}, []
    for file in sorted({attachment_path(x) for entry in settings.archivo for x in entry.evidencia} - {*data}):
        try:
            files[replace(_identified(folder, file)[1], role="evidence")] = ReadFile()
        except DataError:
            findings.append(replace(finding("warning", "standing.no_evidence"), file=file))
    return files, findings


def _answers_for(read: ReadFile, answers: Answers) -> Hashable:
    return frozenset(entry.model_dump_json() for shape in read.shapes for entry in answers.get(shape, ()))


def _meaning(read: ReadFile) -> str:
    """What a file's name and entries add to its rows: one content may stand for two years."""
    plans = [table.plan for table in read.tables if table.pieces]
    return "".join(
        repr((plan.schema.name, plan.implied, plan.fixed, plan.layout.filtro, plan.measures))
        for plan in plans
    )


def _identify_ahead(folder: Path, files: Sequence[str]) -> dict[str, Future[tuple[Path, InputFile]]]:
    """Hashes on the other core, while the first files are read."""
    pool = ThreadPoolExecutor(1)
    identities = {file: pool.submit(_identified, folder, file) for file in files}
    pool.shutdown(wait=False)
    return identities


def _identified(folder: Path, file: str) -> tuple[Path, InputFile]:
    with faults_of(file.encode(errors="replace").decode()):
        path = inside(folder, file)
        if not path.is_file() or not file.isprintable():
            raise DataError(finding("error", "table.not_a_file"))
        size_bytes = path.stat().st_size
        within("text_bytes", size_bytes)
        with path.open("rb") as content:
            return path, InputFile(file, hashlib.file_digest(content, "sha256").hexdigest(), size_bytes)


@dataclass
class CheckedSource:
    """What the checks of one source found. `verdicts` has those of its own suite, table by table."""

    verdicts: dict[Selection, tuple[Text, list[Validation], list[Finding]]]  # each after its sentence
    overlaps: list[Overlap]
    across: list[Finding]  # its tables
    own: list[Verdict]  # of the user's suites

    @property
    def findings(self) -> list[Finding]:
        of_tables = (found for _, _, findings in self.verdicts.values() for found in findings)
        return [*of_tables, *self.across, *(found for verdict in self.own for found in verdict.findings)]


@dataclass(eq=False)
class Selected:
    """One year's rows of every table. Checking a source sets its faulty rows aside, so that is done once."""

    ingested: Ingested
    scope: Scope
    by_file: Mapping[InputFile, list[Selection]]
    studies: Mapping[Selection, Study]
    findings: list[Finding]  # of reading and selecting
    shortfalls: Sequence[Shortfall]
    _checked: dict[str, CheckedSource] = field(default_factory=dict)

    @property
    def sources(self) -> list[str]:
        """Those with a table or a suite of the user's."""
        with_tables = (selection.table.plan.schema.name for selection in self.studies)
        return sorted({*with_tables, *(suite.source for suite in self.ingested.suites)})

    def check(self, name: str) -> CheckedSource:
        if name not in self._checked:
            self._checked[name] = _check_source(self, name)
        return self._checked[name]


def validate_year(ingested: Ingested, settings: Settings, place: Place, year: int) -> Activity:
    return activity_of(select_year(ingested, settings, place, year))


def select_year(ingested: Ingested, settings: Settings, place: Place, year: int) -> Selected:
    reads = ingested.files.values()
    findings = [*ingested.findings, *(found for read in reads for found in read.findings)]
    by_file = {
        identity: [select(table, settings, place, year) for table in read.tables]
        for identity, read in ingested.files.items()
    }
    selections = [selection for of_file in by_file.values() for selection in of_file]
    studies = dict(zip(selections, (x for read in reads for x in _counting(read)), strict=True))
    findings += (found for selection in selections for found in scale(selection, settings, place, year))
    shortfalls = give_way(selections, settings, place, year)
    return Selected(ingested, Scope(settings, place, year), by_file, studies, findings, shortfalls)


def _check_source(selected: Selected, name: str) -> CheckedSource:
    place, year, verdicts = selected.scope.place, selected.scope.year, {}
    of_source = [selection for selection in selected.studies if selection.table.plan.schema.name == name]
    for selection in of_source:
        studied = selected.studies[selection]
        words = sentence(studied.reading, selected.scope, selection)
        results, faults = check_rows(selection)
        told = [x for x in (*faults, *remarks(selection, place, year)) if x.code not in studied.replaced]
        verdicts[selection] = words, results, told
    overlaps, across = list(overlapping(of_source)), []
    if of_source:
        across += [*shares_past_whole(of_source, year), *overlap_findings(overlaps)]
        across += [*corrections(of_source), *implausible(of_source, place, year)]
    suites = (suite for suite in selected.ingested.suites if suite.source == name)
    own = [verdict for suite in suites for verdict in run_own_suite(suite, of_source, year)]
    return CheckedSource(verdicts, overlaps, across, own)


def activity_of(selected: Selected) -> Activity:
    """Checks the sources that are still unchecked, and asks the questions."""
    ingested, scope, by_file = selected.ingested, selected.scope, selected.by_file
    year, selections, reads = scope.year, list(selected.studies), list(ingested.files.values())
    readings = {id(selection.table): studied.reading for selection, studied in selected.studies.items()}
    findings, validations, stated = list(selected.findings), [], {}
    for selection, studied in selected.studies.items():
        stated[studied], results, told = selected.check(selection.table.plan.schema.name).verdicts[selection]
        validations += results
        findings += told
    in_full = year == scope.settings.anio  # other years serve only to compare with
    asked = [
        *confirmations([offer for read in reads for offer in read.offers], scope, in_full),
        *questions_of([studied for read in reads for studied in read.studies], scope, in_full),
    ]
    tables = {}
    for name in selected.sources:
        checked = selected.check(name)
        asked += overlap_questions(checked.overlaps, readings)
        findings += [*checked.across, *(found for verdict in checked.own for found in verdict.findings)]
        validations += (verdict.validation for verdict in checked.own)
        if records := [record for selection in checked.verdicts for record in records_of(selection)]:
            tables[name] = activity_table(name, records)
    asked += shortfall_questions(selected.shortfalls, readings)
    years = {item.year for selection in selections for item in selection.of_place}
    return Activity(
        tables,
        ordered([*findings, *precedence_findings(selections, year), *(one.warning for one in asked)]),
        tuple(
            replace(x, sheets=(*sheet_uses(by_file[x]), *read.unread)) for x, read in ingested.files.items()
        ),
        tuple(validations),
        tuple(sorted(years.union(*(selection.table.entry.sustituye for selection in selections)))),
        tuple(reading for read in reads for reading in _readings(read, stated, scope)),
        tuple(one.question for one in asked),
        tuple(sorted({word for selection in selections for word in selection.table.secret_words})),
        tuple(stand_ins(selections)),
        tuple(record["term"] for x in selections for record in records_of(replaced_part(x))),
        {one.question.id: one.edits for one in asked},
    )


def _counting(read: ReadFile) -> list[Study]:
    return [studied for studied in read.studies if studied.counts]


def _readings(read: ReadFile, stated: Mapping[Study, Text], scope: Scope) -> Iterator[TableReading]:
    for studied in read.studies:
        reading = studied.reading
        last_row = max((int(piece.rows[-1]) for piece in reading.table.pieces), default=None)
        cells = range_of(reading.region, None if reading.region.whole else last_row)
        words = stated.get(studied) or sentence(reading, scope)
        yield TableReading(
            reading.file, reading.table.sheet, cells, reading.plan.schema.name, studied.counts, words
        )
    for offer in read.offers:
        draft = offer.reading if offer.likely else None
        name, words = (
            (draft.plan.schema.name, sentence(draft, scope)) if draft else (None, t("reading.unknown"))
        )
        last_row = (
            max((int(x.rows[-1]) for x in draft.table.pieces), default=None)
            if draft and not offer.region.whole
            else None
        )
        yield TableReading(
            offer.file, offer.region.sheet.name, range_of(offer.region, last_row), name, False, words
        )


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
