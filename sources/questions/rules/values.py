"""Cells whose value is not known."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ....core.names import vocabulary
from ....core.schema import Column
from ....core.text import Text, join, t
from ...formats.sheet import quoted, shown
from ...layout.drafts import Patch, patched
from ...layout.regions import HEADING
from ...parsing.numbers import Form
from ...parsing.phrases import names_in
from ...parsing.spans import span_in
from ...parsing.values import FREQUENCY, MULTIPLIER, Unreadable, is_period
from ...recognition.meanings import all_names_in, meant, only_name_in, word_for
from ...tables.table import Piece
from ..doubts import Doubt, Option, quote, quotes, skip, telling_column
from ..reading import Reading
from .likely import suggested, typed_value, value_options, values_for

_ASKED_TOGETHER = 60
_MOST_ROWS = 5000  # of one piece
_MOST_SUGGESTED = 2
_MAIN_NAMES = 2  # the source's first columns of names, whose words can rule a row out
_NEAREST_TITLES = 2
_FEWEST_KNOWN_CANTONS = 3  # beside as many, an unknown word is likely no canton
_SENDERS_USES = ("institutional", "commercial", "industrial")
_LANDFILL, _DUMP = "Relleno sanitario", "Vertedero"  # as an entry writes them
_ONE_BY_ONE = "valores"


def unknown_words(reading: Reading) -> Iterator[Doubt]:
    """One question for all the words of a column that can be guessed, and one for the rest."""
    for name in reading.plan.fields:
        column = reading.plan.columns[name]
        words = _words_of(reading, name, reading.counted)
        if not words:
            continue
        needed = _words_of(reading, name, [piece for piece in reading.pieces if not piece.gap])
        guessed, ignored = _guessed_and_ignored(reading, column, words)
        if (guessed or ignored) and (reading.numbered or needed):
            yield _doubt_of_guesses(reading, column, guessed, ignored)
        elif needed:
            yield _doubt_of_unknown(reading, column, needed)


def _words_of(reading: Reading, name: str, pieces: Sequence[Piece]) -> list[str]:
    """The cells whose value is not known, as they are written."""
    if name in reading.kind.vocabularies and reading.numbered:
        return _unknown_free_text(reading, name, pieces)
    key = "anio" if name == "fecha" else name
    unread = [piece for piece in pieces if _is_unknown(piece, key)]
    cells = {row: shown(own[reading.plan.fields[name]]) for row, own in reading.rows}
    words = [cells[row] for piece in unread for row in piece.rows[:_MOST_ROWS].tolist() if row in cells]
    if not reading.region.whole:  # past the studied rows, only the piece has the word, and may cut it short
        known = set(map(quoted, words))
        beyond = (piece.values[key].text.removesuffix(" ?") for piece in unread)
        words += [text for text in beyond if text not in known and "…" not in text]
    return list(dict.fromkeys(words))


def _unknown_free_text(reading: Reading, name: str, pieces: Sequence[Piece]) -> list[str]:
    """The reader takes any text in such a column, and the calculator looks it up."""
    kind, column = reading.kind, reading.plan.columns[name]
    names = vocabulary(kind.vocabularies[name])
    texts = {piece.values[name] for piece in pieces if name in piece.written}
    return sorted(x for x in texts if not names.match(x) and meant(column, x, kind, reading.owner) != x)


def _is_unknown(piece: Piece, name: str) -> bool:
    """`missing.decimal_mark` asks about the ambiguous numbers."""
    value = piece.values.get(name)
    in_the_row = name in piece.written or name == MULTIPLIER
    return isinstance(value, Unreadable) and in_the_row and value.form != Form.AMBIGUOUS


def _guessed_and_ignored(
    reading: Reading, column: Column, words: Sequence[str]
) -> tuple[dict[str, Any], list[str]]:
    """The likely value of each word that has one, and the words whose rows are not of this source."""
    if reading.has_seen(_ONE_BY_ONE, column.name):
        return {}, []
    guessed = _guessed(reading, column, words)
    if column.name not in reading.kind.names[:_MAIN_NAMES]:
        return guessed, []
    ignored = [word for word in words if reading.kind.says("ignore", word) and not guessed.get(word)]
    return {word: value for word, value in guessed.items() if word not in ignored}, ignored


def _guessed(reading: Reading, column: Column, words: Sequence[str]) -> dict[str, Any]:
    kind = reading.kind
    found = {word: meant(column, word, kind, reading.owner) for word in words if word}

    def only_hinted() -> list[str]:
        return [word for word in found if not all_names_in(word, kind, column.name, weak=False)]

    if use := _senders_use(reading, column):
        found |= {word: use for word in only_hinted() if found[word] != word_for(kind, column.name, "road")}
    if column.name == "tratamiento" and _is_about_a_dump(reading):
        found |= {word: _DUMP for word in only_hinted() if found[word] == _LANDFILL}
    may_be_blank = _may_be_blank(reading, column)
    return {word: value or "" for word, value in found.items() if value is not None or may_be_blank}


def _may_be_blank(reading: Reading, column: Column) -> bool:
    """A column that gives several of the source's need not give the optional ones in every row."""
    plan = reading.plan
    if not reading.numbered or column.name == FREQUENCY:
        return False
    needed = column.required or any(column.name in names for names in plan.schema.one_of)
    shared = sum(at == plan.fields[column.name] for at in plan.fields.values()) > 1
    return (column.type == "name" and not needed) or (column.name in plan.fixed and shared)


