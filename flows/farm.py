"""The farm flow: ingest, validate, calculate, store, render."""

import json
from pathlib import Path

from prefect import flow
from prefect.artifacts import create_table_artifact
from prefect.utilities.annotations import quote

from ..analysis.results.organisation_totals import co2e_t, total_lines
from ..core.activity import Activity
from ..core.findings import DataError
from ..core.inventory import Inventory
from ..core.run import Run
from ..core.text import Lang, t
from ..farms.report.document import farm_report
from ..farms.report.workbook import render_farm_workbook
from ..farms.results.summary import farm_summary
from ..reports.formats.html import render_html
from ..reports.formats.pdf import render_pdf
from ..sources.folder import Ingested
from .annual import Outcome, reports_folder, store_and_render
from .pipeline import farm_steps, steps
from .pipeline.steps import Project
from .runtime.session import Progress, prefect_session, step

FILE_NAMES = ("informe.html", "informe.pdf", "inventario.xlsx", "resumen.json")


def _ingest(folder: Path) -> tuple[Project, Ingested]:
    project = farm_steps.open_farm(folder)
    return project, steps.ingest(project)


def _calculate(project: Project, ingested: Ingested, activity: Activity, year: int) -> list[Inventory]:
    inventory = farm_steps.calculate(project, activity, year)
    if not inventory.ok:
        raise DataError(*inventory.findings)
    return [*farm_steps.earlier_years(project, ingested, activity, year), inventory]


def _render(run: Run, lang: Lang) -> dict[str, bytes]:
    report = farm_report(run, lang)
    summary = json.dumps(farm_summary(run.inventory, lang), ensure_ascii=False, indent=2)
    contents = (
        render_html(report),
        render_pdf(report),
        render_farm_workbook(run, report),
        f"{summary}\n".encode(),
    )
    return dict(zip(FILE_NAMES, contents, strict=True))


@flow(name="cantonal-farm")
def farm_flow(
    folder: Path, year: int | None = None, out: Path | None = None, lang: Lang = "es"
) -> quote[Outcome]:
    """Stores one year of a farm as a new version, and writes its reports."""
    project, ingested = step("ingest", lambda: _ingest(folder))
    year = year or project.settings.anio
    activity = step("validate", lambda: farm_steps.validate(project, ingested, year))
    years = step("calculate", lambda: _calculate(project, ingested, activity, year))
    out = out or reports_folder(folder, year)
    outcome = store_and_render(project, years, out, FILE_NAMES, lambda run: _render(run, lang))
    # Without confidential lines: a Prefect server has other readers.
    shown = {name: [x for x in lines if not x.confidential] for name, lines in total_lines(years[-1]).items()}
    table = [
        {"total": t(f"farm.{name}")(lang), "t CO2e": co2e_t(years[-1], x)} for name, x in shown.items() if x
    ]
    create_table_artifact(table)
    return quote(outcome)


def run_farm(
    folder: Path,
    out: Path | None = None,
    db: str | None = None,
    lang: Lang = "es",
    progress: Progress | None = None,
    year: int | None = None,
) -> Outcome:
    """Raises `DataError` for faults in the data; nothing is then stored or written."""
    with prefect_session(db, progress):
        return farm_flow(folder, year, out, lang).unquote()
