"""Checks a bundle's reports by making them again from the recalculated run.

How closely they must agree depends on the software. With the very same, in everything; with Cantonal's same
code on other libraries, in their words and numbers; with another release, in the figures of the data files.
"""

import csv
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from ...analysis.results import organisation_totals
from ...analysis.results.named_totals import is_farm
from ...analysis.results.summary import summary
from ...analysis.results.totals import TOTALS
from ...core.findings import DataError, Finding, finding
from ...core.run import Run
from ...core.text import Lang
from ...core.water import INDICATORS, VOLUMES
from ...farms.results.summary import farm_summary
from ...reports.render import BRIEF
from ...store import bundle
from ...store.archive import MOST_DOCUMENT_BYTES, Archive
from ...store.software import is_this_code, software
from ...verify.differences import close, first_difference
from ..pipeline.rendering import render_run, report_names
from .bundle import readme

_SUMMARY, _LEDGER = f"{bundle.REPORTS}resumen.json", f"{bundle.REPORTS}resultados.csv"
_OFFICE, _TEXT = (".docx", ".xlsx"), (".html", ".csv", ".json", ".txt")
_LONG_NUMBER = re.compile(rb"(?<![\d.])(\d{1,20}\.\d{1,30}(?:[eE][-+]?\d{1,3})?)")


def report_findings(
    archive: Archive, sealed: Run, run: Run, lang: Lang, written_by: Mapping[str, str], documents: bool
) -> tuple[list[Finding], dict[str, bytes]]:
    """The findings, and our own copy of each report that differs or could not be confirmed.

    The reports must be those of `sealed`. Our copies are of `run`, which has any later corrections.
    """
    reports = (bundle.REPORTS + name for name in report_names(run.inventory) if name != BRIEF)
    required = (*reports, bundle.VALIDATION, bundle.PROVENANCE)
    if missing := [name for name in required if name not in archive.sizes]:
        return [replace(finding("error", "bundle.missing"), file=name) for name in missing], {}
    findings = list(_figure_findings(archive, sealed))
    if findings or not documents:
        return findings, {}
    ours = _made_again(run, lang)
    same_code, exact = is_this_code(written_by), written_by == software()
    # This release may have sealed a run that an earlier one stored.
    expected = _made_again(sealed, lang) if same_code and sealed is not run else ours
    remade = {}
    for name in sorted(ours.keys() | {x for x in archive.sizes if x.startswith(bundle.REPORTS)}):
        theirs = archive.read(name) if name in archive.sizes else None
        if theirs is not None and name in ours and _same(name, theirs, expected[name], words_only=False):
            continue
        both = theirs is not None and name in ours
        if exact or (same_code and not both):
            found = finding("error", "verify.report")
        elif same_code and name.endswith(_OFFICE + _TEXT):
            if _same(name, theirs or b"", expected[name], words_only=True):
                continue
            found = finding("error", "verify.report")
        elif name.startswith(bundle.REPORTS) and theirs is not None:
            found = finding("warning", "verify.report_unconfirmed")
        else:
            continue
        findings.append(replace(found, file=name))
        if name in ours:
            remade[name.removeprefix(bundle.REPORTS)] = ours[name]
    return findings, remade


def _made_again(run: Run, lang: Lang) -> dict[str, bytes]:
    try:
        reports = render_run(run, lang, False)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        # The earlier versions and some findings are taken as stated, and a stranger may have written them.
        raise DataError(finding("error", "verify.not_rendered", cause=repr(error)[:200])) from error
    named = {bundle.REPORTS + name: content for name, content in reports.items()}
    return named | bundle.derived_members(run) | {bundle.README: readme()}


