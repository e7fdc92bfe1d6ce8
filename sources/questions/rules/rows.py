"""What the shape of the rows shows: subtotals, labels written once, and rows struck out, hidden or repeated."""

from collections.abc import Iterator, Sequence

from ....core.names import vocabulary
from ....core.quantities.cells import row_set
from ....core.text import Text, t
from ...layout.tidy import ROW_KINDS
from ...parsing.cells import is_ditto
from ..doubts import Doubt, Option, keep, quotes, skip
from ..reading import Reading, Words
from .labels import ROWS

BLANKS = "blancos"
_NEVER_FILLED_DOWN = {"referencia", "calidad", "incertidumbre_pct", "confidencial"}


def _leaving(kind: str, text: Text) -> Option:
    return Option(kind, text, {"omitir_filas": [vocabulary("row_kind").label(kind).es]})


def _doubt(
    kind: str,
    key: str,
    rows: Sequence[int],
    options: Sequence[Option],
    sure: bool,
    replaces: Sequence[str] = (),
) -> Doubt:
    text = t(key, rows=row_set(sorted(rows)[:2000]).describe())
    return Doubt(
        ROWS, [vocabulary("row_kind").label(kind).es], text, options, min(rows), None, sure, replaces=replaces
    )


def _counted(reading: Reading, rows: Sequence[int]) -> list[int]:
    return [
        row
        for row in rows
        if row in reading.piece_of or (not reading.region.whole and row > reading.plan.header_row)
    ]


def subtotals(reading: Reading) -> Iterator[Doubt]:
    """A row holds others that count too: it is their sum, has a formula that adds them, or they are indented."""
    outline, counted = reading.region.outline, reading.piece_of
    if reading.plan.schema.repeats:
        return
    holders = {
        row: parts
        for row, parts in outline.parts.items()
        if row in counted and (not parts or any(x in counted for x in parts))
    }
    holders = {
        row: parts for row, parts in holders.items() if not _is_a_month_of_its_own(reading, row, parts)
    }
    if not holders:
        return
    whole = all(
        row in outline.adds_up and all(x in counted or x in outline.parts for x in parts)
        for row, parts in holders.items()
    )
    options = [_leaving("subtotals", t("ask.only_parts")), _leaving("parts", t("ask.only_subtotals"))]
    key = "ask.subtotals" if outline.adds_up.issuperset(holders) else "ask.indented"
    yield _doubt(
        "subtotals",
        key,
        list(holders),
        [*(options if whole else options[::-1]), keep(t("ask.count_all"))],
        whole,
        ("rows.sum_counted", "rows.total_counted"),
    )


def _is_a_month_of_its_own(reading: Reading, row: int, parts: Sequence[int]) -> bool:
    """January may equal the ten months after it by chance."""
    pieces = [reading.piece_of[one] for one in (row, *parts) if one in reading.piece_of]
    own, *others = (piece.values["mes"] if "mes" in piece.written else None for piece in pieces)
    return own is not None and bool(others) and own not in others and None not in others


def struck_out(reading: Reading) -> Iterator[Doubt]:
    rows = _counted(reading, reading.region.sheet.struck_rows)
    if rows and "struck" not in reading.plan.layout.omitir_filas:
        yield _doubt(
            "struck",
            "ask.struck",
            rows,
            [_leaving("struck", t("ask.leave_rows")), keep(t("ask.count_all"))],
            True,
        )


def hidden(reading: Reading) -> Iterator[Doubt]:
    """A filter that someone left on hides rows that are as good as the others."""
    sheet = reading.region.sheet
    rows = _counted(reading, sheet.hidden_rows)
    if rows and "hidden" not in reading.plan.layout.omitir_filas:
        yield _doubt(
            "hidden",
            "ask.hidden",
            rows,
            [keep(t("ask.count_all")), _leaving("hidden", t("ask.leave_rows"))],
            False,
        )
    if sheet.hidden:
        yield Doubt(ROWS, ["hoja oculta"], t("ask.hidden_sheet"), [skip(), keep(t("ask.count_all"))])


