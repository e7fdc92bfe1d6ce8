"""Applies what an entry says of a table's rows: labels filled down, rows left out, columns made of others.

Cells keep their rows and columns, so the trace still points into the user's own file.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from ...core.names import match_key
from ...core.settings.files import row_ranges
from ..formats.sheet import Block, Record, Sheet, blocks_of, shown
from ..parsing.cells import is_ditto, is_quantity, split_unit
from ..parsing.periods import Period, read_period, read_year_part
from ..parsing.phrases import role_words, roles_of, tokens_of
from ..parsing.values import PERIOD_COLUMNS
from .columns import Profile, is_heading, kind_of_row, sums_up
from .plan import Plan
from .plan_columns import HEADING_PART
from .regions import Region

_LEAST_DISTINCT_TICKETS = 0.6  # of the rows
_SHORTEST_CITED_NUMBER = 3  # digits
_SHORTEST_SERIES = 3  # rows


def filter_key(text: str) -> str:
    """A code is the same with or without its leading zeros."""
    return (text.lstrip("0") or "0") if text.isdigit() else match_key(text)


def needs_all_rows(plan: Plan) -> bool:
    """Whether its entry asks for something that the first rows of a long table cannot give."""
    by_heading = any(HEADING_PART in made.parts for made in plan.made.values())
    compares_rows = not {"struck", "hidden"}.issuperset(plan.layout.omitir_filas)
    return by_heading or compares_rows or plan.layout.acumulado


def tidied(region: Region, plan: Plan) -> tuple[Sheet, dict[int, str]]:
    """The sheet as the plan wants it, and the rows that are a `total`, a `note` or `filtered` out."""
    layout, sheet = plan.layout, region.sheet
    cut = bool(layout.tabla) and region.whole
    out = _named_rows(region, plan) if cut else {}
    if layout.omitir_filas or layout.acumulado:
        out |= dict.fromkeys(_left_out(region, plan, out), "filtered")
    if not (cut or plan.made or layout.rellenar or layout.sin_cifra):
        return sheet, out

    def blocks() -> Iterator[Block]:
        body = (block.where(block.rows > plan.header_row) for block in sheet.blocks())
        below = (record for block in body for record in block.records())
        return blocks_of(tidy_rows(region.rows if cut else below, region, plan))

    width = len(plan.headers) if plan.made or cut else sheet.head_lengths.get(plan.header_row, 0)
    headed = [at for at, header in enumerate(plan.headers) if header.text]
    lengths = {**sheet.head_lengths, plan.header_row: max([width, *(at + 1 for at in headed)])}
    return replace(sheet, blocks=blocks, head_lengths=lengths), out


def tidy_rows(records: Iterable[Record], region: Region, plan: Plan) -> Iterator[Record]:
    width = len(plan.headers) - len(plan.made)
    filled = sorted(at for header in plan.layout.rellenar if (at := plan.find(header)) is not None)
    no_figure = {match_key(str(word)) for word in plan.layout.sin_cifra}
    above = dict.fromkeys(filled, "")
    for row, given in records:
        cells = [*given, *[""] * (width - len(given))]
        made = [""] * len(plan.made)
        if (plan.made or filled) and _is_data(row, cells, region):
            _fill_down(cells, above)
            made = [_made(at, row, cells, region, plan) for at in plan.made]
        elif filled and is_heading(cells):
            above |= {at: cells[at] for at in filled if cells[at]}
        for measure in plan.measures:
            cells[measure.index] = _tidy_amount(cells[measure.index], no_figure, made)
        yield row, [*cells[:width], *made, *filter(None, cells[width:])]


def _is_data(row: int, cells: Sequence[str], region: Region) -> bool:
    return not (region.kinds[row] if row in region.kinds else kind_of_row(cells))


def _fill_down(cells: list[str], above: dict[int, str]) -> None:
    for at in above:
        if cells[at] and not is_ditto(cells[at]):
            above[at] = cells[at]
        cells[at] = above[at]


def _tidy_amount(cell: str, no_figure: set[str], made: Sequence[str]) -> str:
    """Without its unit, where that has gone to a column of its own."""
    if cell and match_key(cell) in no_figure and not is_quantity(cell):
        return "ND"
    split = split_unit(cell) if made else None
    return split[0] if split and split[1] in made else cell


def _made(index: int, row: int, cells: Sequence[str], region: Region, plan: Plan) -> str:
    made = plan.made[index]
    own = [
        region.outline.headings.get(row, "") if at == HEADING_PART else shown(cells[at]) for at in made.parts
    ]
    if made.kind == "unit":
        return (split_unit(own[0]) or ("", ""))[1]
    if made.kind == "secret":
        marked = [match_key(cell) in words for cell, words in zip(own, made.words, strict=False)]
        return "sí" if any(marked) else "".join(own[len(marked) :])
    return " ".join(filter(None, own))


def _named_rows(region: Region, plan: Plan) -> dict[int, str]:
    """The rows that say by their own words that they are no data."""
    named = ((row, cells, kind) for row, cells in region.rows if (kind := region.kinds[row]))
    return {
        row: "total" if kind == "total" and any(cells[measure.index] for measure in plan.measures) else "note"
        for row, cells, kind in named
    }


def kept_rows(region: Region, plan: Plan) -> list[Record]:
    """The tidied rows that the entry's filters keep."""
    rules = [
        (plan.find(header) or 0, {filter_key(str(value)) for value in values}, keep)
        for table, keep in ((plan.layout.filtro, True), (plan.layout.excluir, False))
        for header, values in table.items()
    ]
    left_out = row_ranges(plan.layout.sin_filas)
    return [
        (row, cells)
        for row, cells in tidy_rows(region.rows, region, plan)
        if not any(row in span for span in left_out)
        if all((filter_key(shown(cells[at])) in keys) == keep for at, keys, keep in rules)
        and any(is_quantity(cells[measure.index]) for measure in plan.measures)
        and not sums_up(cells)
    ]


