"""Makes a factor of each figure in a table, or says why it cannot."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ....core.names import fold
from ....core.quantities.factors import USER, Factor
from ....core.quantities.terms import Uncertainty
from ....core.text import Text, t
from .columns import Column, columns_of
from .keys import key_in
from .numbers import Figure, decimal_mark, is_blank, read_figure, read_limit_pct
from .rows import Row
from .tables import Table
from .units import Unit, find_unit
from .words import known, says

_GWP_YEARS = 100
_GWP_UNIT = Unit("t CO2e/t", "t CO2e/t")


@dataclass(frozen=True)
class Unread:
    page: int
    printed: str
    cause: Text


@dataclass(frozen=True)
class Placed:
    factor: Factor
    page: int
    printed: str
    is_doubtful: bool  # as a `Figure` is


class _UnplacedError(Exception):
    def __init__(self, cause: Text) -> None:
        self.cause = cause


def read_table(table: Table, document_mark: str | None) -> Iterator[Placed | Unread]:
    columns = columns_of(table)
    values = [column for column in columns if column.kind == "value"]
    mark = decimal_mark(text for column in columns for text in column.texts) or document_mark
    units = _header_units(table, values)
    for row in table.rows:
        printed = {column: column.text_in(row) for column in columns}
        filled = [column for column in columns if printed[column] and not is_blank(printed[column])]
        if row.line.struck or any(column.kind == "words" for column in filled):
            yield Unread(table.page, row.text, t("factor_table.unread_row"))
            continue
        if filled and not any(column in values for column in filled):
            yield Unread(table.page, row.text, t("factor_table.unread_no_value"))
            continue
        beside = [printed[column] for column in filled if column.kind == "unit"]
        for column in (column for column in filled if column in values):
            try:
                figure = _figure(printed[column], mark)
                unit = _own_unit(table, column, figure, beside, len(values)) or units.get(column)
                uncertainty, all_read = _uncertainty(row, column, figure, mark)
                factor = _factor(table, row, column, figure.value, _checked(unit, len(values)), uncertainty)
            except _UnplacedError as error:
                yield Unread(table.page, row.text, error.cause)
                continue
            yield Placed(factor, table.page, row.text, figure.is_doubtful)
            loose = [
                x for x in filled if x.kind == "limit" and not any(x in value.limits for value in values)
            ]
            if loose or not all_read:
                yield Unread(table.page, row.text, t("factor_table.unread_uncertainty"))


def _figure(text: str, mark: str | None) -> Figure:
    figure = read_figure(text, mark)
    if figure is None or figure.value == 0:
        raise _UnplacedError(t("factor_table.unread_number", value=text))
    return figure


def _header_units(table: Table, values: Sequence[Column]) -> dict[Column, Unit]:
    """Columns that nothing tells apart get none, since either could be the one in force."""
    titles = " ".join(table.titles)
    header = " ".join(line.text for line in table.header)
    own = {column: unit for column in values if (unit := find_unit(column.header, titles))}
    shared = set(own.values())
    if not own and says(f"{header} {titles}", known("header")["gwp"]):
        years = {x: _horizons(x.header) or _horizons(f"{header} {titles}") or {_GWP_YEARS} for x in values}
        own = {column: _GWP_UNIT for column in values if years[column] == {_GWP_YEARS}}
        return own if len(own) == 1 else {}
    for texts in ([phrase.text for line in table.header for phrase in line.phrases], table.titles):
        shared = shared or {unit for text in texts if (unit := find_unit(text, titles))}
    if len(shared) == 1 and (len(values) == 1 or all(column.purpose for column in values)):
        own = dict.fromkeys(values, shared.pop())
    kinds = {(unit.spelling, column.purpose) for column, unit in own.items()}
    is_explained = all(column in own or "/" in column.header for column in values)
    return own if is_explained and len(kinds) == len(own) else {}


def _horizons(text: str) -> set[int]:
    words = "|".join(map(fold, known("header")["years"]))
    return set(map(int, re.findall(rf"\b(\d+) (?:{words})\b", fold(text))))


def _own_unit(
    table: Table, column: Column, figure: Figure, beside: Sequence[str], values: int
) -> Unit | None:
    """That in the figure's cell, or in its row's column of units."""
    if beside and (values > 1 or len(beside) > 1):
        raise _UnplacedError(t("factor_table.unread_columns"))
    text = figure.unit or "".join(beside)
    if not text:
        return None
    unit = find_unit(text, f"{column.header} {' '.join(table.titles)}")
    if unit is None or not fold(text).startswith(fold(unit.printed)):  # "mil kg" is not "kg"
        raise _UnplacedError(t("factor_table.unread_unit", unit=text))
    return unit


def _checked(unit: Unit | None, values: int) -> Unit:
    if unit is None:
        raise _UnplacedError(
            t("factor_table.unread_columns") if values > 1 else t("factor_table.unread_no_unit")
        )
    return unit


def _factor(
    table: Table, row: Row, column: Column, value: float, unit: Unit, uncertainty: Uncertainty | None
) -> Factor:
    by_unit = [(entry, ratio) for entry in known("table") if (ratio := unit.ratio_to(entry["unit"]))]
    if not by_unit:
        raise _UnplacedError(t("factor_table.unread_unit", unit=unit.printed))
    label = f"{column.purpose or ''} {row.label}"
    by_label = [(entry, ratio, key) for entry, ratio in by_unit if (key := key_in(entry, label))]
    if not by_label:
        raise _UnplacedError(t("factor_table.unread_label", label=row.label, unit=unit.printed))
    titles = " ".join([*table.titles, *(line.text for line in table.header)])
    by_title = [found for found in by_label if _suits(found[0], titles)]
    if len(by_title) != 1:
        raise _UnplacedError(t("factor_table.unread_title"))
    entry, ratio, key = by_title[0]
    value = float(f"{value * ratio:.12g}")
    return Factor(entry["parameter"], key, value, entry["unit"], USER, entry["cited"], uncertainty)


def _suits(entry: Mapping[str, Any], titles: str) -> bool:
    return ("title" not in entry or says(titles, entry["title"])) and not says(
        titles, entry.get("not_title", ())
    )


def _uncertainty(
    row: Row, column: Column, figure: Figure, mark: str | None
) -> tuple[Uncertainty | None, bool]:
    """Also whether all that the row prints of it was read. Part of an uncertainty is not kept."""
    pcts = {} if figure.margin_pct is None else {"both": figure.margin_pct}
    for limit in column.limits:
        text = limit.text_in(row)
        if not text or is_blank(text):
            continue
        role = limit.limit or ("both" if text.startswith("±") and len(column.limits) == 1 else None)
        pct = read_limit_pct(text, mark, "%" in limit.header)
        if role is None or pct is None or role in pcts:
            return None, False
        pcts[role] = pct
    lower, upper = (pcts.get(side, pcts.get("both")) for side in ("lower", "upper"))
    if lower is None or upper is None:
        return None, not pcts
    return Uncertainty(lower, upper, pcts.get("standard")), True
