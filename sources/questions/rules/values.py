"""Cells whose value is not known."""

from collections.abc import Iterator, Sequence
from typing import Any

from ....core.geography.places import place_name
from ....core.names import vocabulary
from ....core.references import references
from ....core.schema import Column
from ....core.text import Text, join, t
from ...formats.sheet import quoted, shown
from ...layout.drafts import Patch, patched, written
from ...layout.regions import HEADING
from ...parsing.numbers import Form
from ...parsing.phrases import names_in
from ...parsing.spans import span_in
from ...parsing.values import FREQUENCY, MULTIPLIER, Unreadable, is_period
from ...recognition.context import surroundings
from ...recognition.meanings import all_names_in, meant, only_name_in, word_for
from ...tables.table import Piece
from ..doubts import Doubt, Option, quote, quotes, skip, telling_column
from ..reading import Reading

_ASKED_TOGETHER = 60
_MOST_CHOICES = 20  # of a longer list, the rest are typed
_ONE_BY_ONE = "valores"


def _words_of(reading: Reading, name: str, pieces: Sequence[Piece]) -> list[str]:
    """The cells whose value is not known, as they are written."""
    at, kind = reading.plan.fields[name], reading.kind
    if name in kind.vocabularies and reading.numbered:  # free text, which the calculator reads
        named = {piece.values[name] for piece in pieces if name in piece.written}
        return sorted(
            x
            for x in named
            if not vocabulary(kind.vocabularies[name]).match(x)
            and meant(reading.plan.columns[name], x, kind, reading.owner) != x
        )
    key = "anio" if name == "fecha" else name
    odd = [
        x
        for x in pieces
        if isinstance(x.values.get(key), Unreadable)
        and (key in x.written or name == MULTIPLIER)
        and x.values[key].form != Form.AMBIGUOUS
    ]
    cells = {row: shown(own[at]) for row, own in reading.rows}
    whole = [cells[row] for piece in odd for row in piece.rows[:5000].tolist() if row in cells]
    known = set(map(quoted, whole))
    beyond = [
        text
        for x in odd
        if not reading.region.whole
        and (text := x.values[key].text.removesuffix(" ?")) not in known
        and "…" not in text
    ]
    return list(dict.fromkeys([*whole, *beyond]))


def unknown_words(reading: Reading) -> Iterator[Doubt]:
    """One question for all the words of a column that can be guessed, and one for the rest."""
    for name, at in reading.plan.fields.items():
        column = reading.plan.columns[name]
        if not (words := _words_of(reading, name, reading.counted)):
            continue
        needed = _words_of(reading, name, [piece for piece in reading.pieces if not piece.gap])
        guessed = {} if reading.has_seen(_ONE_BY_ONE, name) else _guessed(reading, column, words)
        ignored = [
            x
            for x in words
            if reading.kind.says("ignore", x)
            and not guessed.get(x)
            and not reading.has_seen(_ONE_BY_ONE, name)
            and name in reading.kind.names[:2]
        ]
        guessed = {word: value for word, value in guessed.items() if word not in ignored}
        if (guessed or ignored) and (reading.numbered or needed):
            yield _guesses(reading, column, at, guessed, ignored)
        elif needed:
            yield _unknown(reading, column, at, needed)


def _guessed(reading: Reading, column: Column, words: Sequence[str]) -> dict[str, Any]:
    """A column that gives several of the source's need not give the optional ones in every row."""
    plan = reading.plan
    shared = sum(at == plan.fields[column.name] for at in plan.fields.values()) > 1
    optional = (
        column.type == "name"
        and not column.required
        and not any(column.name in names for names in plan.schema.one_of)
    )
    blank = (
        reading.numbered and (optional or (column.name in plan.fixed and shared)) and column.name != FREQUENCY
    )
    found = {word: meant(column, word, reading.kind, reading.owner) for word in words if word}
    if column.name in reading.kind.ask and (sender := _senders_own(reading, column)):
        unsaid = [x for x in found if not all_names_in(x, reading.kind, column.name, weak=False)]
        found |= {x: sender for x in unsaid if found[x] != word_for(reading.kind, column.name, "road")}
    if "dump" in (
        names_in(" ".join(x.text for x in reading.lines), "waste_treatment", weak=False)[:1]
        if column.name == "tratamiento"
        else ()
    ):
        found = {
            word: "Vertedero"
            if not all_names_in(word, reading.kind, column.name, weak=False) and value == "Relleno sanitario"
            else value
            for word, value in found.items()
        }
    return {word: value or "" for word, value in found.items() if value is not None or blank}


