"""Signs that the figures are of another place, or of a wider one."""

import re
from collections.abc import Iterator, Mapping, Sequence

from ....core.geography.places import cantons, districts, place_name
from ....core.names import fold, match_key
from ....core.text import t
from ...layout.drafts import Patch, written
from ...parsing.areas import cantons_in
from ...parsing.phrases import canton_words, roles_of, tokens_of
from ...recognition.labels import holds_cantons
from ...recognition.meanings import canton_in, site_in
from ..doubts import Doubt, Option, first_row, keep, quote, quotes, skip, title_of, without
from ..reading import Line, Reading, Words
from .place_names import cantons_named, joins_cantons, own_province, speaks_of_a_wider_area
from .row_words import row_words

PLACE, SITE = "lugar", "sitio"
_COUNTRY = "Costa Rica"
_CANTON_DIGITS = 3
_SPACED_DISTRICT_CODE = re.compile(r"^(\d)[-. ](\d\d)[-. ](\d\d)$")  # "2-10-01"


def own_name(reading: Reading) -> str:
    return place_name(reading.owner.canton or "")


def canton_word(reading: Reading, code: str) -> str:
    return written(reading.plan.columns["canton"], code)


def own_word(reading: Reading) -> str:
    """The owner's canton, as an entry writes it."""
    return canton_word(reading, reading.owner.canton or "")


def only_own(reading: Reading, name: str, patch: Patch) -> Option:
    return Option(name, t("ask.only_own", place=own_name(reading)), patch)


def _all_own(reading: Reading) -> Option:
    return keep(t("ask.all_own", place=own_name(reading)))


def _province_area(reading: Reading) -> str:
    return f"provincia de {own_province(reading)}"


def _scaled(area: str | list[str], extra: Patch | None = None, name: str = "scale") -> list[Option]:
    """The ways to take the canton's share of an area's figures."""
    shown = area if isinstance(area, str) else ", ".join(area)
    keys = (
        ("población", t("ask.by_population", area=shown)),
        ("viviendas", t("ask.by_dwellings", area=shown)),
        ("PIB", t("ask.by_gdp", area=shown)),
    )
    return [
        Option(f"{name}{at}", text, {"cubre": area, "escalar": key, **(extra or {})})
        for at, (key, text) in enumerate(keys, 1)
    ]


def _reading_as(name: str, column: Words, values: Mapping[str, str]) -> Patch:
    renamed = {word: value for word, value in values.items() if word != value}
    return {"columnas": {name: column.names[0]}, "valores": {name: renamed}}


def _rows_have_no_place(reading: Reading) -> bool:
    return reading.owner.in_a_canton and not reading.by_rows("canton") and not reading.by_rows("distrito")


def _other_cantons(
    reading: Reading, column: Words, others: Sequence[str], options: Sequence[Option], sure: bool = False
) -> Doubt:
    text = t("ask.other_cantons", where=title_of(column), words=quotes(others), place=own_name(reading))
    row = first_row(reading, column, others)
    return Doubt(PLACE, others, text, [*options, _all_own(reading)], row, column.index, sure)


def national_layout(reading: Reading) -> Iterator[Doubt]:
    if reading.table.national and reading.owner.in_a_canton and not reading.table.entry.escalar:
        yield Doubt("", [], t("ask.national", layout=reading.table.national), [*_scaled(_COUNTRY), skip()])


def cantons_in_a_column(reading: Reading) -> Iterator[Doubt]:
    if not reading.owner.in_a_canton or reading.by_rows("canton") or reading.table.entry.escalar:
        return
    for column in filter(_may_hold_cantons, reading.unread):
        others = [word for word in column.distinct if _is_another_canton(word, reading, column)]
        if others and holds_cantons(column, reading.owner):
            yield _other_cantons(reading, column, others, _canton_options(reading, column, others))


def _may_hold_cantons(column: Words) -> bool:
    of_provinces = "provincia" in tokens_of(column.header.text)
    of_districts = "distrito" in tokens_of(column.header.lower)[:1]
    return not (column.figures or of_provinces or of_districts)


def _is_another_canton(word: str, reading: Reading, column: Words) -> bool:
    """A heading "Alajuela" over the rows of Grecia is their province."""
    is_province_heading = column.index < 0 and match_key(word) == match_key(own_province(reading))
    return canton_in(word) not in (None, reading.owner.canton) and not is_province_heading


def _canton_options(reading: Reading, column: Words, others: Sequence[str]) -> list[Option]:
    own = reading.owner.canton or ""
    names = {word: canton_word(reading, canton_in(word) or own) for word in column.distinct}
    if not reading.plan.schema.inbound:
        return [only_own(reading, "use", _reading_as("canton", column, names))]
    if "site" in column.roles:
        return [Option("use", t("ask.are_sites"), _reading_as("canton_sitio", column, names))]
    received = dict(_reading_as("canton", column, names))
    if not reading.plan.gives("canton_sitio"):
        received["fijos"] = {"canton_sitio": own_word(reading)}
    return [
        Option("received", t("ask.received", place=own_name(reading)), received),
        only_own(reading, "use", leaving_out(column, others)),
    ]


def leaving_out(column: Words, words: Sequence[str]) -> Patch:
    return {"excluir": {column.names[0]: list(words)}}


