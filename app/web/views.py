"""Which inventory is explored: the folder as it stands, a stored version, or an opened bundle."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path, PurePosixPath

from fastapi import HTTPException

from ...core.findings import DataError, finding
from ...core.inventory import InputFile, Inventory
from ...core.paths import inside
from ...core.run import Run
from ...core.text import Text, t
from ...flows.runtime.session import database
from ...flows.stored.history import Stored, find_run, usable
from ...store.runs import file_chunks, load_run
from .visit import Visit
from .workspace import OpenBundle


@dataclass(frozen=True)
class View:
    at: str  # empty for the folder, `2021.2` for a version, `2021.2.2020` for its 2020, or a bundle's key
    inventory: Inventory
    origin: Text
    path_of: Callable[[InputFile], Path]  # the file as it was when the inventory read it
    run: Run | None = None
    bundle: OpenBundle | None = None


def view_of(visit: Visit, at: str) -> View:
    if not at:
        return View(at, visit.inventory, t("web.as_it_stands"), lambda file: inside(visit.folder, file.path))
    if asked := re.fullmatch(r"([0-9]{4})\.([0-9]{1,9})(?:\.([0-9]{4}))?", at):
        stored = find_run(visit.folder, database(), int(asked[1]), int(asked[2]))
        run, path_of = loaded_run(stored), partial(_restored, visit, stored)
        if not asked[3]:
            return View(at, run.inventory, t("web.stored_version", version=run.version), path_of, run)
        for earlier in (x for x in run.earlier if x.year == int(asked[3])):
            origin = t("compare.from_later_run", version=run.version, year=run.inventory.year)
            return View(at, usable(earlier), origin, path_of)
        raise HTTPException(404)
    bundle = opened_bundle(visit, at)
    if (replayed := bundle.verification.run) is None:
        raise HTTPException(404)
    origin = t("web.from_bundle", name=bundle.name)
    return View(
        at, replayed.inventory, origin, lambda file: inside(bundle.inputs, file.path), replayed, bundle
    )


def opened_bundle(visit: Visit, key: str) -> OpenBundle:
    if key not in visit.workspace.bundles:
        raise DataError(finding("error", "web.bundle_closed"))
    return visit.workspace.bundles[key]


@lru_cache(maxsize=4)
def loaded_run(stored: Stored) -> Run:
    return load_run(stored.url, stored.info)


def _restored(visit: Visit, stored: Stored, file: InputFile) -> Path:
    path = inside(visit.workspace.scratch, file.sha256 + PurePosixPath(file.path).suffix)
    with visit.workspace.lock:
        if not path.exists() or path.stat().st_size != file.size_bytes:
            with path.open("wb") as copy:
                copy.writelines(file_chunks(stored.url, file))
    return path
