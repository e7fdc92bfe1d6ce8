"""The farm flow: ingest, validate, calculate, store, render."""

import json
from pathlib import Path

from prefect import flow
from prefect.artifacts import create_table_artifact
from prefect.utilities.annotations import quote

from ..analysis.results.organisation_totals import total_lines
from ..analysis.results.totals import co2e_t
from ..core.run import Run
from ..core.text import Lang, t
from ..farms.report.document import farm_report
from ..farms.report.workbook import render_farm_workbook
from ..farms.results.summary import farm_summary
from ..reports.document.layout import layout
from ..reports.formats.html import html_page
from ..reports.formats.pdf import render_pdf
from .annual import Outcome, run_steps
from .pipeline.steps import open_farm
from .runtime.session import Progress, prefect_session

FILE_NAMES = ("informe.html", "informe.pdf", "inventario.xlsx", "resumen.json")


def _render(run: Run, lang: Lang) -> dict[str, bytes]:
    report = farm_report(run, lang)
    pages = layout(report)
    summary = json.dumps(farm_summary(run.inventory, lang), ensure_ascii=False, indent=2)
    contents = (
        html_page(pages),
        render_pdf(pages),
        render_farm_workbook(run, report),
        f"{summary}\n".encode(),
    )
    return dict(zip(FILE_NAMES, contents, strict=True))


@flow(name="cantonal-farm")
def farm_flow(
    folder: Path, year: int | None = None, out: Path | None = None, lang: Lang = "es"
) -> quote[Outcome]:
    """Stores one year of a farm as a new version, and writes its reports."""
    outcome = run_steps(open_farm, folder, year, out, FILE_NAMES, lambda run: _render(run, lang))
    inventory = outcome.run.inventory
    # Without confidential lines: a Prefect server has other readers.
    shown = {name: [x for x in lines if not x.confidential] for name, lines in total_lines(inventory).items()}
    table = [
        {"total": t(f"farm.{name}")(lang), "t CO2e": co2e_t(inventory, x)} for name, x in shown.items() if x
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