def _senders_use(reading: Reading, column: Column) -> str | None:
    """A hospital's boiler is institutional, though a boiler alone suggests a factory."""
    if column.name != "uso" or column.name not in reading.kind.ask:
        return None
    titles = [text for _, text in reading.region.titles[::-1][:_NEAREST_TITLES]]
    use = only_name_in([*reading.region.letterhead, *titles], reading.kind, column.name)
    return word_for(reading.kind, column.name, use) if use in _SENDERS_USES else None


def _is_about_a_dump(reading: Reading) -> bool:
    around = " ".join(line.text for line in reading.lines)
    return names_in(around, "waste_treatment", weak=False)[:1] == ["dump"]


def _doubt_of_guesses(
    reading: Reading, column: Column, guessed: Mapping[str, Any], ignored: Sequence[str]
) -> Doubt:
    words = [*guessed, *ignored]
    options = [
        _as_guessed(reading, column, guessed, ignored),
        _one_by_one(reading, column),
        *_all_the_same(reading, column, guessed),
    ]
    if leave := _leaving_out(reading, column, words):
        options.append(Option("ignore", t("ask.ignore_rows"), leave))
    text = t("ask.own_words", column=_title(reading, column), label=column.label, words=quotes(words))
    return Doubt("", words, text, options, *_where(reading, column, words), sure=True, blocks=True)


def _as_guessed(
    reading: Reading, column: Column, guessed: Mapping[str, Any], ignored: Sequence[str]
) -> Option:
    further = _also_said(reading, column, guessed)

    def meaning(word: str) -> Text:
        more = (_shown(other, values[word]) for other, values in further if values[word])
        return join([_shown(column, guessed[word]), *more])

    pairs = [t("ask.is", word=quote(word), value=meaning(word)) for word in guessed if guessed[word] != ""]
    patch = {"valores": {column.name: guessed}} if guessed else {}
    header = reading.plan.title(reading.plan.fields[column.name])
    for other, values in further:
        patch = patched(patch, {"columnas": {column.name: header, other.name: header}})
        patch = patched(patch, {"valores": {other.name: values}})
    if ignored:
        pairs.append(t("ask.is_left_out", words=quotes(ignored)))
        patch = patched(patch, _leaving_out(reading, column, ignored) or {})
    return Option("yes", t("ask.read_so", pairs=join(pairs[:_ASKED_TOGETHER], "; ")), patch)


def _also_said(
    reading: Reading, column: Column, guessed: Mapping[str, Any]
) -> list[tuple[Column, dict[str, Any]]]:
    """ "Bovinos de leche" gives the herd's purpose too, which a table with no such column would lose."""
    kind, plan, at = reading.kind, reading.plan, reading.plan.fields[column.name]
    if column.name not in kind.names or not reading.region.whole:
        return []
    words = dict.fromkeys(filter(None, (shown(cells[at]) for _, cells in reading.rows if at < len(cells))))
    found = []
    for other in (plan.columns[name] for name in kind.names if not plan.gives(name)):
        if other.type == "name" and any(all_names_in(x, kind, other.name, weak=False) for x in guessed):
            said = {word: only_name_in([word], kind, other.name) for word in (*words, *guessed)}
            found.append(
                (other, {word: word_for(kind, other.name, x) if x else "" for word, x in said.items()})
            )
    return found


