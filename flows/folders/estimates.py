"""Writes the screening estimates into a canton's folder, as national files that its settings scale down."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import tomlkit

from ...core.estimates import ESTIMATES_FOLDER
from ...core.geography.places import COUNTRY, COUNTRY_NAME, nearest_year, population_by_year
from ...core.names import label
from ...core.schema import source
from ...core.settings import SETTINGS_FILE
from ...core.text import Lang, t
from ...national.estimates import Estimate, ScalingKey, estimates
from .start import canton_code, start_folder

_ENDINGS = {"population": "por_poblacion.csv", "gdp": "por_pib.csv"}


def start_prefilled(canton: str, year: int, folder: Path | None = None, lang: Lang = "es") -> Path:
    """As `start_folder`, with the estimates. It gives no keys, so the inventory stays a draft."""
    folder = start_folder(canton, year, folder, lang)
    entries = write_estimates(folder, canton_code(canton), year, estimates(year), lang)
    with (folder / SETTINGS_FILE).open("a", encoding="utf-8") as settings:
        settings.write(entries)
    return folder


def write_estimates(folder: Path, code: str, year: int, statistics: Sequence[Estimate], lang: Lang) -> str:
    """Writes a file for each statistic, where there is none, and gives the settings that scale them."""
    (folder / ESTIMATES_FOLDER).mkdir(parents=True, exist_ok=True)
    for each in statistics:
        path = folder / ESTIMATES_FOLDER / f"{each.name}_{_ENDINGS[each.key.name]}"
        if not path.exists():
            path.write_bytes(_table(each, year, lang))
    if code == COUNTRY:
        return ""
    entries = [
        {
            "ruta": f"{ESTIMATES_FOLDER}/*{_ENDINGS[name]}",
            "cubre": COUNTRY_NAME,
            "escalar": _scale(key, code, year, lang),
        }
        for name, key in {each.key.name: each.key for each in statistics}.items()
    ]
    comment = "".join(
        f"# {line}\n" for line in t("screen.comment", folder=ESTIMATES_FOLDER)(lang).splitlines()
    )
    return f"\n{comment}{tomlkit.dumps({'archivo': entries})}"


def later_estimates(files: Sequence[str], year: int, lang: Lang) -> dict[str, bytes]:
    """That year's file for each statistic that the folder still has. The same entries scale them."""
    found = {}
    for each in estimates(year):
        start, ending = f"{ESTIMATES_FOLDER}/{each.name}_", _ENDINGS[each.key.name]
        if any(file.startswith(start) and file.endswith(ending) for file in files):
            found[f"{start}{year}_{ending}"] = _table(each, year, lang)
    return found


def _scale(key: ScalingKey, code: str, year: int, lang: Lang) -> object:
    """The product's own population key where it adds up, since it follows a later change of boundary."""
    if key.name == "population" and key.year == nearest_year(population_by_year(COUNTRY), year):
        return "poblacion"
    own = tomlkit.inline_table()
    own.update(
        nombre=t(f"screen.key_{key.name}", year=key.year)(lang), parte=key.parts[code], total=key.whole
    )
    return own


def _table(estimate: Estimate, year: int, lang: Lang) -> bytes:
    common = {
        **estimate.fixed,
        "anio": year,
        "calidad": label("quality", "low")(lang),
        "referencia": estimate.basis(lang),
    }
    rows = [
        [estimate.column, source(estimate.source).amount.name, *common],
        # Four decimals cannot be taken for thousands.
        *(
            [item, f"{amount:.4f}".removesuffix(".0000"), *common.values()]
            for item, amount in estimate.amounts.items()
        ),
    ]
    return csv_bytes(rows)


def csv_bytes(rows: Sequence[Sequence[object]]) -> bytes:
    """With the mark by which Excel knows UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("utf-8-sig")
