"""The parts of the report that the municipality writes."""

from collections.abc import Mapping, Sequence

from fastapi import APIRouter, Response

from ....core.findings import DataError, Finding, finding
from ....core.narrative import SUFFIXES, TEXTS_FOLDER, part_named, parts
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
        with visit.changing(t("web.saved_tab", tab=t("web.tab_narrative"))) as change:
            for name, text in typed.items():
                write_text(visit.workspace, change, files[name].file, files[name].revision, text)
    except DataError as error:
        return _page(visit, typed, error.findings, status_of(error))
    return visit.redirect("/settings/narrative")


def _files(visit: Visit) -> dict[str, TextFile]:
    """A part may already be in a file with another spelling, and the one with words in it is the one read."""
    visit.require_start()
    paths = {name: part.path for name, part in parts().items()}
    for texts in (x for x in visit.folder.iterdir() if x.name.lower() == TEXTS_FOLDER and x.is_dir()):
        for path in sorted(texts.iterdir(), reverse=True):
            part = part_named(path.name)
            if part and path.name.lower().endswith(SUFFIXES) and path.is_file() and path.stat().st_size:
                paths[part.id] = f"{texts.name}/{path.name}"
    return {name: read_text(visit.workspace, path) for name, path in paths.items()}


def _page(
    visit: Visit, typed: Mapping[str, str], faults: Sequence[Finding] = (), status: int = 200
) -> Response:
    texts = [(parts()[name], file, typed.get(name, file.text)) for name, file in _files(visit).items()]
    return visit.page("narrative", status, tab="narrative", texts=texts, unsaved=bool(typed), faults=faults)
