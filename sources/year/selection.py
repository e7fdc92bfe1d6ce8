"""Decides which of a table's pieces belong to one year's inventory, and why the others do not."""

import calendar
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from ...core.geography.places import Place, cantons, district_names, districts
from ...core.names import nearest, vocabulary
from ...core.quantities.terms import Term
from ...core.settings import Settings
from ...core.text import Text, bilingual, t
from ..parsing.areas import cantons_in
from ..parsing.numbers import Form
from ..parsing.values import FREQUENCY, MULTIPLIER, Unreadable
from ..tables.body import Mark
from ..tables.table import Piece, Table

_BY_MARK = {Mark.TOTAL: "total", Mark.NOTE: "note", Mark.HEADER: "header", Mark.FILTERED: "filtered"}
_BY_GAP = {Form.BLANK: "blank", Form.NOT_AVAILABLE: "not_available", Form.KEY: "notation_key"}
_CANTONS_OF_A_LIST = 5
_DECAY_METHODS = ("fod", "fod_ipcc")


@dataclass(slots=True, eq=False)
class Item:
    """A piece as one inventory sees it."""

    piece: Piece
    values: dict[str, Any]  # with the year and the places filled in
    reason: str | None = None  # why it is set aside
    label: Text | None = None  # of a reason that a vocabulary gives
    in_scope: bool = False  # of this place and of a year that is needed, even if set aside for another reason
    ours: bool = False  # of this place, in any year
    multiplier: float = 1.0  # of its rows
    factor: float = 1.0  # of its whole table or column
    periods: tuple[str, float] | None = None  # of a rate: the period that it is for, and how many there are
    data_year: int | None = None  # of its row, where it stands in for another year's

    @property
    def year(self) -> int:
        return self.values["anio"]

    @property
    def amount(self) -> float:
        return self.piece.amount * self.multiplier * self.factor * (self.periods or ("", 1))[1]

    def why(self) -> Text:
        return self.label or t(f"aside.{self.reason}")


@dataclass(eq=False)
class Selection:
    table: Table
    items: list[Item]
    scales: dict[int, Term] = field(default_factory=dict)  # by year, where the settings scale it

    @property
    def used(self) -> list[Item]:
        return [item for item in self.items if item.reason is None]

    @property
    def of_place(self) -> list[Item]:
        """This place's sound figures, of every year."""
        return [
            item
            for item in self.items
            if item.ours
            and item.reason in (None, "other_year")
            and not item.piece.gap
            and all(isinstance(value, str | int | float) for value in item.values.values())
        ]

    def set_aside(self, items: Iterable[Item], reason: str) -> None:
        for item in items:
            item.reason = reason


def select(table: Table, settings: Settings, place: Place, year: int) -> Selection:
    schema = table.plan.schema
    place_reason = _place_rule(table, place)
    may_be_blank = len(table.plan.measures) > 1 or table.plan.layout.omitir_vacias
    named = [(c.name, vocabulary(c.vocabulary)) for c in schema.columns.values() if c.vocabulary]
    items = []
    for item in _items(table, settings, year):
        piece = item.piece
        _take_scales(item, table)
        elsewhere = place_reason(item)
        other_year = isinstance(item.year, int) and item.year != year
        earlier = other_year and schema.history and item.year < year
        other_year = other_year and not (earlier and _needs_history(schema.name, item, settings))
        item.in_scope = not (elsewhere or other_year)
        skips = (names.entries.get(item.values.get(name, ""), {}).get("skip") for name, names in named)
        skip = next(filter(None, skips), None)
        gap = _BY_GAP.get(piece.gap.form) if piece.gap else None
        if piece.mark == Mark.TOO_LONG:  # its cells are shifted, so its year and place prove nothing
            item.in_scope = not other_year
            item.reason = "other_year" if other_year else "faulty"
        elif reason := _BY_MARK.get(piece.mark) or elsewhere:
            item.reason = reason
        elif item.year in table.entry.sin_anios:
            item.reason, item.in_scope = "omitted", False
        elif other_year and (piece.gap or not earlier):
            item.reason = "other_year"
        elif skip:
            item.reason, item.label = "not_counted", bilingual(skip)
        elif gap != "blank" or may_be_blank:
            item.reason = gap
        item.ours = not elsewhere and not skip and piece.mark < Mark.TOTAL
        items.append(item)
    return Selection(table, items)


def _items(table: Table, settings: Settings, year: int) -> Iterator[Item]:
    """A row that stands in for this year is still its own year's history."""
    items = [Item(piece, {"anio": settings.anio, **piece.values}) for piece in table.pieces]
    stand_in = table.stand_in_for(year)
    if any(item.year == year and item.piece.mark < Mark.TOTAL for item in items):
        stand_in = None
    for item in items:
        if item.year == stand_in:
            yield Item(item.piece, item.values | {"anio": year}, data_year=stand_in)
        if item.year != stand_in or (table.plan.schema.history and item.year < year):
            yield item


