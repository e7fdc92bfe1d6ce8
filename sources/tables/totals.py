"""Leaves a file's own totals out, and uses them to check its sums."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.findings import finding
from ...core.geography.places import COUNTRY
from ..layout.plan import Measure, Plan
from ..parsing.values import Unreadable, says_total
from .body import Mark
from .columns import Columns
from .table import Disagreement, Piece, rows_of

_MOST_ROWS_ONE_BY_ONE = 2000
# The highest mark that counts as data, and the marks that are settled against it.
_ROUNDS = (
    (Mark.DATA, (Mark.UNNAMED, Mark.MAYBE_TOTAL)),
    (Mark.MAYBE_TOTAL, (Mark.LABELLED_TOTAL, Mark.TOTAL)),
)


def agree(stated: Any, added: Any) -> Any:
    """Equal but for the rounding of the parts."""
    slack = np.maximum(1e-5 * np.abs(stated), np.minimum(0.002 * np.abs(stated), 6))
    return np.abs(stated - added) <= slack + 1e-9


def settle_totals(
    pieces: Sequence[Piece], rows: NDArray[np.int32], columns: Columns, plan: Plan
) -> tuple[list[Piece], list[Disagreement]]:
    """Every piece that may be a total becomes one, or data. A doubtful one that stays data keeps its mark."""
    pieces = [_suspected(piece) for piece in pieces]
    if not any(Mark.DATA < piece.mark <= Mark.TOTAL for piece in pieces):
        return pieces, list(_total_columns(pieces, rows, columns, plan))
    settled: list[Piece] = []
    disagreements: list[Disagreement] = []
    for measure in plan.measures:
        own = [piece for piece in pieces if piece.measure is measure]
        given = [piece.mark for piece in own]
        # The doubtful rows go first: those that prove to be data are parts of the file's true totals.
        for data_up_to, marks in _ROUNDS:
            if not (suspects := [at for at, mark in enumerate(given) if mark in marks]):
                continue
            sums = _Sums(own, rows, columns.amounts[measure.index].values, data_up_to)
            for at in suspects:
                unnamed = own[at].mark == Mark.UNNAMED and _could_be_data(own[at], plan)
                own[at], found = _settled(own[at], sums)
                if unnamed and own[at].mark == Mark.TOTAL:
                    doubt = finding("warning", "table.unnamed_total")
                    plan.findings.append(replace(doubt, row=int(own[at].rows[0])))
                disagreements += (
                    [] if plan.layout.excluir or plan.layout.omitir_filas or plan.layout.acumulado else found
                )
        settled += own
    return settled, [*disagreements, *_total_columns(settled, rows, columns, plan)]


def bare_sums(pieces: Sequence[Piece], rows: NDArray[np.int32], filled: NDArray[np.uint8]) -> list[int]:
    """The positions of rows that leave blank what tells the rows like them apart, and are their sum."""
    found: set[int] = set()
    data = [piece for piece in pieces if piece.mark == Mark.DATA and not piece.gap and piece.amount > 0]
    for apart in (None, *{name for piece in data for name in piece.written & {"distrito", "mes"}}):
        groups: dict[Any, list[Piece]] = defaultdict(list)
        for piece in data:
            values = frozenset(item for item in piece.values.items() if item[0] != apart)
            groups[piece.measure.index, values].append(piece)
        for group in (group for group in groups.values() if sum(len(piece.rows) for piece in group) > 2):
            top = max(group, key=lambda piece: piece.extreme)
            if agree(top.extreme, sum(piece.amount for piece in group) - top.extreme):
                at = int(np.searchsorted(rows, top.rows[np.argmax(top.cells)]))
                emptiest = (filled[np.searchsorted(rows, rows_of(group))] <= filled[at]).sum() == 1
                if emptiest or [piece for piece in group if apart not in piece.written] == [top] != group:
                    found.add(at)
    return sorted(found)


def looks_like_a_sum(piece: Piece) -> bool:
    """Whether its largest cell is the sum of its others, with too many of them, or of digits, for chance."""
    digits = len(f"{piece.extreme:.15g}".replace(".", "").strip("0"))
    enough = np.count_nonzero(piece.cells) > (2 if digits > 2 else 3)
    return bool(enough and piece.extreme > 0 and agree(piece.extreme, piece.amount - piece.extreme))


def _could_be_data(piece: Piece, plan: Plan) -> bool:
    required = [
        (name,) for name, column in plan.columns.items() if column.required and column.type != "amount"
    ]
    return all(not piece.values.keys().isdisjoint(names) for names in (*required, *plan.schema.one_of))


def _suspected(piece: Piece) -> Piece:
    """A row for the whole country may be the sum of its cantons'."""
    national = piece.values.get("canton") == COUNTRY and "canton" in piece.written
    return replace(piece, mark=Mark.LABELLED_TOTAL) if national and piece.mark == Mark.DATA else piece


