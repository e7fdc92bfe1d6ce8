"""Saves `inventario.toml`, once it is known to be sound."""

from ....core.paths import inside
from ....core.settings import SETTINGS_FILE, Settings
from ....core.settings.load import parse_settings
from ....core.text import Text
from ..workspace import Workspace
from .changes import Change, changing
from .text_files import read_text, write_text


def checked_settings(workspace: Workspace, text: str) -> Settings:
    """Raises `DataError` for a fault, or for a path that leads out of the folder."""
    settings = parse_settings(text, Settings, SETTINGS_FILE)
    paths = (settings.factores, settings.mapa, settings.mapa_uso_suelo, *settings.fincas)
    for path in filter(
        None, (*paths, *(x for entry in settings.archivo for x in (entry.ruta, *entry.evidencia)))
    ):
        inside(workspace.folder, path)
    return settings


def write_settings(workspace: Workspace, change: Change, text: str, revision: str | None = None) -> None:
    """Without a revision, the text was made from the file under this same change."""
    checked_settings(workspace, text)
    revision = read_text(workspace, SETTINGS_FILE).revision if revision is None else revision
    write_text(workspace, change, SETTINGS_FILE, revision, text)


def save_settings(workspace: Workspace, revision: str, text: str, label: Text) -> None:
    with changing(workspace, label) as change:
        write_settings(workspace, change, text, revision)
