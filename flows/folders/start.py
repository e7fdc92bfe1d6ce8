"""Starts a canton's folder."""

from pathlib import Path
from string import Template

from ...core.data import shipped
from ...core.findings import DataError, finding
from ...core.geography.places import canton_names, place_name
from ...core.names import fold
from ...core.narrative import TEXTS_FOLDER, parts
from ...core.quantities.factors import editions
from ...core.settings import DATA_FOLDER, SETTINGS_FILE
from ...core.text import Lang, t
from ...reports.sheets.collection_workbook import collection_workbook
from ...sources.factors.editions import edition_for

WORKBOOK = f"{DATA_FOLDER}/recoleccion.xlsx"


def canton_code(name: str) -> str:
    if code := canton_names().match(name):
        return code
    raise DataError(finding("error", "settings.unknown_canton", value=name, hint=canton_names().hint(name)))


def start_folder(canton: str, year: int, folder: Path | None = None, lang: Lang = "es") -> Path:
    """Writes commented settings and the collection workbook, and overwrites nothing."""
    code = canton_code(canton)
    name = place_name(code)
    folder = folder or Path(fold(name).replace(" ", "-"))
    if (folder / SETTINGS_FILE).exists():
        raise DataError(finding("error", "start.exists", folder=folder))
    template = (shipped("templates") / "start" / f"inventario.{lang}.toml").read_text(encoding="utf-8")
    (folder / DATA_FOLDER).mkdir(parents=True, exist_ok=True)
    if not (folder / WORKBOOK).exists():
        (folder / WORKBOOK).write_bytes(collection_workbook(code, name, year, lang))
    _start_narrative(folder, lang)
    edition = edition_for(year)
    values = {"canton": name, "year": year, "edition": edition, "gwp_set": editions()[edition]["gwp"]}
    (folder / SETTINGS_FILE).write_text(Template(template).substitute(values), encoding="utf-8")
    return folder


def _start_narrative(folder: Path, lang: Lang) -> None:
    """An empty file for each part of the report that the municipality writes, and what to put in them."""
    (folder / TEXTS_FOLDER).mkdir(exist_ok=True)
    for part in parts().values():
        (folder / part.path).touch()
    prompts = "".join(f"{Path(part.path).name}\n    {part.prompt(lang)}\n\n" for part in parts().values())
    (folder / TEXTS_FOLDER / t("start.readme")(lang)).write_text(prompts, encoding="utf-8")