def superseded(reading: Reading) -> Iterator[Doubt]:
    if reading.region.whole and (
        rows := list(ROW_KINDS["superseded"](reading.rows, reading.region, reading.plan))
    ):
        if "superseded" not in reading.plan.layout.omitir_filas:
            yield _doubt(
                "superseded",
                "ask.superseded",
                rows,
                [_leaving("superseded", t("ask.leave_rows")), keep(t("ask.count_all"))],
                False,
            )


def repeated(reading: Reading) -> Iterator[Doubt]:
    """Two farms may have as many pigs, but two tickets do not share a number."""
    plan = reading.plan
    if not reading.region.whole or plan.schema.repeats or plan.layout.unicas:
        return
    if rows := list(ROW_KINDS["repeated"](reading.rows, reading.region, plan)):
        options = [_leaving("repeated", t("ask.count_once")), keep(t("ask.count_all"))]
        told_apart = (
            reading.names_of("mes")
            or any(x.roles & {"identifier", "name", "time"} for x in reading.labels)
            or not plan.schema.by_month
        )
        yield _doubt(
            "repeated",
            "ask.repeated",
            rows,
            options if told_apart else options[::-1],
            False,
            ("rows.identical",),
        )


def labels_written_once(reading: Reading) -> Iterator[Doubt]:
    """In a pivot table, a blank under a label means that label."""
    labels = [
        x
        for x in reading.labels
        if x.index >= 0 and (not x.figures or set(x.fields) & {"anio", "mes", "canton"})
    ]
    filled = {reading.plan.find(header) for header in reading.plan.layout.rellenar}
    pivots = [
        x
        for at, x in enumerate(labels)
        if x.index not in filled and _is_written_once(reading, x, labels[:at], labels[at + 1 :])
    ]
    filters = {
        reading.plan.find(header) for header in (*reading.plan.layout.filtro, *reading.plan.layout.excluir)
    }
    matter = [
        x
        for x in pivots
        if set(x.fields) - _NEVER_FILLED_DOWN
        or x.index in filters
        or (
            reading.numbered
            and x.index < reading.amounts[0].index
            and "remark" not in x.roles
            and not x.fields
            and all(y in pivots for y in labels if y.index < x.index)
        )
    ]
    if names := [x.names[0] for x in matter]:
        options = [Option("fill", t("ask.fill_down"), {"rellenar": names}), keep(t("ask.are_blank"))]
        row = next(
            row
            for (row, _), cell in zip(reading.rows, matter[0].cells, strict=True)
            if not cell or is_ditto(cell)
        )
        yield Doubt(
            BLANKS, names, t("ask.blanks", columns=quotes(names)), options, row, matter[0].index, sure=True
        )


def _is_written_once(reading: Reading, column: Words, left: Sequence[Words], right: Sequence[Words]) -> bool:
    """Under its label, the columns to its left do not change, and it never repeats a label in the next row."""
    cells = column.cells
    if any(map(is_ditto, column.distinct)):
        return True
    blanks = [at for at, cell in enumerate(cells) if not cell]
    above = (
        any(own[column.index] for row, own in reading.region.rows if row <= reading.rows[0][0])
        if cells
        else False
    )
    if not blanks or not above:
        return False
    if any(
        one == other != "" and all(x.cells[at + 1] in ("", x.cells[at]) for x in left)
        for at, (one, other) in enumerate(zip(cells, cells[1:], strict=False))
    ):
        return False
    outer = [x for x in left if len(x.distinct) < len(x.cells) / 2 or x.fields]
    steady = all(x.cells[at] in ("", x.cells[at - 1]) for at in blanks for x in outer if at)
    gives_place = set(column.fields) & {"canton", "canton_sitio", "anio", "mes", "unidad", "uso"}
    return (steady and bool(right or gives_place or len(reading.amounts) > 1)) or bool(
        gives_place and len(blanks) >= len(cells) / 2 and not column.fields == ("canton_sitio",)
    )
