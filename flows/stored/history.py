"""Finds a folder's stored runs, a canton's or a farm's."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...analysis.results.completeness import completeness
from ...analysis.tracing.trace import trace
from ...core.findings import DataError, Finding, finding
from ...core.geography.boundary import place_of
from ...core.inventory import InputFile, Inventory
from ...core.settings import DATA_FOLDER, SETTINGS_FILE, SUITES_FOLDER, Settings
from ...core.settings.farm import FARM_FILE, FarmSettings
from ...core.settings.load import decode_settings, parse_settings, read_settings_bytes
from ...core.text import Text, t
from ...store.archive import open_archive
from ...store.bundle import read_run
from ...store.records import RunInfo, Subject, subject_of
from ...store.runs import list_runs, load_inventory, load_run, restore_inputs, store_url
from ...store.urls import shown_url

# The readers' own lists would import their libraries.
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".pdf", ".docx", ".html", ".htm", ".xml")


@dataclass(frozen=True)
class Stored:
    url: str
    info: RunInfo


@dataclass(frozen=True)
class Source:
    """An inventory, where it was taken from, and what its reader should be told."""

    inventory: Inventory
    origin: Text
    findings: tuple[Finding, ...] = ()
    version: int | None = None  # None when it is not a stored run's own year


def is_farm(folder: Path) -> bool:
    return (folder / FARM_FILE).exists() and not (folder / SETTINGS_FILE).exists()


def _subject(folder: Path) -> Subject:
    file, model = (FARM_FILE, FarmSettings) if is_farm(folder) else (SETTINGS_FILE, Settings)
    settings = parse_settings(decode_settings(read_settings_bytes(folder, file)), model, file)
    return subject_of(settings, place_of(settings, settings.anio))


def versions(folder: Path, db: str | None = None) -> list[Stored]:
    """Oldest first. All of a folder's own store is its history, so that broken settings can be restored."""
    url = store_url(folder, db)
    own = url == store_url(folder)
    return [Stored(url, info) for info in list_runs(url, None if own else _subject(folder))]


def find_run(
    folder: Path, db: str | None = None, year: int | None = None, version: int | None = None
) -> Stored:
    """The latest run, or that of a year. A version alone is one of the latest run's year."""
    return _chosen(_some_versions(folder, db), year, version)


def _some_versions(folder: Path, db: str | None) -> list[Stored]:
    if found := versions(folder, db):
        return found
    _subject(folder)  # a folder that is no inventory at all gets the message that says so
    raise DataError(finding("error", "store.no_runs", db=shown_url(store_url(folder, db))))


def _chosen(stored: list[Stored], year: int | None, version: int | None) -> Stored:
    year = year or stored[-1].info.year
    for each in reversed(stored):
        if each.info.year == year and version in (None, each.info.version):
            return each
    latest = {each.info.year: each.info.version for each in stored}
    held = ", ".join(f"{y} (1–{v})" if v > 1 else f"{y} (1)" for y, v in sorted(latest.items()))
    asked = t("verifier.year_and_version", year=year, version=version) if version else year
    raise DataError(finding("error", "verifier.no_such_run", asked=asked, held=held))


def stored_inventory(
    folder: Path, db: str | None = None, year: int | None = None, version: int | None = None
) -> Source:
    """As `find_run`, but a year with no run of its own is taken from the latest run that calculated it.

    In place of a folder it takes a bundle, whose seal it checks.
    """
    if folder.is_file() and folder.name not in (SETTINGS_FILE, FARM_FILE):
        return Source(_bundled(folder, year, version), t("compare.from_bundle", file=folder.name))
    stored = _some_versions(folder, db)
    if year and not version and all(each.info.year != year for each in stored):
        for later in [each for each in stored if each.info.year > year][-1:]:
            for earlier in load_run(later.url, later.info).earlier:
                if earlier.year == year:
                    origin = t("compare.from_later_run", version=later.info.version, year=later.info.year)
                    return Source(usable(earlier), origin, stale_findings(folder, earlier))
    found = _chosen(stored, year, version)
    inventory = load_inventory(found.url, found.info)
    findings = () if version else stale_findings(folder, inventory)
    return Source(inventory, t("compare.from_run", version=found.info.version), findings, found.info.version)


