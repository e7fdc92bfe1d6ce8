"""Makes questions of doubts. One that several tables share is asked once."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ...core.findings import DataError, Finding, finding
from ...core.grouping import grouped
from ...core.questions import Choice, Edit, Edits, Question
from ...core.text import Text, join, t
from ..checks.overlap import Overlap
from ..layout.drafts import Entry, Patch, patched
from ..layout.regions import Region
from ..layout.shapes import headers_of, shape_of
from ..parsing.numbers import read_numbers
from .doubts import Doubt, Option
from .reading import Reading
from .sentence import Scope, total_of
from .study import Study, answered

APART = "aparte"  # in `revisado`: the subjects on which a table is asked by itself
_MOST_WITH_EFFECTS = 8  # questions, and choices of each: an effect costs a reading of the table
_MOST_FILES = 4


@dataclass(frozen=True, eq=False)
class Asked:
    question: Question
    edits: Edits
    warning: Finding


def question_id(*parts: object) -> str:
    return hashlib.sha256("\0".join(map(str, parts)).encode(errors="replace")).hexdigest()[:8]


def asked(
    question: Question,
    edits: Edits,
    code: str,
    index: int | None = None,
    prominent: bool = False,
) -> Asked:
    message = t("ask.open", question=question.text)
    warning = Finding(
        "warning",
        code,
        message,
        question.file,
        question.sheet,
        question.row,
        question.column,
        index,
        prominent=prominent,
    )
    return Asked(question, edits, warning)


def identified(entry: Entry, region: Region, file: str) -> Entry:
    """With what tells the table again, in this file and in later ones."""
    where = {"ruta": file} | ({"hoja": region.sheet.name} if region.sheet.name else {})
    rest = {key: value for key, value in entry.items() if key not in ("ruta", "hoja", "encabezados", "forma")}
    return where | rest | {"encabezados": headers_of(region), "forma": shape_of(region.sheet)}


def edits_of(reading: Reading, patch: Patch) -> list[Edit]:
    """An entry that a person wrote for this table alone is changed where it stands."""
    entry = patched(reading.entry, patch)
    if reading.stored and not reading.stored.encabezados:
        return [Edit(reading.stored, entry)]
    siblings = (Edit(None, identified(other, reading.region, reading.file)) for other in reading.siblings)
    return [Edit(reading.stored, identified(entry, reading.region, reading.file)), *siblings]


def typed_value(option: Option, text: str | None) -> Any:
    if option.asks is None:
        return None
    if not (text or "").strip():
        raise DataError(finding("error", "ask.needs_value", what=option.asks))
    if not option.takes_number:
        return (text or "").strip()
    value = read_numbers([(text or "").strip()])[0].value
    if value is None or value <= 0:
        raise DataError(finding("error", "ask.needs_number", value=(text or "")[:60]))
    return int(value) if value.is_integer() else value


def questions_of(studies: Sequence[Study], scope: Scope, with_effects: bool) -> Iterator[Asked]:
    pairs = [(x.reading, doubt) for x in studies for doubt in x.doubts]
    for number, alike in enumerate(grouped(pairs, _likeness)):
        yield _question(alike, scope, with_effects and number < _MOST_WITH_EFFECTS)


def _likeness(pair: tuple[Reading, Doubt]) -> object:
    reading, doubt = pair
    key = (
        reading.plan.schema.name,
        doubt.subject,
        *doubt.words,
        *(option.text for option in doubt.options if option.id != "keep"),
    )
    return (id(reading), *key) if reading.has_seen(APART, doubt.subject or "valores") else key


def _question(alike: Sequence[tuple[Reading, Doubt]], scope: Scope, with_effects: bool) -> Asked:
    reading, doubt = alike[0]

    def editing(at: int) -> Callable[[str | None], list[Edit]]:
        def edits(text: str | None) -> list[Edit]:
            typed = typed_value(doubt.options[at], text)
            patches = [(one, answered(own, _like(own, doubt.options[at]), typed)) for one, own in alike]
            if typed is not None or reading.region.whole:
                reading.with_patch(patches[0][1])  # raises `DataError` if the table cannot be read so
            return [edit for one, patch in patches for edit in edits_of(one, patch)]

        return edits

    shows = with_effects and len(alike) == 1 and reading.region.whole
    effects = _effects(reading, doubt, scope) if shows else {}
    choices = [Choice(x.id, join([x.text, effects.get(x.id, "")], " "), x.asks) for x in doubt.options]
    edits = {option.id: editing(at) for at, option in enumerate(doubt.options)}
    if len(alike) > 1:
        choices.append(Choice("each", t("ask.each_table")))
        apart = {"revisado": {APART: [doubt.subject or "valores"]}}
        edits["each"] = lambda _: [edit for one, _ in alike for edit in edits_of(one, apart)]
    text = join([doubt.text, also_in([one.table.name for one, _ in alike[1:]])], " ")
    index = doubt.column if doubt.column is not None and doubt.column >= 0 else None
    identity = question_id(
        reading.file,
        reading.table.sheet,
        reading.region.number,
        reading.entry.get("fuente"),
        reading.entry.get("filtro"),
        doubt.subject,
        *doubt.words,
        *(x.id for x in doubt.options),
    )
    row = doubt.row or (reading.plan.header_row if index is not None else None)
    if not row and reading.region.sheet.kind == "prose":  # so that the page shows its own sentence
        row = reading.region.rows[0][0]
    question = Question(
        identity,
        reading.file,
        reading.table.sheet,
        row,
        None if index is None else reading.plan.title(index),
        text,
        tuple(choices),
    )
    return asked(
        question,
        edits,
        "ask.secret" if doubt.withholds else "ask.table",
        index,
        prominent=not doubt.withholds,
    )


def _like(doubt: Doubt, option: Option) -> Option:
    return next(own for own in doubt.options if own.id == option.id)


def also_in(names: Sequence[Text]) -> Text | str:
    distinct = list(dict.fromkeys(names))
    listed = join([*distinct[:_MOST_FILES], "…" if len(distinct) > _MOST_FILES else ""], "; ")
    return t("ask.also_in", count=len(names), tables=listed) if names else ""


def _effects(reading: Reading, doubt: Doubt, scope: Scope) -> dict[str, Text]:
    """The table's total under each choice, where they differ."""
    totals = {}
    for option in (
        x for x in doubt.options[:_MOST_WITH_EFFECTS] if not callable(x.patch) and not x.patch.get("omitir")
    ):
        with suppress(DataError):
            totals[option.id] = total_of(
                scope.selected(reading.with_patch(answered(doubt, option)).table), scope.year
            )
    differ = len(set(totals.values())) > 1
    return {name: t("ask.effect", total=total) for name, total in totals.items()} if differ else {}