def _senders_own(reading: Reading, column: Column) -> str | None:
    """A hospital's boiler is institutional, though a boiler alone suggests a factory."""
    letterhead = [*reading.region.letterhead, *(text for _, text in reading.region.titles[::-1][:2])]
    use = only_name_in(letterhead, reading.kind, column.name) if column.name == "uso" else None
    return (
        word_for(reading.kind, column.name, use)
        if use in ("institutional", "commercial", "industrial")
        else None
    )


def _leaving_out(reading: Reading, at: int, words: Sequence[str]) -> Patch | None:
    """A column that is made of others has no header to name, so one of its parts does."""
    if at not in reading.plan.made or reading.plan.made[at].parts == (-1,):
        return {"excluir": {HEADING if at in reading.plan.made else reading.region.name_of(at): list(words)}}
    found = telling_column(reading, [row for row, cells in reading.rows if shown(cells[at]) in words])
    return {"excluir": {found[0].names[0]: found[1]}} if found else None


def _where(reading: Reading, at: int, words: Sequence[str]) -> tuple[int | None, int | None]:
    row = next((row for row, cells in reading.rows if shown(cells[at]) in words), None)
    return row, None if at in reading.plan.made else at


def _guesses(
    reading: Reading, column: Column, at: int, guessed: dict[str, Any], ignored: Sequence[str]
) -> Doubt:
    pairs = [
        t("ask.is", word=quote(word), value=_shown(column, value))
        for word, value in guessed.items()
        if value != ""
    ]
    pairs += [t("ask.is_left_out", words=quotes(ignored))] if ignored else []
    patch = patched(
        {"valores": {column.name: guessed}} if guessed else {},
        (_leaving_out(reading, at, ignored) or {}) if ignored else {},
    )
    words = [*guessed, *ignored]
    options = [
        Option("yes", t("ask.read_so", pairs=join(pairs[:_ASKED_TOGETHER], "; ")), patch),
        Option(
            "apart",
            t("ask.one_by_one", column=quote(reading.plan.title(at))),
            {"revisado": {_ONE_BY_ONE: [column.name]}},
        ),
    ]
    for number, name in enumerate(
        _suggested(reading, column)[:2] if column.name in reading.kind.ask and column.required else (), 1
    ):
        value = word_for(reading.kind, column.name, name)
        text = t("ask.all_are", label=column.label, value=_shown(column, value))
        options += (
            [
                Option(
                    f"all{number}",
                    text,
                    {
                        "valores": {
                            column.name: dict.fromkeys(
                                _words_of(reading, column.name, reading.counted), value
                            )
                        }
                    },
                )
            ]
            if set(guessed.values()) != {value}
            else []
        )
    if leave := _leaving_out(reading, at, words):
        options.append(Option("ignore", t("ask.ignore_rows"), leave))
    text = t("ask.own_words", column=quote(reading.plan.title(at)), label=column.label, words=quotes(words))
    return Doubt("", words, text, options, *_where(reading, at, words), sure=True, blocks=True)


def _shown(column: Column, value: Any) -> Text | str:
    names = vocabulary(column.vocabulary) if column.vocabulary else None
    return names.label(found) if names and (found := names.match(str(value))) else str(value)


