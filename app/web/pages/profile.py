"""Your canton: the plain questions that give the notation keys and the list of data to get."""

from collections.abc import Mapping, Sequence

from fastapi import APIRouter, Response

from ....core.findings import DataError, Finding
from ....core.settings.edit import with_table
from ....core.settings.profile import answers_in, profile_questions
from ....core.text import t
from ..editing.settings_edit import write_settings
from ..visit import Posted, Visit, Visiting

router = APIRouter(prefix="/canton")


@router.get("")
def show(visit: Visiting) -> Response:
    """A year before the first that has answers starts from that one's."""
    profiles, year = visit.inventory.settings.perfil, visit.inventory.year
    return _page(visit, answers_in(profiles, max(year, min(profiles, default=year))))


@router.post("")
def save(visit: Visiting, posted: Posted) -> Response:
    answers = {name: posted[name] for name in profile_questions() if name in posted}
    try:
        with visit.changing(t("profile.saved")) as change:
            project = visit.read.project
            year, profiles = project.settings.anio, project.settings.perfil
            before = answers_in(profiles, year - 1)
            changed = {name: answer for name, answer in answers.items() if before.get(name) != answer}
            text = with_table(project.settings_text, "perfil", {str(year): changed or None})
            write_settings(visit.workspace, change, text)
    except DataError as error:
        return _page(visit, answers, error.findings, 400)
    return visit.redirect("/needs")


def _page(
    visit: Visit, answers: Mapping[str, str], faults: Sequence[Finding] = (), status: int = 200
) -> Response:
    return visit.page("profile", status, questions=profile_questions(), answers=answers, faults=faults)
