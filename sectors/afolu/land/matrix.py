"""The matrix of land uses (the methodology's table 12), from conversions, from totals, or from both."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import fsum

from ....core.activity import Row
from ....core.findings import DataError, Finding, finding
from ....core.grouping import by_key
from ....core.names import label
from ....core.quantities.terms import Term, constant, derive, total
from ....core.text import join, t
from ..checks import AREA_TOLERANCE
from .parcels import Parcel, base_use, category

Totals = Mapping[str, Sequence[Row]]  # by use


def parcels_of_year(rows: Sequence[Row]) -> list[Parcel]:
    """One year's rows as parcels. Raises `DataError` when they do not balance."""
    stated = [
        Parcel(row, row, base_use(row["uso_inicial"]), base_use(row["uso_final"]), row.amount())
        for row in rows
        if row["uso_inicial"] and row["uso_final"]
    ]
    starts, ends = _totals(rows, "uso_inicial", "uso_final"), _totals(rows, "uso_final", "uso_inicial")
    if not starts and not ends:
        return stated
    first = next(iter((starts or ends).values()))[0]
    if not (starts and ends):
        raise first.error("land.one_date", "uso_final" if starts else "uso_inicial")
    start_ha, end_ha = (fsum(_area(same).number for same in side.values()) for side in (starts, ends))
    slack_ha = AREA_TOLERANCE * max(start_ha, end_ha)
    if abs(start_ha - end_ha) > slack_ha:
        raise first.error("land.unbalanced", year=first["anio"], start=start_ha, end=end_ha)
    if stated:
        return [*stated, *_remainders(stated, starts, ends, slack_ha)]
    return list(_from_totals(starts, ends))


def _totals(rows: Sequence[Row], given: str, blank: str) -> Totals:
    return by_key((row for row in rows if row[given] and not row[blank]), lambda row: base_use(row[given]))


def _area(rows: Sequence[Row]) -> Term:
    if not rows:
        return constant(t("land.area"), 0, "ha")
    return total(t("land.area"), [row.amount() for row in rows])


def _shared(area: Term, rows: Sequence[Row]) -> Iterator[tuple[Row, Term]]:
    """`area`, split among the rows of one total, which may differ in PSA, growth or management."""
    whole = _area(rows)
    for row in rows:
        if len(rows) == 1:
            yield row, area
        elif row.amount().number:
            inputs = {"area": area, "part": row.amount(), "whole": whole}
            yield row, derive(t("land.area"), "ha", "area * part / whole", **inputs)


def _parcels(area: Term, start: str, end: str, starts: Totals, ends: Totals) -> Iterator[Parcel]:
    """Totals do not say which hectare became which, so each row of one date meets each of the other."""
    notes = [] if start == end else [t("land.net_note")]
    for after, part in _shared(area, ends[end]):
        for before, piece in _shared(part, starts[start]):
            yield Parcel(before, after, start, end, piece, notes)


def _remainders(stated: Sequence[Parcel], starts: Totals, ends: Totals, slack_ha: float) -> list[Parcel]:
    """What the conversions leave of each use must be the same at both dates: it is the land that stays."""
    faults: list[Finding] = []
    remaining: list[Parcel] = []
    for use in dict.fromkeys([*starts, *ends, *(use for x in stated for use in (x.start, x.end))]):
        before, after = _area(starts.get(use, ())), _area(ends.get(use, ()))
        left = [parcel for parcel in stated if parcel.start == use]
        came = [parcel for parcel in stated if parcel.end == use]
        left_ha, came_ha = hectares(left), hectares(came)
        stays_ha = after.number - came_ha
        if abs(before.number - left_ha - stays_ha) > slack_ha or stays_ha < -slack_ha:
            row = [*ends.get(use, ()), *starts.get(use, ()), *(x.after for x in (*left, *came))][0]
            figures = {"start": before.number, "left": left_ha, "came": came_ha, "end": after.number}
            faults.append(row.finding("error", "land.use_unbalanced", use=label("land_use", use), **figures))
        elif use in starts and stays_ha > 1e-9 * after.number:
            if came:
                arrived = total(t("land.area"), [parcel.area for parcel in came])
                after = derive(t("land.area_staying"), "ha", "end - arrived", end=after, arrived=arrived)
            remaining += _parcels(after, use, use, starts, ends)
    if faults:
        raise DataError(*faults)
    return remaining


def _from_totals(starts: Totals, ends: Totals) -> Iterator[Parcel]:
    """Approach 1: each use keeps all it can, and the net losses go to the net gains in proportion."""
    lost: dict[str, Term] = {}
    gained: dict[str, Term] = {}
    for use in dict.fromkeys([*starts, *ends]):
        dates = {"start": _area(starts.get(use, ())), "end": _area(ends.get(use, ()))}
        staying = derive(t("land.area_staying"), "ha", "min(start, end)", **dates)
        if staying.number:
            yield from _parcels(staying, use, use, starts, ends)
        if dates["start"].number > dates["end"].number:
            lost[use] = derive(t("land.area_lost"), "ha", "start - end", **dates)
        elif dates["start"].number < dates["end"].number:
            gained[use] = derive(t("land.area_gained"), "ha", "end - start", **dates)
    for start, loss in lost.items():
        for end, gain in gained.items():
            inputs = {
                "lost": loss,
                "gained": gain,
                "all": total(t("land.area_gained"), list(gained.values())),
            }
            moved = derive(t("land.area_changed"), "ha", "lost * gained / all", **inputs)
            yield from _parcels(moved, start, end, starts, ends)


def hectares(parcels: Sequence[Parcel]) -> float:
    return fsum(parcel.area.number for parcel in parcels)


def overlaps(years: Mapping[int, Sequence[Parcel]]) -> Iterator[Finding]:
    """A conversion measured over several years already holds the same conversion of any year within them."""
    for year, parcels in years.items():
        for parcel in parcels:
            if parcel.start == parcel.end or not parcel.period:
                continue
            within = (x for other in years if 0 < year - other < parcel.period.number for x in years[other])
            if twin := next((x for x in within if (x.start, x.end) == (parcel.start, parcel.end)), None):
                yield parcel.after.finding("warning", "land.periods_overlap", "anios", year=twin.year)


def continuity(earlier: Sequence[Parcel], current: Sequence[Parcel]) -> Iterator[Finding]:
    """A year's matrix must start where the matrix of the year before it ended."""
    if not all(any(parcel.start == parcel.end for parcel in matrix) for matrix in (earlier, current)):
        return
    ended, started = _by_category(earlier, lambda x: x.end), _by_category(current, lambda x: x.start)
    slack_ha = AREA_TOLERANCE * hectares(current)
    gaps = [
        t("land.gap", use=label("land_use", use), ended=ended[use], started=started[use])
        for use in dict.fromkeys([*ended, *started])
        if abs(ended[use] - started[use]) > slack_ha
    ]
    if gaps:
        years = {"earlier": earlier[0].year, "year": current[0].year}
        yield current[0].after.locate(
            finding("warning", "land.discontinuous", gaps=join(gaps, "; "), **years)
        )


def _by_category(parcels: Sequence[Parcel], use: Callable[[Parcel], str]) -> dict[str, float]:
    areas: dict[str, float] = defaultdict(float)
    for parcel in parcels:
        areas[category(use(parcel))] += parcel.area.number
    return areas