def _unknown(reading: Reading, column: Column, at: int, words: Sequence[str]) -> Doubt:
    asked = list(words[: 1 if reading.has_seen(_ONE_BY_ONE, column.name) else _ASKED_TOGETHER])
    guess = meant(column, asked[0], reading.kind, reading.owner)

    def giving(value: Any) -> Patch:
        return {"valores": {column.name: dict.fromkeys(asked, value)}}

    values = {**({guess: _shown(column, guess)} if guess else {}), **values_for(reading, column)}
    options = [
        Option(f"is{number}", join([text]), giving(value))
        for number, (value, text) in enumerate(values.items(), 1)
    ]
    seasons = {
        word: span.years
        for word in asked
        if is_period(column) and (span := span_in(word)) and len(span.years) == 2
    }
    if len(seasons) == len(asked):
        ends = (("first", t("ask.first_year"), 0), ("last", t("ask.last_year"), 1))
        every = {
            word: span.years
            for word in _words_of(reading, column.name, reading.counted)
            if (span := span_in(word)) and span.years
        }
        options = [
            Option(name, text, {"valores": {column.name: {x: years[-end] for x, years in every.items()}}})
            for name, text, end in ends
        ]
        guess = True
    if leave := _leaving_out(reading, at, asked):
        options.insert(
            1
            if guess
            or column.name in reading.kind.ask
            or (column.type == "canton" and len(reading.names_of(column.name)) < 3 + len(words))
            else 0,
            Option("ignore", t("ask.ignore_rows"), leave),
        )
    options += (
        [
            Option(
                "apart",
                t("ask.one_by_one", column=quote(reading.plan.title(at))),
                {"revisado": {_ONE_BY_ONE: [column.name]}},
            )
        ]
        if len(asked) > 1
        else []
    )
    options.append(Option("other", t("ask.other_value"), giving, column.label, column.type == "number"))
    text = t(
        "ask.unknown_words", column=quote(reading.plan.title(at)), label=column.label, words=quotes(asked)
    )
    return Doubt("", asked, text, [*options, skip()], *_where(reading, at, asked), blocks=True)


def _suggested(reading: Reading, column: Column) -> list[str]:
    """The names that anything around the table speaks of, the surest first."""
    lines = [
        *(x.header.text for x in reading.amounts),
        *surroundings(reading.region, reading.file),
        *(x.text for x in reading.region.headers),
    ]
    lines += [word for x in reading.unread for word in x.distinct[:3]]
    if column.name not in reading.kind.names:
        return []
    near, far = lines[: len(reading.amounts) + 1], lines[len(reading.amounts) + 1 :]
    found = [
        name
        for part in (near, far)
        for weak in (False, True)
        for line in part
        for name in all_names_in(line, reading.kind, column.name, weak)
    ]
    return list(dict.fromkeys(found))


def values_for(reading: Reading, column: Column) -> dict[Any, Text | str]:
    """What a column could be given, the likeliest first, each as an entry writes it."""
    kind, owner = reading.kind, reading.owner
    if column.type == "canton":
        own = owner.territory or place_name(owner.canton or "")
        return {owner.territory or written(column, owner.canton): own, "fuera": t("ask.outside")}
    if is_period(column):
        return {owner.year: str(owner.year)} if column.name != "mes" else {"anual": t("ask.whole_year")}
    if column.type == "unit":
        return {unit: vocabulary("unit").label(unit) for unit in kind.units}
    if column.type == "reference":
        return {ref: join([ref, entry.detail], ": ") for ref, entry in references().items()}
    if column.type == "flag":
        return {"sí": t("ask.yes"), "no": t("ask.no")}
    if column.name == MULTIPLIER:
        return {1: t("ask.keep")}
    if not (names := kind.vocabulary_of(column.name)):
        return {}
    used = [x for x in reading.names_of(column.name) if isinstance(x, str)]
    listed = [x for x, entry in vocabulary(names).entries.items() if x != "total" and not entry.get("skip")]
    used += ["monthly"] if names == "count_basis" and reading.names_of("mes") else []
    likely = dict.fromkeys(
        [
            *(_suggested(reading, column) if names != "count_basis" else ()),
            *sorted(used),
            *kind.usual.get(column.name, ()),
            *listed,
        ]
    )
    return {
        word_for(kind, column.name, x): vocabulary(names).label(x)
        for x in list(likely)[:_MOST_CHOICES]
        if x in listed
    }
