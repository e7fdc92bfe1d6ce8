"""Builds farms for tests, from made-up rows."""

import tomllib
from pathlib import Path

from cantonal.core.activity import Activity
from cantonal.core.quantities.factors import USER, Factor, Factors, shipped_factors
from cantonal.core.settings.farm import FarmSettings
from cantonal.farms.footprint import with_guides
from cantonal.flows.pipeline import steps
from helpers.inventories import table, write_folder

FARM = 'nombre = "Finca de prueba"\ncanton = "Turrialba"\nanio = 2021\n'
AR5 = FARM + 'pcg = "AR5"\n'


def footprint(settings=FARM, own=None, **records):
    """The inventory of those rows, by source. `own` has the user's factors, as `{"parameter:key": value}`."""
    parsed = FarmSettings.model_validate(tomllib.loads(settings))
    rows = [Factor(*name.split(":"), value, "", USER, "a guide") for name, value in (own or {}).items()]
    factors = with_guides(Factors("IMN-2022", [*shipped_factors().rows.values(), *rows]))
    project = steps.Project(Path(), parsed, settings, factors, ())
    tables = {name: table(name, rows, parsed.anio, parsed.home) for name, rows in records.items()}
    return steps.calculate(project, Activity(tables), parsed.anio)


def lines(inventory, gas=None, kind="emission", **tags):
    assert inventory.ok, [found.describe("en") for found in inventory.findings]
    found = [
        x
        for x in inventory.lines
        if gas in (None, x.gas) and x.kind == kind and tags.items() <= x.tags.items()
    ]
    assert found, f"no {kind} of {gas} with {tags}"
    return found


def co2e(inventory, gas=None, kind="emission", **tags):
    return sum(map(inventory.co2e_t, lines(inventory, gas, kind, **tags)))


def kg(inventory, gas, **tags):
    return 1000 * sum(line.mass_t for line in lines(inventory, gas, **tags))


def disclosed(inventory, code):
    return [found.value for found in inventory.disclosures if found.code == code]


def write_farm(folder, settings=FARM, **files):
    write_folder(folder, settings, **files)
    (folder / "inventario.toml").rename(folder / "finca.toml")
    return folder
