"""What the user should know of a table beside its faulty cells: what was left out, and what was assumed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...core.findings import Finding, Severity, finding
from ...core.geography.places import COUNTRY, Place, cantons, district_names, districts
from ...core.text import join, t
from ..parsing.numbers import Form
from ..parsing.phrases import roles_of
from ..parsing.values import one_slip, says_total
from ..tables.body import Mark
from ..tables.table import Disagreement, Table, rows_of
from ..tables.totals import looks_like_a_sum
from ..year.selection import Item, Selection
from .faults import repeats_finding

_ELSEWHERE = ("other_place", "other_district", "unknown_place")
_PROMINENT = (
    "rows.not_available",
    "rows.whole_canton",
    "rows.no_data",
    "rows.none_of_place",
)


def remarks(selection: Selection, place: Place, year: int) -> Iterator[Finding]:
    table, items, used = selection.table, selection.items, selection.used
    for found in (
        *_rows_left_out(table, items),
        *_places_left_out(table, items, place, year),
        *_all_left_out(items, place, year),
        *_doubtful_rows(table, used),
        *(() if table.entry.escalar else _doubtful_places(table, used, place)),
        *_disagreements(table, place, year),
    ):
        yield replace(found, file=table.file, sheet=table.sheet, prominent=found.code in _PROMINENT)


def _tell(
    table: Table,
    items: Sequence[Item],
    code: str,
    column: str | None = None,
    severity: Severity = "warning",
    /,
    **values: object,
) -> Iterator[Finding]:
    """One finding for all the items, if there are any."""
    if items:
        yield table.locate(finding(severity, code, **values), [item.piece for item in items], column)


def _rows_left_out(table: Table, items: Sequence[Item]) -> Iterator[Finding]:
    current = [item for item in items if item.in_scope]
    yield from _tell(
        table, [i for i in current if i.piece.mark == Mark.TOO_LONG], "rows.too_long", None, "error"
    )
    gaps = [(item, item.piece.gap) for item in current if item.piece.gap]
    blank = [item for item, gap in gaps if gap.form == Form.BLANK and item.reason in ("blank", "not_counted")]
    yield from _tell(table, blank, "rows.blank_left_out")
    for reason in ("not_available", "notation_key"):
        if texts := {item: gap.text for item, gap in gaps if item.reason == reason}:
            yield from _tell(table, list(texts), f"rows.{reason}", value=next(iter(texts.values())))
    for label in sorted({item.label for item in current if item.label}):
        uncounted = [item for item in current if item.label == label]
        yield from _tell(table, uncounted, "rows.not_counted", None, "info", reason=label)
    repeats = [item for item in current if item.piece.repeat and item.reason in ("total", "not_counted")]
    if repeats and table.plan.layout.unicas:
        yield repeats_finding(table, repeats)


def _places_left_out(table: Table, items: Sequence[Item], place: Place, year: int) -> Iterator[Finding]:
    current = [item for item in items if item.year == year]
    if unknown := [item for item in current if item.reason == "unknown_place"]:
        yield from _tell(
            table, unknown, "rows.unknown_place", "canton", value=unknown[0].values["canton"].text
        )
    others: dict[str, list[Item]] = {}
    for item in (item for item in current if item.reason == "other_place"):
        others.setdefault(item.values["canton"], []).append(item)
    yield from _tell(table, others.get(COUNTRY, []), "rows.national_row", "canton")
    slips = (name for name in others if place.kind == "territory" and one_slip(name, place.name))
    if name := next(slips, None):
        yield from _tell(table, others[name], "rows.near_place", "canton", value=name, place=place.name)


def _all_left_out(items: Sequence[Item], place: Place, year: int) -> Iterator[Finding]:
    data = [item for item in items if item.piece.mark < Mark.TOTAL or item.piece.mark == Mark.TOO_LONG]
    if items and not data:
        yield finding("warning", "rows.no_data")
    elif data and all(item.reason in _ELSEWHERE for item in data):
        yield finding("warning", "rows.none_of_place", place=place.name)
    elif data and not any(item.in_scope or item.reason == "omitted" for item in data):
        years = sorted({item.year for item in data if item.reason in (None, "other_year")})
        yield finding("info", "rows.none_of_year", year=year, years=", ".join(map(str, years[-8:])))
    elif others := [item.piece for item in data if item.reason and not item.in_scope]:
        yield finding("info", "rows.of_others", count=float(len(rows_of(others))))


def _doubtful_rows(table: Table, used: Sequence[Item]) -> Iterator[Finding]:
    labelled = [i for i in used if i.piece.mark > Mark.UNNAMED and i.piece.values.get("canton") != COUNTRY]
    totals = (
        [word for words in table.words.values() for word in words if says_total(word)] if labelled else []
    )
    of_companies = bool(totals) and all("organisation" in roles_of(word) for word in totals)
    yield from _tell(table, [] if of_companies else labelled, "rows.total_counted")
    for piece in [
        item.piece for item in used if not table.plan.schema.repeats and looks_like_a_sum(item.piece)
    ][:1]:
        largest = replace(piece, rows=piece.rows[[np.argmax(piece.cells)]])
        yield table.locate(finding("warning", "rows.sum_counted", count=len(piece.rows) - 1), [largest])
    for column, fixed in table.plan.fixed.items() if not table.entry.encabezados else ():
        differing = [i for i in used if column in i.piece.written and i.piece.values[column] != fixed]
        differing = [item for item in differing if column != "anio" or not item.data_year]
        yield from _tell(table, differing, "rows.not_as_fixed", column, name=column)


def _doubtful_places(table: Table, used: Sequence[Item], place: Place) -> Iterator[Finding]:
    if place.kind == "districts":
        whole = [i for i in used if i.piece.values.get("canton") == place.code and "distrito" not in i.values]
        yield from _tell(table, whole, "rows.whole_canton", "canton", canton=cantons()[place.code].name)
    placed = (item for item in used if "distrito" in item.values and item.values["canton"] in cantons())
    if unknown := [
        item for item in placed if item.values["distrito"] not in districts(item.values["canton"])
    ]:
        name = unknown[0].values["distrito"]
        near = district_names(unknown[0].values["canton"]).hint(name)
        yield from _tell(table, unknown, "rows.district_counted", "distrito", value=name, hint=near)
    if table.plan.schema.inbound and place.kind != "farm":
        brought = [
            i for i in used if not place.holds(i.values["canton"]) and "canton_sitio" not in i.piece.values
        ]
        yield from _tell(table, brought, "rows.brought_in", "canton", place=place.name)


def _disagreements(table: Table, place: Place, year: int) -> Iterator[Finding]:
    def concerns(total: Disagreement) -> bool:
        canton = total.values.get("canton", COUNTRY)
        ours = canton == COUNTRY or place.holds(canton) or table.entry.escalar is not None
        return ours and total.values.get("anio", year) == year

    wrong = sorted(filter(concerns, table.disagreements), key=lambda total: total.row)
    if not wrong:
        return
    first = wrong[0]
    sums = {"stated": first.stated, "added": first.added, "difference": first.added - first.stated}
    found = finding("warning", "rows.total_differs", **sums)
    if len(wrong) > 1:
        overall = math.fsum(total.added - total.stated for total in wrong)
        unit = first.values.get("unidad")
        more = t(
            "rows.totals_differ",
            count=len(wrong),
            difference=overall,
            unit=unit if isinstance(unit, str) else "",
        )
        found = replace(found, message=join([found.message, more], " "))
    yield replace(
        found, row=first.row, column=table.plan.title(first.column_index), column_index=first.column_index
    )
