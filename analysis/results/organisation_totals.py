"""An organisation's totals, intensities and hot spots."""

from collections.abc import Iterable

from ...core.inventory import Inventory
from ...core.ledger import Kind, Line, Tags
from ...core.names import vocabulary
from ...core.settings.farm import FarmSettings
from .totals import co2e_by, co2e_t

SCOPES = ("1", "2", "3")
CATEGORIES = ("1", "2", "3", "4", "5", "6")
TOTALS = ("scope_1", "scope_2", "scope_3", "gross", "removals", "net", "land_co2", "biogenic_co2")
PRODUCTS = {"box": "cajas", "kg": "kg", "litre": "litros", "head": "cabezas"}


def settings_of(inventory: Inventory) -> FarmSettings:
    assert isinstance(inventory.settings, FarmSettings)
    return inventory.settings


def lines_of(inventory: Inventory, kind: Kind = "emission", tags: Tags | None = None) -> list[Line]:
    return [x for x in inventory.lines if x.kind == kind and (tags or {}).items() <= x.tags.items()]


def total_lines(inventory: Inventory) -> dict[str, list[Line]]:
    """The lines in each total. `land_co2` is the part of `gross` that is CO2 lost by soil and trees."""
    gross, removals = lines_of(inventory), lines_of(inventory, "removal")
    return {
        **{f"scope_{scope}": lines_of(inventory, tags={"scope": scope}) for scope in SCOPES},
        "gross": gross,
        "removals": removals,
        "net": [*gross, *removals],
        "land_co2": lines_of(inventory, tags={"biogenic": "land"}),
        "biogenic_co2": lines_of(inventory, "biogenic"),
    }


def totals(inventory: Inventory) -> dict[str, float | None]:
    """A scope with no data has no figure, and neither has anything when there are no lines at all."""
    sums = {name: co2e_t(inventory, lines) for name, lines in total_lines(inventory).items()}
    return {
        name: 0.0 if x is None and inventory.lines and "scope" not in name else x for name, x in sums.items()
    }


def production(inventory: Inventory) -> dict[str, float]:
    """The year's output, in each unit that the settings give it in."""
    settings = settings_of(inventory)
    by_year = {unit: settings.by_year(getattr(settings.produccion, key)) for unit, key in PRODUCTS.items()}
    return {unit: values[inventory.year] for unit, values in by_year.items() if inventory.year in values}


def intensities(inventory: Inventory) -> dict[str, float]:
    """kg CO2e of all the gross emissions for each unit of output: the guides share nothing among products."""
    gross_kg = 1000 * (co2e_t(inventory, lines_of(inventory)) or 0.0)
    return (
        {unit: gross_kg / amount for unit, amount in production(inventory).items()} if inventory.lines else {}
    )


def topic(line: Line) -> str:
    """The kind of source that a line is reported under: an entry of `config/names/farm_topic.toml`."""
    traits = {
        "sources": line.source,
        "processes": line.tags.get("process"),
        "subsectors": line.ref.rsplit(".", 1)[0],
    }
    for trait, value in traits.items():
        for name, entry in vocabulary("farm_topic").entries.items():
            if value in entry.get(trait, ()):
                return name
    return "other"


def hot_spots(inventory: Inventory, lines: Iterable[Line] | None = None) -> dict[str, float]:
    """The t CO2e of each kind of source, the largest first: among `lines`, or all the emissions."""
    sums = co2e_by(inventory, lines_of(inventory) if lines is None else lines, topic)
    return dict(sorted(sums.items(), key=lambda item: -item[1]))


def excluded(inventory: Inventory) -> list[Line]:
    """What was calculated and then left out of every total; the tag `excluded` says why."""
    return [line for line in inventory.cross_checks if "excluded" in line.tags]
