"""Writes a folder's Great Expectations suites, and the results of one year as Data Docs."""

import json
from dataclasses import replace
from pathlib import Path

from ...core.findings import DataError, Finding, finding, ordered
from ...core.schema import source, source_names
from ...core.settings import DATA_FOLDER, SUITES_FOLDER
from ...core.text import Lang, t
from ...reports.files import reports_folder, write_files
from ...sources.checks.data_docs import Batch, data_docs, own_batch, table_batch
from ...sources.checks.suites import suite_of
from ...sources.folder import Selected
from ..stored.history import is_farm
from . import steps

PAGE, SUITES = "index.html", "suites"
_PUBLIC = "-publico"


def write_expectations(
    folder: Path, out: Path | None = None, year: int | None = None, lang: Lang = "es"
) -> tuple[Path, list[Finding]]:
    """The page, and the errors that it shows. They are what it is for, so they do not stop it."""
    farm = is_farm(folder)
    project = steps.open_farm(folder) if farm else steps.open_project(folder)
    year = year or project.settings.anio
    out = out or reports_folder(folder, year).with_name(f"{year}-validacion")
    _refuse_target(folder, out)
    selected = steps.select(project, steps.ingest(project), year)
    unread = [found for found in ordered(selected.findings) if found.severity == "error"]
    batches = _batches(selected)
    title = t("suites.title", place=selected.scope.place.name, year=year)
    write_files(out, {PAGE: data_docs(title, batches, unread, lang).encode()})
    names = [name for name in source_names() if farm or not source(name).farm_only]
    write_files(out / SUITES, {f"{name}.json": _exported(name) for name in names})
    found = (found for name in selected.sources for found in selected.check(name).findings)
    return out / PAGE, [*unread, *(x for x in ordered(found) if x.severity == "error")]


def _refuse_target(folder: Path, out: Path) -> None:
    target = out.resolve()
    inputs = ((folder / name).resolve() for name in (DATA_FOLDER, SUITES_FOLDER))
    if any(map(target.is_relative_to, inputs)) or any(x.lower().endswith(_PUBLIC) for x in target.parts):
        raise DataError(replace(finding("error", "suites.bad_target"), file=str(out)))


def _batches(selected: Selected) -> list[Batch]:
    batches = []
    for name in selected.sources:
        checked = selected.check(name)
        for selection, (_, validations, findings) in checked.verdicts.items():
            if validations:  # a table with no row of the year is not validated
                batches.append(table_batch(name, selection.table.name, validations, findings))
        for suite in (suite for suite in selected.ingested.suites if suite.source == name):
            if verdicts := [x for x in checked.own if x.validation.file == suite.file]:
                batches.append(own_batch(suite, verdicts))
    return batches


def _exported(source_name: str) -> bytes:
    return (json.dumps(suite_of(source_name).to_json_dict(), ensure_ascii=False, indent=2) + "\n").encode()