def _bundled(path: Path, year: int | None, version: int | None) -> Inventory:
    with open_archive(path) as archive:
        if faults := archive.seal_faults():
            raise DataError(*faults)
        run = read_run(archive)
    for inventory in (run.inventory, *run.earlier):
        if year in (None, inventory.year) and version in (None, run.version):
            return usable(inventory)
    asked = t("verifier.year_and_version", year=year, version=version) if version else year
    raise DataError(finding("error", "compare.no_such_year", name=path.name, year=asked))


def usable(inventory: Inventory) -> Inventory:
    """Rows with an error give no lines, so such a year's figures would be partial."""
    if not inventory.ok:
        errors = (found for found in inventory.findings if found.severity == "error")
        raise DataError(finding("error", "compare.year_has_errors", year=inventory.year), *errors)
    if not inventory.lines and not inventory.disclosures:
        raise DataError(
            finding("error", "compare.no_such_year", name=inventory.place.name, year=inventory.year)
        )
    return inventory


def stale_findings(folder: Path, inventory: Inventory) -> tuple[Finding, ...]:
    """A warning for each file that was changed, removed or added since the run."""
    read = {file.path for file in inventory.files}
    present = (
        path.relative_to(folder) for path in sorted((folder / DATA_FOLDER).rglob("*")) if path.is_file()
    )
    tables = (x for x in present if x.suffix.lower() in _TABLES and not any(p[0] in ".~" for p in x.parts))
    stale = [file.path for file in inventory.files if not _unchanged(folder, file)]
    suites = (path.relative_to(folder) for path in sorted((folder / SUITES_FOLDER).glob("[!.~]*.json")))
    stale += [path.as_posix() for path in (*tables, *suites) if path.as_posix() not in read]
    return tuple(replace(finding("warning", "verifier.stale"), file=path) for path in stale)


def _unchanged(folder: Path, file: InputFile) -> bool:
    path = folder / file.path
    try:
        if path.stat().st_size != file.size_bytes:
            return False
        with path.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest() == file.sha256
    except OSError:
        return False


def history(folder: Path, db: str | None = None, year: int | None = None) -> list[dict[str, Any]]:
    """Each stored version, oldest first, with the files that differ from the version before it."""
    stored = _some_versions(folder, db)
    _chosen(stored, year, None)  # says which years there are, if that one is not among them
    entries = []
    hashes: dict[tuple[Subject, int], dict[str, str]] = {}
    for each in (x for x in stored if year in (None, x.info.year)):
        info, inventory = each.info, load_inventory(each.url, each.info)
        now = {file.path: file.sha256 for file in inventory.files}
        before = hashes.get((info.subject, info.year), now)
        hashes[info.subject, info.year] = now
        farm = isinstance(inventory.settings, FarmSettings)
        entries.append(
            {
                "canton": inventory.place.code,
                "name": info.name,
                "year": info.year,
                "version": info.version,
                "created": info.created.isoformat(),
                "complete": None if farm else completeness(inventory).complete,
                "gwp": info.gwp_set,
                "edition": info.edition,
                "gross_t": trace(inventory, "gross" if farm else "ppcn_gross").co2e_t,
                "changed_files": sorted(x for x in now | before if now.get(x) != before.get(x)),
            }
        )
    return entries


def restore(
    folder: Path, target: Path, db: str | None = None, year: int | None = None, version: int | None = None
) -> tuple[RunInfo, list[str]]:
    """Writes a run's inputs into a new or empty folder, which then runs as the original did."""
    found = find_run(folder, db, year, version)
    return found.info, restore_inputs(found.url, found.info, target)
