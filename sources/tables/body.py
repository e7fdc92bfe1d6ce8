"""Streams the rows under a header, and keeps only what the plan needs of them."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...core.names import fold, match_key
from ..formats.sheet import Block, Sheet, bytes_of, has_letters, lengths_of, mask_of, pc, shown
from ..layout.plan import Plan
from ..layout.tidy import filter_key
from ..parsing.numbers import Form, Forms, Values, scan_numbers
from ..parsing.values import DATE, is_only_total, is_period, says_total, words
from .fingerprints import fingerprints

_MOST_NOTES = 1000
_MOST_LABELS = 4000
_MOST_SECRETS = 20_000
_TIME_OF_DAY = r"^(.{6,}?)[ T]\d{1,2}:\d\d.*$|^\x{e000}(\d{5})\.\d+$"
Distinct = tuple[NDArray[np.integer], pa.Array]  # for each row, the position of its text among the distinct


class Mark(IntEnum):
    """What a row is. As with `Form`, compare a whole column with a member's `value`."""

    DATA = 0
    UNNAMED = 1  # figures with no label: a total only if it is the sum
    MAYBE_TOTAL = 2  # "Total Petróleo": likewise
    LABELLED_TOTAL = 3  # "TOTAL NACIONAL" in a column of free words: a total if it has any parts
    TOTAL = 4
    TOO_LONG = 5  # more cells than the header
    NOTE = 6
    HEADER = 7
    FILTERED = 8


@dataclass
class Figures:
    """A column of amounts, block by block."""

    values: list[Values] = field(default_factory=list)
    forms: list[Forms] = field(default_factory=list)
    doubtful: list[pa.Array] = field(default_factory=list)  # the text of each cell that `in_doubt` picks


def in_doubt(forms: Forms, stated_decimal: str | None) -> NDArray[np.bool_]:
    """The cells that a message may have to quote."""
    against = {",": Form.POINT, ".": Form.COMMA}.get(stated_decimal or "", Form.TEXT)
    return (
        ((forms > Form.COMMA.value) & (forms < Form.NUMBER.value))
        | (forms > Form.BLANK.value)
        | (forms == against.value)
    )


@dataclass
class Body:
    """Each list has one item a block."""

    rows: list[NDArray[np.int32]] = field(default_factory=list)
    marks: list[NDArray[np.int8]] = field(default_factory=list)
    filled: list[NDArray[np.uint8]] = field(default_factory=list)  # cells with a value
    hashes: list[NDArray[np.uint64]] = field(default_factory=list)
    fields: dict[str, list[Distinct]] = field(default_factory=dict)
    figures: dict[int, Figures] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)  # the words of short rows with no amount
    labels: dict[int, set[str]] = field(default_factory=dict)  # the distinct cells of unread columns
    crowded: set[int] = field(default_factory=set)  # those with too many, which keep only the telling ones
    secret: set[str] = field(default_factory=set)  # the labels of confidential rows


def read_body(sheet: Sheet, plan: Plan, out: Mapping[int, str]) -> Body:
    """`out` has the rows that are known to be a `total`, a `note` or `filtered` out."""
    body = Body(
        fields={name: [] for name in plan.fields},
        figures={at: Figures() for at in (*(measure.index for measure in plan.measures), *plan.totals)},
        labels={at: set() for at in plan.strangers()},
    )
    if DATE in plan.fields:
        body.labels[plan.fields[DATE]] = set()
    for scan in _on_two_cores(partial(_scan, sheet=sheet, plan=plan, out=out), _under_header(sheet, plan)):
        body.rows.append(scan.block.rows.astype(np.int32))
        body.filled.append(scan.filled)
        body.marks.append(scan.marks)
        body.hashes.append(scan.hashes)
        for name, distinct in scan.fields.items():
            body.fields[name].append(distinct)
        for at, (values, forms, doubtful) in scan.figures.items():
            body.figures[at].values.append(values)
            body.figures[at].forms.append(forms)
            body.figures[at].doubtful.append(doubtful)
        _keep_words(body, scan.block, plan)
    return body


class _Scan(NamedTuple):
    """One block's share of a `Body`."""

    block: Block
    filled: NDArray[np.uint8]
    marks: NDArray[np.int8]
    hashes: NDArray[np.uint64]
    fields: dict[str, Distinct]
    figures: dict[int, tuple[Values, Forms, pa.Array]]


def _under_header(sheet: Sheet, plan: Plan) -> Iterator[Block]:
    blocks = (block.where(block.rows > plan.header_row) for block in sheet.blocks())
    return (block for block in blocks if len(block.rows))


