"""Adds, replaces, removes and brings back data files, each with the entries that describe it."""

import re
from collections.abc import Collection, Iterator
from pathlib import PurePosixPath

from ....core.estimates import ESTIMATES_FOLDER, is_estimate
from ....core.findings import DataError, finding
from ....core.geography.places import COUNTRY
from ....core.settings import SETTINGS_FILE
from ....core.settings.edit import with_entry, without_entry, written_table
from ....core.settings.files import FileEntry
from ....core.text import Text, t
from ....flows.folders.answers import with_edits
from ....flows.folders.start import WORKBOOK
from ....flows.folders.years import own_entry, readings_of, repeated_years, years_in_file, years_served
from ....sources.formats.limits import within
from ....sources.layout.entries import describes, path_key
from ....sources.questions.asking import edits_of
from ..workspace import Workspace
from .changes import Change, records
from .kept_files import Kept, data_folder, existing_data_path, make_room, namesake, twins
from .settings_edit import checked_settings, write_settings
from .text_files import read_text
from .uploads import Upload

_DOWNLOADED_AGAIN = re.compile(rf"^({PurePosixPath(WORKBOOK).stem}[_0-9]*) ?\([0-9]+\)(?=\.xlsx$)")


def add(workspace: Workspace, change: Change, upload: Upload) -> tuple[str, bool]:
    """Where it went, and whether it took another's place."""
    top = data_folder(workspace)
    within("files", sum(path.is_file() for path in (workspace.folder / top).rglob("*")) + 1)
    estimates = (f"{ESTIMATES_FOLDER}/{x.name}" for x in (workspace.folder / ESTIMATES_FOLDER).glob("*"))
    if edited := next((one for one in estimates if _is_copy(upload, one)), None):
        return replace(
            workspace, change, upload, edited
        )  # anywhere else, its national figures would count whole
    name = _DOWNLOADED_AGAIN.sub(r"\1", upload.name)
    file = f"{top}/{name}"
    if (older := namesake(workspace, file)) and (year := _year_it_lacks(workspace, older)):
        return _beside_another_year(workspace, change, upload, older, f"{top}/{year}/{name}")
    replaced = make_room(workspace, change, file)
    change.move_in(upload.path, file)
    return file, replaced


def _years(workspace: Workspace, file: str) -> set[int]:
    read = workspace.check().read
    own = (x for identity, x in read.ingested.files.items() if identity.path == file) if read else ()
    return {year for x in own if read for year in years_in_file(x, read.project.settings)}


def _year_it_lacks(workspace: Workspace, file: str) -> int | None:
    """The inventory's year, if the file holds only others."""
    inventory, years = workspace.check().inventory, _years(workspace, file)
    return inventory.year if inventory and years and inventory.year not in years else None


def _beside_another_year(
    workspace: Workspace, change: Change, upload: Upload, older: str, file: str
) -> tuple[str, bool]:
    """A sender may use one name every year. Only a file with the older one's years is its correction."""
    replaced = make_room(workspace, change, file)
    change.move_in(upload.path, file)
    if replaced or _years(workspace, file).isdisjoint(_years(workspace, older)):
        return file, replaced
    change.move_in(workspace.folder / file, older)
    return older, True


def replace(workspace: Workspace, change: Change, upload: Upload, file: str) -> tuple[str, bool]:
    """It keeps the old name, by which the file is recognised, and takes the new one's format."""
    existing_data_path(workspace, file)
    target = str(PurePosixPath(file).with_suffix(PurePosixPath(upload.name).suffix.lower()))
    # Under an estimate's name, the canton's own figures would be scaled as the country's.
    if is_estimate(file) and not _is_copy(upload, file):
        return add(workspace, change, upload)
    if path_key(target) != path_key(file):
        _rename_entries(workspace, change, file, target)
    change.remove(file)
    make_room(workspace, change, target)
    change.move_in(upload.path, target)
    return target, True


def _is_copy(upload: Upload, file: str) -> bool:
    """A browser may add to the name of what it downloads."""
    return path_key(PurePosixPath(file).stem) in path_key(upload.name)


