"""Reads one canton's folder or bundle for the roll-up. Nothing here needs Prefect or a database."""

import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from ...analysis.results.named_totals import is_farm
from ...core.corrections import in_order
from ...core.findings import DataError, Finding
from ...core.geography.places import canton_names, place_name
from ...core.inventory import Inventory
from ...core.quantities.factors import Factors
from ...core.settings import DATA_FOLDER, SETTINGS_FILE, Settings
from ...core.settings.load import decode_settings, parse_settings, read_settings_bytes
from ...national.rollup.digest import Digest, digest
from ...national.rollup.selection import LeftOut, left_out
from ...store import bundle
from ...store.archive import open_archive
from ...store.records import input_files, storable, subject_of
from ...store.runs import list_runs, load_inventory, save_run
from ...store.serial import factors_from_json, factors_to_json, inventory_from_json, inventory_to_json
from ..pipeline import steps
from ..runtime.scratch import scratch_folder


@dataclass(frozen=True)
class Submission:
    path: Path  # absolute, since a worker has another working folder
    name: str
    stray: bool = False  # it lies among submissions and does not look like one


@dataclass(frozen=True)
class Packed:
    """A run as it travels back to the one process that knows the database's password."""

    years: tuple[bytes, ...]  # the earlier ones, then its own
    factors: bytes
    attachments: dict[str, bytes]


@dataclass(frozen=True)
class Result:
    outcome: Digest | LeftOut
    packed: Packed | None = None


def find_submissions(paths: Iterable[Path], out: Path) -> list[Submission]:
    """A folder that is no canton's own stands for all that is in it, but the roll-up's own reports."""
    found: dict[Path, Submission] = {}
    for path in paths:
        inside = _inside(path, out) if path.is_dir() and not _is_canton(path) else []
        for each in inside or [path]:
            stray = bool(inside) and not _is_submission(each)
            found.setdefault(each.resolve(), Submission(each.resolve(), storable(str(each)), stray))
    return list(found.values())


def _inside(folder: Path, out: Path) -> list[Path]:
    """Nothing unless it holds a submission: the folder is then a faulty one itself."""
    visible = [each for each in sorted(folder.iterdir()) if not each.name.startswith((".", "~$"))]
    if not any(map(_is_submission, visible)):
        return []
    return [x for x in visible if _is_submission(x) or out.resolve() not in (x.resolve(), folder.resolve())]


def _is_submission(path: Path) -> bool:
    return _is_canton(path) or path.suffix.lower() == ".zip"


def _is_canton(path: Path) -> bool:
    return (path / SETTINGS_FILE).exists() or (path / DATA_FOLDER).is_dir()


def stated_year(path: Path) -> int | None:
    """None for what cannot be read; `read_submission` says why."""
    return _stated(path)[1]


def stated_canton(path: Path) -> str | None:
    """Its official name, which is no text of the sender's."""
    code = canton_names().match(_stated(path)[0] or "")
    return place_name(code) if code else None


def _stated(path: Path) -> tuple[str | None, int | None]:
    with suppress(Exception):
        if path.is_dir():
            text = decode_settings(read_settings_bytes(path, SETTINGS_FILE))
            settings = parse_settings(text, Settings, SETTINGS_FILE)
            return settings.canton, settings.anio
        if path.is_file():
            with open_archive(path) as archive:
                head = bundle.read_head(archive)
                return head.canton, head.year
    return None, None


def read_submission(submission: Submission, year: int | None, to_store: bool) -> Result:
    """Never raises: one bad submission must not stop the rest."""
    name, is_folder = submission.name, submission.path.is_dir()
    if submission.stray:
        return Result(left_out(name, "warning", "national.stray"))
    try:
        if not is_folder and not submission.path.is_file():
            return Result(left_out(name, "error", "national.not_found"))
        return (_folder if is_folder else _bundle)(submission, year, to_store)
    except DataError as error:
        errors = [found for found in error.findings if found.severity == "error"]
        command = "check" if is_folder else "verify"
        out = left_out(name, "error", "national.faulty", count=len(errors), command=command)
        return Result(replace(out, details=tuple(_within(submission, found) for found in errors)))
    except Exception as error:
        return crashed(submission, error)