def _take_scales(item: Item, table: Table) -> None:
    """One that cannot be read stays among the values, where the suite finds it."""
    values, part = item.values, table.plan.headers[item.piece.measure.index].year_part
    item.factor = table.plan.fixed.get(MULTIPLIER, 1.0) * item.piece.measure.values.get(MULTIPLIER, 1.0)
    if isinstance(values.get(MULTIPLIER), float):
        item.multiplier = values.pop(MULTIPLIER)
    if isinstance(values.get(FREQUENCY), str) and (name := values.pop(FREQUENCY)) != "year":
        year = item.year if isinstance(item.year, int) else 1
        month, entry = values.get("mes"), vocabulary("frequency")[name]
        if isinstance(month, int):
            days, share = calendar.monthrange(year, month)[1], 1 / 12
        else:
            share = 1 / part.of if part else 1
            days = (365 + calendar.isleap(year)) * share
        item.periods = name, days / entry["days"] if "days" in entry else entry["a_year"] * share
    if table.plan.layout.acumulado and values.get("mes") == 12:
        del values["mes"]  # December's running total is the year's


def _needs_history(source_name: str, item: Item, settings: Settings) -> bool:
    """Whether a row of an earlier year can change this year's figure. If not, its faults block nothing."""
    if source_name == "residuos":
        return settings.metodos.relleno in _DECAY_METHODS
    return source_name != "productos" or "aplicacion" in item.values


def _place_rule(table: Table, place: Place) -> Callable[[Item], str | None]:
    """Fills in an item's places, and says why it is of another."""
    schema, entry = table.plan.schema, table.entry
    covered = cantons_in(entry.cubre) or frozenset()
    listed = {piece.values.get("canton") for piece in table.pieces} & cantons().keys()
    is_list = (
        len(listed) >= _CANTONS_OF_A_LIST and place.kind in ("canton", "districts") and not entry.escalar
    )

    @cache
    def surely_another(name: str) -> bool:
        return is_list and nearest(name, [cantons()[place.code].name]) is None and name != "…"

    def rule(item: Item) -> str | None:
        values = item.values
        district = values.get("distrito")
        by_district = (
            district[:3] if isinstance(district, str) and district in districts(district[:3]) else None
        )
        canton = values.setdefault("canton", by_district or place.code)
        if "canton_sitio" in schema.columns and place.kind != "farm":
            values.setdefault("canton_sitio", place.code)
        if isinstance(canton, Unreadable):
            received = schema.inbound and item.piece.values.get("canton_sitio") == place.code
            return "unknown_place" if surely_another(canton.text) and not received else None
        if entry.escalar:
            outside = covered and canton != place.code and not (cantons_in([canton]) or {canton}) <= covered
            values["canton"] = canton if outside else place.code
            values.pop("distrito", None)
            return "other_place" if outside else None
        return _outside(item, table, place)

    return rule


def _outside(item: Item, table: Table, place: Place) -> str | None:
    values = item.values
    canton, district = values["canton"], values.get("distrito")
    if district and canton in cantons():
        values["distrito"] = district_code(canton, district) or district
    if place.kind == "farm" or not isinstance(canton, str):
        return None
    if not place.holds(canton):
        return None if _brought_in(item, table, place) else "other_place"
    if place.kind == "districts" and district and values["distrito"] not in place.districts:
        if values["distrito"] not in districts(canton):
            values["distrito"] = Unreadable(district)
        elif not _site_in_districts(values, place):
            return "other_district"
    return None


def district_code(canton: str, name: str) -> str | None:
    """By its name, its code, or its number within the canton."""
    return district_names(canton).match(f"{canton}{name:0>2}" if name.isdigit() and len(name) < 3 else name)


def _brought_in(item: Item, table: Table, place: Place) -> bool:
    """A list of every canton's waste that names no site says nothing of what comes here."""
    site = item.values.get("canton_sitio")
    if not table.plan.schema.inbound:
        return False
    if not isinstance(site, str):
        return True  # so that the fault is reported
    speaks_of_site = table.plan.gives("canton_sitio") or "sitio" in item.piece.written
    return speaks_of_site and place.holds(site)


def _site_in_districts(values: dict[str, Any], place: Place) -> bool:
    site = values.get("distrito_sitio")
    return (
        bool(site)
        and values["canton_sitio"] == place.code
        and district_code(place.code, site) in place.districts
    )
