"""Signs that the figures are of another place, or of a wider one."""

import re
from collections.abc import Iterator

from ....core.geography.places import cantons, district_names, districts, place_name
from ....core.names import fold, match_key, vocabulary
from ....core.text import t
from ...layout.drafts import written
from ...parsing.areas import cantons_in
from ...parsing.phrases import canton_words, roles_of, tokens_of
from ...recognition.labels import holds_cantons
from ...recognition.meanings import canton_in, site_in
from ..doubts import (
    Doubt,
    Option,
    first_row,
    keep,
    quote,
    quotes,
    skip,
    title_of,
    without,
)
from ..reading import Line, Reading

PLACE, SITE = "lugar", "sitio"
_COUNTRY = "Costa Rica"


def own_name(reading: Reading) -> str:
    return place_name(reading.owner.canton or "")


def canton_word(reading: Reading, code: str) -> str:
    return written(reading.plan.columns["canton"], code)


def _scaled(
    area: str | list[str], extra: dict[str, object] | None = None, name: str = "scale"
) -> list[Option]:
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


def national_layout(reading: Reading) -> Iterator[Doubt]:
    if reading.table.national and reading.owner.in_a_canton and not reading.table.entry.escalar:
        yield Doubt("", [], t("ask.national", layout=reading.table.national), [*_scaled(_COUNTRY), skip()])


def cantons_in_a_column(reading: Reading) -> Iterator[Doubt]:
    if not reading.owner.in_a_canton or reading.by_rows("canton") or reading.table.entry.escalar:
        return
    for column in (
        x for x in reading.unread if not x.figures and "provincia" not in tokens_of(x.header.text)
    ):
        others = [word for word in column.distinct if canton_in(word) not in (None, reading.owner.canton)]
        province = match_key(cantons()[reading.owner.canton or ""].province)
        others = [word for word in others if column.index >= 0 or match_key(word) != province]
        if (
            not others
            or "distrito" in tokens_of(column.header.lower)[:1]
            or not holds_cantons(column, reading.owner)
        ):
            continue
        names = {
            word: canton_word(reading, canton_in(word) or reading.owner.canton or "")
            for word in column.distinct
        }
        as_site = "site" in column.roles and reading.plan.schema.inbound
        name = "canton_sitio" if as_site else "canton"
        patch = {
            "columnas": {name: column.names[0]},
            "valores": {name: {x: y for x, y in names.items() if x != y}},
        }
        options = [
            Option(
                "use",
                t("ask.are_sites") if as_site else t("ask.only_own", place=own_name(reading)),
                patch if as_site or not reading.plan.schema.inbound else without(column, others).patch,
            )
        ]
        if reading.plan.schema.inbound and not as_site:
            here = (
                {}
                if reading.plan.gives("canton_sitio")
                else {"fijos": {"canton_sitio": canton_word(reading, reading.owner.canton or "")}}
            )
            options.insert(0, Option("received", t("ask.received", place=own_name(reading)), patch | here))
        text = t("ask.other_cantons", where=title_of(column), words=quotes(others), place=own_name(reading))
        yield Doubt(
            PLACE,
            others,
            text,
            [*options, keep(t("ask.all_own", place=own_name(reading)))],
            first_row(reading, column, others),
            column.index,
        )


def district_codes(reading: Reading) -> Iterator[Doubt]:
    """A district's code starts with its canton's."""
    own = reading.owner.canton or ""
    for column in (
        reading.unread
        if reading.owner.in_a_canton and not reading.by_rows("canton") and not reading.by_rows("distrito")
        else ()
    ):
        codes = {word: re.sub(r"^(\d)[-. ](\d\d)[-. ](\d\d)$", r"\1\2\3", word) for word in column.distinct}
        if all(code[:3] in cantons() and code in districts(code[:3]) for code in codes.values()):
            if others := [word for word, code in codes.items() if code[:3] != own]:
                patch = {
                    "columnas": {"distrito": column.names[0]},
                    "valores": {"distrito": {x: y for x, y in codes.items() if x != y}},
                }
                options = [
                    Option("use", t("ask.only_own", place=own_name(reading)), patch),
                    keep(t("ask.all_own", place=own_name(reading))),
                ]
                text = t(
                    "ask.other_cantons", where=title_of(column), words=quotes(others), place=own_name(reading)
                )
                yield Doubt(
                    PLACE, others, text, options, first_row(reading, column, others), column.index, sure=True
                )


def provinces_in_a_column(reading: Reading) -> Iterator[Doubt]:
    entry = reading.table.entry
    if not reading.owner.in_a_canton or reading.by_rows("canton") or reading.by_rows("distrito"):
        return
    province = cantons()[reading.owner.canton or ""].province
    covered = cantons_in(entry.cubre) or frozenset() if entry.escalar else frozenset()
    inside = {match_key(cantons()[code].province) for code in covered} or {match_key(province)}
    for column in (
        x
        for x in reading.unread
        if {"provincia", "province"} & set(tokens_of(x.header.text)) and not x.figures
    ):
        others = [word for word in column.distinct if match_key(word) not in inside]
        if not others or (entry.escalar and not entry.cubre):
            continue
        leave = without(column, others)
        options = (
            [leave]
            if entry.escalar
            else [
                *_scaled(
                    f"provincia de {province}", dict(leave.patch) if isinstance(leave.patch, dict) else {}
                ),
                leave,
                skip(),
            ]
        )
        text = t("ask.provinces", words=quotes(others))
        yield Doubt(
            PLACE,
            others,
            text,
            [*options, keep(t("ask.count_all"))],
            first_row(reading, column, others),
            column.index,
            blocks=True,
        )


