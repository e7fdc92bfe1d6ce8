"""Cells whose value is not known, and what the calculation needs and the table does not give."""

from collections.abc import Iterator, Sequence
from typing import Any

from ....core.geography.places import place_name
from ....core.grouping import by_key
from ....core.names import vocabulary
from ....core.references import references
from ....core.schema import Column
from ....core.text import Text, join, t
from ...formats.sheet import ERROR_CELL, UNCALCULATED, quoted, shown
from ...layout.drafts import Patch, patched, written
from ...layout.regions import HEADING
from ...parsing.cells import is_gap
from ...parsing.numbers import Form
from ...parsing.phrases import names_in
from ...parsing.spans import span_in
from ...parsing.values import FREQUENCY, MULTIPLIER, Unreadable, is_period
from ...recognition.context import surroundings
from ...recognition.meanings import all_names_in, meant, only_name_in, word_for
from ...tables.table import Piece, rows_of
from ..doubts import Doubt, Option, for_measures, keep, quote, quotes, skip, telling_column, without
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

    values = {**({guess: _shown(column, guess)} if guess else {}), **_values(reading, column)}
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


def _values(reading: Reading, column: Column) -> dict[Any, Text | str]:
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
        for at, (value, text) in enumerate(_values(reading, column).items(), 1)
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