def overlap_questions(overlaps: Sequence[Overlap], readings: Mapping[int, Reading]) -> Iterator[Asked]:
    """For one source. `readings` is by the `id` of each table. A copy is no question: it is an error."""
    pairs = [(readings[id(x.earlier.table)], readings[id(x.later.table)]) for x in overlaps]
    pairs = [pair for pair in pairs if not all(one.table.entry.se_suma for one in pair)]
    if not pairs:
        return
    every = list(dict.fromkeys(one for pair in pairs for one in pair))
    earlier, later = pairs[0]
    years = {item.year for x in overlaps if x.later.table is later.table for item in x.items}
    options = {
        "add": (t("ask.add_tables"), [edit for one in every for edit in edits_of(one, {"se_suma": True})]),
        "earlier": (t("ask.only_table", table=_table_name(earlier)), _without(later, years)),
        "later": (t("ask.only_table", table=_table_name(later)), _without(earlier, years)),
    }
    text = join(
        [t("ask.overlap", other=_table_name(earlier)), also_in([one.table.name for one in every[2:]])], " "
    )
    choices = tuple(Choice(name, words) for name, (words, _) in options.items())
    identity = question_id(
        "overlap", *(x for one in pairs[0] for x in (one.file, one.table.sheet, one.region.number))
    )
    question = Question(identity, later.file, later.table.sheet, None, None, text, choices)
    yield asked(
        question, {name: lambda _, own=edits: own for name, (_, edits) in options.items()}, "ask.table"
    )


def _without(reading: Reading, years: set[int]) -> list[Edit]:
    """A table that has other years too goes on giving those."""
    own = {piece.values.get("anio", reading.owner.year) for piece in reading.counted}
    return edits_of(reading, {"omitir": True} if own <= years else {"sin_anios": sorted(years)})


def _table_name(reading: Reading) -> Text:
    return join(
        [
            reading.table.name,
            t("reading.table", number=reading.region.number) if reading.region.number > 1 else "",
        ]
    )
