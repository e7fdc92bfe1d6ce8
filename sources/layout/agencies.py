"""The layouts of agencies' files that ship in `config/layouts/`, each written as an `[[archivo]]` entry."""

from functools import cache
from pathlib import Path
from typing import Literal, Self

from pydantic import model_validator

from ...core.data import shipped
from ...core.names import match_key
from ...core.settings.base import Name, Section, SettingError
from ...core.settings.files import Layout, Scalars
from ...core.settings.load import parse_settings
from ...core.text import Text, plain, t
from ..formats.sheet import Sheet


class Agency(Layout):
    """It is found by its headers, so a `ruta` that was copied with the entry has no effect."""

    ruta: Name | None = None
    nombre: dict[Literal["es", "en"], Name] | None = None
    encabezados: Scalars = ()  # a row that has them all is its header; by default, those that it names
    nacional: bool = False  # its figures are the whole country's

    @property
    def label(self) -> Text:
        return Text(self.nombre["es"], self.nombre["en"]) if self.nombre else plain(self.fuente or "")

    @property
    def headers(self) -> frozenset[str]:
        named = (*(header for headers in self.columnas.values() for header in headers), *self.ancho)
        return frozenset(match_key(str(header)) for header in self.encabezados or named)

    @model_validator(mode="after")
    def _can_be_found(self) -> Self:
        if not self.fuente or len(self.headers) < 2 or len(self.nombre or "es") < 2:
            raise SettingError(t("files.layout_incomplete"))
        return self


class _File(Section):
    archivo: tuple[Agency, ...]


def read_agencies(path: Path) -> tuple[Agency, ...]:
    """Raises `DataError` with the file's line, as for a folder's own settings."""
    return parse_settings(path.read_text(encoding="utf-8"), _File, f"config/layouts/{path.name}").archivo


@cache
def agencies() -> tuple[Agency, ...]:
    paths = sorted((shipped("config") / "layouts").glob("*.toml"))
    return tuple(agency for path in paths for agency in read_agencies(path))


def agency_of(sheet: Sheet) -> Agency | None:
    for _, cells in sheet.head[:20]:
        keys = {match_key(cell[:100]) for cell in cells}
        if found := next((agency for agency in agencies() if agency.headers <= keys), None):
            return found
    return None
