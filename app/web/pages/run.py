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
from ....analysis.results.readiness import pending
from ....core.findings import DataError, Finding
from ....core.inventory import Inventory
from ....core.names import fold
from ....core.narrative import first_year
from ....core.paths import inside
from ....core.run import Run
from ....core.text import Lang, Text, join, t
from ....flows.runtime.session import database, start_early
from ....flows.stored.history import Stored, find_run, stale_findings, versions
from ....reports.files import reports_folder, write_files
from ....store.archive import open_archive
from ....store.runs import load_inventory, load_run
from ..cures import caveats, checklist
from ..downloads import download
from ..visit import Posted, Visit, Visiting
from ..workspace import Job, Workspace

router = APIRouter(prefix="/run")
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
    sealed: bool


def latest_run(visit: Visit) -> Latest | None:
    year = visit.inventory.year
    stored = next((x for x in reversed(versions(visit.folder, database())) if x.info.year == year), None)
    if stored is None:
        return None
    inventory = load_inventory(stored.url, stored.info)
    # A later year's files and answers are no change to this one.
    is_past = (
        year < max(visit.checked.years)
        and visit.inventory.ok
        and _figures(inventory) == _figures(visit.inventory)
    )
    stale = () if is_past else stale_findings(visit.folder, inventory)
    return Latest(
        stored, completeness(inventory).complete, stale, _bundle_path(visit.folder, stored).is_file()
    )


def _figures(inventory: Inventory) -> object:
    own = [
        x.sha256 for x in inventory.files if x.role == "narrative" and first_year(x.path) <= inventory.year
    ]
    return [(line.ref, line.gas, inventory.co2e_t(line)) for line in inventory.lines], inventory.keys, own


@router.get("")
def show(visit: Visiting) -> Response:
    job = visit.workspace.job
    if visit.workspace.running:
        return visit.page_unchecked("running", job=job)
    visit.workspace.job = None  # its outcome is told once
    if job and job.version:
        visit.workspace.notices += [t("web.run_done", version=job.version), *job.notices]
    start_early()  # who comes to this page is about to run
    latest = latest_run(visit)
    reports = {public: _reports(visit, public) for public in (False, True)}
    bundle = _bundle_path(visit.folder, latest.stored) if latest else None
    return visit.page(
        "run",
        latest=latest,
        reports=reports,
        written={public: _written(files.values()) for public, files in reports.items() if files},
        bundle=bundle,
        fingerprint=_fingerprint(bundle) if bundle else None,
        checklist=checklist(visit),
        caveats=caveats(visit.inventory),
        faults=[found for found in job.findings if found.severity == "error"] if job else (),
    )


def _fingerprint(bundle: Path) -> str | None:
    if bundle.is_file():
        with suppress(DataError), open_archive(bundle) as archive:
            return archive.fingerprint
    return None


@router.get("/progress")
def progress(visit: Visiting) -> Response:
    """What the page's script polls. It has no content once the run has ended."""
    if not visit.workspace.running:
        return Response(status_code=204)
    return visit.page_unchecked("running", job=visit.workspace.job)


@router.post("")
def start(visit: Visiting, posted: Posted) -> Response:
    visit.require_start()
    workspace, job = visit.workspace, Job(seals=posted.get("do") == "seal")
    with workspace.lock:
        if workspace.running:
            return visit.page_unchecked("running", 409, job=workspace.job, twice=True)
        workspace.job = job
    threading.Thread(target=_run, args=(workspace, job, visit.lang), daemon=True).start()
    return visit.redirect("/run")


def _run(workspace: Workspace, job: Job, lang: Lang) -> None:
    try:
        start_early()
        from ....flows.annual import run_folder

        outcome = run_folder(workspace.folder, lang=lang, progress=job.steps.append)
        job.version = outcome.run.version
        job.notices = [join([found.place(), found.message], ": ") for found in outcome.findings]
        if job.seals:
            job.steps.append("seal")
            stored = find_run(workspace.folder, database(), outcome.run.inventory.year, job.version)
            job.notices += _seal(workspace.folder, stored, lang)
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
    write_files(_reports_folder(visit.folder, stored.info.year, public=True), files)
    return visit.redirect("/run#public", t("web.public_written"))


@router.post("/bundle")
def seal(visit: Visiting) -> Response:
    return visit.redirect("/run#bundle", *_seal(visit.folder, _stored(visit), visit.lang))


def _seal(folder: Path, stored: Stored, lang: Lang) -> list[Text]:
    from ....flows.bundles.bundle import write_bundle

    sealed = write_bundle(
        folder, _bundle_path(folder, stored), db=database(), year=stored.info.year, lang=lang
    )
    return [t("web.bundle_sealed"), *(x.message for x in sealed.findings if x.code == "bundle.confidential")]


@router.get("/letter")
def letter(visit: Visiting) -> Response:
    from ....reports.letters.cover import cover_letter

    run, path, fingerprint = _sealed(visit)
    still_open = [item.text for item in pending(run.inventory, run.earlier, run.attachments)]
    content = cover_letter(run, fingerprint, path.name, still_open, visit.lang)
    return download(content, t("web.letter_file", year=run.inventory.year)(visit.lang))


@router.get("/sinamecc")
def sinamecc(visit: Visiting) -> Response:
    from ....reports.letters.sinamecc import sinamecc_sheet

    run, _, fingerprint = _sealed(visit)
    return download(sinamecc_sheet(run, fingerprint, visit.lang), f"SINAMECC {run.inventory.year}.xlsx")


def _sealed(visit: Visit) -> tuple[Run, Path, str]:
    stored = _stored(visit)
    path = _bundle_path(visit.folder, stored)
    if not (fingerprint := _fingerprint(path)):
        raise HTTPException(404)
    return load_run(stored.url, stored.info), path, fingerprint


@router.get("/bundle")
def bundle(visit: Visiting) -> Response:
    path = _bundle_path(visit.folder, _stored(visit))
    if not path.is_file():
        raise HTTPException(404)
    return FileResponse(path, filename=path.name)


def _stored(visit: Visit) -> Stored:
    if latest := latest_run(visit):
        return latest.stored
    raise HTTPException(404)


def _reports_folder(folder: Path, year: int, public: bool = False) -> Path:
    return inside(folder, reports_folder(folder, year, public).relative_to(folder).as_posix())


def _reports(visit: Visit, public: bool) -> dict[str, Path]:
    from ....reports.render import FILE_NAMES

    folder = _reports_folder(visit.folder, visit.inventory.year, public)
    return {name: path for name in FILE_NAMES if (path := folder / name).is_file() and not path.is_symlink()}


def _written(paths: Iterable[Path]) -> datetime:
    return datetime.fromtimestamp(min(path.stat().st_mtime for path in paths)).astimezone()


def _bundle_path(folder: Path, stored: Stored) -> Path:
    info = stored.info
    place = fold(info.name)[:60].replace(" ", "-")
    return _reports_folder(folder, info.year).with_name(f"paquete-{place}-{info.year}-v{info.version}.zip")