def _left_out(region: Region, plan: Plan, named: Iterable[int]) -> Iterator[int]:
    rows = [record for record in kept_rows(region, plan) if record[0] not in named]
    for kind in (*plan.layout.omitir_filas, *(["running"] if plan.layout.acumulado else [])):
        found = set(ROW_KINDS[kind](rows, region, plan))
        rows = [record for record in rows if record[0] not in found]
        yield from found


def _parts(rows: Sequence[Record], region: Region, plan: Plan) -> list[int]:
    return [part for row, _ in rows for part in region.outline.parts.get(row, ())]


def _repeated(rows: Sequence[Record], region: Region, plan: Plan) -> Iterator[int]:
    """Rows that repeat an earlier one. With the same ticket's number, a date or a remark may differ."""
    tickets = [column.index for column in region.columns if _holds_tickets(column, len(rows))]
    named = [at for name, at in plan.fields.items() if name not in PERIOD_COLUMNS]
    telling = [*tickets[:1], *named, *(measure.index for measure in plan.measures)]
    seen: set[tuple[str, ...]] = set()
    for row, cells in rows:
        key = tuple(cells[at] for at in telling) if tickets and cells[tickets[0]] else tuple(cells)
        if key in seen:
            yield row
        seen.add(key)


def _holds_tickets(column: Profile, row_count: int) -> bool:
    few_repeat = row_count * _LEAST_DISTINCT_TICKETS < len(column.words) < row_count
    return few_repeat and "ticket" in roles_of(column.header.text)


def _superseded(rows: Sequence[Record], region: Region, plan: Plan) -> Iterator[int]:
    """The row above that is most like one that calls itself a correction."""
    named = [at for name, at in plan.fields.items() if name != "fecha"]
    for position, (_, cells) in enumerate(rows):
        if not any("correction" in roles_of(cell) for cell in cells if not is_quantity(cell)):
            continue
        alike = [
            (_likeness(cells, other), row)
            for row, other in rows[:position]
            if all(_uncorrected(cells[at]) == _uncorrected(other[at]) for at in named)
        ]
        if alike:
            yield max(alike)[1]


def _uncorrected(cell: str) -> tuple[str, ...]:
    """Its words, but for those that call it a correction."""
    marks = [hit for hit in role_words().hits(cell) if "correction" in hit.meanings]
    return tuple(word for at, word in enumerate(tokens_of(cell)) if not any(hit.covers(at) for hit in marks))


def _likeness(correction: Sequence[str], other: Sequence[str]) -> int:
    """How many of the other row's cells are the same, or end in a number that the correction cites."""
    words = (word for cell in correction for word in tokens_of(cell))
    cited = {word for word in words if word.isdigit() and len(word) >= _SHORTEST_CITED_NUMBER}
    pairs = zip(correction, other, strict=False)
    return sum(ours == theirs or not cited.isdisjoint(_uncorrected(theirs)[-1:]) for ours, theirs in pairs)


def series_of(rows: Sequence[Record], region: Region, plan: Plan) -> list[list[Record]]:
    """The rows of each activity and year, in the order of their dates."""
    dated = [at for name, at in plan.fields.items() if name in PERIOD_COLUMNS]
    labels = [at for name, at in plan.fields.items() if name not in PERIOD_COLUMNS]
    labels += [
        column.index
        for column in region.columns
        if column.index not in dated and _parts_series(column.cells, len(rows))
    ]
    labels = [at for at in labels if at not in (measure.index for measure in plan.measures)]
    series: dict[tuple[object, ...], list[tuple[tuple[int, ...], Record]]] = {}
    for row, cells in rows:
        periods = [read_period(cells[at]) or Period(*(read_year_part(cells[at]) or ())[:2]) for at in dated]
        year, month, day = (max((part[at] or 0 for part in periods), default=0) for at in range(3))
        series.setdefault((year, *(cells[at] for at in labels)), []).append(((month, day, row), (row, cells)))
    return [[record for _, record in sorted(own)] for own in series.values()]


def _parts_series(cells: Sequence[str], count: int) -> bool:
    """A column of clients or meters does, whose every value comes back. One of remarks does not."""
    filled = [cell for cell in cells if cell]
    return len(filled) >= count and len(set(filled)) <= count / _SHORTEST_SERIES


def _running(rows: Sequence[Record], region: Region, plan: Plan) -> list[int]:
    if any("mes" in measure.values or plan.headers[measure.index].year_part for measure in plan.measures):
        return []  # the plan keeps only the last of the columns
    return [row for series in series_of(rows, region, plan) for row, _ in series[:-1]]


ROW_KINDS: dict[str, Callable[[Sequence[Record], Region, Plan], Iterable[int]]] = {
    "subtotals": lambda rows, region, plan: region.outline.parts,
    "parts": _parts,
    "struck": lambda rows, region, plan: region.sheet.struck_rows,
    "hidden": lambda rows, region, plan: region.sheet.hidden_rows,
    "repeated": _repeated,
    "superseded": _superseded,
    "running": _running,
}
