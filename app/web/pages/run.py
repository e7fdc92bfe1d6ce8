"""Run: starts the annual flow, follows it, and offers its reports and the bundle."""

import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import FileResponse

from ....analysis.results.completeness import completeness
from ....core.findings import DataError, Finding
from ....core.names import fold
from ....core.paths import inside
from ....core.text import Lang, t
from ....flows.runtime.session import database, start_early
from ....flows.stored.history import Stored, stale_findings, versions
from ....reports.files import write_files
from ....store.archive import open_archive
from ....store.runs import load_inventory, load_run
from ..visit import Visit, Visiting
from ..workspace import Job, Workspace

router = APIRouter(prefix="/run")
STEPS = ("prefect", "ingest", "validate", "calculate", "store", "render")
# A report is a file that anyone could have edited, so it gets no script and none of these pages' rights.
REPORT_POLICY = (
    "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
)


@dataclass(frozen=True)
class Latest:
    """The year's last stored run, and what there is to hand in."""

    stored: Stored
    complete: bool
    stale: tuple[Finding, ...]


def latest_run(visit: Visit) -> Latest | None:
    year = visit.inventory.year
    stored = next((x for x in reversed(versions(visit.folder, database())) if x.info.year == year), None)
    if stored is None:
        return None
    inventory = load_inventory(stored.url, stored.info)
    return Latest(stored, completeness(inventory).complete, stale_findings(visit.folder, inventory))


@router.get("")
def show(visit: Visiting) -> Response:
    job = visit.workspace.job
    if visit.workspace.running:
        return visit.page_unchecked("running", job=job, steps=STEPS)
    visit.workspace.job = None  # its outcome is told once
    if job and job.version:
        visit.workspace.notices.append(t("web.run_done", version=job.version))
    latest = latest_run(visit)
    reports = {public: _reports(visit, public) for public in (False, True)}
    bundle = _bundle_path(visit, latest.stored) if latest else None
    fingerprint = None
    if bundle and bundle.is_file():
        with suppress(DataError), open_archive(bundle) as archive:
            fingerprint = archive.fingerprint
    return visit.page(
        "run",
        latest=latest,
        reports=reports,
        written={public: _written(files.values()) for public, files in reports.items() if files},
        bundle=bundle,
        fingerprint=fingerprint,
        faults=[found for found in job.findings if found.severity == "error"] if job else (),
    )


@router.get("/progress")
def progress(visit: Visiting) -> Response:
    """What the page's script polls. It has no content once the run has ended."""
    if not visit.workspace.running:
        return Response(status_code=204)
    return visit.page_unchecked("running", job=visit.workspace.job, steps=STEPS)


@router.post("")
def start(visit: Visiting) -> Response:
    visit.require_start()
    workspace, job = visit.workspace, Job()
    with workspace.lock:
        if workspace.running:
            return visit.page_unchecked("running", 409, job=workspace.job, steps=STEPS, twice=True)
        workspace.job = job
    threading.Thread(target=_run, args=(workspace, job, visit.lang), daemon=True).start()
    return visit.redirect("/run")


def _run(workspace: Workspace, job: Job, lang: Lang) -> None:
    try:
        start_early()
        from ....flows.annual import run_folder

        outcome = run_folder(workspace.folder, lang=lang, progress=job.steps.append)
        job.version = outcome.run.version
    except Exception as error:
        job.findings = workspace.explain(error)
    finally:
        job.done = True


@router.get("/report/{name}")
def report(visit: Visiting, name: str, public: bool = False) -> Response:
    path = _reports(visit, public).get(name)
    if path is None:
        raise HTTPException(404)
    if path.suffix == ".html":
        return FileResponse(path, headers={"Content-Security-Policy": REPORT_POLICY})
    return FileResponse(path, filename=f"{path.stem}-publico{path.suffix}" if public else name)


@router.post("/public")
def publish(visit: Visiting) -> Response:
    """Of the stored version, so that the public reads the figures that were sealed and handed in."""
    from ....reports.render import render_run

    stored = _stored(visit)
    files = render_run(load_run(stored.url, stored.info), visit.lang, public=True)
    write_files(_reports_folder(visit, public=True), files)
    return visit.redirect("/run#public", t("web.public_written"))


@router.post("/bundle")
def seal(visit: Visiting) -> Response:
    from ....flows.bundles.bundle import write_bundle

    stored = _stored(visit)
    out, year = _bundle_path(visit, stored), stored.info.year
    sealed = write_bundle(visit.folder, out, db=database(), year=year, lang=visit.lang)
    confidential = (found.message for found in sealed.findings if found.code == "bundle.confidential")
    return visit.redirect("/run#bundle", t("web.bundle_sealed"), *confidential)


@router.get("/bundle")
def bundle(visit: Visiting) -> Response:
    path = _bundle_path(visit, _stored(visit))
    if not path.is_file():
        raise HTTPException(404)
    return FileResponse(path, filename=path.name)


def _stored(visit: Visit) -> Stored:
    if latest := latest_run(visit):
        return latest.stored
    raise HTTPException(404)


def _reports_folder(visit: Visit, public: bool = False) -> Path:
    start_early()  # who comes to this page is about to run; and it must precede Prefect's import
    from ....flows.annual import reports_folder

    path = reports_folder(visit.folder, visit.inventory.year, public)
    return inside(visit.folder, path.relative_to(visit.folder).as_posix())


def _reports(visit: Visit, public: bool) -> dict[str, Path]:
    from ....reports.render import FILE_NAMES

    folder = _reports_folder(visit, public)
    return {name: path for name in FILE_NAMES if (path := folder / name).is_file() and not path.is_symlink()}


def _written(paths: Iterable[Path]) -> datetime:
    return datetime.fromtimestamp(min(path.stat().st_mtime for path in paths)).astimezone()


def _bundle_path(visit: Visit, stored: Stored) -> Path:
    info = stored.info
    place = fold(info.name)[:60].replace(" ", "-")
    return _reports_folder(visit).with_name(f"paquete-{place}-{info.year}-v{info.version}.zip")