def district_codes(reading: Reading) -> Iterator[Doubt]:
    """A district's code starts with its canton's."""
    if not _rows_have_no_place(reading):
        return
    for column in reading.unread:
        codes = {word: _SPACED_DISTRICT_CODE.sub(r"\1\2\3", word) for word in column.distinct}
        others = [word for word, code in codes.items() if code[:_CANTON_DIGITS] != reading.owner.canton]
        if others and all(map(_is_district_code, codes.values())):
            use = only_own(reading, "use", _reading_as("distrito", column, codes))
            yield _other_cantons(reading, column, others, [use], sure=True)


def _is_district_code(code: str) -> bool:
    canton = code[:_CANTON_DIGITS]
    return canton in cantons() and code in districts(canton)


def provinces_in_a_column(reading: Reading) -> Iterator[Doubt]:
    entry = reading.table.entry
    if not _rows_have_no_place(reading) or (entry.escalar and not entry.cubre):
        return
    inside = _provinces_covered(reading)
    for column in filter(_holds_provinces, reading.unread):
        others = [word for word in column.distinct if match_key(word) not in inside]
        if not others:
            continue
        options = [without(column, others)]
        if not entry.escalar:
            options = [*_scaled(_province_area(reading), leaving_out(column, others)), *options, skip()]
        options.append(keep(t("ask.count_all")))
        text = t("ask.provinces", words=quotes(others))
        yield Doubt(
            PLACE, others, text, options, first_row(reading, column, others), column.index, blocks=True
        )


def _holds_provinces(column: Words) -> bool:
    named = any(word in row_words("province_headers") for word in tokens_of(column.header.text))
    return named and not column.figures


def _provinces_covered(reading: Reading) -> set[str]:
    entry = reading.table.entry
    covered = cantons_in(entry.cubre) if entry.escalar else None
    return {match_key(cantons()[code].province) for code in covered or [reading.owner.canton or ""]}


def territory_in_a_column(reading: Reading) -> Iterator[Doubt]:
    """Outside Costa Rica, the column that names the territory picks its rows."""
    territory = reading.owner.territory or ""
    own = match_key(territory)
    if not own or reading.by_rows("canton") or reading.plan.layout.filtro:
        return
    columns = [x for x in reading.unread if len(x.distinct) > 1 and own in map(match_key, x.distinct)]
    if not columns:
        return
    columns.sort(key=lambda column: -len(column.distinct))
    options = [
        Option(
            f"only{at}",
            t("ask.only_territory", where=title_of(column), place=territory),
            {"filtro": {column.names[0]: territory}},
        )
        for at, column in enumerate(columns, 1)
    ]
    options.append(keep(t("ask.count_all")))
    text = t("ask.territory", place=territory)
    yield Doubt(PLACE, [territory], text, options, None, columns[0].index, sure=True)


def another_place(reading: Reading) -> Iterator[Doubt]:
    """A title, a note or the file's name speaks of other cantons or of a wider area."""
    if not _rows_have_no_place(reading) or _place_is_settled(reading):
        return
    own = reading.owner.canton
    named = {line: cantons_named(line, reading) for line in reading.lines if not _names_a_site(line, reading)}
    in_context = any(own in canton_words().meanings(text) for text in reading.region.context)
    says_own = in_context or any(own in found for found in named.values())
    for line, found in named.items():
        others = [code for code in found if code != own]
        if others and joins_cantons(line, own in found):
            yield _place_doubt(reading, line, _shared_options(reading, others))
        elif others and not says_own:
            options = _their_options(reading, line, others[0])
            yield _place_doubt(reading, line, options, sure=_is_labelled_canton(line))
        elif not found and speaks_of_a_wider_area(line, says_own):
            yield _place_doubt(reading, line, _wider_options(reading, line))
        else:
            continue
        return  # the nearest line is enough


def _place_is_settled(reading: Reading) -> bool:
    return bool(reading.table.national or reading.table.entry.escalar or "canton" in reading.plan.fixed)


def _names_a_site(line: Line, reading: Reading) -> bool:
    """Where the waste goes says nothing of whose it is."""
    if not reading.plan.schema.inbound or "cantones" in tokens_of(line.text):
        return False
    return "site" in roles_of(line.text) and bool(site_in(line.text))


def _is_labelled_canton(line: Line) -> bool:
    """A title such as "Cantón: Grecia"."""
    return line.where == "title" and tokens_of(line.text)[:1] == ("canton",)


def _place_doubt(reading: Reading, line: Line, options: Sequence[Option], sure: bool = False) -> Doubt:
    text = t("ask.other_place", words=quote(line.text), place=own_name(reading))
    return Doubt(PLACE, [line.text], text, options, line.row, line.column, sure)


def _shared_options(reading: Reading, others: Sequence[str]) -> list[Option]:
    area = [own_word(reading), *(canton_word(reading, code) for code in others)]
    return [*_scaled(area), skip(), _all_own(reading)]


def _their_options(reading: Reading, line: Line, canton: str) -> list[Option]:
    patch = {"fijos": {"canton": canton_word(reading, canton)}}
    options = [Option("other", t("ask.of_canton", place=place_name(canton)), patch), _all_own(reading)]
    return options[::-1] if line.where == "column" else options


def _wider_options(reading: Reading, line: Line) -> list[Option]:
    province = _province_area(reading)
    likely, other = (province, _COUNTRY) if "provincia" in fold(line.text) else (_COUNTRY, province)
    typed = Option("cantons", t("ask.of_cantons"), _covering, t("ask.which_cantons"))
    return [_scaled(likely)[0], _all_own(reading), _scaled(other, name="area")[0], typed, skip()]


def _covering(typed: str) -> Patch:
    return {"cubre": [name.strip() for name in typed.split(",")], "escalar": "población"}
