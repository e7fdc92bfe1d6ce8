"""What the calculation needs and the table does not give: a fact, a precise name, or a figure."""

from collections.abc import Iterator, Sequence
from typing import Any

from ....core.grouping import by_key
from ....core.names import vocabulary
from ....core.schema import Column
from ....core.text import join, t
from ...formats.sheet import ERROR_CELL, UNCALCULATED, shown
from ...layout.drafts import Patch, written
from ...parsing.cells import is_gap
from ...parsing.numbers import Form
from ...parsing.values import Unreadable
from ...recognition.meanings import word_for
from ...tables.table import Piece, rows_of
from ..doubts import Doubt, Option, for_measures, keep, quote, quotes, skip, telling_column, without
from ..reading import Reading
from .values import values_for


def missing_facts(reading: Reading) -> Iterator[Doubt]:
    """What the fuel was used for, the unit, or a length of road."""
    plan = reading.plan
    required = [(name,) for name, x in plan.columns.items() if x.required and x.type != "amount"]
    for names in (*required, *plan.schema.one_of):
        lacking = [x for x in reading.pieces if x.values.keys().isdisjoint(names) and not x.gap]
        if not lacking or any(isinstance(x, Unreadable) for piece in lacking for x in piece.values.values()):
            continue
        name = next(
            (x for x in names if x in plan.fields),
            next((x for x in reversed(names) if plan.columns[x].vocabulary), names[0]),
        )
        yield _missing(reading, plan.columns[name], lacking)


def _missing(reading: Reading, column: Column, lacking: Sequence[Piece]) -> Doubt:
    indexes = sorted({piece.measure.index for piece in lacking})
    one_column = any(column.name in x.values for x in reading.plan.measures) or (
        len(indexes) > 1
        and column.name == reading.kind.names[0:1][-1:]
        and column.name not in reading.kind.ask
    )
    some_rows = not one_column and len(lacking) < len([x for x in reading.pieces if not x.gap])

    def giving(value: Any) -> Patch:
        return (
            for_measures(reading, {indexes[0]: {column.name: value}})
            if one_column
            else {"fijos": {column.name: value}}
        )

    options = [
        Option(f"is{at}", join([text]), giving(value))
        for at, (value, text) in enumerate(values_for(reading, column).items(), 1)
    ]
    if one_column:
        name = reading.region.name_of(indexes[0])
        options.append(
            Option(
                "ignore", t("ask.ignore_column"), {"ancho": {name: None}, "revisado": {"columnas": [name]}}
            )
        )
    elif some_rows and (found := telling_column(reading, rows_of(lacking).tolist())):
        options.append(without(*found))
    options.append(Option("other", t("ask.other_value"), giving, column.label, column.type == "number"))
    what = (
        t("ask.of_column", column=quote(reading.plan.title(indexes[0])))
        if one_column
        else t("ask.of_some_rows")
        if some_rows
        else t("ask.of_table")
    )
    text = (
        t("ask.missing_use", what=what)
        if column.name == "uso" and column.vocabulary == "energy_use"
        else t("ask.missing", label=column.label, what=what, help=column.help)
    )
    row = int(lacking[0].rows[0]) if some_rows else None
    return Doubt(
        "",
        [column.name, what.es],
        text,
        [*options, skip()],
        row,
        indexes[0] if one_column else None,
        blocks=True,
    )


def names_too_vague(reading: Reading) -> Iterator[Doubt]:
    """Rice gives off methane or not, according to its water."""
    for name, finer in reading.kind.finer.items():
        column = reading.plan.columns[reading.kind.names[0]]
        vague = [x for x in reading.pieces if x.values.get(column.name) == name and "regimen" not in x.values]
        if vague:
            options = [
                Option(
                    x,
                    vocabulary(column.vocabulary or "").label(x),
                    _renaming(reading, column, vague, word_for(reading.kind, column.name, x)),
                )
                for x in finer
            ]
            text = t("ask.vague", name=vocabulary(column.vocabulary or "").label(name))
            yield Doubt("", [name], text, [*options, skip()], int(vague[0].rows[0]), blocks=True)


