"""Titles and notes that no other rule explains."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ....core.geography.places import district_names
from ....core.names import vocabulary
from ....core.text import t
from ...layout.headers import Facets, bracketed
from ...parsing.periods import month_named
from ...parsing.phrases import (
    canton_words,
    name_words,
    role_words,
    roles_of,
    scale_words,
    tokens_of,
    unit_words,
)
from ...parsing.spans import span_in
from ...parsing.values import FREQUENCY, MULTIPLIER
from ...recognition.context import is_plan
from ...recognition.meanings import scale_in, unit_in
from ..doubts import Doubt, Option, for_all, keep, quote, quotes, skip, typed_multiplier, without
from ..reading import Line, Reading
from .labels import says
from .rates import names_the_amount
from .scopes import MARK, scope_of

PHRASES = "frases"
_MOST_UNKNOWN = 1  # words, in a line that raises nothing


def not_the_activity(reading: Reading) -> Iterator[Doubt]:
    """A budget, a draft or a sample; or a note that voids some rows."""
    for line in reading.lines:
        lesser = line.where != "note" and (
            is_plan(line.text) or (line.where == "header" and re.search(r"(?i)\bbrut[oa]", line.text))
        )
        void, partial = says(line.text, "void"), says(line.text, "partial")
        if (
            not (lesser or void or partial)
            or (line.where == "name" and len(tokens_of(line.text)) < 2 and not lesser)
            or _excludes(line)
        ):
            continue
        scope = scope_of(reading, line)
        rows = [without(*scope)] if isinstance(scope, tuple) else []
        options = [*rows, keep()] if rows and void else [keep(), *rows]
        times = typed_multiplier(reading, t("ask.times_typed"), t("ask.by_how_much"))
        text = t("ask.partial" if partial else "ask.not_activity", words=quote(line.text))
        yield Doubt(PHRASES, [line.text], text, [*options, skip(), times], line.row, line.column)


def _excludes(line: Line) -> bool:
    """ "No incluye las boletas anuladas" says that all is well."""
    return bool(
        re.search(
            r"\b(no incluye\w*|excluye\w*|sin incluir|se excluy\w+|no se incluy\w+)\b",
            " ".join(tokens_of(line.text)),
        )
    )


def header_in_other_words(reading: Reading) -> Iterator[Doubt]:
    """A column was taken as the amount for its unit alone: "Energía perdida (MWh)"."""
    for line in reading.lines if not reading.plan.described else ():
        roles = reading.kind.other_roles(line.text) & {"lesser", "other_measure"}
        if (
            line.where == "header"
            and unit_in(line.text, reading.kind)
            and (roles or _is_unknown(line, reading))
        ):
            text = t("ask.taken_by_unit", words=quote(line.text), source=reading.plan.schema.label)
            yield Doubt(PHRASES, [line.text], text, [keep(t("ask.yes")), skip()], line.row, line.column)


def _is_unknown(line: Line, reading: Reading) -> bool:
    facets = Facets(reading.plan.schema, reading.owner, ())
    plain = facets.names_amount(bracketed(line.text)[0]) or reading.plan.measures[0].values.keys() - {
        "unidad"
    }
    return not plain and bool(_unknown_words(replace(line, text=line.text.lower()), reading))


def already_in_co2e(reading: Reading) -> Iterator[Doubt]:
    gases = reading.names_of("gas") - {"CO2", "CO2e"}
    for line in reading.lines if reading.plan.schema.name == "emisiones" and gases else ():
        if re.search(r"(?i)co[2₂] ?-?e(q\w*)?\b|co[2₂] equivalente", line.text):
            patch = {
                "valores": {
                    "gas": dict.fromkeys(
                        (x for c in reading.labels if "gas" in c.fields for x in c.distinct), "CO2e"
                    )
                }
            }
            options = [
                Option(
                    "co2e", t("ask.are_co2e"), patch if "gas" in reading.plan.fields else {"omitir": True}
                ),
                keep(t("ask.are_masses")),
            ]
            yield Doubt(
                PHRASES, [line.text], t("ask.co2e", words=quote(line.text)), options, line.row, line.column
            )
            return


def _unknown_words(line: Line, reading: Reading) -> list[str]:
    """A word with a capital, among others without, is a name."""
    kind = reading.kind
    names = [words for x in map(kind.vocabulary_of, kind.names) if x for words in name_words(x)]
    known = (
        role_words(),
        unit_words(),
        canton_words(),
        scale_words("rate"),
        scale_words("multiplier"),
        *kind.words.values(),
        *names,
    )
    hits = [hit for words in known for hit in words.hits(line.text)]
    proper = (
        {token for word in re.findall(r"(?<=[\w,:] )[A-ZÁÉÍÓÚÑ]\w+", line.text) for token in tokens_of(word)}
        if not line.text.isupper()
        else set()
    )
    proper |= {
        token
        for column in reading.labels
        for word in (column.header.text, *column.distinct[:50])
        for token in tokens_of(word)
    }
    districts = district_names(reading.owner.canton or "")
    return [
        word
        for at, word in enumerate(tokens_of(line.text))
        if len(word) > 2
        and word.isalpha()
        and word not in proper
        and not month_named(word)
        and not districts.match(word)
        and not any(hit.start <= at < hit.end for hit in hits)
    ]


def unknown_phrases(reading: Reading, explained: set[str]) -> Iterator[Doubt]:
    """`explained` has the lines that other rules took up. A letter's prose is too free to ask about."""
    found = []
    for line in (
        x for x in reading.lines if x.where in ("title", "note", "column") and x.text not in explained
    ):
        roles, unknown = roles_of(line.text), _unknown_words(line, reading)
        mean = "average" in roles and not reading.plan.schema.by_month
        about = (
            (
                mean
                or "about_figures" in roles
                or (line.where == "note" and names_the_amount(line, reading) and bool(unknown))
            )
            and ("money" not in roles or bool(unit_in(line.text, reading.kind)))
            and not says(line.text, "void")
        )
        said_all = (
            not unknown
            and not mean
            and (unit_in(line.text, reading.kind) or span_in(line.text) or scale_in(line.text))
            and not re.search(
                r"incluy|exclu|descont|restar|multiplic|divid|cada", " ".join(tokens_of(line.text))
            )
        )
        names = (roles & {"organisation", "paperwork", "money"} and line.where == "title") or roles & {
            "paperwork",
            "money",
        }
        strange = (
            len(unknown) > _MOST_UNKNOWN
            and not names
            and reading.region.sheet.kind == "grid"
            and line.where != "column"
        )
        points = (
            line.where == "note"
            and bool(MARK.match(line.text))
            and scope_of(reading, line) is not None
            and not names
        )
        if ((about and not said_all) or strange or points) and not reading.has_seen(PHRASES, line.text):
            found.append(line)
    if found:
        scopes = [
            scope
            for line in found
            if reading.region.sheet.kind == "grid" and isinstance(scope := scope_of(reading, line), tuple)
        ]
        rows = [
            Option(f"ignore{at}", x.text, x.patch)
            for at, x in enumerate((without(*scope) for scope in scopes[:3]), 1)
        ]
        factors = [x for line in found for x in _factors(reading, line)]
        times = typed_multiplier(reading, t("ask.times_typed"), t("ask.by_how_much"))
        texts = [line.text for line in found]
        yield Doubt(
            PHRASES,
            texts,
            t("ask.phrases", words=quotes(texts)),
            [*factors[:1], keep(), *rows, *_usual_scales(reading), skip(), times],
            found[0].row,
            None,
            sure=not factors
            and not rows
            and not any(
                "average" in roles_of(x) and names_the_amount(line, reading)
                for line in found
                for x in [line.text]
            ),
        )


def _usual_scales(reading: Reading) -> Iterator[Option]:
    for rate in (
        ("month", "day", "week")
        if not reading.plan.schema.by_month and not reading.plan.gives(FREQUENCY)
        else ()
    ):
        period = vocabulary("frequency").label(rate)
        yield Option(rate, t("ask.for_each_period", period=period), for_all(reading, FREQUENCY, period.es))
    yield from (
        Option(f"x{size}", t("ask.times", size=float(size)), for_all(reading, MULTIPLIER, size))
        for size in (1000, 1_000_000)
    )


def _factors(reading: Reading, line: Line) -> Iterator[Option]:
    """ "Multiplicar las cifras por 40"."""
    if found := re.search(
        r"(?i)(?:multipl|factor|divid)\D{0,40}(\d+(?:[.,]\d{1,2})?)\b(?![.,]\d)", line.text
    ):
        size = float(found[1].replace(",", "."))
        if size and not 1900 < size < 2100:
            yield Option("factor", t("ask.times", size=size), for_all(reading, MULTIPLIER, size))