def territory_in_a_column(reading: Reading) -> Iterator[Doubt]:
    """Outside Costa Rica, the column that names the territory picks its rows."""
    own = match_key(reading.owner.territory or "")
    if not own or reading.by_rows("canton") or reading.plan.layout.filtro:
        return
    columns = [x for x in reading.unread if len(x.distinct) > 1 and own in map(match_key, x.distinct)]
    columns.sort(key=lambda column: -len(column.distinct))
    options = [
        Option(
            f"only{at}",
            t("ask.only_territory", where=title_of(x), place=reading.owner.territory),
            {"filtro": {x.names[0]: reading.owner.territory}},
        )
        for at, x in enumerate(columns, 1)
    ]
    if options:
        text = t("ask.territory", place=reading.owner.territory)
        yield Doubt(
            PLACE,
            [reading.owner.territory or ""],
            text,
            [*options, keep(t("ask.count_all"))],
            None,
            columns[0].index,
            sure=True,
        )


def _cantons_named(line: Line, reading: Reading) -> list[str]:
    """Many cantons are called as people and things are, so a name counts only where a place would stand."""
    tokens, own = tokens_of(line.text), district_names(reading.owner.canton or "")
    listing = "cantones" in tokens or "municipalidades" in tokens
    free = not roles_of(line.text) & {"organisation", "name"} or line.where == "name"
    found = []
    for hit in canton_words().hits(line.text):
        words, before = " ".join(tokens[hit.start : hit.end]), tokens[max(0, hit.start - 2) : hit.start]
        introduced = (
            listing
            or "canton" in before
            or (line.where != "note" and bool({"municipalidad", "muni"} & set(before)))
        )
        last = all(
            word.isdigit() or word in ("ano", "en", "de", "del") for word in tokens[hit.end :]
        ) and before[-1:] not in (("las",), ("los",), ("mil",))
        is_name = any(
            x
            for name in reading.kind.names
            if (x := reading.kind.vocabulary_of(name)) and _in_vocabulary(words, x)
        )
        is_province = "provincia" in before or (
            match_key(words) == match_key(cantons()[reading.owner.canton or ""].province) and not introduced
        )
        if hit.meanings[0] == reading.owner.canton or (
            not is_province
            and (
                introduced
                or (free and last and line.where != "note" and not own.match(words) and not is_name)
            )
        ):
            found.append(hit.meanings[0])
    return list(dict.fromkeys(found))


def _in_vocabulary(words: str, name: str) -> bool:
    return bool(vocabulary(name).match(words))


def another_place(reading: Reading) -> Iterator[Doubt]:
    """A title, a note or the file's name speaks of other cantons or of a wider area."""
    owner = reading.owner
    if (
        not owner.in_a_canton
        or reading.table.national
        or reading.table.entry.escalar
        or reading.by_rows("canton")
        or reading.by_rows("distrito")
        or "canton" in reading.plan.fixed
    ):
        return
    lines = [
        x
        for x in reading.lines
        if not (
            reading.plan.schema.inbound
            and "site" in roles_of(x.text)
            and site_in(x.text)
            and "cantones" not in tokens_of(x.text)
        )
    ]
    named = {line: _cantons_named(line, reading) for line in lines}
    says_own = any(owner.canton in found for found in named.values()) or any(
        owner.canton in canton_words().meanings(x) for x in reading.region.context
    )
    for line, found in named.items():
        others = [code for code in found if code != owner.canton]
        shared = others and (
            (owner.canton in found and re.search(r"\b(y|e)\b", fold(line.text)))
            or ("incluye" in fold(line.text) and "no incluye" not in fold(line.text))
        )
        if shared or (others and not says_own) or (not found and _is_wider(line, says_own)):
            yield _place_doubt(reading, line, others, bool(shared))
            return


def _is_wider(line: Line, says_own: bool) -> bool:
    roles = roles_of(line.text)
    of_a_body = "organisation" in roles_of(" ".join(tokens_of(line.text)[:3])) | roles_of(
        " ".join(tokens_of(line.text)[-2:])
    ) and not re.search(r"\b(total|todo el|toda la|nivel|datos|cifras)\b", fold(line.text))
    return (
        "wider_place" in roles
        and not of_a_body
        and (not says_own or (line.where == "note" and "about_figures" in roles))
    )


def _place_doubt(reading: Reading, line: Line, others: list[str], shared: bool) -> Doubt:
    province = cantons()[reading.owner.canton or ""].province
    own = keep(t("ask.all_own", place=own_name(reading)))
    if shared:
        options = [
            *_scaled([canton_word(reading, code) for code in (reading.owner.canton or "", *others)]),
            skip(),
            own,
        ]
    elif others:
        theirs = Option(
            "other",
            t("ask.of_canton", place=place_name(others[0])),
            {"fijos": {"canton": canton_word(reading, others[0])}},
        )
        options = [own, theirs] if line.where == "column" else [theirs, own]
    else:
        areas = [_COUNTRY, f"provincia de {province}"][:: -1 if "provincia" in fold(line.text) else 1]
        typed = Option(
            "cantons",
            t("ask.of_cantons"),
            lambda names: {"cubre": [x.strip() for x in names.split(",")], "escalar": "población"},
            t("ask.which_cantons"),
        )
        options = [_scaled(areas[0])[0], own, _scaled(areas[1], name="area")[0], typed, skip()]
    text = t("ask.other_place", words=quote(line.text), place=own_name(reading))
    labelled = (
        bool(others) and not shared and line.where == "title" and tokens_of(line.text)[:1] == ("canton",)
    )
    return Doubt(PLACE, [line.text], text, options, line.row, line.column, sure=labelled)
