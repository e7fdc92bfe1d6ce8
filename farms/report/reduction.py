"""A farm's hot spots, the guides' measures for them, and the actions that it declares."""

from collections.abc import Iterator, Mapping

from ...analysis.results.organisation_totals import hot_spots, settings_of
from ...core.data import config_toml
from ...core.inventory import Inventory
from ...core.names import label
from ...core.settings.climate_action import Action
from ...core.text import Text, bilingual, join, t
from ...core.water import WATER_CODES
from ...reports.document.model import Block, Facts, Paragraph, Section
from ...reports.document.tables import Column, Row, Table
from ...reports.document.words import number, percent
from ..results import water
from .parts import CO2E_COLUMN, stated

_MOST_OF_GROSS = 0.9  # measures are listed for the largest sources, up to this share
_LEAST_SOURCES = 3


def sections(inventory: Inventory) -> list[Section]:
    """None where there is neither a footprint to reduce nor an action."""
    rows: list[Row] = []
    for name, share in _largest(hot_spots(inventory)):
        title = t("farm_report.share_of_gross", source=label("farm_topic", name), share=percent(share))
        rows += _measures(name, title)
    if inventory.lines:
        rows += _measures("removals", t("farm_report.more_removals"))
    if water.parts(inventory, "scarcity_m3e"):
        rows += _measures("water_use", t("farm_report.water_use"))
    if any(water.parts(inventory, code) for code in WATER_CODES if not code.endswith(("m3", "m3e"))):
        rows += _measures("water_quality", t("farm_report.water_quality"))
    titles = [Column(t("farm_report.column_measure"), 8), Column(t("farm_report.column_guide"), 2.2)]
    blocks: list[Block] = []
    if rows:
        blocks += [Paragraph(t("farm_report.measures_text")), Table(t("farm_report.measures"), titles, rows)]
    settings = settings_of(inventory)
    if settings.accion:
        blocks.append(Section(t("farm_report.actions"), [_action(action) for action in settings.accion]))
    if offsets := [x for x in settings.compensacion if (x.anio or settings.anio) == inventory.year]:
        bought = [[x.proyecto, x.tipo, x.certificado, x.cantidad_t] for x in offsets]
        titles = [
            Column(t("farm_report.column_project"), 4),
            Column(t("farm_report.column_kind"), 1.3),
            Column(t("farm_report.column_certificate"), 3),
            CO2E_COLUMN,
        ]
        blocks.append(Table(t("farm_report.offsets"), titles, bought, t("farm_report.offsets_note")))
    return [Section(t("farm_report.reduction"), blocks)] if blocks else []


def _largest(spots: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    gross_t, covered = sum(spots.values()), 0.0
    for rank, (name, value) in enumerate(spots.items()):
        if value > 0 and (rank < _LEAST_SOURCES or covered < _MOST_OF_GROSS):
            yield name, value / gross_t
            covered += value / gross_t


def measures_for(topic: str) -> list[tuple[Text, str]]:
    """Each with the guide that proposes it."""
    return [
        (bilingual(x), x["guide"]) for x in config_toml("farm_measures")["measure"] if topic in x["topics"]
    ]


def _measures(topic: str, title: Text) -> list[Row]:
    rows = [Row(measure) for measure in measures_for(topic)]
    return [Row([title], "heading"), *(rows or [Row([t("farm_report.no_measures"), ""])])]


def _action(action: Action) -> Facts:
    """What CORFOGA (2016) asks of a directed action."""
    years = join([str(action.inicio or ""), str(action.fin or "")], "–")
    change = "" if action.reduccion_t is None else join([number(action.reduccion_t), "t CO2e"], " ")
    return Facts(
        [
            (t("farm_report.action"), action.nombre),
            (t("farm_report.description"), stated(action.descripcion)),
            (t("farm_report.place"), stated(action.ubicacion)),
            (t("farm_report.period"), stated(years)),
            (t("farm_report.quantified_by"), stated(action.calculo)),
            (t("farm_report.yearly_change"), stated(change)),
        ]
    )
