"""Saves `inventario.toml`, once it is known to be sound."""

from ....core.paths import inside
from ....core.settings import SETTINGS_FILE, Settings
from ....core.settings.load import parse_settings
from ..workspace import Workspace
from .text_files import write_text


def checked_settings(workspace: Workspace, text: str) -> Settings:
    """Raises `DataError` for a fault, or for a path that leads out of the folder."""
    settings = parse_settings(text, Settings, SETTINGS_FILE)
    paths = (settings.factores, settings.mapa, settings.mapa_uso_suelo, *settings.fincas)
    for path in filter(None, (*paths, *(entry.ruta for entry in settings.archivo))):
        inside(workspace.folder, path)
    return settings


def save_settings(workspace: Workspace, revision: str, text: str) -> None:
    checked_settings(workspace, text)
    write_text(workspace, SETTINGS_FILE, revision, text)
