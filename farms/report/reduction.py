"""A farm's hot spots, the guides' measures for them, and the actions that it declares."""

from collections.abc import Iterator, Mapping

from ...analysis.results.organisation_totals import hot_spots, settings_of
from ...core.data import config_toml
from ...core.inventory import Inventory
from ...core.names import label
from ...core.settings.climate_action import Action
from ...core.text import Text, bilingual, join
from ...core.water import WATER_CODES
from ...reports.document.model import Block, Chart, Facts, Paragraph, Row, Section, Table, number, percent
from ...reports.document.plots import Bars, Series
from ..results import water
from .parts import columns, stated, word

_MOST_OF_GROSS = 0.9  # measures are listed for the largest sources, up to this share
_LEAST_SOURCES = 3


def hot_spot_chart(inventory: Inventory) -> Chart:
    spots = hot_spots(inventory)
    gross_t = sum(spots.values())
    notes = tuple(
        join([number(value), " (", percent(value / gross_t, 0), ")"], "") for value in spots.values()
    )
    names = tuple(label("farm_topic", name) for name in spots)
    return Chart(word("hot_spots_chart"), Bars(names, (Series("", tuple(spots.values())),), "t CO2e", notes))


def section(inventory: Inventory) -> Section:
    rows: list[Row] = []
    for name, share in _largest(hot_spots(inventory)):
        rows += _measures(
            name, word("share_of_gross", source=label("farm_topic", name), share=percent(share, 0))
        )
    if inventory.lines:
        rows += _measures("removals", word("more_removals"))
    if water.parts(inventory, "scarcity_m3e"):
        rows += _measures("water_use", word("water_use"))
    if any(water.parts(inventory, code) for code in WATER_CODES if not code.endswith(("m3", "m3e"))):
        rows += _measures("water_quality", word("water_quality"))
    blocks: list[Block] = [
        Paragraph(word("measures_text")),
        Table(word("measures"), columns("measure:8 guide:2.2"), rows),
    ]
    settings = settings_of(inventory)
    if settings.accion:
        blocks.append(Section(word("actions"), [_action(action) for action in settings.accion]))
    if offsets := [x for x in settings.compensacion if (x.anio or settings.anio) == inventory.year]:
        bought = [[x.proyecto, x.tipo, x.certificado, number(x.cantidad_t)] for x in offsets]
        blocks.append(
            Table(
                word("offsets"), columns("project:4 kind certificate:3 co2e>"), bought, word("offsets_note")
            )
        )
    return Section(word("reduction"), blocks)


def _largest(spots: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    gross_t, covered = sum(spots.values()), 0.0
    for rank, (name, value) in enumerate(spots.items()):
        if value > 0 and (rank < _LEAST_SOURCES or covered < _MOST_OF_GROSS):
            yield name, value / gross_t
            covered += value / gross_t


def _measures(topic: str, title: Text) -> list[Row]:
    listed = [entry for entry in config_toml("farm_measures")["measure"] if topic in entry["topics"]]
    rows = [Row([bilingual(entry), entry["guide"]]) for entry in listed]
    return [Row([title], "heading"), *(rows or [Row([word("no_measures"), ""])])]


def _action(action: Action) -> Facts:
    """What CORFOGA (2016) asks of a directed action."""
    years = join([str(action.inicio or ""), str(action.fin or "")], "–")
    change = "" if action.reduccion_t is None else join([number(action.reduccion_t), "t CO2e"], " ")
    return Facts(
        [
            (word("action"), action.nombre),
            (word("description"), stated(action.descripcion, "descripcion")),
            (word("place"), stated(action.ubicacion, "ubicacion")),
            (word("period"), stated(years, "inicio")),
            (word("quantified_by"), stated(action.calculo, "calculo")),
            (word("yearly_change"), stated(change, "reduccion_t")),
        ]
    )
