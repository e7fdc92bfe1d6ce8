"""Turns an inventory that was made elsewhere into a folder that runs."""

import shutil
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from math import fsum, isclose
from pathlib import Path

import tomlkit

from ...analysis.results.totals import co2e_by_ref
from ...core.findings import DataError, Finding, finding, has_errors, ordered
from ...core.inventory import Inventory
from ...core.names import label
from ...core.settings import DATA_FOLDER, SETTINGS_FILE
from ...core.text import Lang, join, t
from ...reports.sheets.layout import Sheet
from ...reports.sheets.writer import write_xlsx
from ...sources.external.ecrf import read_ecrf
from ...sources.external.imported import Imported
from ...sources.external.programme_table import read_programme_table
from ...sources.formats.grid import read_grids
from ...store.records import storable
from ..pipeline import steps
from ..runtime.scratch import scratch_folder

FIGURES = f"{DATA_FOLDER}/emisiones.xlsx"
_WIDTHS = {
    "anio": 7,
    "ref": 9,
    "gas": 10,
    "cantidad": 16,
    "unidad": 8,
    "tipo": 11,
    "actividad": 44,
    "pcg": 7,
    "calidad": 9,
    "confidencial": 13,
    "referencia": 56,
}


@dataclass(frozen=True)
class Import:
    inventory: Inventory  # of the new folder
    findings: tuple[Finding, ...]  # about the file that was imported


def import_inventory(
    file: Path, folder: Path, *, canton: str | None = None, year: int | None = None, lang: Lang = "es"
) -> Import:
    """Raises `DataError`, and writes nothing, unless the folder would run. It overwrites nothing."""
    if (folder / SETTINGS_FILE).exists() or any((folder / DATA_FOLDER).glob("*")):
        raise DataError(finding("error", "imported.exists", folder=folder))
    name, grids = storable(file.name), read_grids(file)
    imported = read_ecrf(grids, name, canton, year) or read_programme_table(grids, name, canton, year)
    if imported is None:
        raise DataError(replace(finding("error", "imported.unknown_layout"), file=name))
    # The blank eCRF has a key on every row, and would pass for a complete inventory of nothing.
    if not imported.figures and not has_errors(imported.findings):
        imported.findings.append(replace(finding("error", "imported.empty"), file=name))
    if has_errors(imported.findings):
        raise DataError(*ordered(imported.findings))
    with scratch_folder() as draft:
        (draft / DATA_FOLDER).mkdir()
        (draft / SETTINGS_FILE).write_text(_settings(imported, name, lang), encoding="utf-8")
        (draft / FIGURES).write_bytes(_workbook(imported, name, lang))
        inventory = steps.check(draft)
        if not inventory.ok:
            raise DataError(
                *(_at_source(x, imported, name) for x in inventory.findings if x.severity == "error")
            )
        (folder / DATA_FOLDER).mkdir(parents=True, exist_ok=True)
        for path in (FIGURES, SETTINGS_FILE):
            shutil.copyfile(draft / path, folder / path)
    found_t = fsum(co2e_by_ref(inventory).values())
    if imported.stated_t is not None and not isclose(found_t, imported.stated_t, rel_tol=1e-6, abs_tol=1e-6):
        found = finding("warning", "imported.total_differs", stated=imported.stated_t, found=found_t)
        imported.findings.append(replace(found, file=name))
    return Import(inventory, ordered(imported.findings))


def _settings(imported: Imported, name: str, lang: Lang) -> str:
    year = imported.settings["anio"]
    keys = [
        {"ref": key.ref, "clave": key.code, "motivo": storable(key.reason), "anio": year}
        | ({"incluido_en": key.included_in} if key.included_in else {})
        for key in imported.standing_keys()
    ]
    settings = imported.settings | {"importado_de": name} | ({"notacion": keys} if keys else {})
    return f"# {t('imported.comment')(lang)}\n\n{tomlkit.dumps(settings)}"


def _workbook(imported: Imported, name: str, lang: Lang) -> bytes:
    """A workbook keeps numbers and text apart whatever the reader's decimal mark."""
    sheet = Sheet("emisiones", list(_WIDTHS.values()))
    sheet.header(_WIDTHS, frozen=True)
    for figure in imported.figures:
        sheet.add(
            str(imported.settings["anio"]),
            figure.ref,
            figure.gas,
            figure.mass_t,
            "t",
            label("kind", figure.kind),
            figure.activity,
            str(imported.settings.get("pcg", "")) if figure.gas == "CO2e" else None,
            label("quality", figure.quality) if figure.quality else None,
            "sí" if figure.confidential else None,
            t("imported.reported_in", file=join([name, figure.sheet or ""]), row=figure.row),
        )
    return write_xlsx([sheet], lang, name, datetime.now(UTC))


def _at_source(found: Finding, imported: Imported, name: str) -> Finding:
    """A fault in the new workbook is told at the row of the user's file that gave it."""
    if found.file == FIGURES and found.row and found.row > 1:
        figure = imported.figures[found.row - 2]
        return replace(found, file=name, sheet=figure.sheet, row=figure.row, column=None, column_index=None)
    return found
