"""Words that change the size of the figures: thousands, or another unit."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from ....core.names import fold, vocabulary
from ....core.text import t
from ...layout.drafts import Patch, patched
from ...parsing.phrases import roles_of, tokens_of, units_in
from ...parsing.values import FREQUENCY, MULTIPLIER, unit_named
from ...recognition.meanings import scale_in, unit_in
from ..doubts import (
    Doubt,
    Option,
    first_row,
    for_all,
    for_measures,
    for_words,
    keep,
    quote,
    quotes,
    skip,
    telling_column,
    title_of,
)
from ..reading import Line, Reading, Words
from .rates import rate_in
from .scopes import SCALE, doubt_of_lines, giving, lines_by

_MOST_WORDS = 60  # of a column that could hold units or frequencies


def thousands(reading: Reading) -> Iterator[Doubt]:
    for size, lines in lines_by(reading, lambda line: _multiplier(line, reading)).items():
        if size not in (
            reading.plan.fixed.get(MULTIPLIER),
            *(x.values.get(MULTIPLIER) for x in reading.plan.measures),
        ):
            times = Option(
                "times", t("ask.times", size=float(size)), giving(reading, MULTIPLIER, size, lines, 1)
            )
            yield doubt_of_lines(
                lines, t("ask.thousands", words=quote(lines[0].text)), [times, keep()], sure=True
            )


def _multiplier(line: Line, reading: Reading) -> int | None:
    """ "Los Miles" may be a farm, and "más de 2 millones de litros" is a remark."""
    if "organisation" in roles_of(line.text) and not re.search(r"\b(en )?(mil|x ?1)", line.text):
        return None
    if re.search(r"(?i)(separa\w+|punto|coma)\b.{0,30}\bmiles", line.text):
        return None
    return scale_in(line.text)


def scales_in_cells(reading: Reading) -> Iterator[Doubt]:
    """A column says of each row that it is in thousands, for a day, or in another unit."""
    units = reading.names_of("unidad") or {reading.plan.schema.amount.unit}
    for column in (x for x in reading.labels if not x.figures and len(x.distinct) <= _MOST_WORDS):
        if reading.is_constant(column):
            continue  # one of the lines
        is_name = bool(column.roles & {"name", "origin", "site"}) and "unidad" not in tokens_of(
            column.header.text
        )
        sizes = {
            x: size
            for x in column.distinct
            if not is_name
            and MULTIPLIER not in column.fields
            and (size := scale_in(x))
            and unit_named(x) is None
        }
        rates = {
            x: rate
            for x in column.distinct
            if not is_name and FREQUENCY not in column.fields and (rate := rate_in(x, reading))
        }
        other = {
            x: unit
            for x in column.distinct
            if not is_name
            and "unidad" not in column.fields
            and (unit := unit_in(f"({x})" if len(x) < 5 else x, reading.kind))
            and {unit} != units
        }
        other = other if other and None not in units and _differs(reading, column, other) else {}
        if words := [
            x for x in column.distinct if x in (*sizes, *rates, *other) and not reading.has_seen(SCALE, x)
        ]:
            patch = _by_cells(reading, column, sizes, rates, other, str(next(iter(units))))
            text = t("ask.scale_in_cells", where=title_of(column), words=quotes(words))
            options = [Option("apply", t("ask.apply_scale"), patch), keep()]
            yield Doubt(
                SCALE,
                words,
                text,
                options,
                first_row(reading, column, words),
                column.index,
                sure="remark" not in column.roles,
            )


def _differs(reading: Reading, column: Words, units: Mapping[str, str]) -> bool:
    default = reading.plan.schema.amount.unit
    pairs = zip(reading.rows, column.cells, strict=True)
    return not reading.region.whole or any(
        word in units and reading.piece_of[row].values.get("unidad", default) != units[word]
        for (row, _), word in pairs
    )


def _by_cells(
    reading: Reading,
    column: Words,
    sizes: Mapping[str, int],
    rates: Mapping[str, str],
    units: Mapping[str, str],
    unit: str,
) -> Patch:
    periods = {word: vocabulary("frequency").label(rate).es for word, rate in rates.items()}
    patch: Patch = {}
    for name, values, otherwise in (
        (MULTIPLIER, sizes, 1),
        (FREQUENCY, periods, "año"),
        ("unidad", units, unit),
    ):
        patch = patched(patch, for_words(reading, name, column, values, otherwise) if values else {})
    if "unidad" in column.fields:
        bare = {
            x: found
            for x in (*sizes, *rates)
            if (found := unit_in(x, reading.kind) or unit_in(f"({x})", reading.kind))
        }
        patch = patched(patch, {"valores": {"unidad": bare}})
    return patch


def other_unit(reading: Reading) -> Iterator[Doubt]:
    """A title or a note names a unit that is not the one that was read."""
    used = reading.names_of("unidad") or {reading.plan.schema.amount.unit}
    headed = {said.unit for x in reading.region.headers for said in units_in(x.text)}
    for unit, lines in lines_by(
        reading, lambda line: line.where != "header" and _unit_of_figures(line, reading)
    ).items():
        if unit not in used and unit not in headed and None not in used:
            patch = giving(reading, "unidad", unit, lines, str(min(map(str, used))))
            options = [Option("unit", t("ask.in_unit", unit=unit), patch), keep()]
            text = t("ask.other_unit", words=quote(lines[0].text), unit=", ".join(sorted(map(str, used))))
            yield doubt_of_lines(lines, text, options, sure=False)


def _unit_of_figures(line: Line, reading: Reading) -> str | None:
    """ "1 galón = 3,785 litros" and "tanque de 5000 galones" give no unit to the table."""
    kept = re.sub(r"(?<![\d.,])(?!(19|20)\d\d\b)\d[\d.,]* ?[^\W\d]+", " ", line.text)
    units = [x.unit for x in units_in(kept) if reading.kind.fits(x.unit)]
    others = [unit for unit in units if unit not in reading.names_of("unidad")]
    converted = re.search(r"convert|origina|equival", fold(line.text)) and len(others) < len(units)
    return (
        others[0]
        if others
        and not converted
        and (
            "organisation" not in roles_of(line.text) or line.where == "note" or "en" in tokens_of(line.text)
        )
        else None
    )


def unit_in_a_format(reading: Reading) -> Iterator[Doubt]:
    """A cell shows `50 000 gal` under the header "Litros"."""
    for (at, word), rows in reading.region.sheet.format_words.items():
        unit, size = unit_in(f"({word})", reading.kind), scale_in(word)
        counted = (
            [row for row in rows if row in reading.piece_of]
            if at in (x.index for x in reading.amounts)
            else []
        )
        used = {
            x.values.get("unidad")
            for x in reading.counted
            if x.measure.index == at and counted and counted[0] in x.rows
        }
        if not used or not (size or (unit and used != {unit})):
            continue
        name, value, otherwise = (MULTIPLIER, size, 1) if size else ("unidad", unit, min(map(str, used)))
        some = telling_column(reading, counted) if len(counted) < len(reading.rows) else None
        whole = len(counted) == len(reading.rows)
        patch = (
            for_words(reading, name, some[0], dict.fromkeys(some[1], value), otherwise)
            if some
            else for_measures(reading, {at: {name: value}})
        )
        options = [Option("apply", t("ask.apply_scale"), patch)] if some or whole else []
        yield Doubt(
            SCALE,
            [word],
            t("ask.format", word=quote(word)),
            [*options, keep(), skip()],
            counted[0],
            at,
            sure=bool(options) and not size,
        )


def fractions_of_a_head(reading: Reading) -> Iterator[Doubt]:
    """Excel took the 4.570 that someone typed for a decimal."""
    if (
        reading.plan.schema.amount.unit not in ("head", "person")
        or len(reading.amounts) != 1
        or reading.plan.gives(MULTIPLIER)
    ):
        return
    parts = {
        int(row): cell
        for x in reading.counted
        if not x.gap
        for row, cell in zip(x.rows[:5000], x.cells, strict=False)
        if cell % 1
    }
    explained = any(scale_in(x.text) or "average" in roles_of(x.text) for x in reading.lines)
    if (
        parts
        and not explained
        and all(cell < 1000 and np.isclose(cell * 1000, round(cell * 1000)) for cell in parts.values())
    ):
        name, cells = (
            reading.region.name_of(reading.amounts[0].index),
            {row: own[reading.amounts[0].index].lstrip("\ue000") for row, own in reading.rows},
        )
        sizes = {cell: 1000 if row in parts else 1 for row, cell in cells.items()}
        patch = {"columnas": {MULTIPLIER: name}, "valores": {MULTIPLIER: sizes}}
        options = [
            Option("times", t("ask.point_is_thousands"), patch),
            Option("all", t("ask.times", size=1000.0), for_all(reading, MULTIPLIER, 1000)),
            keep(t("ask.are_averages")),
        ]
        words = [cells[row] for row in sorted(parts) if row in cells]
        likely = any(len(word.replace(",", ".").partition(".")[2]) == 3 for word in words)
        yield Doubt(
            SCALE,
            ["decimales"],
            t("ask.fractions", words=quotes(words)),
            options if likely else options[::-1],
            min(parts),
            reading.amounts[0].index,
        )
