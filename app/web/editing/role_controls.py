"""The controls beside a table: what holds for all its rows, what its words mean, and what is left out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ....core.geography.places import canton_names, cantons
from ....core.names import match_key, vocabulary
from ....core.schema import Column, Source
from ....core.text import Text, join, plain, t
from ....sources.checks.overlap import month_name
from ....sources.layout.drafts import Entry, written
from ....sources.layout.plan import Plan
from ....sources.parsing.choices import allowed_names
from ....sources.parsing.values import DATE, FREQUENCY, MULTIPLIER, Unreadable, read_value, says_total
from ....sources.questions.doubts import quote, quotes
from ....sources.recognition.kinds import kind_of
from .roles import IGNORED, Draft

MOST_NAMES = 60  # in a column; with more, it is the wrong column
_MOST_KNOWN = 12
_ALWAYS_SHOWN = ("unidad", "canton_sitio", MULTIPLIER, FREQUENCY)


@dataclass(frozen=True)
class Control:
    name: str
    label: Text | str
    value: str
    options: Mapping[str, Text]  # none for a typed value
    help: Text | str = ""
    is_main: bool = True


def options_of(column: Column, schema: Source) -> dict[str, Text]:
    """By the Spanish word that an entry or a typed table holds."""
    if column.type == "canton":
        names = sorted(canton_names().label(code).es for code in cantons())
        return {name: plain(name) for name in names}
    if column.type == "flag":
        return {"sí": t("start.yes"), "no": plain("no")}
    if column.type == "month" and column.name != DATE:
        return {str(month): month_name(month) for month in range(1, 13)}
    if column.type not in ("name", "unit"):
        return {ref: plain(ref) for ref in allowed_names(column, schema) or ()}
    names = vocabulary(column.vocabulary or "unit")
    usable = (x for x in allowed_names(column, schema) or () if x != "total" and not names[x].get("vague"))
    return {names.label(name).es: names.label(name) for name in usable}


def is_main(column: Column, schema: Source) -> bool:
    needed = column.required or any(column.name in group for group in schema.one_of)
    return needed or column.name in kind_of(schema.name).names


def role_options(plan: Plan) -> dict[str, Text]:
    columns = sorted(plan.columns.values(), key=lambda x: (x.type != "amount", not is_main(x, plan.schema)))
    return {column.name: column.label for column in columns}


def _shown(column: Column, value: Any) -> str:
    if isinstance(value, bool):
        return "sí" if value else "no"
    text = "" if value is None else str(written(column, value))
    return f"{text}0" if isinstance(value, float) and len(text.partition(".")[2]) == 3 else text


def column_controls(plan: Plan) -> dict[int, list[Control]]:
    """Under each column of amounts, what its figures are of."""
    names = {name for measure in plan.measures for name in measure.values}
    main = kind_of(plan.schema.name).names[:1]
    names.update(x for x in main if len(plan.measures) > 1 and x in plan.columns and not plan.gives(x))
    columns = [column for name, column in plan.columns.items() if name in names]
    return {
        x.index: [
            Control(
                f"of.{x.index}.{c.name}", c.label, _shown(c, x.values.get(c.name)), options_of(c, plan.schema)
            )
            for c in columns
        ]
        for x in plan.measures
    }


def fixed_controls(plan: Plan) -> Iterator[Control]:
    for name, column in plan.columns.items():
        by_headers = bool(plan.measures) and all(name in measure.values for measure in plan.measures)
        dated = name in ("anio", "mes") and DATE in plan.fields
        if (
            column.type == "amount"
            or name == DATE
            or (name not in plan.fixed and (by_headers or dated or name in plan.fields))
        ):
            continue
        stood_in = any(name in group and any(map(plan.gives, group)) for group in plan.schema.one_of)
        main = name in plan.fixed or name in _ALWAYS_SHOWN or (is_main(column, plan.schema) and not stood_in)
        implied = plan.implied.get(name)
        said = t("web_tables.implied", value=_shown(column, implied)) if implied is not None else ""
        help_text = said or (t(f"web_tables.help_{name}") if name in (MULTIPLIER, FREQUENCY) else column.help)
        value, options = _shown(column, plan.fixed.get(name)), options_of(column, plan.schema)
        yield Control(f"fixed.{name}", column.label, value, options, help_text, main)


def name_controls(draft: Draft, plan: Plan) -> Iterator[Control]:
    """Each word of a column of names: the unknown first, then those with a meaning, then a few known ones."""
    for name, at in plan.fields.items():
        column, matched = plan.columns[name], plan.layout.valores.get(name, {})
        if column.type not in ("name", "unit", "canton") or name == "calidad":
            continue
        options = options_of(column, plan.schema)
        options |= {} if at in plan.made else {IGNORED: t("web_tables.ignore_rows")}
        settled = set(map(match_key, matched))
        words = [x for x in _words(draft, name) if match_key(x) not in settled and not says_total(x)]
        values = {word: read_value(column, word, plan.owner) for word in words}
        unknown = [word for word, value in values.items() if isinstance(value, Unreadable)]
        known = {word: value for word, value in values.items() if word not in unknown and value}
        meanings = dict.fromkeys(unknown, "") | {word: str(meaning) for word, meaning in matched.items()}
        meanings |= (
            {word: _shown(column, x) for word, x in known.items()} if len(known) <= _MOST_KNOWN else {}
        )
        for word, meaning in islice(meanings.items(), MOST_NAMES):
            yield Control(f"name.{name}.{word}", word, meaning, options, column.label)


def _words(draft: Draft, name: str) -> list[str]:
    """Of a long table, the unknown words come from all its rows."""
    if draft.reading is None:
        return []
    values = (piece.values.get(name) for piece in draft.reading.counted)
    unknown = [x.text for x in values if isinstance(x, Unreadable) and x.text != "…"]
    columns = [column for column in draft.reading.labels if name in column.fields]
    return list(dict.fromkeys([*unknown, *(columns[0].distinct if len(columns) == 1 else ())]))


def rules_of(entry: Entry) -> Iterator[tuple[str, Text]]:
    """What the entry leaves out or fills in, each under the name of the box that clears it."""
    for key in ("filtro", "excluir"):
        for header, words in entry.get(key, {}).items():
            said = {
                "words": quotes(map(str, words if isinstance(words, list) else [words])),
                "column": quote(header),
            }
            yield (
                f"rule.{key}.{header}",
                t("reading.only", **said) if key == "filtro" else t("reading.without", **said),
            )
    for word in entry.get("omitir_filas", ()):
        yield f"rule.omitir_filas.{word}", t(f"reading.without_{vocabulary('row_kind').match(word)}")
    for header in entry.get("rellenar", ()):
        yield f"rule.rellenar.{header}", t("web_tables.fills_down", column=quote(str(header)))
    for year in entry.get("sin_anios", ()):
        yield f"rule.sin_anios.{year}", t("reading.without_years", years=year)
    if entry.get("acumulado"):
        yield "rule.acumulado", t("reading.running")
    if spans := entry.get("sin_filas"):
        yield "rule.sin_filas", t("reading.without_rows", rows=join(str(x).replace(":", "–") for x in spans))
