"""The farm flow: ingest, validate, calculate, store, render."""

from pathlib import Path

from prefect import flow
from prefect.artifacts import create_table_artifact
from prefect.utilities.annotations import quote

from ..analysis.results.organisation_totals import total_lines
from ..analysis.results.totals import co2e_t
from ..core.text import Lang, t
from .pipeline.steps import open_farm
from .pipeline.tasks import Outcome, run_name, run_steps
from .runtime.session import Progress, prefect_session
from .runtime.tasks import discreet


@flow(name="cantonal-farm", flow_run_name=lambda: run_name(farm=True), persist_result=False)
@discreet
def farm_flow(
    folder: Path, year: int | None = None, out: Path | None = None, lang: Lang = "es"
) -> quote[Outcome]:
    """Stores one year of a farm as a new version, and writes its reports."""
    outcome = run_steps(open_farm, folder, year, out, lang)
    inventory = outcome.run.inventory
    # A farm's lines rest on each other's rows, so with one that is confidential the server gets no total.
    if not any(x.confidential for x in (*inventory.lines, *inventory.cross_checks, *inventory.disclosures)):
        totals = {name: co2e_t(inventory, lines) for name, lines in total_lines(inventory).items() if lines}
        create_table_artifact([{"total": t(f"farm.{name}")(lang), "t CO2e": x} for name, x in totals.items()])
    return quote(outcome)


def run_farm(
    folder: Path,
    out: Path | None = None,
    db: str | None = None,
    lang: Lang = "es",
    progress: Progress | None = None,
    year: int | None = None,
) -> Outcome:
    """Raises `DataError`. Nothing is then stored or written, unless its findings say so."""
    with prefect_session(db, progress):
        return farm_flow(folder, year, out, lang).unquote()
