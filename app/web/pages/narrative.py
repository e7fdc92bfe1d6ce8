"""The parts of the report that the municipality writes."""

from collections.abc import Mapping, Sequence

from fastapi import APIRouter, Response

from ....core.findings import DataError, Finding, finding
from ....core.narrative import SUFFIXES, TEXTS_FOLDER, first_year, part_named, parts
from ....core.text import t
from ....sources.attachments import MOST_TEXT_MB
from ..editing.text_files import TextFile, read_text, status_of, unchanged, write_text
from ..visit import Posted, Visit, Visiting

router = APIRouter(prefix="/settings/narrative")


@router.get("")
def show(visit: Visiting, drafts: bool = False) -> Response:
    """A draft is only put in its empty box, for her to read and save."""
    from ....reports.letters.drafts import narrative_drafts

    empty = {name for name, file in _files(visit).items() if not file.text.strip()}
    drafted = narrative_drafts(visit.inventory, visit.lang) if drafts else {}
    return _page(visit, {name: text for name, text in drafted.items() if name in empty})


@router.post("")
def save(visit: Visiting, posted: Posted) -> Response:
    files = _files(visit)
    typed = {
        name: posted[name] for name in files if name in posted and posted[name] != posted.get(f"was.{name}")
    }
    try:
        for name, text in typed.items():
            unchanged(visit.workspace, files[name].file, posted.get(f"revision.{name}", ""))
            if len(text.encode()) > MOST_TEXT_MB * 1e6:
                raise DataError(finding("error", "web.text_too_long", title=parts()[name].title))
        targets = {name: _own_file(visit, name, files[name]) for name in typed}
        with visit.changing(t("web.saved_tab", tab=t("web.tab_narrative"))) as change:
            for name, text in typed.items():
                write_text(visit.workspace, change, targets[name].file, targets[name].revision, text)
    except DataError as error:
        return _page(visit, typed, error.findings, status_of(error))
    return visit.redirect("/settings/narrative")


def _files(visit: Visit) -> dict[str, TextFile]:
    """The file that is read in this year. It may have another spelling, or be an earlier year's."""
    year, paths = visit.inventory.year, {name: part.path for name, part in parts().items()}
    own = [path for path in visit.read.project.attachments if first_year(path) <= year]
    for path in sorted(own, key=first_year):
        part, has_words = part_named(path), bool(visit.read.project.attachments[path])
        if part and path.lower().endswith(SUFFIXES) and (has_words or first_year(path)):
            paths[part.id] = path
    return {name: read_text(visit.workspace, path) for name, path in paths.items()}


def _own_file(visit: Visit, name: str, shown: TextFile) -> TextFile:
    """What she writes in a later year leaves the earlier years' text as it was."""
    year = visit.inventory.year
    if year == min(visit.checked.years) or first_year(shown.file) == year:
        return shown
    return read_text(visit.workspace, f"{TEXTS_FOLDER}/{year}/{parts()[name].name}.txt")


def _page(
    visit: Visit, typed: Mapping[str, str], faults: Sequence[Finding] = (), status: int = 200
) -> Response:
    texts = [(parts()[name], file, typed.get(name, file.text)) for name, file in _files(visit).items()]
    return visit.page("narrative", status, tab="narrative", texts=texts, unsaved=bool(typed), faults=faults)
