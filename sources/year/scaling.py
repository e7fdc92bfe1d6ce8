"""A wider area's figures scaled down, and a survey's scaled up (table 14 of the PPCN's methodology)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...core.findings import DataError, Finding, finding
from ...core.geography.boundary import place_of, population_term
from ...core.geography.places import (
    COUNTRY,
    Place,
    canton_names,
    cantons,
    districts,
    gdp_million_crc_by_year,
    nearest_year,
    population_by_year,
)
from ...core.names import match_key
from ...core.quantities.terms import Term, derive, setting
from ...core.settings import Settings
from ...core.settings.files import FileEntry, OwnKey, Sample
from ...core.text import Text, t
from ..parsing.areas import cantons_in
from ..tables.table import Piece, rows_of
from .selection import Selection, district_code

_DWELLINGS_YEAR = 2022


def priority_of(entry: FileEntry) -> int:
    return 4 if entry.modelado else 3 if entry.muestra else 2 if entry.escalar else 1


def scale(selection: Selection, settings: Settings, place: Place, year: int) -> list[Finding]:
    """Fills `selection.scales`, or sets the rows aside and says why."""
    table, entry = selection.table, selection.table.entry
    findings: list[Finding] = []
    try:
        if table.national and not entry.escalar and place.kind != "country" and selection.used:
            raise DataError(finding("error", "scaling.national", layout=table.national, file=table.file))
        years = {item.year for item in selection.used if isinstance(item.year, int)}
        for of_year in sorted(years) if entry.escalar or entry.muestra else ():
            doubts = findings if of_year == year else []
            selection.scales[of_year] = _factor(entry, place_of(settings, of_year), of_year, doubts)
    except DataError as error:
        selection.set_aside(selection.used, "faulty")
        findings = list(error.findings)
    return [replace(found, file=table.file, sheet=table.sheet) for found in findings]


def _factor(entry: FileEntry, place: Place, year: int, doubts: list[Finding]) -> Term:
    if entry.muestra:
        return _expansion(entry.muestra, entry, place)
    if isinstance(entry.escalar, OwnKey):
        part, whole = _own_key(entry.escalar, entry, place)
    else:
        part, whole = _statistic(entry, place, year, doubts)
    if part.number > whole.number * (1 + 1e-9):
        raise DataError(finding("error", "files.part_exceeds_whole", part=part.number, whole=whole.number))
    return derive(t("scaling.share", place=place.name), "fraction", "part / whole", part=part, whole=whole)


def _setting(label: Text, value: float, unit: str, entry: FileEntry, key: str) -> Term:
    # The value is in the id because several entries may describe one file.
    given = setting(label, value, unit, f"archivo[{entry.ruta}].{key}")
    return replace(given, id=f"{given.id}={value!r}")


def _expansion(sample: Sample, entry: FileEntry, place: Place) -> Term:
    if sample.universo == "population":
        universe = population_term(place)
    elif sample.universo == "dwellings":
        universe = _dwellings(place)
    else:
        universe = _setting(t("scaling.universe"), sample.universo, "unit", entry, "muestra.universo")
    size = _setting(t("scaling.sample"), sample.tamano, universe.unit, entry, "muestra.tamano")
    if size.number > universe.number:
        raise DataError(
            finding("error", "scaling.sample_too_large", size=size.number, universe=universe.number)
        )
    return derive(t("scaling.expansion"), "ratio", "universe / sample", universe=universe, sample=size)


def _own_key(key: OwnKey, entry: FileEntry, place: Place) -> tuple[Term, Term]:
    value = key.parte
    if value is None:
        parts = key.partes or {}
        own = [name for name in parts if _is_part(name, place)]
        if len(own) != max(1, len(place.districts)) and not any(
            match_key(n) == match_key(place.name) for n in own
        ):
            raise DataError(finding("error", "scaling.no_own_part", place=place.name, names=", ".join(parts)))
        value = math.fsum(parts[name] for name in own)
    area = ", ".join(entry.cubre) or t("scaling.whole_area")
    part = _setting(t("scaling.key_of", key=key.nombre, place=place.name), value, "", entry, "escalar.parte")
    whole = _setting(t("scaling.key_of", key=key.nombre, place=area), key.whole, "", entry, "escalar.total")
    return part, whole


def _is_part(name: str, place: Place) -> bool:
    if place.districts:
        return district_code(place.code, name) in place.districts
    return match_key(name) == match_key(place.name) or canton_names().match(name) == place.code


def _statistic(entry: FileEntry, place: Place, year: int, doubts: list[Finding]) -> tuple[Term, Term]:
    """The place's and the covered area's population, dwellings or GDP, from one series and one year."""
    area, codes = ", ".join(entry.cubre), cantons_in(entry.cubre)
    if codes is None:
        unknown = next(name for name in entry.cubre if cantons_in([name]) is None)
        raise DataError(
            finding("error", "scaling.unknown_area", area=unknown, hint=canton_names().hint(unknown))
        )
    inside = codes == cantons().keys() if place.code == COUNTRY else place.code in codes
    if place.kind != "territory" and not inside:
        raise DataError(finding("error", "scaling.outside_area", place=place.name, area=area))
    if entry.escalar == "dwellings":
        total = sum(cantons()[code].dwellings_2022 for code in codes)
        return _dwellings(place), _published("dwellings", area, _DWELLINGS_YEAR, total)
    if entry.escalar == "population":
        kind, series_of, part = "population", population_by_year, population_term(place)
        used = nearest_year(population_by_year(COUNTRY), place.population_year or year)
        official = series_of(place.code).get(used) if place.kind == "canton" else None
        if official and not math.isclose(official, part.number, rel_tol=0.005):
            doubts.append(finding("warning", "scaling.own_population", own=part.number, official=official))
    else:
        kind, series_of = "gdp", gdp_million_crc_by_year
        if place.kind not in ("canton", "country"):
            raise DataError(finding("error", "scaling.no_statistic", key=t("scaling.gdp"), place=place.name))
        used = nearest_year(series_of(place.code), year)
        part = _published(kind, place.name, used, series_of(place.code)[used])
    if used != year:
        doubts.append(
            finding("warning", "scaling.other_year", key=t(f"scaling.{kind}"), year=year, used=used)
        )
    for canton in cantons().values():
        if canton.split_from == place.code and used not in series_of(canton.code):
            doubts.append(
                finding("warning", "scaling.before_split", place=place.name, other=canton.name, year=used)
            )
    return part, _published(kind, area, used, math.fsum(series_of(code).get(used, 0.0) for code in codes))


def _dwellings(place: Place) -> Term:
    if place.districts:
        counts = [districts(place.code)[code].dwellings_2022 for code in place.districts]
    else:
        counts = [canton.dwellings_2022 for code, canton in cantons().items() if place.holds(code)]
    if not counts or None in counts:
        raise DataError(
            finding("error", "scaling.no_statistic", key=t("scaling.dwellings"), place=place.name)
        )
    return _published("dwellings", place.name, _DWELLINGS_YEAR, sum(filter(None, counts)))


def _published(kind: str, area: str, year: int, value: float) -> Term:
    unit, edition = {
        "population": ("person", "INEC"),
        "dwellings": ("dwelling", "INEC"),
        "gdp": ("MCRC", "BCCR"),
    }[kind]
    label = t("scaling.statistic", key=t(f"scaling.{kind}"), place=area, year=year)
    origin = t(f"scaling.origin_{kind}")
    return Term(
        label, float(value), unit, "factor", id=f"{kind}:{area}:{year}", origin=origin, edition=edition
    )


def shares_past_whole(selections: Sequence[Selection], year: int) -> Iterator[Finding]:
    """Entries may share one column out among uses, but never count more than all of it."""
    readers: dict[tuple[str, str | None, int], list[tuple[Selection, list[Piece]]]] = {}
    for selection in selections:
        table = selection.table
        for measure in table.plan.measures:
            if pieces := [item.piece for item in selection.used if item.piece.measure is measure]:
                readers.setdefault((table.file, table.sheet, measure.index), []).append((selection, pieces))
    for (file, sheet, index), shared in readers.items():
        if len(shared) > 1:
            rows = [rows_of(pieces) for _, pieces in shared]
            shares = [min(s.scales[year].number, 1.0) if year in s.scales else 1.0 for s, _ in shared]
            counted = np.bincount(np.concatenate(rows), np.repeat(shares, list(map(len, rows))))
            if counted.max() > 1 + 1e-6:
                found = finding("error", "scaling.counted_twice", pct=float(counted.max() * 100))
                title, row = shared[0][0].table.plan.title(index), int(counted.argmax())
                yield replace(found, file=file, sheet=sheet, row=row, column=title, column_index=index)