def crashed(submission: Submission, error: BaseException) -> Result:
    return Result(left_out(submission.name, "error", "national.crashed", cause=type(error).__name__))


def _within(submission: Submission, found: Finding) -> Finding:
    itself = found.file in (None, "", submission.path.name)
    return replace(found, file=submission.name if itself else f"{submission.name}/{found.file}")


def _folder(submission: Submission, year: int | None, to_store: bool) -> Result:
    project = steps.open_project(submission.path)
    own, ingested = project.settings.anio, steps.ingest(project)
    year = year or own
    activity = steps.validate(project, ingested, year)
    if year != own and year not in activity.years:
        return Result(left_out(submission.name, "warning", "national.other_year", own=own, year=year))
    inventory = steps.calculate(project, activity, year)
    if not inventory.ok:
        raise DataError(*inventory.findings)
    if not inventory.lines:
        return Result(left_out(submission.name, "error", "national.empty", year=year))
    changed = max((submission.path / file.path).stat().st_mtime for file in inventory.files)
    summary = digest(inventory, submission.name, None, datetime.fromtimestamp(changed, UTC))
    if not to_store:
        return Result(summary)
    years = [*steps.earlier_years(project, ingested, activity, year), inventory]
    return Result(summary, _packed(years, project.factors, dict(project.attachments)))


def _bundle(submission: Submission, year: int | None, to_store: bool) -> Result:
    from .verify import verify_bundle  # it brings the report libraries, which folders do not need

    verification = verify_bundle(submission.path, reports=False)
    run = verification.run
    if not verification.ok or run is None or verification.factors is None:
        raise DataError(*verification.findings)
    if is_farm(run.inventory):
        return Result(left_out(submission.name, "error", "bundle.farm"))
    if year not in (None, own := run.inventory.year):
        return Result(left_out(submission.name, "warning", "national.other_year", own=own, year=year))
    summary = digest(run.inventory, submission.name, run.version, run.created)
    # The name of a correction may point at a confidential source, as the name of a gas does.
    lines = (x for each in verification.corrected if each.sealed.year == own for x in each.lines)
    causes = in_order(cause for x in lines if not x.line.confidential for cause in x.corrections)
    summary = replace(summary, corrections=tuple(cause.id for cause in causes))
    if not to_store:
        return Result(summary)
    return Result(
        summary, _packed([*run.earlier, run.inventory], verification.factors, dict(run.attachments))
    )


def _packed(years: Sequence[Inventory], factors: Factors, attachments: dict[str, bytes]) -> Packed:
    written = tuple(zlib.compress(inventory_to_json(each), 1) for each in years)
    return Packed(written, zlib.compress(factors_to_json(factors), 1), attachments)


def store_submission(url: str, submission: Submission, packed: Packed) -> None:
    """As a new version, unless the store's latest for that place and year has the same files."""
    *earlier, inventory = (inventory_from_json(zlib.decompress(each)) for each in packed.years)
    stored = list_runs(url, subject_of(inventory.settings, inventory.place), inventory.year)
    if stored and _contents(load_inventory(url, stored[-1])) == _contents(inventory):
        return
    factors = factors_from_json(zlib.decompress(packed.factors))
    with scratch_folder() as unpacked:
        folder = submission.path if submission.path.is_dir() else unpacked
        if folder != submission.path:  # the store refuses any file that changed since it was verified
            with open_archive(submission.path) as archive:
                archive.unpack(bundle.INPUTS, folder)
        save_run(url, folder, inventory, earlier, factors, packed.attachments)


def _contents(inventory: Inventory) -> tuple[set[tuple[str, str]], list[float]]:
    """The figures too, since another release may calculate the same files differently."""
    return {(x.path, x.sha256) for x in input_files([inventory])}, [line.mass_t for line in inventory.lines]
