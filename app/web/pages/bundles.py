"""A verifier's page: opens a bundle, replays it, and shows it. Nothing of it enters the folder."""

import secrets
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse

from ....core.findings import DataError, Finding, finding
from ....core.text import t
from ....reports.document.model import Document
from ....reports.formats.html import render_html
from ....store.archive import MOST_UNPACKED_BYTES
from ....verify.record import verification_record
from ..editing.uploads import receive
from ..views import opened_bundle
from ..visit import Posted, Visit, Visiting
from ..workspace import OpenBundle, Workspace
from .run import REPORT_POLICY

router = APIRouter(prefix="/bundles")
MOST_OPEN = 4


@router.get("")
def show(visit: Visiting) -> Response:
    return _page(visit)


def _page(visit: Visit, faults: Sequence[Finding] = (), status: int = 200) -> Response:
    return visit.page("bundles", status, bundles=visit.workspace.bundles, faults=faults)


@router.post("")
async def upload(visit: Visiting) -> Response:
    staging, key = Path(tempfile.mkdtemp(dir=visit.workspace.scratch)), secrets.token_hex(6)
    try:
        uploads, refused = await receive(visit.request, staging, _bundle_limit)
        if refused:
            raise DataError(*refused)
        await run_in_threadpool(_open, visit.workspace, key, uploads[0].name, uploads[0].path, None)
    except DataError as error:
        shutil.rmtree(staging)
        return await run_in_threadpool(_page, visit, error.findings, 400)
    return visit.redirect(f"/bundles/{key}")


def _bundle_limit(_: str, size_bytes: int) -> None:
    if size_bytes > MOST_UNPACKED_BYTES:
        raise DataError(finding("error", "web.bundle_too_large"))


def _open(workspace: Workspace, key: str, name: str, path: Path, fingerprint: str | None) -> None:
    from ....flows.bundles.verify import verified_bundle

    with workspace.lock:
        cleanup = ExitStack()
        verification, inputs = cleanup.enter_context(verified_bundle(path, fingerprint))
        if again := workspace.bundles.pop(key, None):
            again.cleanup.close()
        workspace.bundles[key] = OpenBundle(name, path, verification, inputs, cleanup)
        for oldest in map(workspace.bundles.pop, list(workspace.bundles)[:-MOST_OPEN]):
            oldest.cleanup.close()
            shutil.rmtree(oldest.path.parent)


@router.get("/{key}")
def verdict(visit: Visiting, key: str) -> Response:
    record = _record(visit, key)
    return visit.page("bundle", key=key, bundle=opened_bundle(visit, key), record=record)


@router.post("/{key}")
def check_fingerprint(visit: Visiting, key: str, posted: Posted) -> Response:
    bundle = opened_bundle(visit, key)
    _open(visit.workspace, key, bundle.name, bundle.path, posted.get("fingerprint", "").strip() or None)
    return visit.redirect(f"/bundles/{key}")


@router.get("/{key}/record")
def record(visit: Visiting, key: str) -> Response:
    return HTMLResponse(render_html(_record(visit, key)), headers={"Content-Security-Policy": REPORT_POLICY})


def _record(visit: Visit, key: str) -> Document:
    bundle = opened_bundle(visit, key)
    findings = tuple(
        replace(found, message=t("web.no_fingerprint")) if found.code == "verify.no_fingerprint" else found
        for found in bundle.verification.findings
    )
    return verification_record(replace(bundle.verification, findings=findings), bundle.name, visit.lang)
