import pytest
from helpers.afolu import CO2, said
from helpers.inventories import calculate, mass_t
from pytest import approx


def lost(amount, unit, **more):
    return dict(cantidad=amount, unidad=unit, perdido=True, **more)


@pytest.mark.parametrize(
    ("row", "lost_c", "assumed"),
    [
        (lost(3, "ha", carbono_t_ha_copa=70), 210, False),
        (lost(30_000, "m2", carbono_t_ha_copa=70, periodo_anios=5), 42, False),
        (lost(40, "unidades", carbono_t_arbol=1.5, psa=True), 60, False),
        (lost(3, "ha"), 3 * 2.9 * 20, True),
        (lost(3, "ha", edad_anios=60), 3 * 2.9 * 20, True),
        (lost(100, "unidades", edad_anios=8, clase="pino"), 100 * 0.0087 * 8, True),
    ],
)
def test_lost_trees_emit_their_carbon(row, lost_c, assumed):
    inventory = calculate(arbolado=[row])
    assert mass_t(inventory, "V.2", "CO2") == approx(lost_c * CO2)
    assert said(inventory, "warning") == ["land.tree_carbon_assumed"] * assumed


def test_losses_add_up_over_months_and_stand_apart_from_growth():
    felled = [lost(1, "ha", carbono_t_ha_copa=50, mes=month, uso_tierra="potrero") for month in (2, 3)]
    inventory = calculate(arbolado=[*felled, {"cantidad": 10, "unidad": "ha", "uso_tierra": "potrero"}])
    assert mass_t(inventory, "V.2", "CO2") == approx(100 * CO2)
    assert mass_t(inventory, "V.2", "CO2", "removal") == approx(-29 * CO2)
    assert {line.tags["from"] for line in inventory.lines} == {"grassland"}


@pytest.mark.parametrize(
    ("row", "severity", "code"),
    [
        (lost(3, "ha", carbono_t_arbol=1), "error", "land.tree_carbon_unit"),
        (lost(3, "unidades", carbono_t_ha_copa=60), "error", "land.tree_carbon_unit"),
        (lost(3, "ha", uso_tierra="bosque secundario"), "error", "land.trees_in_forest"),
        (lost(900_000, "ha"), "error", "land.exceeds"),
        ({"cantidad": 3, "unidad": "ha", "carbono_t_ha_copa": 60}, "warning", "land.trees_not_lost"),
    ],
)
def test_a_doubtful_row_of_trees(row, severity, code):
    assert said(calculate(arbolado=[row]), severity) == [code]
