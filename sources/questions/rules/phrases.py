"""Titles and notes that no other rule explains."""

import re
from collections.abc import Iterator, Sequence

from ....core.geography.places import district_names
from ....core.names import vocabulary
from ....core.text import t
from ...layout.drafts import Patch
from ...layout.headers import Facets, bracketed
from ...parsing.periods import month_named
from ...parsing.phrases import (
    Lexicon,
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
from ...recognition.kinds import Kind
from ...recognition.meanings import scale_in, unit_in
from ..doubts import Doubt, Option, for_all, keep, quote, quotes, skip, typed_multiplier, without
from ..reading import Line, Reading
from .labels import says
from .rates import is_about_money, names_the_amount
from .scopes import MARK, scope_of

PHRASES = "frases"
_MOST_UNKNOWN = 1  # words, in a line that raises nothing
_SHORTEST_WORD = 3  # letters, of one that could be unknown
_MOST_LABELS = 50  # of one column, whose words count as known
_MOST_OFFERED = 3  # groups of rows to leave out
_USUAL_RATES = ("month", "day", "week")
_USUAL_SIZES = (1000, 1_000_000)
_YEARS_AFTER, _YEARS_BEFORE = 1900, 2100  # a number between them is a year, and no factor
_GROSS = re.compile(r"(?i)\bbrut[oa]")
_EXCLUDES = re.compile(r"\b(no incluye\w*|excluye\w*|sin incluir|se excluy\w+|no se incluy\w+)\b")
_CO2E = re.compile(r"(?i)co[2₂] ?-?e(q\w*)?\b|co[2₂] equivalente")
_PROPER_NAME = re.compile(r"(?<=[\w,:] )[A-ZÁÉÍÓÚÑ]\w+")
_ARITHMETIC = re.compile(r"incluy|exclu|descont|restar|multiplic|divid|cada")
_ORDER_TO_DIVIDE = re.compile(r"\bdivid(ir|a|e)\w*")
_FACTOR = re.compile(r"(?i)(multipl|factor|divid)\D{0,40}(\d+(?:[.,]\d{1,2})?)\b(?![.,]\d)")


def _plain(text: str) -> str:
    return " ".join(tokens_of(text))


def _times_typed(reading: Reading) -> Option:
    return typed_multiplier(reading, t("ask.times_typed"), t("ask.by_how_much"))


def not_the_activity(reading: Reading) -> Iterator[Doubt]:
    """A budget, a draft or a sample; or a note that voids some rows."""
    for line in filter(_casts_doubt, reading.lines):
        if line.where == "name" and tokens_of(line.text) == tokens_of(reading.plan.schema.name):
            continue  # `muestras_suelo` is the source's own name, and not a sample of it
        scope = scope_of(reading, line)
        rows = [without(*scope)] if isinstance(scope, tuple) else []
        options = [*rows, keep()] if says(line.text, "void") else [keep(), *rows]
        options += [skip(), _times_typed(reading)]
        text = t("ask.partial" if says(line.text, "partial") else "ask.not_activity", words=quote(line.text))
        yield Doubt(PHRASES, [line.text], text, options, line.row, line.column)


def _casts_doubt(line: Line) -> bool:
    if _EXCLUDES.search(_plain(line.text)):
        return False  # "No incluye las boletas anuladas" says that all is well
    if _is_planned_or_gross(line):
        return True
    is_a_bare_name = line.where == "name" and len(tokens_of(line.text)) < 2
    return not is_a_bare_name and (says(line.text, "void") or says(line.text, "partial"))


def _is_planned_or_gross(line: Line) -> bool:
    if line.where == "header" and _GROSS.search(line.text):
        return True
    return line.where != "note" and is_plan(line.text)


def header_in_other_words(reading: Reading) -> Iterator[Doubt]:
    """A column was taken as the amount for its unit alone: "Energía perdida (MWh)"."""
    if reading.plan.described:
        return
    for line in reading.lines:
        if line.where == "header" and unit_in(line.text, reading.kind) and _is_foreign(line.text, reading):
            text = t("ask.taken_by_unit", words=quote(line.text), source=reading.plan.schema.label)
            yield Doubt(PHRASES, [line.text], text, [keep(t("ask.yes")), skip()], line.row, line.column)


def _is_foreign(header: str, reading: Reading) -> bool:
    """It names another measure, or has unknown words and nothing but a unit that fits the source."""
    if reading.kind.other_roles(header) & {"lesser", "other_measure"}:
        return True
    if Facets(reading.plan.schema, reading.owner, ()).names_amount(bracketed(header)[0]):
        return False
    if any(reading.plan.headers[x.index].year_part for x in reading.plan.measures):
        return False
    gives_only_a_unit = reading.plan.measures[0].values.keys() <= {"unidad"}
    return gives_only_a_unit and bool(_unknown_words(header.lower(), reading))


def already_in_co2e(reading: Reading) -> Iterator[Doubt]:
    """A line says "CO2e", and the figures are read as masses of other gases."""
    other_gases = reading.names_of("gas") - {"CO2", "CO2e"}
    if reading.plan.schema.name != "emisiones" or not other_gases:
        return
    if line := next((line for line in reading.lines if _CO2E.search(line.text)), None):
        options = [Option("co2e", t("ask.are_co2e"), _as_co2e(reading)), keep(t("ask.are_masses"))]
        text = t("ask.co2e", words=quote(line.text))
        yield Doubt(PHRASES, [line.text], text, options, line.row, line.column)


def _as_co2e(reading: Reading) -> Patch:
    if "gas" not in reading.plan.fields:
        return {"omitir": True}
    gases = (word for column in reading.labels if "gas" in column.fields for word in column.distinct)
    return {"valores": {"gas": dict.fromkeys(gases, "CO2e")}}


def _unknown_words(text: str, reading: Reading) -> list[str]:
    hits = [hit for lexicon in _lexicons(reading.kind) for hit in lexicon.hits(text)]
    known = {at for hit in hits for at in range(hit.start, hit.end)}
    names = _proper_names(text) | _words_of_labels(reading)
    districts = district_names(reading.owner.canton or "")
    words = [word for at, word in enumerate(tokens_of(text)) if at not in known and _is_a_word(word)]
    return [word for word in words if not (word in names or month_named(word) or districts.match(word))]


def _is_a_word(token: str) -> bool:
    return len(token) >= _SHORTEST_WORD and token.isalpha()


def _lexicons(kind: Kind) -> list[Lexicon]:
    vocabularies = filter(None, map(kind.vocabulary_of, kind.names))
    names = [lexicon for name in vocabularies for lexicon in name_words(name)]
    scales = [scale_words("rate"), scale_words("multiplier")]
    return [role_words(), unit_words(), canton_words(), *scales, *kind.words.values(), *names]


def _proper_names(text: str) -> set[str]:
    """A word with a capital, among others without, is a name."""
    if text.isupper():
        return set()
    return {token for word in _PROPER_NAME.findall(text) for token in tokens_of(word)}


def _words_of_labels(reading: Reading) -> set[str]:
    texts = (text for x in reading.labels for text in (x.header.text, *x.distinct[:_MOST_LABELS]))
    return {token for text in texts for token in tokens_of(text)}


def unknown_phrases(reading: Reading, explained: set[str]) -> Iterator[Doubt]:
    """`explained` has the lines that other rules took up."""
    lines = [line for line in reading.lines if line.text not in explained and _needs_asking(line, reading)]
    if not lines:
        return
    texts = [line.text for line in lines]
    factors = [option for text in texts for option in _stated_factor(reading, text)]
    rows = _without_their_rows(reading, lines)
    has_average = any("average" in roles_of(line.text) and names_the_amount(line, reading) for line in lines)
    options = [*factors[:1], keep(), *rows, *_usual_scales(reading), skip(), _times_typed(reading)]
    sure = not (factors or rows or has_average)
    yield Doubt(PHRASES, texts, t("ask.phrases", words=quotes(texts)), options, lines[0].row, sure=sure)


def _needs_asking(line: Line, reading: Reading) -> bool:
    if line.where not in ("title", "note", "column") or reading.has_seen(PHRASES, line.text):
        return False
    unknown = _unknown_words(line.text, reading)
    if _is_about_the_figures(line, reading, unknown) and not _is_understood(line.text, reading, unknown):
        return True
    if _is_office_matter(line):
        return False
    return _is_strange(line, reading, unknown) or _is_a_footnote(line, reading)


def _averages_a_flow(text: str, reading: Reading) -> bool:
    return "average" in roles_of(text) and not reading.plan.schema.by_month


def _is_about_the_figures(line: Line, reading: Reading, unknown: Sequence[str]) -> bool:
    if is_about_money(line.text, reading) or says(line.text, "void"):
        return False
    if _averages_a_flow(line.text, reading) or "about_figures" in roles_of(line.text):
        return True
    return line.where == "note" and bool(unknown) and names_the_amount(line, reading)


def _is_understood(text: str, reading: Reading, unknown: Sequence[str]) -> bool:
    """It gives a unit, a period or a scale, and no more."""
    if unknown or _averages_a_flow(text, reading) or _ARITHMETIC.search(_plain(text)):
        return False
    return bool(unit_in(text, reading.kind) or span_in(text) or scale_in(text))


def _is_office_matter(line: Line) -> bool:
    """Paperwork, money, or the sender's name in a title."""
    roles = roles_of(line.text)
    return bool(roles & {"paperwork", "money"}) or (line.where == "title" and "organisation" in roles)


def _is_strange(line: Line, reading: Reading, unknown: Sequence[str]) -> bool:
    """A letter's prose is too free to ask about."""
    return len(unknown) > _MOST_UNKNOWN and reading.region.sheet.kind == "grid" and line.where != "column"


def _is_a_footnote(line: Line, reading: Reading) -> bool:
    return line.where == "note" and bool(MARK.match(line.text)) and scope_of(reading, line) is not None


def _without_their_rows(reading: Reading, lines: Sequence[Line]) -> list[Option]:
    if reading.region.sheet.kind != "grid":
        return []
    scopes = (scope_of(reading, line) for line in lines)
    options = [without(*scope) for scope in scopes if isinstance(scope, tuple)]
    return [Option(f"ignore{at}", x.text, x.patch) for at, x in enumerate(options[:_MOST_OFFERED], 1)]


def _usual_scales(reading: Reading) -> Iterator[Option]:
    if not reading.plan.schema.by_month and not reading.plan.gives(FREQUENCY):
        for rate in _USUAL_RATES:
            period = vocabulary("frequency").label(rate)
            patch = for_all(reading, FREQUENCY, period.es)
            yield Option(rate, t("ask.for_each_period", period=period), patch)
    for size in _USUAL_SIZES:
        yield Option(f"x{size}", t("ask.times", size=float(size)), for_all(reading, MULTIPLIER, size))


def _stated_factor(reading: Reading, text: str) -> Iterator[Option]:
    """The 40 of "Multiplicar las cifras por 40", or of "Dividir entre 40"."""
    found = _FACTOR.search(text)
    size = float(found[2].replace(",", ".")) if found else 0
    if not found or not size or _YEARS_AFTER < size < _YEARS_BEFORE:
        return
    # "Cifras divididas entre 1000" tells what was done to them, which is to be undone.
    if _ORDER_TO_DIVIDE.search(_plain(text)):
        yield Option("factor", t("ask.divided", size=size), for_all(reading, MULTIPLIER, 1 / size))
    else:
        yield Option("factor", t("ask.times", size=size), for_all(reading, MULTIPLIER, size))
