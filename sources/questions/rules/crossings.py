"""What crosses the boundary: waste that is buried elsewhere or brought in, and trips."""

from collections.abc import Iterator

from ....core.geography.places import canton_names, place_name
from ....core.text import t
from ...parsing.phrases import canton_called, roles_of
from ...recognition.meanings import canton_in, site_in
from ..doubts import (
    Doubt,
    Option,
    for_measures,
    for_words,
    keep,
    without,
)
from ..reading import Reading
from .places import PLACE, SITE, canton_word, own_name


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
            "here",
            t("ask.site_here", place=own_name(reading)),
            at(canton_word(reading, reading.owner.canton or "")),
        ),
        Option("outside", t("ask.site_outside"), _sites(reading, "fuera")),
        Option("canton", t("ask.site_in_canton"), lambda name: _sites(reading, name), t("ask.which_canton")),
    ]
    if said and elsewhere:
        options.insert(
            0,
            Option(
                "said",
                t("ask.site_at", place=place_name(said[1])),
                _sites(reading, canton_word(reading, said[1])),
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
        keep(t("ask.received", place=own_name(reading))),
        Option("own", t("ask.only_own", place=own_name(reading)), leave),
    ]
    yield Doubt(
        PLACE,
        names,
        t("ask.brought_in", words=", ".join(names[:8]), place=own_name(reading)),
        options,
        sure=True,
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
            Option(name, t(f"ask.trips_{name}", place=own_name(reading)), {"filtro": kept})
            for name, kept in filters.items()
        ]
        yield Doubt(PLACE, ["viajes"], t("ask.trips"), [*options, keep(t("ask.count_all"))], sure=True)
