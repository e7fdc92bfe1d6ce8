"""Finds earlier conversions in this year's rows, so that they grow once, and only while they stand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum

from ....core.activity import Row
from ....core.findings import Finding
from ....core.grouping import by_key
from ....core.names import label
from ....core.quantities.terms import Term, derive, total
from ....core.text import t
from ...calculator import Context
from .matrix import hectares
from .parcels import Parcel, category
from .pools import growing_area
from .site import SECONDARY, YOUNG, Site, tells_forests_apart

_ROUNDING_HA = 1e-6


@dataclass
class Regrowth:
    areas: dict[Parcel, Term] = field(default_factory=dict)  # what grows, of parcels that others reduce
    rows: dict[Parcel, list[Row]] = field(default_factory=dict)  # the rows that reduce each of them
    outside: list[Parcel] = field(default_factory=list)  # conversions that this year's rows cannot hold
    findings: list[Finding] = field(default_factory=list)


def of_year(current: Sequence[Parcel], earlier: Sequence[Parcel], context: Context) -> Regrowth:
    found = Regrowth()
    young = {
        parcel: area
        for parcel in earlier
        if parcel.converted and (area := growing_area(parcel, Site(parcel.after, context))) and area.number
    }
    for use, planted in by_key(young, lambda parcel: parcel.end).items():
        staying = [x for x in current if x.start == x.end == use]
        departures = [x for x in (*earlier, *current) if x.start == use != x.end and x.area.number]
        _take_off_what_left({parcel: young[parcel] for parcel in planted}, staying, departures, found)
        standing = {parcel: found.areas.get(parcel, young[parcel]) for parcel in planted}
        for psa, same in by_key(planted, lambda parcel: parcel.psa).items():
            areas = {parcel: standing[parcel] for parcel in same if standing[parcel].number > _ROUNDING_HA}
            if not areas:
                continue
            if hosts := _hosts(areas, [x for x in staying if x.psa == psa], context):
                _take_out_of_staying(areas, hosts, found)
                continue
            found.outside += areas
            if any(x.pair == (category(use),) * 2 for x in current):
                name = label("land_use", use)
                found.findings.append(
                    next(iter(areas)).after.finding("warning", "land.young_outside", use=name)
                )
    return found


def _take_off_what_left(
    young: Mapping[Parcel, Term], staying: Sequence[Parcel], departures: Sequence[Parcel], found: Regrowth
) -> None:
    """Rows do not say which hectares left a use. They are the young ones if those no longer fit in it."""
    missing = total(t("land.area_young"), list(young.values()))
    if staying:
        room = total(t("land.area_staying"), [parcel.area for parcel in staying])
        missing = derive(t("land.area_missing"), "ha", "young - room", young=missing, room=room)
    taken: list[Term] = []
    # Newest first, since whatever left after a newer conversion also left after an older one.
    for parcel in sorted(young, key=lambda x: -x.year):
        later = [x for x in departures if x.year > parcel.year]
        if not later:
            continue
        inputs = {"area": young[parcel], "missing": missing}
        inputs["left"] = total(t("land.area_lost"), [x.area for x in later])
        formula = "min(area, min(missing, left))"
        if taken:
            inputs["taken"] = total(t("land.area_lost_again"), taken)
            formula = "min(area, min(missing, left) - taken)"
        lost = derive(t("land.area_lost_again"), "ha", formula, **inputs)
        if lost.number <= _ROUNDING_HA:
            continue
        taken.append(lost)
        found.areas[parcel] = derive(
            t("land.area_standing"), "ha", "area - lost", area=young[parcel], lost=lost
        )
        found.rows[parcel] = [row for x in (*later, *staying, *young) for row in x.rows]
        values = {"use": label("land_use", parcel.end), "year": min(x.year for x in later)}
        found.findings.append(parcel.after.finding("warning", "land.lost_again", **values))


def _hosts(young: Mapping[Parcel, Term], staying: Sequence[Parcel], context: Context) -> Sequence[Parcel]:
    """The likeliest rows that are large enough to hold the young land: it is no part of a primary forest."""
    young_ha = fsum(area.number for area in young.values())
    kinds = [(YOUNG,), (YOUNG, SECONDARY)] if tells_forests_apart(context) else [(YOUNG,)]
    choices = [[x for x in staying if x.after["uso_final"] in names] for names in kinds]
    return next((x for x in (*choices, staying) if hectares(x) + _ROUNDING_HA >= young_ha), ())


def _take_out_of_staying(young: Mapping[Parcel, Term], hosts: Sequence[Parcel], found: Regrowth) -> None:
    converted = total(t("land.area_young"), list(young.values()))
    whole = total(t("land.area_staying"), [parcel.area for parcel in hosts])
    for parcel in hosts:
        inputs = {"area": parcel.area, "young": converted, "whole": whole}
        found.areas[parcel] = derive(t("land.area_mature"), "ha", "area * (1 - young / whole)", **inputs)
        found.rows[parcel] = [row for x in young for row in (*x.rows, *found.rows.get(x, ()))]
    use = label("land_use", hosts[0].end)
    found.findings.append(hosts[0].after.finding("info", "land.young_inside", use=use))
