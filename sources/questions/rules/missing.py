"""What the calculation needs and the table does not give: a fact, a precise name, or a figure."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ....core.names import vocabulary
from ....core.schema import Column
from ....core.text import Text, t
from ...formats.sheet import ERROR_CELL, UNCALCULATED, shown
from ...layout.drafts import Patch, written
from ...layout.plan import Plan
from ...parsing.cells import is_gap
from ...parsing.numbers import Form
from ...parsing.values import Unreadable
from ...recognition.meanings import word_for
from ...tables.table import Piece, rows_of
from ..doubts import Doubt, Option, for_measures, keep, quote, quotes, skip, telling_column, without
from ..reading import Reading
from .likely import typed_value, value_options, values_for

_FEW_COLUMNS = 3  # that are asked about only one by one
_ELIDED = "…"  # stands for a text that was not kept


def missing_facts(reading: Reading) -> Iterator[Doubt]:
    """What the fuel was used for, the unit, or a length of road."""
    plan = reading.plan
    required = [
        (name,) for name, column in plan.columns.items() if column.required and column.type != "amount"
    ]
    for names in (*required, *plan.schema.one_of):
        lacking = [
            piece for piece in reading.pieces if not piece.gap and piece.values.keys().isdisjoint(names)
        ]
        if not lacking or any(map(_has_unreadable, lacking)):
            continue
        column = _column_to_ask(plan, names)
        given_by_headers = any(column.name in measure.values for measure in plan.measures)
        ask = (
            _missing_of_a_column
            if given_by_headers or _tells_columns_apart(reading, column)
            else _missing_of_rows
        )
        yield ask(reading, column, lacking)


def _tells_columns_apart(reading: Reading, column: Column) -> bool:
    """Several columns of amounts that nothing else tells apart are of several fuels, or tariffs."""
    measures = reading.plan.measures
    alike = len({frozenset(x.values.items()) for x in measures}) < len(measures)
    by_periods = any(reading.plan.headers[x.index].year_part for x in measures)
    is_main = column.name in reading.kind.names[:1] and column.name not in reading.plan.fields
    return is_main and alike and not by_periods


def _has_unreadable(piece: Piece) -> bool:
    return any(isinstance(value, Unreadable) for value in piece.values.values())


def _column_to_ask(plan: Plan, names: Sequence[str]) -> Column:
    """Of several that would do: one that the table has, or else one with names to choose from."""
    present = [name for name in names if name in plan.fields]
    with_choices = [name for name in reversed(names) if plan.columns[name].vocabulary]
    return plan.columns[(present or with_choices or names)[0]]


def _missing_of_a_column(reading: Reading, column: Column, lacking: Sequence[Piece]) -> Doubt:
    at = min(piece.measure.index for piece in lacking)
    name = reading.region.name_of(at)

    def giving(value: Any) -> Patch:
        return for_measures(reading, {at: {column.name: value}})

    leave = Option(
        "ignore", t("ask.ignore_column"), {"ancho": {name: None}, "revisado": {"columnas": [name]}}
    )
    options = [*value_options(values_for(reading, column), giving), leave, typed_value(column, giving)]
    if len(every := {piece.measure.index for piece in lacking}) > _FEW_COLUMNS:

        def giving_all(value: Any) -> Patch:
            return for_measures(reading, {index: {column.name: value} for index in every})

        first = list(value_options(values_for(reading, column), giving_all))[:1]
        options[1:1] = [replace(x, id="all", text=t("ask.for_all_columns", value=x.text)) for x in first]
    what = t("ask.of_column", column=quote(reading.plan.title(at)))
    return _missing(column, what, options, at=at)


def _missing_of_rows(reading: Reading, column: Column, lacking: Sequence[Piece]) -> Doubt:
    def giving(value: Any) -> Patch:
        return {"fijos": {column.name: value}}

    options, typed = value_options(values_for(reading, column), giving), typed_value(column, giving)
    if len(lacking) == sum(not piece.gap for piece in reading.pieces):
        return _missing(column, t("ask.of_table"), [*options, typed])
    if found := telling_column(reading, rows_of(lacking).tolist()):
        options.append(without(*found))
    return _missing(column, t("ask.of_some_rows"), [*options, typed], row=_first_row(lacking))


def _missing(
    column: Column, what: Text, options: Sequence[Option], row: int | None = None, at: int | None = None
) -> Doubt:
    if column.name == "uso" and column.vocabulary == "energy_use":
        text = t("ask.missing_use", what=what)
    else:
        text = t("ask.missing", label=column.label, what=what, help=column.help)
    return Doubt("", [column.name, what.es], text, [*options, skip()], row, at, blocks=True)


def _first_row(pieces: Sequence[Piece]) -> int:
    return int(pieces[0].rows[0])


def names_too_vague(reading: Reading) -> Iterator[Doubt]:
    """Rice gives off methane or not, according to its water. Coffee gets more nitrogen in the sun."""
    for name, finer_names in reading.kind.finer.items():
        column = reading.plan.columns[reading.kind.names[0]]
        by_dose = vocabulary(column.vocabulary or "")[name].get("vague")
        if by_dose and not reading.numbered:
            continue  # its fertiliser may be in another table; if not, the calculation says so
        settling = "nitrogeno_kg_ha" if by_dose else "regimen"
        vague = [x for x in reading.pieces if x.values.get(column.name) == name and settling not in x.values]
        if not vague:
            continue
        label = vocabulary(column.vocabulary or "").label
        options = [
            Option(finer, label(finer), _renaming(reading, column, vague, finer)) for finer in finer_names
        ]
        text = t("ask.vague", name=label(name))
        if by_dose:
            options.append(keep(t("ask.dose_elsewhere")))
        subject = "cultivo" if by_dose else ""
        yield Doubt(subject, [name], text, [*options, skip()], _first_row(vague), blocks=True)


def _renaming(reading: Reading, column: Column, pieces: Sequence[Piece], name: str) -> Patch:
    """Changes the name wherever it comes from: the cells, the headers or the entry."""
    value = word_for(reading.kind, column.name, name)
    if column.name in pieces[0].written:
        at, rows = reading.plan.fields[column.name], set(rows_of(pieces).tolist())
        renamed = {shown(cells[at]): value for row, cells in reading.rows if row in rows}
        return {"valores": {column.name: renamed}}
    if column.name in pieces[0].measure.values:
        return for_measures(reading, {piece.measure.index: {column.name: value} for piece in pieces})
    return {"fijos": {column.name: value}}


def land_of_one_date(reading: Reading) -> Iterator[Doubt]:
    """An area of forest at one date says nothing of change."""
    uses = reading.names_of("uso_final")
    shows_change = bool(reading.names_of("uso_inicial")) or len(reading.names_of("anio")) > 1
    if not reading.numbered or len(uses) != 1 or shows_change:
        return
    use = written(reading.plan.columns["uso_final"], uses.pop())
    options = [
        Option("same", t("ask.land_unchanged"), {"fijos": {"uso_inicial": use}}),
        keep(t("ask.land_elsewhere")),
        skip(),
    ]
    yield Doubt("tierras", [str(use)], t("ask.land_one_date"), options, blocks=True)


def decimal_mark(reading: Reading) -> Iterator[Doubt]:
    """Nothing in the table says whether "1.234" is over a thousand or under two."""
    word = next(_ambiguous_numbers(reading), None)
    if not word:
        return
    mark, other = (".", ",") if "." in word else (",", ".")
    value = float(word.replace(mark, "").replace(" ", "").strip("'()"))
    options = [
        Option("thousands", t("ask.reads_as", word=quote(word), value=value), {"decimal": other}),
        Option("decimal", t("ask.reads_as", word=quote(word), value=value / 1000), {"decimal": mark}),
    ]
    yield Doubt("", [mark], t("ask.decimal", word=quote(word)), options, sure=True, blocks=True)


def _ambiguous_numbers(reading: Reading) -> Iterator[str]:
    for piece in reading.counted:
        for cell in (piece.gap, *piece.values.values()):
            if isinstance(cell, Unreadable) and cell.form == Form.AMBIGUOUS and cell.text != _ELIDED:
                yield cell.text


def words_for_figures(reading: Reading) -> Iterator[Doubt]:
    """A blank, or words such as "en taller", stand where an amount would."""
    yield from _worded_amounts(reading)
    yield from _blank_amounts(reading)


def _gaps(reading: Reading, form: Form) -> list[Piece]:
    return [piece for piece in reading.pieces if piece.gap and piece.gap.form == form]


def _worded_amounts(reading: Reading) -> Iterator[Doubt]:
    pieces = _gaps(reading, Form.TEXT)
    texts = dict.fromkeys(piece.gap.text for piece in pieces if piece.gap)
    words = [text for text in texts if text not in (ERROR_CELL, UNCALCULATED, _ELIDED)]
    if not words:
        return
    at = pieces[0].measure.index
    options = [Option("none", t("ask.no_figure"), {"sin_cifra": words}), skip()]
    if _may_have_units_in_cells(reading, words):
        options.insert(0, _units_in_cells(reading, at))
    sure = all(is_gap(word) or not any(map(str.isdigit, word)) for word in words)
    text = t("ask.not_figures", words=quotes(words))
    yield Doubt("", words, text, options, _first_row(pieces), at, sure, blocks=True)


def _may_have_units_in_cells(reading: Reading, words: Sequence[str]) -> bool:
    """A plain table with one column of amounts, in which one is like "25 kg"."""
    if len(reading.amounts) != 1 or "unidad" not in reading.plan.columns or reading.plan.made:
        return False
    return any(word[0].isdigit() and word[-1].isalpha() for word in words)


def _units_in_cells(reading: Reading, at: int) -> Option:
    name = reading.region.name_of(at)
    patch = {
        "columnas": {"unidad": name, reading.plan.schema.amount.name: name},
        "revisado": {"unidad": [reading.plan.title(at)]},
    }
    return Option("units", t("ask.units_in_cells"), patch)


def _blank_amounts(reading: Reading) -> Iterator[Doubt]:
    pieces = _gaps(reading, Form.BLANK)
    if pieces and len(reading.plan.measures) == 1 and not reading.plan.layout.omitir_vacias:
        options = [Option("none", t("ask.no_figure"), {"omitir_vacias": True}), skip()]
        row, at = _first_row(pieces), pieces[0].measure.index
        yield Doubt("", [], t("ask.blank_amounts"), options, row, at, sure=True, blocks=True)
