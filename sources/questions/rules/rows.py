"""The shape of the rows: subtotals, labels written once, and rows struck out, hidden or repeated."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ....core.names import vocabulary
from ....core.quantities.cells import row_set
from ....core.text import Text, t
from ...layout.tidy import ROW_KINDS
from ...parsing.cells import is_ditto
from ..doubts import Doubt, Option, keep, quotes, skip
from ..reading import Reading, Words
from .labels import ROWS

BLANKS = "blancos"
_MOST_ROWS_NAMED = 2000
_NEVER_FILLED_DOWN = {"referencia", "calidad", "incertidumbre_pct", "confidencial"}
_LABELS_IN_FIGURES = {"anio", "mes", "canton"}
_GROUPING_FIELDS = {"canton", "canton_sitio", "anio", "mes", "unidad", "uso"}


def _written(kind: str) -> str:
    """A kind of row, as an entry names it."""
    return vocabulary("row_kind").label(kind).es


def _leaving(kind: str, text: Text) -> Option:
    return Option(kind, text, {"omitir_filas": [_written(kind)]})


def _leave_or_count(kind: str) -> list[Option]:
    return [_leaving(kind, t("ask.leave_rows")), keep(t("ask.count_all"))]


def _is_left_out(reading: Reading, kind: str) -> bool:
    return kind in reading.plan.layout.omitir_filas


def _doubt(
    kind: str,
    key: str,
    rows: Sequence[int],
    options: Sequence[Option],
    *,
    sure: bool = False,
    replaces: Sequence[str] = (),
) -> Doubt:
    text = t(key, rows=row_set(sorted(rows)[:_MOST_ROWS_NAMED]).describe())
    return Doubt(ROWS, [_written(kind)], text, options, min(rows), sure=sure, replaces=replaces)


def _counted(reading: Reading, rows: Sequence[int]) -> list[int]:
    """Of a long table only the first rows are studied, so any under its header may count."""
    is_long = not reading.region.whole
    return [row for row in rows if row in reading.piece_of or (is_long and row > reading.plan.header_row)]


def _rows_of_kind(reading: Reading, kind: str) -> list[int]:
    """Nothing for a long table, whose rows are not all at hand."""
    return list(ROW_KINDS[kind](reading.rows, reading.region, reading.plan)) if reading.region.whole else []


def subtotals(reading: Reading) -> Iterator[Doubt]:
    """A row holds others that count too: it is their sum, its formula adds them, or they are indented."""
    if reading.plan.schema.repeats:
        return
    outline = reading.region.outline
    holders = {row: parts for row, parts in outline.parts.items() if _counts_twice(reading, row, parts)}
    if not holders:
        return
    add_up = outline.adds_up.issuperset(holders)
    has_all_parts = add_up and all(
        part in reading.piece_of or part in outline.parts for parts in holders.values() for part in parts
    )
    either = [_leaving("subtotals", t("ask.only_parts")), _leaving("parts", t("ask.only_subtotals"))]
    options = [*(either if has_all_parts else either[::-1]), keep(t("ask.count_all"))]
    key = "ask.subtotals" if add_up else "ask.indented"
    replaces = ("rows.sum_counted", "rows.total_counted")
    yield _doubt("subtotals", key, list(holders), options, sure=has_all_parts, replaces=replaces)


def _counts_twice(reading: Reading, row: int, parts: Sequence[int]) -> bool:
    parts_count = not parts or any(part in reading.piece_of for part in parts)
    return row in reading.piece_of and parts_count and not _is_a_month_of_its_own(reading, row, parts)


def _is_a_month_of_its_own(reading: Reading, row: int, parts: Sequence[int]) -> bool:
    """January may equal the ten months after it by chance."""
    pieces = [reading.piece_of[one] for one in (row, *parts) if one in reading.piece_of]
    own, *others = (piece.values["mes"] if "mes" in piece.written else None for piece in pieces)
    return own is not None and bool(others) and own not in others and None not in others


def struck_out(reading: Reading) -> Iterator[Doubt]:
    rows = _counted(reading, reading.region.sheet.struck_rows)
    if rows and not _is_left_out(reading, "struck"):
        yield _doubt("struck", "ask.struck", rows, _leave_or_count("struck"), sure=True)


def hidden(reading: Reading) -> Iterator[Doubt]:
    """A filter that someone left on hides rows that are as good as the others."""
    sheet = reading.region.sheet
    rows = _counted(reading, sheet.hidden_rows)
    if rows and not _is_left_out(reading, "hidden"):
        yield _doubt("hidden", "ask.hidden", rows, _leave_or_count("hidden")[::-1])
    if sheet.hidden:
        yield Doubt(ROWS, ["hoja oculta"], t("ask.hidden_sheet"), [skip(), keep(t("ask.count_all"))])


def superseded(reading: Reading) -> Iterator[Doubt]:
    rows = _rows_of_kind(reading, "superseded")
    if rows and not _is_left_out(reading, "superseded"):
        yield _doubt("superseded", "ask.superseded", rows, _leave_or_count("superseded"))


def repeated(reading: Reading) -> Iterator[Doubt]:
    """Two farms may have as many pigs, but two tickets do not share a number."""
    if reading.plan.schema.repeats or reading.plan.layout.unicas:
        return
    if rows := _rows_of_kind(reading, "repeated"):
        options = [_leaving("repeated", t("ask.count_once")), keep(t("ask.count_all"))]
        if not _rows_should_differ(reading):
            options.reverse()
        yield _doubt("repeated", "ask.repeated", rows, options, replaces=("rows.identical",))


def _rows_should_differ(reading: Reading) -> bool:
    identified = any(column.roles & {"identifier", "name", "time"} for column in reading.labels)
    return identified or bool(reading.names_of("mes")) or not reading.plan.schema.by_month


def labels_written_once(reading: Reading) -> Iterator[Doubt]:
    """In a pivot table, a blank under a label means that label."""
    columns = _columns_to_fill(reading)
    if not columns:
        return
    names, first = [column.names[0] for column in columns], columns[0]
    options = [Option("fill", t("ask.fill_down"), {"rellenar": names}), keep(t("ask.are_blank"))]
    cells = zip(reading.rows, first.cells, strict=True)
    row = next(row for (row, _), cell in cells if not cell or is_ditto(cell))
    yield Doubt(BLANKS, names, t("ask.blanks", columns=quotes(names)), options, row, first.index, sure=True)


def _columns_to_fill(reading: Reading) -> list[Words]:
    """Those whose labels are written once, and could change the figure."""
    plan = reading.plan
    labels = list(filter(_may_hold_labels, reading.labels))
    filled = {plan.find(header) for header in plan.layout.rellenar}
    filtered = {plan.find(header) for header in (*plan.layout.filtro, *plan.layout.excluir)}
    pivots = [
        column
        for at, column in enumerate(labels)
        if column.index not in filled and _is_written_once(reading, column, labels[:at], labels[at + 1 :])
    ]

    def leads_the_rows(column: Words) -> bool:
        if not reading.numbered or column.fields or "remark" in column.roles:
            return False
        only_pivots_before = all(other in pivots for other in labels if other.index < column.index)
        return only_pivots_before and column.index < reading.amounts[0].index

    return [
        column
        for column in pivots
        if set(column.fields) - _NEVER_FILLED_DOWN or column.index in filtered or leads_the_rows(column)
    ]


def _may_hold_labels(column: Words) -> bool:
    return column.index >= 0 and (not column.figures or not _LABELS_IN_FIGURES.isdisjoint(column.fields))


def _is_written_once(reading: Reading, column: Words, left: Sequence[Words], right: Sequence[Words]) -> bool:
    """Under its label, the columns to its left do not change, and the next row never repeats it."""
    if any(map(is_ditto, column.distinct)):
        return True
    blanks = [at for at, cell in enumerate(column.cells) if not cell]
    if not blanks or not _starts_with_a_label(reading, column) or _repeats_a_label(column, left):
        return False
    groups_rows = not _GROUPING_FIELDS.isdisjoint(column.fields)
    mostly_blank = len(blanks) >= len(column.cells) / 2
    if groups_rows and mostly_blank and column.fields != ("canton_sitio",):
        return True
    heads_something = bool(right) or groups_rows or len(reading.amounts) > 1
    outer = [other for other in left if other.fields or len(other.distinct) < len(other.cells) / 2]
    return heads_something and all(_is_unchanged(outer, at) for at in blanks if at)


def _starts_with_a_label(reading: Reading, column: Words) -> bool:
    first_counted = reading.rows[0][0]
    return any(cells[column.index] for row, cells in reading.region.rows if row <= first_counted)


def _repeats_a_label(column: Words, left: Sequence[Words]) -> bool:
    pairs = enumerate(pairwise(column.cells), 1)
    return any(cell and cell == above and _is_unchanged(left, at) for at, (above, cell) in pairs)


def _is_unchanged(columns: Sequence[Words], at: int) -> bool:
    """Whether each is blank in that row, or as in the row above."""
    return all(column.cells[at] in ("", column.cells[at - 1]) for column in columns)
