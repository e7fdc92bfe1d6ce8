"""What crosses the boundary: waste that is buried elsewhere or brought in, and trips."""

from collections.abc import Collection, Iterator

from ....core.geography.places import place_name
from ....core.text import t
from ...layout.drafts import Patch
from ...parsing.phrases import canton_called, roles_of
from ...recognition.meanings import canton_in, site_in
from ...tables.table import Piece
from ..doubts import Doubt, Option, for_measures, for_words, keep
from ..reading import Reading, Words
from .places import PLACE, SITE, canton_word, leaving_out, only_own, own_name, own_word

_BURIED = ("landfill", "dump")
_ENDS = ("origen", "destino")
_MOST_NAMED = 8
_FEWEST_IN_A_MATRIX = 3  # places at each end


def _column_giving(reading: Reading, name: str) -> Words | None:
    return next((column for column in reading.labels if name in column.fields), None)


def site_of_a_landfill(reading: Reading) -> Iterator[Doubt]:
    """Waste that is buried outside the canton is of another scope."""
    if not reading.owner.in_a_canton or not any(map(_is_buried_with_no_site, reading.pieces)):
        return
    said = _site_said_elsewhere(reading)
    if not reading.numbered and not said:
        return  # a table in the product's own columns leaves it blank to say that it is here
    here = {"fijos": {"canton_sitio": own_word(reading)}}
    options = [
        Option("here", t("ask.site_here", place=own_name(reading)), here),
        Option("outside", t("ask.site_outside"), _buried_at(reading, "fuera")),
        Option(
            "canton", t("ask.site_in_canton"), lambda name: _buried_at(reading, name), t("ask.which_canton")
        ),
    ]
    if said:
        there = _buried_at(reading, canton_word(reading, said))
        options.insert(0, Option("said", t("ask.site_at", place=place_name(said)), there))
    yield Doubt(SITE, ["relleno"], t("ask.site"), options, blocks=True)


def _is_buried(piece: Piece) -> bool:
    return piece.values.get("tratamiento") in _BURIED


def _is_buried_with_no_site(piece: Piece) -> bool:
    return _is_buried(piece) and "canton_sitio" not in piece.values


def _site_said_elsewhere(reading: Reading) -> str | None:
    """The canton of the first site that a line names, unless it is the owner's."""
    sites = (site_in(line.text) for line in reading.lines if "site" in roles_of(line.text))
    first = next(filter(None, sites), None)
    return None if first == reading.owner.canton else first


def _buried_at(reading: Reading, place: str) -> Patch:
    """Compost that is made in the canton stays there."""
    if reading.names_of("tratamiento") <= {*_BURIED, "recycling"}:
        return {"fijos": {"canton_sitio": place}}
    column = _column_giving(reading, "tratamiento")
    if column is None:
        buried = [x for x in reading.plan.measures if x.values.get("tratamiento") in _BURIED]
        return for_measures(reading, {measure.index: {"canton_sitio": place} for measure in buried})
    cells = zip(reading.rows, column.cells, strict=True)
    sites = {word: place for (row, _), word in cells if _is_buried(reading.piece_of[row])}
    return for_words(reading, "canton_sitio", column, sites, "")


def waste_of_others(reading: Reading) -> Iterator[Doubt]:
    """A landfill in the canton lists its other clients. Their waste counts in the territorial total only."""
    if not reading.numbered or not reading.owner.in_a_canton:
        return
    senders = (piece.values.get("canton") for piece in reading.pieces)
    others = {canton for canton in senders if isinstance(canton, str) and canton != reading.owner.canton}
    if not others:
        return
    names = sorted(map(place_name, others))
    options = [
        keep(t("ask.received", place=own_name(reading))),
        only_own(reading, "own", _without_cantons(reading, others)),
    ]
    text = t("ask.brought_in", words=", ".join(names[:_MOST_NAMED]), place=own_name(reading))
    yield Doubt(PLACE, names, text, options, sure=True)


def _without_cantons(reading: Reading, others: Collection[str]) -> Patch:
    """Leaves out their rows, or else their columns of amounts."""
    if column := _column_giving(reading, "canton"):
        own = reading.owner.canton
        return leaving_out(column, [x for x in column.distinct if canton_in(x) not in (None, own)])
    theirs = [measure for measure in reading.plan.measures if measure.values.get("canton") in others]
    return {
        "ancho": {reading.region.name_of(measure.index): None for measure in theirs},
        "revisado": {"columnas": [amount.header.text for amount in reading.amounts]},
    }


def trips_elsewhere(reading: Reading) -> Iterator[Doubt]:
    """A matrix of the whole country has trips that never touch the canton."""
    if not reading.numbered or not reading.owner.in_a_canton or reading.plan.layout.filtro:
        return
    ends = [column for name in _ENDS for column in reading.labels if name in column.fields]
    if len(ends) != len(_ENDS):
        return
    places = [reading.names_of(name) - {None} for name in _ENDS]
    own = [[x for x in map(str, names) if canton_called(x) == reading.owner.canton] for names in places]
    if not all(own) or min(map(len, places)) < _FEWEST_IN_A_MATRIX:
        return
    leaving, arriving = ({column.names[0]: words} for column, words in zip(ends, own, strict=True))
    filters = {"from": leaving, "within": leaving | arriving, "to": arriving}
    options = [
        Option(name, t(f"ask.trips_{name}", place=own_name(reading)), {"filtro": kept})
        for name, kept in filters.items()
    ]
    yield Doubt(PLACE, ["viajes"], t("ask.trips"), [*options, keep(t("ask.count_all"))], sure=True)