def _figure_findings(archive: Archive, run: Run) -> Iterator[Finding]:
    """What every release writes alike: the totals, the references and the lines."""
    farm = is_farm(run.inventory)
    ours, figures = (farm_summary(run.inventory), _footprints) if farm else (summary(run.inventory), _figures)
    try:
        theirs = json.loads(archive.read(_SUMMARY))
        where = first_difference(figures(theirs), figures(ours))
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        where = "/"
    if where:
        yield replace(finding("error", "verify.details", where=where), file=_SUMMARY)
    if farm:  # it has no ledger as CSV
        return
    try:
        rows = list(csv.DictReader(io.StringIO(archive.read(_LEDGER).decode("utf-8-sig"), newline="")))
        where = first_difference(_lines(rows), _lines(ours["lines"]))
    except (ValueError, LookupError, TypeError, csv.Error):
        where = "/"
    if where:
        yield replace(finding("error", "verify.details", where=where), file=_LEDGER)


def _footprints(table: dict[str, Any]) -> dict[str, Any]:
    return {key: table[key] for key in ("name", "canton", "year", "gwp", "categories", "sites")} | {
        "totals": {total: table["totals"][total] for total in organisation_totals.TOTALS},
        "water": {code: table["water"][code] for code in (*INDICATORS, *VOLUMES)},
        "intensity_kg_co2e": table["intensity_kg_co2e"],
        "lines": _lines(table["lines"]),
    }


def _figures(table: dict[str, Any]) -> dict[str, Any]:
    return {key: table[key] for key in ("canton", "year", "gwp", "complete")} | {
        "totals": {total: table["totals"][total] for total in TOTALS},
        "refs": {ref: (entry["co2e_t"], entry["key"]) for ref, entry in table["refs"].items()},
        "lines": _lines(table["lines"]),
    }


def _lines(rows: list[dict[str, Any]]) -> dict[str, list[tuple[float, float]]]:
    lines: dict[str, list[tuple[float, float]]] = {}
    for row in rows:
        masses = (float(row["mass_t"]), float(row["co2e_t"]))
        lines.setdefault(f"{row['ref']} {row['gas']} {row['kind']}", []).append(masses)
    return {name: sorted(masses) for name, masses in lines.items()}


def _same(name: str, theirs: bytes, ours: bytes, words_only: bool) -> bool:
    if theirs == ours or not name.endswith(_OFFICE + _TEXT):
        return theirs == ours
    if name.endswith(_OFFICE):
        their_parts, our_parts = _parts(theirs), _parts(ours)
    else:
        their_parts, our_parts = {name: theirs}, {name: ours}
    if words_only:
        their_parts, our_parts = (
            {part: _words(part, content) for part, content in parts.items() if _holds_words(part)}
            for parts in (their_parts, our_parts)
        )
    return their_parts.keys() == our_parts.keys() and all(
        _same_but_rounding(their_parts[part], our_parts[part]) for part in our_parts
    )


def _parts(content: bytes) -> dict[str, bytes]:
    """The members of a Word or Excel file; none when it is broken or would take too much memory."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as file:
            infos = file.infolist()
            deflated = all(x.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for x in infos)
            if not deflated or sum(x.file_size for x in infos) > MOST_DOCUMENT_BYTES:
                return {}
            return {info.filename: file.open(info).read(info.file_size) for info in infos}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError, OSError):
        return {}


def _holds_words(part: str) -> bool:
    return part.endswith((*_TEXT, "/document.xml", "/sharedStrings.xml")) or "/worksheets/sheet" in part


def _words(part: str, content: bytes) -> bytes:
    """Markup without its tags, and so without its pictures, which are attributes."""
    return (
        b" ".join(re.sub(rb"<[^<>]*>", b" ", content).split())
        if part.endswith((".html", ".xml"))
        else content
    )


def _same_but_rounding(theirs: bytes, ours: bytes) -> bool:
    """Numbers written in full may differ in their last digits from one processor to another."""
    if theirs == ours or len(theirs) > 2 * len(ours):
        return theirs == ours
    pieces = zip_longest(_LONG_NUMBER.split(theirs), _LONG_NUMBER.split(ours))
    return all(
        a == b or (at % 2 and a and b and max(len(a), len(b)) > 12 and close(float(a), float(b)))
        for at, (a, b) in enumerate(pieces)
    )