class _Sums:
    """The sums that a total could be of: the rows like it, or a run of rows above or below it."""

    def __init__(
        self, pieces: Sequence[Piece], rows: NDArray[np.int32], amounts: NDArray[np.float64], data_up_to: Mark
    ) -> None:
        self.rows, self.amounts = rows, amounts
        self.data = [piece for piece in pieces if piece.mark <= data_up_to and not piece.gap]
        self.by_names: dict[tuple[str, ...], dict[tuple[Any, ...], list[Piece]]] = {}
        is_data, is_total = np.zeros(len(rows), dtype=bool), np.zeros(len(rows), dtype=bool)
        for piece in pieces:
            if piece.mark <= Mark.TOTAL and not piece.gap:
                (is_total if piece.mark > data_up_to else is_data)[np.searchsorted(rows, piece.rows)] = True
        self.breaks = np.r_[0, np.flatnonzero(is_total), len(rows)]
        self.running = np.r_[0, np.cumsum(np.where(is_data, amounts, 0))]
        self.counts = np.r_[0, np.cumsum(is_data, dtype=np.int32)]

    def parts_like(self, total: Piece) -> list[Piece]:
        return self._agreeing(total, total.written) or self._agreeing(total, total.written - {"unidad"})

    def _agreeing(self, total: Piece, columns: frozenset[str]) -> list[Piece]:
        known = (name for name in columns if not isinstance(total.values[name], Unreadable))
        names = tuple(sorted(name for name in known if _narrows(total.values[name])))
        if names not in self.by_names:
            self.by_names[names] = defaultdict(list)
            for piece in self.data:
                self.by_names[names][tuple(map(piece.values.get, names))].append(piece)
        return self.by_names[names].get(tuple(map(total.values.get, names)), [])

    def runs_beside(self, at: int, fewest_rows: int) -> NDArray[np.float64]:
        position = int(np.searchsorted(self.breaks, at))
        ends = np.r_[0, self.breaks[max(0, position - 50) : position + 3], len(self.rows)]
        ends = ends[np.abs(self.counts[ends] - self.counts[at]) >= fewest_rows]
        return (self.running[ends] - self.running[at]) * np.sign(ends - at)


def _narrows(value: Any) -> bool:
    return value != COUNTRY and not (isinstance(value, str) and says_total(value))


def _settled(total: Piece, sums: _Sums) -> tuple[Piece, list[Disagreement]]:
    doubtful, parts = total.mark <= Mark.MAYBE_TOTAL, sums.parts_like(total)
    as_total = replace(total, mark=Mark.TOTAL)
    if total.gap:
        return (total if doubtful or (total.mark != Mark.TOTAL and not parts) else as_total), []
    added = sum(part.amount for part in parts)
    fewest = 2 if doubtful else 1
    enough = sum(len(part.rows) for part in parts) >= fewest
    if enough and agree(total.amount, added):
        return as_total, []
    if total.mark != Mark.TOTAL and not parts:
        return total, []
    wrong = [Disagreement(total.values, int(total.rows[0]), total.measure.index, total.amount, added)]
    if len(total.rows) <= _MOST_ROWS_ONE_BY_ONE:
        wrong = []
        for row, at in zip(total.rows.tolist(), np.searchsorted(sums.rows, total.rows).tolist(), strict=True):
            stated, runs = float(sums.amounts[at]), sums.runs_beside(at, fewest)
            if not (enough and agree(stated, added)) and not agree(stated, runs).any():
                several = len(total.rows) > 1 and not total.repeat and len(runs)
                nearest = float(runs[np.argmin(np.abs(runs - stated))]) if several else added
                wrong.append(Disagreement(total.values, row, total.measure.index, stated, nearest))
    return (total, []) if doubtful and wrong else (as_total, wrong)


def _total_columns(
    pieces: Sequence[Piece], rows: NDArray[np.int32], columns: Columns, plan: Plan
) -> Iterator[Disagreement]:
    """In a wide table, a column of totals is the sum of the columns beside it, or of them all."""
    for at in plan.totals:
        beside = _run(plan.measures, range(at - 1, -1, -1)) or _run(plan.measures, range(at + 1, 10**4))
        if len(beside) < 2 or (plan.described and len(beside) < len(plan.measures)):
            continue
        stated = columns.amounts[at].values
        added, whole = (
            np.nansum([columns.amounts[measure.index].values for measure in run], axis=0)
            for run in (beside, plan.measures)
        )
        differs = ~np.isnan(stated) & ~agree(stated, added) & ~agree(stated, whole)
        for piece in pieces if differs.any() else ():
            if piece.measure is beside[0] and piece.mark == Mark.DATA:
                positions = np.searchsorted(rows, piece.rows)
                for wrong in positions[differs[positions]][:100].tolist():
                    yield Disagreement(
                        piece.values, int(rows[wrong]), at, float(stated[wrong]), float(added[wrong])
                    )


def _run(measures: Sequence[Measure], indexes: range) -> list[Measure]:
    by_index = {measure.index: measure for measure in measures}
    return [by_index[at] for at in takewhile(by_index.__contains__, indexes)]
