"""Signs that the figures are of another place, or of a wider one, and where waste is treated."""

import re
from collections.abc import Iterator

from ....core.geography.places import canton_names, cantons, district_names, districts, place_name
from ....core.names import fold, match_key, vocabulary
from ....core.text import t
from ...layout.drafts import written
from ...parsing.areas import cantons_in
from ...parsing.phrases import canton_called, canton_words, roles_of, tokens_of
from ...recognition.labels import holds_cantons
from ...recognition.meanings import canton_in, site_in
from ..doubts import (
    Doubt,
    Option,
    first_row,
    for_measures,
    for_words,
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


def _own(reading: Reading) -> str:
    return place_name(reading.owner.canton or "")


def _name(reading: Reading, code: str) -> str:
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
            word: _name(reading, canton_in(word) or reading.owner.canton or "") for word in column.distinct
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
                t("ask.are_sites") if as_site else t("ask.only_own", place=_own(reading)),
                patch if as_site or not reading.plan.schema.inbound else without(column, others).patch,
            )
        ]
        if reading.plan.schema.inbound and not as_site:
            here = (
                {}
                if reading.plan.gives("canton_sitio")
                else {"fijos": {"canton_sitio": _name(reading, reading.owner.canton or "")}}
            )
            options.insert(0, Option("received", t("ask.received", place=_own(reading)), patch | here))
        text = t("ask.other_cantons", where=title_of(column), words=quotes(others), place=_own(reading))
        yield Doubt(
            PLACE,
            others,
            text,
            [*options, keep(t("ask.all_own", place=_own(reading)))],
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
                    Option("use", t("ask.only_own", place=_own(reading)), patch),
                    keep(t("ask.all_own", place=_own(reading))),
                ]
                text = t(
                    "ask.other_cantons", where=title_of(column), words=quotes(others), place=_own(reading)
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
    own = keep(t("ask.all_own", place=_own(reading)))
    if shared:
        options = [
            *_scaled([_name(reading, code) for code in (reading.owner.canton or "", *others)]),
            skip(),
            own,
        ]
    elif others:
        theirs = Option(
            "other",
            t("ask.of_canton", place=place_name(others[0])),
            {"fijos": {"canton": _name(reading, others[0])}},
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
    text = t("ask.other_place", words=quote(line.text), place=_own(reading))
    labelled = (
        bool(others) and not shared and line.where == "title" and tokens_of(line.text)[:1] == ("canton",)
    )
    return Doubt(PLACE, [line.text], text, options, line.row, line.column, sure=labelled)


def site_of_a_landfill(reading: Reading) -> Iterator[Doubt]:
    """Waste that is buried outside the canton is of another scope."""
    unplaced = [
        x
        for x in reading.pieces
        if x.values.get("tratamiento") in ("landfill", "dump") and "canton_sitio" not in x.values
    ]
    if not unplaced or not reading.owner.in_a_canton:
        return
    said = next(
        (
            (line, code)
            for line in reading.lines
            if "site" in roles_of(line.text) and (code := site_in(line.text))
        ),
        None,
    )
    elsewhere = said and said[1] != reading.owner.canton
    if not (reading.numbered or elsewhere):
        return  # a table in the product's own columns leaves it blank to say that it is here

    def at(place: str) -> dict[str, object]:
        return {"fijos": {"canton_sitio": place}}

    options = [
        Option(
            "here", t("ask.site_here", place=_own(reading)), at(_name(reading, reading.owner.canton or ""))
        ),
        Option("outside", t("ask.site_outside"), _sites(reading, "fuera")),
        Option("canton", t("ask.site_in_canton"), lambda name: _sites(reading, name), t("ask.which_canton")),
    ]
    if said and elsewhere:
        options.insert(
            0,
            Option(
                "said", t("ask.site_at", place=place_name(said[1])), _sites(reading, _name(reading, said[1]))
            ),
        )
    yield Doubt(SITE, ["relleno"], t("ask.site"), options, blocks=True)


def _sites(reading: Reading, place: str) -> dict[str, object]:
    """Compost that is made in the canton stays there."""
    buried = ("landfill", "dump")
    if reading.names_of("tratamiento") <= {*buried, "recycling"}:
        return {"fijos": {"canton_sitio": place}}
    column = next((x for x in reading.labels if "tratamiento" in x.fields), None)
    if column is None:
        return dict(
            for_measures(
                reading,
                {
                    x.index: {"canton_sitio": place}
                    for x in reading.plan.measures
                    if x.values.get("tratamiento") in buried
                },
            )
        )
    words = {
        word: place
        for (row, _), word in zip(reading.rows, column.cells, strict=True)
        if reading.piece_of[row].values.get("tratamiento") in buried
    }
    return dict(for_words(reading, "canton_sitio", column, words, ""))


def waste_of_others(reading: Reading) -> Iterator[Doubt]:
    """A landfill in the canton lists its other clients. Their waste counts in the territorial total only."""
    own = reading.owner.canton
    brought = {
        x.values["canton"]
        for x in reading.pieces
        if isinstance(x.values.get("canton"), str) and x.values["canton"] != own
    }
    if not reading.numbered or not brought or not reading.owner.in_a_canton:
        return
    if column := next((x for x in reading.labels if "canton" in x.fields), None):
        leave = without(
            column,
            [
                word
                for word in column.distinct
                if (canton_in(word) or canton_names().match(word)) != own and canton_in(word)
            ],
        ).patch
    else:
        leave = {
            "ancho": {
                reading.region.name_of(x.index): None
                for x in reading.plan.measures
                if x.values.get("canton") in brought
            },
            "revisado": {"columnas": [x.header.text for x in reading.amounts]},
        }
    names = sorted(map(place_name, brought))
    options = [
        keep(t("ask.received", place=_own(reading))),
        Option("own", t("ask.only_own", place=_own(reading)), leave),
    ]
    yield Doubt(
        PLACE, names, t("ask.brought_in", words=", ".join(names[:8]), place=_own(reading)), options, sure=True
    )


def trips_elsewhere(reading: Reading) -> Iterator[Doubt]:
    """A matrix of the whole country has trips that never touch the canton."""
    ends = [x for name in ("origen", "destino") for x in reading.labels if name in x.fields]
    if len(ends) < 2 or not reading.numbered or not reading.owner.in_a_canton or reading.plan.layout.filtro:
        return
    names = [{x.values.get(name) for x in reading.counted} - {None} for name in ("origen", "destino")]
    own = [
        [str(word) for word in words if canton_called(str(word)) == reading.owner.canton] for words in names
    ]
    if all(own) and min(map(len, names)) > 2:
        filters = {
            "from": {ends[0].names[0]: own[0]},
            "within": {x.names[0]: y for x, y in zip(ends, own, strict=True)},
            "to": {ends[1].names[0]: own[1]},
        }
        options = [
            Option(name, t(f"ask.trips_{name}", place=_own(reading)), {"filtro": kept})
            for name, kept in filters.items()
        ]
        yield Doubt(PLACE, ["viajes"], t("ask.trips"), [*options, keep(t("ask.count_all"))], sure=True)
