"""Made-up rows and settings for the tests of sectors III and IV."""

from dataclasses import replace

from cantonal.core.quantities.factors import USER, Factors, shipped_rows
from helpers.inventories import HEAD

SITE = "Los Mangos"


def settings(method="fod", site="", head=HEAD):
    """One `[[relleno]]`, with the keys of `site`."""
    return f'{head}[metodos]\nrelleno = "{method}"\n[[relleno]]\nnombre = "{SITE}"\n{site}\n'


def waste(treatment, tonnes, **columns):
    return {"tratamiento": treatment, "cantidad": tonnes, "unidad": "t"} | columns


def deposits(by_year, **columns):
    return [waste("relleno", tonnes, anio=year, sitio=SITE) | columns for year, tonnes in by_year.items()]


def product(name, quantity, unit="t", **columns):
    return {"producto": name, "cantidad": quantity, "unidad": unit} | columns


def own_factor(parameter, key, value):
    """The shipped factors, with one of them replaced by a user's."""
    rows = shipped_rows("IMN-2022")
    shipped = next(row for row in rows if (row.parameter, row.key) == (parameter, key))
    return Factors("IMN-2022", [*rows, replace(shipped, value=value, edition=USER, table="made up")])
