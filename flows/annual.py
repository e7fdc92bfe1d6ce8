"""The annual flow: ingest, validate, calculate, store, render."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.utilities.annotations import quote

from ..analysis.publication.public_copy import for_publication, withheld
from ..analysis.results.completeness import completeness
from ..analysis.results.totals import totals
from ..core.activity import Activity
from ..core.findings import DataError, finding
from ..core.inventory import Inventory
from ..core.names import fold
from ..core.run import Run
from ..core.settings import DATA_FOLDER
from ..core.text import Lang, format_number, t
from ..reports.files import ensure_writable, folder_lock, reports_folder, write_files
from ..reports.render import FILE_NAMES, render_run
from ..sources.folder import Ingested
from ..store.runs import save_run, store_url
from .pipeline import steps
from .pipeline.steps import Project
from .runtime.session import Progress, database, prefect_session, step


@dataclass(frozen=True)
class Outcome:
    run: Run
    reports: tuple[Path, ...]


@flow(name="cantonal-annual")
def annual_flow(
    folder: Path,
    year: int | None = None,
    out: Path | None = None,
    lang: Lang = "es",
    strict: bool = False,
    public: bool = False,
) -> quote[Outcome]:
    """Stores one year of a folder as a new version, and writes its reports."""
    render = partial(render_run, lang=lang, public=public)
    outcome = run_steps(steps.open_project, folder, year, out, FILE_NAMES, render, strict, public)
    inventory = outcome.run.inventory
    key = f"cantonal-{fold(inventory.place.code).encode('ascii', 'ignore').decode()}-{inventory.year}"
    create_markdown_artifact(_summary_markdown(outcome.run, lang), key=key.replace(" ", "-"))
    return quote(outcome)


def run_steps(
    opener: Callable[[Path], Project],
    folder: Path,
    year: int | None,
    out: Path | None,
    file_names: Sequence[str],
    render: Callable[[Run], Mapping[str, bytes]],
    strict: bool = False,
    public: bool = False,
) -> Outcome:
    """The five tasks of a canton's flow and of a farm's."""
    project, ingested = step("ingest", lambda: _ingest(opener(folder)))
    year = year or project.settings.anio
    activity = step("validate", lambda: steps.validate(project, ingested, year))
    *earlier, inventory = step("calculate", lambda: _calculate(project, ingested, activity, year, strict))
    out = out or reports_folder(folder, year, public)
    url = store_url(folder, database())
    if out.resolve().is_relative_to((folder / DATA_FOLDER).resolve()):
        raise DataError(replace(finding("error", "flow.out_in_data"), file=str(out)))
    ensure_writable(out, file_names)  # before a version is stored whose reports could not be written
    with folder_lock(out):  # of two runs at once, the later version's reports must be those that stay
        run = step(
            "store", lambda: save_run(url, folder, inventory, earlier, project.factors, project.attachments)
        )
        step("render", lambda: write_files(out, render(run)))
    return Outcome(run, tuple(out / name for name in file_names))


def _ingest(project: Project) -> tuple[Project, Ingested]:
    return project, steps.ingest(project)


def _calculate(
    project: Project, ingested: Ingested, activity: Activity, year: int, strict: bool
) -> list[Inventory]:
    """The earlier years, then this one. It fails here, not sooner, so that one pass reports every fault."""
    inventory = steps.calculate(project, activity, year)
    if not inventory.ok:
        raise DataError(*inventory.findings)
    if strict and not completeness(inventory).complete:
        raise DataError(*inventory.findings, finding("error", "flow.strict"))
    return [*steps.earlier_years(project, ingested, activity, year), inventory]


def run_folder(
    folder: Path,
    *,
    year: int | None = None,
    out: Path | None = None,
    db: str | None = None,
    lang: Lang = "es",
    strict: bool = False,
    public: bool = False,
    progress: Progress | None = None,
) -> Outcome:
    """Raises `DataError` for faults in the data; nothing is then stored or written."""
    with prefect_session(db, progress):
        return annual_flow(folder, year, out, lang, strict, public).unquote()


def _summary_markdown(run: Run, lang: Lang) -> str:
    """Without confidential figures: a Prefect server has other readers."""
    inventory = for_publication(replace(run, previous=())).inventory
    name = "".join(f"\\{c}" if c in "\\`*_[]<>|#" else c for c in inventory.place.name)
    state = t("flow.complete" if completeness(run.inventory).complete else "flow.draft")
    heading = t("flow.artifact", place=name, year=inventory.year, version=run.version, state=state)
    rows = [
        f"| {t(f'totals.{total}')(lang)} | {format_number(value, lang, 1)} |"
        for total, value in totals(inventory).items()
    ]
    caveat = t("flow.without_confidential")(lang) if withheld(inventory) else ""
    return "\n".join(
        [f"# {heading(lang)}", "", f"| | t CO2e ({inventory.gwp_set}) |", "|---|--:|", *rows, "", caveat]
    )
