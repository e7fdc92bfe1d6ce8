"""States a reading in plain words, with its total, so that a person sees at once whether it is right."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...core.findings import column_letters
from ...core.geography.places import Place, place_name
from ...core.grouping import by_key
from ...core.names import vocabulary
from ...core.quantities.units import dimension, size, unit_label
from ...core.schema import Source
from ...core.settings import Settings
from ...core.text import Text, join, mid_sentence, plain, t
from ..layout.regions import Region
from ..parsing.values import FREQUENCY, MULTIPLIER
from ..recognition.kinds import kind_of
from ..tables.table import Table, row_count
from ..year.scaling import scale
from ..year.selection import Item, Selection, select
from .doubts import quote, quotes
from .reading import Reading

_MOST_PARTS = 8
_GAVE_WAY = ("replaced", "part_of_estimate")
COUNTS = ("head", "person", "unit")


@dataclass(frozen=True)
class Scope:
    """The inventory that a table is read for."""

    settings: Settings
    place: Place
    year: int

    def selected(self, table: Table) -> Selection:
        selection = select(table, self.settings, self.place, self.year)
        if table.entry.escalar or table.entry.muestra:
            scale(selection, self.settings, self.place, self.year)
        return selection


def range_of(region: Region, last_row: int | None = None) -> str:
    used = [
        at
        for at, header in enumerate(region.headers)
        if header.text or any(cells[at] for _, cells in region.rows)
    ] or [0]
    last = last_row or (region.rows[-1][0] if region.rows else region.header_row)
    first = (
        region.header_row
        if region.sheet.kind != "prose" and region.header_row
        else last
        if region.sheet.kind == "prose"
        else 1
    )
    return f"{column_letters(used[0])}{first}:{column_letters(used[-1])}{max(first, last)}"


def _of_year(selection: Selection, year: int) -> list[Item]:
    return [item for item in selection.used if item.in_scope and item.year == year and not item.piece.gap]


def total_of(selection: Selection, year: int, items: Sequence[Item] | None = None) -> Text:
    """One figure for each kind of unit. Counts of several months give their mean."""
    schema, items = selection.table.plan.schema, _of_year(selection, year) if items is None else items
    share = selection.scales[year].number if year in selection.scales else 1.0
    months = (
        len({item.values["mes"] for item in items if "mes" in item.values})
        if schema.by_month and not schema.monthly
        else 1
    )
    totals = []
    for alike in by_key(items, lambda item: _dimension(_unit(item, schema))).values():
        unit = _unit(alike[0], schema)
        amount = share * math.fsum(
            x.amount * size(_unit(x, schema), unit) / (months if "mes" in x.values else 1) for x in alike
        )
        if unit == "kg" and kind_of(schema.name).units[:1] == ("t",):
            amount, unit = amount * size("kg", "t"), "t"
        label = t(f"reading.unit_{unit}") if unit in COUNTS else unit_label(unit)
        totals.append(
            t("reading.amount", amount=amount, unit=label) if unit else t("reading.no_unit", amount=amount)
        )
    return join(totals, " + ") or t("reading.nothing")


def _unit(item: Item, schema: Source) -> str:
    unit = item.values.get("unidad") or schema.amount.unit
    return unit if isinstance(unit, str) else ""


def _dimension(unit: str) -> str:
    return dimension(unit) if unit in vocabulary("unit").entries else unit


def headline(reading: Reading, scope: Scope, selection: Selection | None = None) -> Text:
    selection, plan = selection or scope.selected(reading.table), reading.plan
    items = _of_year(selection, scope.year)
    if not items and any(x.reason in _GAVE_WAY for x in selection.items if x.year == scope.year):
        return t("standing.gave_way", year=scope.year)
    if not items:
        years = sorted({x.year for x in selection.items if x.ours and isinstance(x.year, int)} - {scope.year})
        others = t("reading.other_years", years=", ".join(map(str, years[-8:]))) if years else ""
        return join(
            [
                t(
                    "reading.none",
                    source=mid_sentence(plan.schema.label),
                    place=scope.place.name,
                    year=scope.year,
                ),
                others,
            ],
            " ",
        )
    titles = list(dict.fromkeys(plan.title(item.piece.measure.index) for item in items))
    rows = row_count([item.piece for item in items])
    if reading.region.sheet.kind == "prose":
        cells = t("reading.in_text", words=quote(reading.region.rows[0][1][0]))
    else:
        count = t("reading.one_row") if rows == 1 else t("reading.rows", count=float(rows))
        cells = t(
            "reading.column" if len(titles) == 1 else "reading.columns", columns=quotes(titles), rows=count
        )
    own = (
        [item for item in items if item.values["canton"] == scope.place.code]
        if plan.schema.inbound and scope.place.kind == "canton"
        else items
    )
    received = (
        t("reading.received", total=total_of(selection, scope.year, [x for x in items if x not in own]))
        if len(own) < len(items)
        else ""
    )
    head = t(
        "reading.head",
        total=total_of(selection, scope.year, own),
        source=mid_sentence(plan.schema.label),
        place=scope.place.name,
        year=scope.year,
        cells=cells,
    )
    stands_in = t("standing.reading", data_year=items[0].data_year) if items[0].data_year else ""
    return join([head, received, stands_in], " ")


def sentence(reading: Reading, scope: Scope, selection: Selection | None = None) -> Text:
    selection = selection or scope.selected(reading.table)
    return join([headline(reading, scope, selection), _parts(selection, scope), *_changes(reading)], " ")


def _parts(selection: Selection, scope: Scope) -> Text | str:
    columns = selection.table.plan.schema.columns

    def what(item: Item) -> Text:
        named = (
            (columns[name], value)
            for name, value in item.values.items()
            if name in columns and isinstance(value, str)
        )
        names = [
            vocabulary(column.vocabulary).label(value) if column.vocabulary else plain(value)
            for column, value in sorted(named, key=lambda pair: list(columns).index(pair[0].name))
            if (column.vocabulary and column.name != "calidad") or (column.type == "text" and column.required)
        ]
        site = item.piece.values.get("canton_sitio")
        return join(
            [
                join(names),
                t("reading.at_site", place=place_name(site))
                if isinstance(site, str) and site != "fuera"
                else t("reading.outside")
                if site
                else "",
            ],
            " ",
        )

    groups = {name: items for name, items in by_key(_of_year(selection, scope.year), what).items() if name}
    if len(groups) < 2:
        return t("reading.all_of", what=next(iter(groups))) if groups else ""
    parts = [
        join([name, total_of(selection, scope.year, items)], ": ")
        for name, items in list(groups.items())[:_MOST_PARTS]
    ]
    return t("reading.parts", parts=join([*parts, "…" if len(groups) > _MOST_PARTS else ""], "; "))


def _changes(reading: Reading) -> Iterator[Text]:
    """What the entry does to the figures, beyond adding them."""
    plan, entry = reading.plan, reading.table.entry
    for header, words in entry.filtro.items():
        yield t("reading.only", words=quotes(map(str, words)), column=quote(header))
    for header, words in entry.excluir.items():
        yield t("reading.without", words=quotes(map(str, words)), column=quote(header))
    if entry.sin_anios:
        yield t("reading.without_years", years=", ".join(map(str, entry.sin_anios)))
    if entry.sin_filas:
        yield t(
            "reading.without_rows",
            rows=", ".join(str(x).replace(":", "–") for x in entry.sin_filas[:_MOST_PARTS]),
        )
    for kind in entry.omitir_filas:
        yield t(f"reading.without_{kind}")
    sizes = {x for x in (plan.fixed.get(MULTIPLIER), *(m.values.get(MULTIPLIER) for m in plan.measures)) if x}
    if factors := [t("reading.size", size=x) for x in sorted(sizes) if x > 0]:
        yield t("reading.times" if len(factors) == 1 else "reading.times_each", size=join(factors, "; "))
    yield from [t("reading.less_tare")] if min(sizes, default=0) < 0 else []
    if MULTIPLIER in plan.fields:
        yield t("reading.times_column", column=quote(plan.title(plan.fields[MULTIPLIER])))
    if periods := sorted(x for x in reading.names_of(FREQUENCY) if isinstance(x, str) and x != "year"):
        yield t("reading.rate", period=join(map(vocabulary("frequency").label, periods)))
    yield from [t("reading.running")] if entry.acumulado else []
    yield from (
        [t("reading.scaled", area=", ".join(entry.cubre) or t("scaling.whole_area"))] if entry.escalar else []
    )
