"""Trips, traffic counts, fleets and kilometres, as vehicle-kilometres inside and outside the boundary."""

import calendar
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass

from ...core.activity import Row
from ...core.findings import Finding
from ...core.geography.places import COUNTRY, Place, canton_names, cantons, district_names
from ...core.names import fold, match_key, nearest, vocabulary
from ...core.quantities.terms import Term, constant, derive
from ...core.text import Text, join, t
from ..calculator import Context
from .fuel_rows import fraction_warnings


@dataclass(frozen=True)
class Travel:
    row: Row
    activity: Text
    inside_km: Term
    outside_km: Term | None  # None where the row does not say
    journey: str | None = None  # of the vocabulary `journey`
    resident: bool | None = None


Reading = Generator[Finding, None, Travel]
_JOURNEYS = {
    (True, True): "internal",
    (True, False): "departing",
    (False, True): "arriving",
    (False, False): "through",
}


def _trips(row: Row, context: Context) -> Reading:
    starts_inside = yield from _is_inside(row, "origen", context.place)
    ends_inside = yield from _is_inside(row, "destino", context.place)
    journey = _JOURNEYS[starts_inside, ends_inside]
    if journey == "internal" and row["km_fuera"]:
        yield row.finding("warning", "travel.internal_trip_leaves", "km_fuera")
    trips, each_inside, each_outside = row.amount(), _required(row, "km_dentro"), row.number("km_fuera")
    inside = derive(t("travel.inside_km"), "km", "trips * length", trips=trips, length=each_inside)
    outside = each_outside and derive(
        t("travel.outside_km"), "km", "trips * length", trips=trips, length=each_outside
    )
    activity = join([f"{row['origen']} – {row['destino']}", row.label("tipo_vehiculo", "combustible")])
    return Travel(row, activity, inside, outside, journey, row["residente"])


def _kilometres(row: Row, context: Context) -> Reading:
    yield from fraction_warnings(row, "fuera_pct")
    inside, outside = _parted(row.amount("km"), row.number("fuera_pct"))
    activity = row.label("tipo_vehiculo", "combustible", "trayecto")
    return Travel(row, activity, inside, outside, row["trayecto"], row["residente"])


def _fleet(row: Row, context: Context) -> Reading:
    yield from fraction_warnings(row, "fuera_pct")
    formula = "vehicles * distance / 12" if row["mes"] else "vehicles * distance"
    driven = derive(
        t("travel.driven_km"), "km", formula, vehicles=row.amount(), distance=_required(row, "km_por_anio")
    )
    inside, outside = _parted(driven, row.number("fuera_pct"))
    return Travel(row, row.label("tipo_vehiculo", "combustible"), inside, outside, resident=True)


def _counts(row: Row, context: Context) -> Reading:
    basis, month = row["conteo"], row["mes"]
    if basis == "yearly" and month:
        raise row.error("travel.yearly_count_of_a_month", "conteo")
    if basis == "monthly" and not month:
        yield row.finding("warning", "travel.average_month", "conteo")
    days = calendar.monthrange(context.year, month)[1] if month else 365 + calendar.isleap(context.year)
    times = {"daily": days, "monthly": 1 if month else 12, "yearly": 1}[basis]
    inside = derive(
        t("travel.inside_km"),
        "km",
        "vehicles * periods * length",
        vehicles=row.amount(),
        periods=constant(t("travel.periods", basis=row.label("conteo")), times),
        length=_required(row, "longitud_km"),
    )
    return Travel(row, row.label("tramo", "tipo_vehiculo", "combustible"), inside, None)


READERS: Mapping[str, Callable[[Row, Context], Reading]] = {
    "viajes": _trips,
    "kilometros": _kilometres,
    "aforos": _counts,
    "vehiculos": _fleet,
}


def _required(row: Row, column: str) -> Term:
    if term := row.number(column):
        return term
    raise row.error("travel.needs_column", column, name=row.title(column))


def _parted(driven_km: Term, outside_pct: Term | None) -> tuple[Term, Term | None]:
    if outside_pct is None:
        return driven_km, None
    inputs = {"driven": driven_km, "outside": outside_pct}
    return (
        derive(t("travel.inside_km"), "km", "driven * (1 - outside / 100)", **inputs),
        derive(t("travel.outside_km"), "km", "driven * outside / 100", **inputs),
    )


def _is_inside(row: Row, column: str, place: Place) -> Generator[Finding, None, bool]:
    """Whether the place that a trip starts or ends at lies in the boundary."""
    name = str(row[column])
    if word := vocabulary("trip_end").match(name):
        return word == "inside"
    if fold(name).startswith(("fuera ", "outside ")):
        return False
    own = place.code[:3] if place.kind in ("canton", "districts") else None
    canton = canton_names().match(name)
    district = district_names(own).match(name) if own else None
    if district and (place.kind == "districts" or not canton):
        if canton:
            yield row.finding("warning", "travel.read_as_district", column, name=name)
        return place.kind == "canton" or district in place.districts
    if match_key(name) == match_key(place.name):
        return True
    if canton == COUNTRY or (canton and canton == own and place.kind == "districts"):
        raise row.error("travel.both_sides", column, name=name)
    if canton:
        if district and canton != own:
            yield row.finding("warning", "travel.read_as_canton", column, name=name)
        return place.holds(canton)
    own_names = [place.name, *(district_names(own).spellings if own else ())]
    near = nearest(name, [*own_names, *(other.name for other in cantons().values())])
    if near and (near in own_names or place.kind == "country"):
        raise row.error("travel.misspelt_place", column, name=name, near=near)
    yield row.finding("warning", "travel.unknown_place", column, name=name)
    return False