def _rename_entries(workspace: Workspace, change: Change, file: str, target: str) -> None:
    if read := workspace.check().read:
        text = read.project.settings_text
        for at, entry in enumerate(read.project.settings.archivo):
            if path_key(entry.ruta) == path_key(file):
                text = with_entry(text, "archivo", at, {"ruta": target, "hoja": None})
        write_settings(workspace, change, text)


def remove(workspace: Workspace, change: Change, file: str) -> None:
    """With the entries that describe no other file. Files that were read by its answers keep them."""
    existing_data_path(workspace, file)
    read = workspace.check().read
    change.remove(file)
    if read is None:
        return
    others = [identity.path for identity in read.ingested.files if identity.path != file]
    own = {at: x for at, x in enumerate(read.project.settings.archivo) if describes(x, file)}
    gone = [at for at, entry in own.items() if not any(describes(entry, other) for other in others)]
    borrowers = (x for x in readings_of(read.ingested) if x.file != file) if gone else ()
    text = with_edits(read.project, (edit for reading in borrowers for edit in own_entry(reading)))
    change.entries[file] = [written_table(text, "archivo", FileEntry.model_fields, at) for at in own]
    for at in reversed(gone):
        text = without_entry(text, "archivo", at)
    if gone:
        write_settings(workspace, change, text)


def bring_back(workspace: Workspace, change: Change, kept: Kept) -> None:
    """The file that is now in its place is kept in turn."""
    text = read_text(workspace, SETTINGS_FILE).text
    removal = next((x for x in records(workspace) if x.stamp == kept.stamp), None)
    entries = removal.entries.get(kept.file, []) if removal else []
    if entries and not any(describes(x, kept.file) for x in checked_settings(workspace, text).archivo):
        for entry in entries:
            text = with_entry(text, "archivo", None, entry)
        write_settings(workspace, change, text)
    make_room(workspace, change, kept.file)
    change.copy_in(kept.path, kept.file)
    inventory = workspace.check().inventory if is_estimate(kept.file) else None
    if inventory and inventory.place.code != COUNTRY and not is_scaled(workspace, kept.file):
        raise DataError(finding("error", "web.estimate_unscaled", name=PurePosixPath(kept.file).name))


def is_scaled(workspace: Workspace, file: str) -> bool:
    inventory = workspace.last.inventory if workspace.last else None
    entries = inventory.settings.archivo if inventory else ()
    return any(describes(entry, file) and (entry.escalar or entry.muestra) for entry in entries)


def cautions(workspace: Workspace, file: str, replaced: bool) -> Iterator[Text]:
    name = PurePosixPath(file).name
    if replaced and is_scaled(workspace, file):
        yield t("web.still_scaled", name=name)
    yield from (t("web.same_stem", name=name, other=other) for other in twins(workspace, file))


def keep_earlier_years(workspace: Workspace, change: Change, files: Collection[str]) -> list[Text]:
    """A sender often repeats last year beside this one. Those rows must not count twice there."""
    read = workspace.check().read
    repeated = repeated_years(read.project, read.ingested, files) if read else {}
    if read and repeated:
        edits = (x for reading, years in repeated.items() for x in edits_of(reading, {"sin_anios": years}))
        write_settings(workspace, change, with_edits(read.project, edits))
    return [
        t("web.repeats_years", name=PurePosixPath(reading.file).name, years=", ".join(map(str, years)))
        for reading, years in repeated.items()
    ]


def other_years_touched(workspace: Workspace, file: str) -> list[Text]:
    """Before a file is changed: a caution, if it gives data to another year's inventory."""
    checked = workspace.check()
    if checked.read is None:
        return []
    settings, files = checked.read.project.settings, checked.read.ingested.files
    served = {year for x, read in files.items() if x.path == file for year in years_served(read, settings)}
    years = ", ".join(str(year) for year in checked.years if year in served and year != settings.anio)
    return [t("web.touches_years", name=PurePosixPath(file).name, years=years)] if years else []
