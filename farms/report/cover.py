"""The first page of a farm's report: the headline figures, their caveats and the largest sources."""

from collections.abc import Iterator
from math import fsum

from ...analysis.results.organisation_totals import hot_spots, intensities, settings_of
from ...analysis.uncertainty.ranges import Estimate
from ...core.inventory import Inventory
from ...core.text import join, t
from ...reports.document.model import Block, Callout, Chart, KeyFigure, KeyFigures, Paragraph
from ...reports.document.parts import sentence
from ...reports.document.plots import Bars, Series
from ...reports.document.words import Words, number, percent, rounded
from ..results import water
from ..results.ranges import Ranges, margin_t
from .caveats import TOUCHED_BY, Caveats
from .parts import in_words

_MOST_BARS = 9
_MOST_FIGURES = 4


def front(inventory: Inventory, ranges: Ranges, caveats: Caveats) -> Iterator[Block]:
    if figures := _key_figures(inventory, ranges, caveats):
        yield KeyFigures(figures)
        yield Paragraph(t("farm_report.rounding"), "note")
    if settings_of(inventory).ilustrativo:
        yield Callout(t("report.illustrative"), [t("farm_report.made_up")], "warning")
    if caveats.texts:
        yield caveats.callout()
    if "gross" in ranges and ranges["gross"].co2e_t > 0:
        yield _largest_sources(inventory)


def headline(estimate: Estimate) -> Words:
    return rounded(estimate.co2e_t, margin_t(estimate))


def headline_intensities(inventory: Inventory, ranges: Ranges) -> dict[str, Words]:
    """They are as uncertain as the gross emissions."""
    if not (gross := ranges.get("gross")) or not gross.co2e_t:
        return {}
    spread = (margin_t(gross) or 0.0) / gross.co2e_t
    return {unit: rounded(value, abs(value * spread)) for unit, value in intensities(inventory).items()}


def _key_figures(inventory: Inventory, ranges: Ranges, caveats: Caveats) -> list[KeyFigure]:
    figures = [
        KeyFigure(t(f"farm.{name}"), headline(ranges[name]), "t CO2e", caveats.mark(*touching))
        for name, touching in TOUCHED_BY.items()
        if name in ranges
    ]
    if (scarcity := water.figure(inventory, "scarcity_m3e")) is not None:
        figures.append(
            KeyFigure(t("farm_report.water_scarcity"), rounded(scarcity), "m3e", caveats.mark("rain"))
        )
    for unit, figure in headline_intensities(inventory, ranges).items():
        figures.append(
            KeyFigure(t(f"farm_report.per_{unit}"), figure, "kg CO2e", caveats.mark("single_study"))
        )
    return figures[:_MOST_FIGURES]


def _largest_sources(inventory: Inventory) -> Chart:
    spots = hot_spots(inventory)
    gross_t, (first, first_t) = fsum(spots.values()), next(iter(spots.items()))
    bars = [(sentence(in_words(name)), value) for name, value in spots.items()]
    if len(bars) > _MOST_BARS:
        rest = fsum(value for _, value in bars[_MOST_BARS - 1 :])
        bars = [*bars[: _MOST_BARS - 1], (t("farm_report.the_rest"), rest)]
    names, values = zip(*bars, strict=True)
    notes = tuple(join([number(value), " (", percent(value / gross_t), ")"], "") for value in values)
    title = t("farm_report.largest_chart", source=in_words(first), share=percent(first_t / gross_t))
    return Chart(title, Bars(names, (Series("", values),), "t CO2e", notes))