def _all_the_same(reading: Reading, column: Column, guessed: Mapping[str, Any]) -> Iterator[Option]:
    """Every word may mean what the table's surroundings speak of."""
    if column.name not in reading.kind.ask or not column.required:
        return
    for number, name in enumerate(suggested(reading, column)[:_MOST_SUGGESTED], 1):
        value = word_for(reading.kind, column.name, name)
        if set(guessed.values()) != {value}:
            words = _words_of(reading, column.name, reading.counted)
            text = t("ask.all_are", label=column.label, value=_shown(column, value))
            yield Option(f"all{number}", text, {"valores": {column.name: dict.fromkeys(words, value)}})


def _doubt_of_unknown(reading: Reading, column: Column, words: Sequence[str]) -> Doubt:
    asked = list(words[: 1 if reading.has_seen(_ONE_BY_ONE, column.name) else _ASKED_TOGETHER])

    def giving(value: Any) -> Patch:
        return {"valores": {column.name: dict.fromkeys(asked, value)}}

    if is_period(column) and all(map(_is_a_season, asked)):
        options, has_a_guess = _season_options(reading, column), True
    else:
        guess = meant(column, asked[0], reading.kind, reading.owner)
        guessed = {guess: _shown(column, guess)} if guess else {}
        options, has_a_guess = value_options(guessed | values_for(reading, column), giving), bool(guess)
    if leave := _leaving_out(reading, column, asked):
        rank = 1 if has_a_guess or _likely_counts(reading, column, words) else 0
        options.insert(rank, Option("ignore", t("ask.ignore_rows"), leave))
    if len(asked) > 1:
        options.append(_one_by_one(reading, column))
    options += [typed_value(column, giving), skip()]
    text = t("ask.unknown_words", column=_title(reading, column), label=column.label, words=quotes(asked))
    return Doubt("", asked, text, options, *_where(reading, column, asked), blocks=True)


def _is_a_season(word: str) -> bool:
    """It spans two years: "2023-2024"."""
    span = span_in(word)
    return span is not None and len(span.years) == 2


def _season_options(reading: Reading, column: Column) -> list[Option]:
    spans = {word: span_in(word) for word in _words_of(reading, column.name, reading.counted)}
    years = {word: span.years for word, span in spans.items() if span and span.years}

    def taking(end: int) -> Patch:
        return {"valores": {column.name: {word: spanned[end] for word, spanned in years.items()}}}

    return [Option("first", t("ask.first_year"), taking(0)), Option("last", t("ask.last_year"), taking(-1))]


def _likely_counts(reading: Reading, column: Column, words: Sequence[str]) -> bool:
    """Whether the rows with those words more likely need a value than to be left out."""
    if column.name in reading.kind.ask:
        return True
    return column.type == "canton" and len(reading.names_of(column.name)) - len(words) < _FEWEST_KNOWN_CANTONS


def _one_by_one(reading: Reading, column: Column) -> Option:
    text = t("ask.one_by_one", column=_title(reading, column))
    return Option("apart", text, {"revisado": {_ONE_BY_ONE: [column.name]}})


def _leaving_out(reading: Reading, column: Column, words: Sequence[str]) -> Patch | None:
    """A column that is made of others has no header to name, so one of its parts does."""
    at, made = reading.plan.fields[column.name], reading.plan.made
    if at not in made:
        return {"excluir": {reading.region.name_of(at): list(words)}}
    if made[at].parts == (-1,):
        return {"excluir": {HEADING: list(words)}}
    found = telling_column(reading, _rows_with(reading, at, words))
    if not found:
        return None
    part, its_words = found
    return {"excluir": {part.names[0]: its_words}}


def _where(reading: Reading, column: Column, words: Sequence[str]) -> tuple[int | None, int | None]:
    at = reading.plan.fields[column.name]
    return next(_rows_with(reading, at, words), None), None if at in reading.plan.made else at


def _rows_with(reading: Reading, at: int, words: Sequence[str]) -> Iterator[int]:
    return (row for row, cells in reading.rows if shown(cells[at]) in words)


def _title(reading: Reading, column: Column) -> Text:
    return quote(reading.plan.title(reading.plan.fields[column.name]))


def _shown(column: Column, value: Any) -> Text | str:
    if not column.vocabulary:
        return str(value)
    names = vocabulary(column.vocabulary)
    found = names.match(str(value))
    return names.label(found) if found else str(value)