def _renaming(reading: Reading, column: Column, pieces: Sequence[Piece], value: str) -> Patch:
    if column.name in pieces[0].written:
        at, rows = reading.plan.fields[column.name], set(rows_of(pieces).tolist())
        return {
            "valores": {column.name: {shown(cells[at]): value for row, cells in reading.rows if row in rows}}
        }
    if column.name in pieces[0].measure.values:
        return for_measures(reading, {x.measure.index: {column.name: value} for x in pieces})
    return {"fijos": {column.name: value}}


def land_of_one_date(reading: Reading) -> Iterator[Doubt]:
    """An area of forest at one date says nothing of change."""
    uses = reading.names_of("uso_final")
    if (
        reading.numbered
        and len(uses) == 1
        and not reading.names_of("uso_inicial")
        and len(reading.names_of("anio")) < 2
    ):
        use = written(reading.plan.columns["uso_final"], uses.pop())
        options = [
            Option("same", t("ask.land_unchanged"), {"fijos": {"uso_inicial": use}}),
            keep(t("ask.land_elsewhere")),
            skip(),
        ]
        yield Doubt("tierras", [str(use)], t("ask.land_one_date"), options, blocks=True)


def decimal_mark(reading: Reading) -> Iterator[Doubt]:
    cells = [
        x
        for piece in reading.counted
        for x in (piece.gap, *piece.values.values())
        if isinstance(x, Unreadable) and x.form == Form.AMBIGUOUS
    ]
    if word := next((x.text for x in cells if x.text != "…"), None):
        mark, other = (".", ",") if "." in word else (",", ".")
        value = float(word.replace(mark, "").replace(" ", "").strip("'()"))
        options = [
            Option("thousands", t("ask.reads_as", word=quote(word), value=value), {"decimal": other}),
            Option("decimal", t("ask.reads_as", word=quote(word), value=value / 1000), {"decimal": mark}),
        ]
        yield Doubt(
            "", [mark], t("ask.decimal", word=quote(word)), options, None, None, sure=True, blocks=True
        )


def words_for_figures(reading: Reading) -> Iterator[Doubt]:
    """A blank, or words such as "en taller", stand where an amount would."""
    gaps = by_key((x for x in reading.pieces if x.gap), lambda piece: piece.gap and piece.gap.form)
    words = [
        *dict.fromkeys(
            x.gap.text
            for x in gaps.get(Form.TEXT, ())
            if x.gap and x.gap.text not in (ERROR_CELL, UNCALCULATED, "…")
        )
    ]
    if words:
        first = gaps[Form.TEXT][0]
        options = [Option("none", t("ask.no_figure"), {"sin_cifra": words}), skip()]
        name = reading.region.name_of(first.measure.index)
        in_cells = {
            "columnas": {"unidad": name, reading.plan.schema.amount.name: name},
            "revisado": {"unidad": [reading.plan.title(first.measure.index)]},
        }
        if (
            len(reading.amounts) == 1
            and any(word[0].isdigit() and word[-1].isalpha() for word in words)
            and "unidad" in reading.plan.columns
            and not reading.plan.made
        ):
            options.insert(0, Option("units", t("ask.units_in_cells"), in_cells))
        sure = all(is_gap(word) or not any(map(str.isdigit, word)) for word in words)
        yield Doubt(
            "",
            words,
            t("ask.not_figures", words=quotes(words)),
            options,
            int(first.rows[0]),
            first.measure.index,
            sure,
            blocks=True,
        )
    blank = gaps.get(Form.BLANK, [])
    if blank and len(reading.plan.measures) == 1 and not reading.plan.layout.omitir_vacias:
        options = [Option("none", t("ask.no_figure"), {"omitir_vacias": True}), skip()]
        yield Doubt(
            "",
            [],
            t("ask.blank_amounts"),
            options,
            int(blank[0].rows[0]),
            blank[0].measure.index,
            sure=True,
            blocks=True,
        )
