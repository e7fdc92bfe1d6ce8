"""Seals a stored run in one zip. It reads the store and never the folder's files."""

import os
from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from ...analysis.results.completeness import completeness
from ...analysis.results.named_totals import is_farm
from ...core.findings import DataError, Finding, finding
from ...core.run import Run
from ...core.settings import DATA_FOLDER
from ...core.text import Lang, t
from ...reports.files import folder_lock
from ...store import bundle
from ...store.archive import Content, write_archive
from ...store.records import input_files
from ...store.runs import file_chunks, load_factors, load_run, load_software
from ...store.software import software
from ..pipeline.rendering import render_run
from ..stored.history import find_run, stale_findings


@dataclass(frozen=True)
class Sealed:
    path: Path
    fingerprint: str
    run: Run
    findings: tuple[Finding, ...]


def write_bundle(
    folder: Path,
    out: Path,
    *,
    db: str | None = None,
    year: int | None = None,
    version: int | None = None,
    lang: Lang = "es",
) -> Sealed:
    """By default, the latest run. An incomplete one is refused, and `out` is then left as it was."""
    found = find_run(folder, db, year, version)
    run = load_run(found.url, found.info)
    _refuse_unfit(run)
    files = input_files((run.inventory, *run.earlier))
    _refuse_target(out, folder, [file.path for file in files])
    versions = bundle.Versions(load_software(found.url, found.info), software())
    members = {
        **bundle.result_members(run, load_factors(found.url, found.info), versions),
        **bundle.derived_members(run),
        **{bundle.REPORTS + name: content for name, content in render_run(run, lang, False).items()},
        bundle.README: readme(),
    }
    contents = {name: Content(len(content), [content]) for name, content in members.items()}
    with ExitStack() as stack:  # a fault half-way through a file must not leave the database open
        for file in files:
            chunks = stack.enter_context(closing(file_chunks(found.url, file)))
            contents[bundle.INPUTS + file.path] = Content(file.size_bytes, chunks)
        fingerprint = _write_whole(out, bundle.head_of(run, lang), contents)
    findings = [] if version else [*stale_findings(folder, run.inventory)]
    if any(line.confidential for each in (run.inventory, *run.earlier) for line in each.lines):
        findings.append(finding("warning", "bundle.confidential"))
    return Sealed(out, fingerprint, run, tuple(findings))


def _write_whole(out: Path, head: bundle.Head, contents: Mapping[str, Content]) -> str:
    out.parent.mkdir(parents=True, exist_ok=True)
    partial = out.with_name(f".cantonal-{os.urandom(6).hex()}.partial")
    with folder_lock(out.parent):
        try:
            with partial.open("xb") as file:
                fingerprint = write_archive(file, asdict(head), contents)
            try:
                partial.replace(out)
            except PermissionError:  # how Windows says that a program has it open
                raise DataError(replace(finding("error", "document.open"), file=str(out))) from None
        finally:
            for left in out.parent.glob(".cantonal-*.partial"):  # a killed process's holds raw inputs too
                with suppress(OSError):
                    left.unlink()
    return fingerprint


def readme() -> bytes:
    words = t("bundle.readme")
    return f"{words.es}\n{words.en}".encode()


def _refuse_unfit(run: Run) -> None:
    """No source is mandatory for a farm."""
    if not is_farm(run.inventory) and (missing := completeness(run.inventory).missing):
        raise DataError(finding("error", "bundle.incomplete", refs=", ".join(missing)))


def _refuse_target(out: Path, folder: Path, inputs: list[str]) -> None:
    """A bundle must not replace an input, nor lie where the next run would take it for one."""
    target = out.resolve()
    among_inputs = target.is_relative_to((folder / DATA_FOLDER).resolve())
    if out.is_dir() or among_inputs or any(target == (folder / path).resolve() for path in inputs):
        raise DataError(finding("error", "bundle.bad_target", path=str(out)))
    if out.exists() and out.suffix.lower() != ".zip":
        raise DataError(finding("error", "bundle.bad_target", path=str(out)))
