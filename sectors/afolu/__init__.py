"""Sector V: livestock (V.1), land (V.2) and aggregate sources (V.3)."""

from collections.abc import Iterator
from dataclasses import replace

from ...core.activity import Tables
from ...core.findings import DataError, Finding
from ...core.ledger import Line
from ...core.text import Text
from ..calculator import Calculator, Context, Output
from . import checks
from .land import lines as land_lines
from .land import wood_products
from .livestock import lines as livestock_lines
from .soils import burning, crops, fertilisers

_PARTS: tuple[Calculator, ...] = (
    checks.percentages,
    checks.forest_figures,
    livestock_lines.calculate,
    land_lines.calculate,
    crops.calculate,
    fertilisers.calculate,
    burning.calculate,
    wood_products.calculate,
)
# One answer serves for every row, so the user hears of each of these at the first row only.
_SAID_ONCE = {
    "land.zone_assumed",
    "land.primary_assumed",
    "land.soil_not_estimated",
    "livestock.climate_assumed",
}


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    said: set[str] = set()
    for part in _PARTS:
        try:
            for output in part(tables, context):
                if isinstance(output, Finding) and output.code in _SAID_ONCE:
                    if output.code in said:
                        continue
                    said.add(output.code)
                yield _capitalised(output) if isinstance(output, Line) else output
        except DataError as error:
            yield from error.findings


def _capitalised(line: Line) -> Line:
    """Names of crops and products are in lower case, and an activity heads a row of the report."""
    es, en = (words[:1].upper() + words[1:] for words in (line.activity.es, line.activity.en))
    return replace(line, activity=Text(es, en))