def _on_two_cores(scan: Callable[[Block], _Scan], blocks: Iterator[Block]) -> Iterator[_Scan]:
    """In order. Arrow and NumPy release the interpreter, so blocks are scanned while the next is parsed."""
    yield from map(scan, islice(blocks, 1))  # most tables have no more
    with ThreadPoolExecutor(1) as pool:
        waiting: deque[Future[_Scan]] = deque()
        for block in blocks:
            waiting.append(pool.submit(scan, block))
            if len(waiting) > 1:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def _scan(block: Block, sheet: Sheet, plan: Plan, out: Mapping[int, str]) -> _Scan:
    filled = np.zeros(len(block.rows), dtype=np.uint16)
    for column in block.columns:
        filled += lengths_of(column) > 0
    block = _unmerged(block, sheet, plan)
    hashed = [plan.find(header) or 0 for header in plan.layout.unicas] or range(len(block.columns))
    cells = (block.coded(at) if at in plan.fields.values() else block.column(at) for at in hashed)
    hashes, fields, figures = fingerprints(cells, len(block.rows)), {}, {}
    for name, at in plan.fields.items():
        coded = block.coded(at)
        if is_period(plan.columns[name]) and len(coded.dictionary) > 400:
            coded = pc.dictionary_encode(pc.replace_substring_regex(block.column(at), _TIME_OF_DAY, r"\1\2"))
        fields[name] = _narrow(coded)
    for at in {*(measure.index for measure in plan.measures), *plan.totals}:
        values, forms = scan_numbers(block.column(at))
        figures[at] = values, forms, block.column(at).filter(pa.array(in_doubt(forms, plan.layout.decimal)))
    marks = _marks(block, sheet, plan, out)
    return _Scan(block, np.minimum(filled, 255).astype(np.uint8), marks, hashes, fields, figures)


def _narrow(cells: pa.DictionaryArray) -> Distinct:
    """One byte a row, for most columns."""
    return cells.indices.to_numpy().astype(np.min_scalar_type(len(cells.dictionary))), cells.dictionary


def _keep_words(body: Body, block: Block, plan: Plan) -> None:
    short = (body.filled[-1] <= 2) & (body.figures[plan.measures[0].index].forms[-1] > Form.NUMBER.value)
    if short.any() and len(body.notes) < _MOST_NOTES:
        short[np.flatnonzero(short)[_MOST_NOTES:]] = False
        body.notes |= {row: " ".join(filter(None, cells)) for row, cells in block.where(short).records()}
    kept = pa.array(body.marks[-1] < Mark.LABELLED_TOTAL.value)
    secret = _confidential(block, plan) if plan.gives("confidencial") else None
    for at, seen in body.labels.items():
        cells = block.column(at)
        if secret is not None and len(body.secret) < _MOST_SECRETS:
            body.secret.update(pc.unique(cells.filter(secret)).to_pylist())
        if at not in body.crowded:
            distinct = pc.unique(cells.filter(kept))
            if len(seen) + len(distinct) <= _MOST_LABELS:
                seen.update(distinct.to_pylist())
                continue
            body.crowded.add(at)
        has_room = len(seen) < 2 * _MOST_LABELS
        if has_room and has_letters(cells) and _has_any(bytes_of(cells).lower(), words("telling")):
            telling = pc.match_substring_regex(cells, f"(?i){'|'.join(words('telling'))}")
            seen.update(pc.unique(cells.filter(pc.and_(kept, telling))).to_pylist())


def _confidential(block: Block, plan: Plan) -> pa.Array:
    renamed = {match_key(old): str(new) for old, new in plan.layout.valores.get("confidencial", {}).items()}
    cells = block.column(plan.fields.get("confidencial", len(block.columns)))
    unmarked = "sí" if plan.fixed.get("confidencial") else ""
    return pa.array(
        _by_distinct(cells, lambda x: fold(renamed.get(match_key(x), x) or unmarked) in words("yes"))
    )


def _unmerged(block: Block, sheet: Sheet, plan: Plan) -> Block:
    """A label that is merged down its rows belongs to each of them. A merged amount still counts once."""
    amounts = {measure.index for measure in plan.measures} | set(plan.totals)
    amounts |= {at for name, at in plan.fields.items() if plan.columns[name].additive}
    columns = list(block.columns)
    spans = [span for span in sheet.merged if plan.header_row < span[0] < span[1] and span[2] < len(columns)]
    for at in {span[2] for span in spans} - amounts:
        origin = np.arange(len(block.rows))
        for first, last, _, _ in (span for span in spans if span[2] == at):
            start, end = np.searchsorted(block.rows, [first, last + 1])
            if start < end and block.rows[start] == first:
                origin[start:end] = start
        columns[at] = columns[at].take(origin)
    return Block(block.rows, columns, block.lengths) if spans else block


