"""Reads the farm folders that a canton names, and hands their records to `farms.into_canton.replacement`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.activity import Activity, Row, activity_table, rows
from ...core.findings import DataError, Finding, finding
from ...core.names import match_key
from ...core.paths import inside
from ...core.quantities.terms import Term
from ...core.settings import DATA_FOLDER, SETTINGS_FILE, Settings
from ...core.settings.farm import FARM_FILE, FarmSettings
from ...core.settings.load import decode_settings, line_of, parse_settings, read_settings_bytes
from ...farms import sites
from ...farms.into_canton.offer import USABLE, offered_rows
from ...farms.into_canton.replacement import replaced
from ...sectors.calculator import Context
from ...sources.folder import Ingested, Selected, activity_of, ingest_folder, select_year


@dataclass(frozen=True)
class LinkedFarm:
    folder: Path
    path: str  # from the canton's folder, with forward slashes
    settings: FarmSettings
    settings_bytes: bytes

    @property
    def settings_file(self) -> str:
        return f"{self.path}/{FARM_FILE}"


def open_farms(folder: Path, settings: Settings, settings_text: str) -> tuple[LinkedFarm, ...]:
    """Raises `DataError` with the faults of every farm's path and settings."""
    farms: list[LinkedFarm] = []
    faults: list[Finding] = []
    for written in settings.fincas:
        try:
            farm = _open_farm(folder, written)
            if any(match_key(other.settings.nombre) == match_key(farm.settings.nombre) for other in farms):
                raise DataError(finding("error", "links.twice", farm=farm.settings.nombre))
            farms.append(farm)
        except DataError as error:
            row = line_of(settings_text, ("fincas",))
            faults += (x if x.file else replace(x, file=SETTINGS_FILE, row=row) for x in error.findings)
    if faults:
        raise DataError(*faults)
    return tuple(farms)


def _open_farm(folder: Path, written: str) -> LinkedFarm:
    try:
        relative = inside(folder, written).resolve().relative_to(folder.resolve())
    except DataError:
        raise DataError(finding("error", "links.outside", path=written)) from None
    if not relative.parts or relative.parts[0].casefold() == DATA_FOLDER:
        raise DataError(finding("error", "links.in_data", path=written))
    if not (folder / relative).is_dir():
        raise DataError(finding("error", "links.no_folder", path=written))
    file = (relative / FARM_FILE).as_posix()
    try:
        raw = read_settings_bytes(folder, file)
    except DataError as error:
        raise DataError(*map(for_a_farm, error.findings)) from None
    return LinkedFarm(
        folder / relative, relative.as_posix(), parse_settings(decode_settings(raw), FarmSettings, file), raw
    )


def for_a_farm(found: Finding) -> Finding:
    """The steps that a farm shares with a canton speak of the canton's settings."""
    if found.code == "settings.missing_file":
        return replace(finding("error", "farm.no_settings"), file=found.file)
    return replace(found, file=FARM_FILE) if found.file == SETTINGS_FILE else found


def select_farm(ingested: Ingested, settings: FarmSettings, year: int) -> Selected:
    return select_year(ingested, settings, sites.farm_place(settings.home, settings.nombre), year)


def with_farms(activity: Activity, farms: Sequence[LinkedFarm], context: Context) -> Activity:
    """The canton's activity, with each farm's in the place of the matching part."""
    if not farms:
        return activity
    offers: dict[str, list[Row]] = {}
    findings, files, validations = list(activity.findings), list(activity.files), list(activity.validations)
    secret_words = list(activity.secret_words)
    for farm in farms:
        read = activity_of(
            select_farm(ingest_folder(farm.folder, farm.settings), farm.settings, context.year)
        )
        secret_words += read.secret_words
        files += (replace(file, path=f"{farm.path}/{file.path}") for file in read.files)
        if context.year not in read.years:
            absent = finding("warning", "links.no_year", farm=farm.settings.nombre, year=context.year)
            findings.append(replace(absent, file=farm.settings_file))
            if context.year != farm.settings.anio:
                continue
        validations += (replace(x, file=x.file and f"{farm.path}/{x.file}") for x in read.validations)
        findings += (replace(x, file=f"{farm.path}/{x.file or FARM_FILE}") for x in _for_the_canton(read))
        tables = {
            name: activity_table(name, (_moved(x, farm.path) for x in rows(table)))
            for name, table in read.tables.items()
        }
        offers[farm.settings.nombre], remarks = offered_rows(tables, farm.settings, context)
        findings += (x if x.file else replace(x, file=farm.settings_file) for x in remarks)
    tables, remarks = replaced(activity.tables, offers, context)
    return replace(
        activity,
        tables=tables,
        findings=(*findings, *remarks),
        files=tuple(files),
        validations=tuple(validations),
        secret_words=tuple(secret_words),
    )


def _for_the_canton(farm: Activity) -> list[Finding]:
    """Every error, but no remark on a table that the canton makes no use of, such as the farm's water."""

    def sheets(names: Iterable[str]) -> set[tuple[str | None, str | None]]:
        return {(x["cells"].file, x["cells"].sheet) for name in names for x in rows(farm.tables.get(name))}

    unused = sheets(farm.tables) - sheets(USABLE)
    return [x for x in farm.findings if x.severity == "error" or (x.file, x.sheet) not in unused]


def _moved(row: Row, path: str) -> dict[str, object]:
    """The row, with its cells named from the canton's folder."""
    cells = replace(row["cells"], file=f"{path}/{row['cells'].file}")
    return {**row.values, "cells": cells, "term": _moved_term(row["term"], path)}


def _moved_term(term: Term, path: str) -> Term:
    return replace(
        term,
        id=f"{path}/{term.id}" if term.role in ("activity", "attribute", "setting") else term.id,
        cells=tuple(replace(at, file=f"{path}/{at.file}") for at in term.cells),
        inputs={name: _moved_term(part, path) for name, part in term.inputs.items()},
    )
