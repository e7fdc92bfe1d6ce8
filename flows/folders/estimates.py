"""Writes the screening estimates into a canton's folder, as national files that its settings scale down."""

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

import tomlkit

from ...core.estimates import ESTIMATES_FOLDER
from ...core.geography.places import COUNTRY, COUNTRY_NAME, nearest_year, place_name, population_by_year
from ...core.names import label
from ...core.schema import source
from ...core.settings import SETTINGS_FILE
from ...core.settings.load import decode_settings
from ...core.text import Lang, t
from ...national.estimates import PARTED_BY, Estimate, estimates
from ...national.screening.drivers import ScalingKey
from .start import canton_code, start_folder

_FILE = re.compile(rf"{ESTIMATES_FOLDER}/(?P<name>\w+?)(_\d{{4}})?_(?P<ending>por_\w+\.csv)")


def start_prefilled(canton: str, year: int, folder: Path | None = None, lang: Lang = "es") -> Path:
    """As `start_folder`, with the estimates. It gives no keys, so the inventory stays a draft."""
    folder = start_folder(canton, year, folder, lang)
    entries = write_estimates(folder, canton_code(canton), year, estimates(year), lang)
    with (folder / SETTINGS_FILE).open("a", encoding="utf-8") as settings:
        settings.write(entries)
    return folder


def write_estimates(folder: Path, code: str, year: int, statistics: Sequence[Estimate], lang: Lang) -> str:
    """Writes a file for each statistic, where there is none, and gives the settings that scale them."""
    # A canton with no share of a statistic gets no figure for it, rather than a zero.
    statistics = [each for each in statistics if code == COUNTRY or each.key.parts[code]]
    (folder / ESTIMATES_FOLDER).mkdir(parents=True, exist_ok=True)
    for each in statistics:
        path = folder / ESTIMATES_FOLDER / f"{each.name}_{each.key.ending}"
        if not path.exists():
            path.write_bytes(_table(each, year, lang))
    if code == COUNTRY:
        return ""
    entries = [
        {
            "ruta": f"{ESTIMATES_FOLDER}/*{key.ending}",
            "cubre": COUNTRY_NAME,
            "escalar": _scale(key, code, year, lang),
        }
        for key in {each.key.name: each.key for each in statistics}.values()
    ]
    comment = "".join(
        f"# {line}\n" for line in t("screen.comment", folder=ESTIMATES_FOLDER)(lang).splitlines()
    )
    return f"\n{comment}{tomlkit.dumps({'archivo': entries})}"


def later_estimates(folder: Path, files: Sequence[str], year: int, lang: Lang) -> dict[str, bytes]:
    """That year's file for each statistic that the folder still has. The same entries scale them."""
    current, found = {(each.name, each.key.ending): each for each in estimates(year)}, {}
    for file in sorted(files):
        if named := _FILE.fullmatch(file):
            name, ending = named["name"], named["ending"]
            if each := current.get((name, ending)):
                content = _table(each, year, lang)
            else:
                content = _carried((folder / file).read_bytes(), year, lang)
            if content:
                found.setdefault(f"{ESTIMATES_FOLDER}/{name}_{year}_{ending}", content)
    return found


def _carried(content: bytes, year: int, lang: Lang) -> bytes | None:
    """A statistic that only an earlier release wrote keeps its figures, so that the years stay comparable."""
    text = decode_settings(content)
    delimiter = ";" if ";" in text.partition("\n")[0] else ","  # as Excel may have saved it again
    header, *rows = list(csv.reader(io.StringIO(text), delimiter=delimiter)) or [[]]
    if not {"anio", "referencia"} <= set(header):
        return None
    records = [dict(zip(header, row, strict=True)) for row in rows if len(row) == len(header)]
    for record in records:
        note = t("screen.carried", year=record["anio"], reference=record["referencia"])(lang)
        record.update(anio=str(year), referencia=note)
    return csv_bytes([header, *(list(record.values()) for record in records)], delimiter)


def _scale(key: ScalingKey, code: str, year: int, lang: Lang) -> object:
    """The product's own population key where it adds up, since it follows a later change of boundary.

    Any other names its canton, so that another boundary is refused instead of getting the canton's share.
    """
    if key.name == "population" and key.year == nearest_year(population_by_year(COUNTRY), year):
        return "poblacion"
    parts, own = tomlkit.inline_table(), tomlkit.inline_table()
    rest = round(key.whole - key.parts[code], 6)
    parts.update({place_name(code): key.parts[code], t("screen.rest")(lang): rest})
    own.update(nombre=key.label(lang), partes=parts)
    return own


def _table(estimate: Estimate, year: int, lang: Lang) -> bytes:
    common = {
        **estimate.fixed,
        "anio": year,
        "calidad": label("quality", "low")(lang),
        "incertidumbre_pct": round(100 * (estimate.error - 1)),
        "referencia": estimate.basis(lang),
    }
    rows: list[list[object]] = [[*estimate.columns, source(estimate.source).amount.name, *common]]
    for item, amount in estimate.amounts.items():
        names = item.split(PARTED_BY)
        blanks = [""] * (len(estimate.columns) - len(names))
        # Four decimals cannot be taken for thousands.
        rows.append([*names, *blanks, f"{amount:.4f}".removesuffix(".0000"), *common.values()])
    return csv_bytes(rows)


def csv_bytes(rows: Sequence[Sequence[object]], delimiter: str = ",") -> bytes:
    """With the mark by which Excel knows UTF-8."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue().encode("utf-8-sig")