def _marks(block: Block, sheet: Sheet, plan: Plan, out: Mapping[int, str]) -> NDArray[np.int8]:
    marks = np.zeros(len(block.rows), dtype=np.int8)
    for mark, chosen in (
        *_total_labels(block, plan),
        *(
            (Mark[kind.upper()], np.isin(block.rows, [x for x in out if out[x] == kind]))
            for kind in set(out.values())
        ),
        (Mark.TOO_LONG, _too_long(block, sheet, plan)),
        (Mark.HEADER, _repeats_header(block, plan)),
        *((Mark.FILTERED, rows) for rows in _filtered(block, plan)),
    ):
        marks[chosen] = np.maximum(marks[chosen], mark.value)
    return marks


def _by_distinct(cells: pa.Array, test: Callable[[str], Any]) -> NDArray[np.bool_]:
    coded = pc.dictionary_encode(cells)
    return np.array([test(text) for text in coded.dictionary.to_pylist()], dtype=bool)[
        coded.indices.to_numpy()
    ]


def _total_labels(block: Block, plan: Plan) -> Iterator[tuple[Mark, NDArray[np.bool_]]]:
    free = [at for name, at in plan.fields.items() if plan.columns[name].type in ("text", "district")]
    chosen_by_user = {plan.find(header) for header in plan.layout.filtro}
    for at in {*plan.strangers(), *free} - chosen_by_user - plan.made.keys():
        if not has_letters(block.column(at)):
            continue
        text = bytes_of(block.column(at)).lower()
        if _has_any(text, ("total", "sum")):
            suspects = pc.match_substring_regex(block.column(at), r"(?i)total|^sum")
            rows = np.array(mask_of(suspects))
            cells, only = block.column(at).filter(suspects), rows.copy()
            only[rows] = _by_distinct(cells, is_only_total)
            yield Mark.LABELLED_TOTAL, only
            if at != plan.fields.get("referencia"):
                rows[rows.copy()] = _by_distinct(cells, says_total)
                yield Mark.MAYBE_TOTAL, rows
        if _has_any(text, words("all_of")):
            rows = mask_of(
                pc.match_substring_regex(block.column(at), rf"(?i)^({'|'.join(words('all_of'))})\b")
            )
            if rows.mean() < 0.5:  # "Todas las empresas", among the companies
                yield Mark.UNNAMED, rows


def _has_any(text: bytes, wanted: Iterable[str]) -> bool:
    """One letter is looked for many times faster than a word, and a column of codes has few."""
    return any(word[:1] in text and word in text for word in map(str.encode, wanted))


def _too_long(block: Block, sheet: Sheet, plan: Plan) -> NDArray[np.bool_]:
    """Rows that a separator inside a value has shifted, as `12,5` does between commas."""
    width = sheet.head_lengths.get(plan.header_row, 0)
    shifted = np.zeros(len(block.rows), dtype=bool)
    if sheet.separator is None:
        return shifted
    for column in block.columns[width:]:
        shifted |= lengths_of(column) > 0
    if sheet.separator == "," and not plan.made and (longer := block.lengths > width).any():
        for measure in plan.measures:
            shifted |= longer & mask_of(pc.ascii_is_decimal(block.column(measure.index + 1)))
    return shifted


def _repeats_header(block: Block, plan: Plan) -> NDArray[np.bool_]:
    same = np.ones(len(block.rows), dtype=bool)
    for at in (*plan.fields.values(), *(measure.index for measure in plan.measures)):
        header = plan.headers[at]
        names = pa.array([header.lower, header.upper or header.lower])
        if at in plan.fields.values() and not mask_of(pc.is_in(block.coded(at).dictionary, names)).any():
            return np.zeros_like(same)
        same &= mask_of(pc.is_in(block.column(at), names))
        if not same.any():
            break
    return same


def _filtered(block: Block, plan: Plan) -> Iterator[NDArray[np.bool_]]:
    for rules, keep in ((plan.layout.filtro, True), (plan.layout.excluir, False)):
        for header, values in rules.items():
            keys = {filter_key(str(value)) for value in values}
            cells = block.column(plan.find(header) or 0)
            yield _by_distinct(cells, lambda text, keys=keys: filter_key(shown(text)) in keys) != keep
