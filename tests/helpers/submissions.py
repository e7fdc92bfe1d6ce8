"""Made-up cantons for the roll-up."""

from datetime import UTC, datetime

from cantonal.national.rollup.digest import digest
from cantonal.national.rollup.result import roll_up
from cantonal.national.rollup.selection import select
from helpers.inventories import calculate, write_folder

LANDFILL_T_CO2E_A_TONNE = 0.0519 * 21  # IMN 2022's factor, and methane's GWP in the SAR


def head(canton, more="", year=2021):
    return f'canton = "{canton}"\nanio = {year}\n{more}\n'


def figure(ref, tonnes, gas="CO2", **more):
    return {"ref": ref, "gas": gas, "cantidad": tonnes, "unidad": "t", **more}


def landfilled(origin, site, tonnes, **more):
    row = {"tratamiento": "relleno", "sitio": "Relleno", "cantidad": tonnes, "unidad": "t"}
    return row | {"canton": origin, "canton_sitio": site, **more}


def submission(canton, more="", name=None, version=None, day=1, **records):
    inventory = calculate(head(canton, more), **records)
    assert inventory.ok, [found.describe("en") for found in inventory.findings]
    return digest(inventory, name or canton, version, datetime(2022, 3, day, tzinfo=UTC))


def national(*submissions, **options):
    return roll_up(select(submissions), 2021, **options)


def emitter(folder, canton, tonnes, year=2021, more=""):
    rows = f"ref,gas,cantidad,unidad\nI.1.1,CO2,{tonnes},t\n"
    return write_folder(folder, head(canton, more, year), emisiones=rows)
