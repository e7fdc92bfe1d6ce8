"""What a rule yields, and the patches that several rules need."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...core.names import match_key
from ...core.text import Text, join, t
from ..formats.sheet import shown
from ..layout.drafts import Patch, written
from ..parsing.periods import years_in
from ..parsing.values import MULTIPLIER
from .reading import Reading, Words

_MOST_QUOTED = 6
_LONGEST_QUOTE = 160


@dataclass(frozen=True, eq=False)
class Option:
    id: str
    text: Text
    patch: Patch | Callable[[Any], Patch]  # a function takes what the person types
    asks: Text | None = None
    takes_number: bool = False


@dataclass(frozen=True, eq=False)
class Doubt:
    """Something in a table that could change its figure. It is settled once a person has seen its words."""

    subject: str  # its key in the entry's `revisado`; with none, only a change of the table settles it
    words: Sequence[str]
    text: Text
    options: Sequence[Option]  # the likeliest first
    row: int | None = None
    column: int | None = None
    sure: bool = False  # a draft takes the first option, and its sentence shows that
    blocks: bool = False  # a numbered table does not count until it is answered
    withholds: bool = False  # the first option holds until it is answered
    replaces: Sequence[str] = ()  # the codes of the warnings that say the same


def keep(text: Text | None = None) -> Option:
    return Option("keep", text or t("ask.keep"), {})


def skip() -> Option:
    return Option("skip", t("ask.skip"), {"omitir": True})


def typed_multiplier(reading: Reading, text: Text, asks: Text, per: float = 1) -> Option:
    return Option("times", text, lambda value: for_all(reading, MULTIPLIER, value / per), asks, True)


def quote(words: str) -> Text:
    words = " ".join("".join(x if x.isprintable() else " " for x in shown(words)).split())
    return t("rows.quoted", value=words if len(words) <= _LONGEST_QUOTE else f"{words[:_LONGEST_QUOTE]}…")


def quotes(words: Iterable[str]) -> Text:
    listed = list(words)
    return join([*map(quote, listed[:_MOST_QUOTED]), "…" if len(listed) > _MOST_QUOTED else ""])


def title_of(column: Words) -> Text:
    return t("ask.headings") if column.index < 0 else t("ask.column", column=quote(column.names[0]))


def first_row(reading: Reading, column: Words, words: Iterable[str]) -> int | None:
    wanted = set(words)
    return next(
        (row for (row, _), cell in zip(reading.rows, column.cells, strict=True) if cell in wanted), None
    )


def without(column: Words, words: Sequence[str]) -> Option:
    return Option(
        "ignore", t("ask.without", words=quotes(words)), {"excluir": {column.names[0]: list(words)}}
    )


def only(column: Words, word: str, number: int) -> Option:
    """Leaving the others out, in place of a filter, makes a new word ask again."""
    others = [other for other in column.distinct if match_key(other) != match_key(word)]
    return Option(f"only{number}", t("ask.only", word=quote(word)), {"excluir": {column.names[0]: others}})


def for_all(reading: Reading, name: str, value: Any) -> Patch:
    if name == MULTIPLIER:
        return {
            "fijos": {name: written(reading.plan.columns[name], value * reading.plan.fixed.get(name, 1.0))}
        }
    if name != "unidad":
        return {"fijos": {name: value}}
    return {
        **for_measures(reading, {x.index: {name: value} for x in reading.plan.measures}),
        "columnas": {name: ""},
    }


def for_measures(reading: Reading, changes: Mapping[int, Mapping[str, Any]]) -> Patch:
    """`ancho` names every column of amounts, or the others would stop counting."""
    plan, wide = reading.plan, {}
    for measure in plan.measures:
        in_header = years_in(plan.headers[measure.index].text) == [measure.values.get("anio")]
        own = {
            x: written(plan.columns[x], y) for x, y in measure.values.items() if x != "anio" or not in_header
        }
        wide[reading.region.name_of(measure.index)] = own | dict(changes.get(measure.index, {}))
    overruled = any("unidad" in values for values in changes.values())
    return {"ancho": wide} | (
        {"revisado": {"unidad": [x.header.text for x in reading.amounts]}} if overruled else {}
    )


def for_words(reading: Reading, name: str, column: Words, values: Mapping[str, Any], otherwise: Any) -> Patch:
    """Gives a source's column from the words of another: 1000 for the rows that say "miles de cabezas"."""
    former = next((x for x in reading.labels if name in x.fields and x is not column), None)
    if former is None:
        given = {
            word: values.get(word, otherwise)
            for word in (*column.distinct, *([""] * (not all(column.cells))))
        }
        patch = {"columnas": {name: column.names[0]}, "valores": {name: given}}
    else:
        renamed = {match_key(old): new for old, new in reading.plan.layout.valores.get(name, {}).items()}
        pairs = dict.fromkeys(zip(column.cells, former.cells, strict=True))
        given = {
            " ".join(filter(None, (x, y))): _over(name, values.get(x), renamed.get(match_key(y), y))
            for x, y in pairs
        }
        patch = {"columnas": {name: [column.names[0], former.names[0]]}, "valores": {name: given}}
    overruled = {"revisado": {"unidad": [x.header.text for x in reading.amounts]}} if name == "unidad" else {}
    return patch | overruled


def _over(name: str, new: Any, old: Any) -> Any:
    if name == MULTIPLIER and new:
        return (
            new * float(str(old).replace(",", "."))
            if str(old).replace(",", "").replace(".", "").isdigit()
            else old
        )
    return new or old


def telling_column(reading: Reading, rows: Iterable[int]) -> tuple[Words, list[str]] | None:
    """A column whose words tell those rows from the others, and their words in it."""
    chosen = set(rows)
    for column in sorted(reading.labels, key=lambda column: (column.figures, len(column.distinct))):
        pairs = list(zip((row in chosen for row, _ in reading.rows), column.cells, strict=True))
        own = [*dict.fromkeys(cell for inside, cell in pairs if inside)]
        if (
            own
            and all(own)
            and {*map(match_key, own)}.isdisjoint(match_key(x) for inside, x in pairs if not inside)
        ):
            return column, own
    return None
