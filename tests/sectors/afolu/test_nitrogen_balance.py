"""No kilogram of nitrogen counts twice."""

import pytest
from helpers.afolu import N2O, said, sum_t
from helpers.inventories import HEAD, calculate, mass_t
from pytest import approx

from cantonal.core.names import vocabulary
from cantonal.core.quantities.terms import walk

# A hectare of maize that yields 4 t, by table 11.2.
ABOVE_T = 4 * 0.87 * 1.03 + 0.61
ABOVE_KG_N, ROOTS_KG_N = ABOVE_T * 6, (ABOVE_T + 4 * 0.87) * 0.22 * 7


def maize(area_ha, **more):
    return dict(cultivo="maíz", area_ha=area_ha, rendimiento_t_ha=4, nitrogeno_kg_ha=0, **more)


def fire(amount, unit="ha", vegetation="maíz", **more):
    return dict(vegetacion=vegetation, cantidad=amount, unidad=unit, **more)


@pytest.mark.parametrize(
    ("fields", "fires", "left"),
    [
        ([maize(1000)], [fire(1000)], 0.2),
        ([maize(400), maize(300, ciclos=2)], [fire(200), fire(300)], 0.6),
        ([maize(1000)], [fire(500, biomasa_t_ms_ha=4, combustion_pct=50)], 0.75),
        ([maize(1000)], [fire(100 * ABOVE_T, "t")], 0.9),
        ([maize(1000)], [fire(1000), fire(1000)], 0),
        ([maize(1000, residuo_retirado_pct=90)], [fire(1000)], 0.1),
        ([maize(1000, residuo_retirado_pct=10)], [fire(1000)], 0.2),
        ([maize(1000)], [fire(1000, vegetation="caña"), fire(0)], 1),
    ],
)
def test_residue_that_burns_does_not_also_feed_the_soil(fields, fires, left):
    found_t = sum_t(calculate(cultivos=fields, quemas=fires), "N2O", process="residue")
    assert found_t == approx(1000 * (ABOVE_KG_N * left + ROOTS_KG_N) * 0.01225 * N2O)


def test_burnt_rice_straw_is_taken_off_every_kind_of_rice():
    field = {"cultivo": "arroz de secano", "area_ha": 100, "rendimiento_t_ha": 3, "nitrogeno_kg_ha": 0}
    above_t = 3 * 0.89 * 0.95 + 2.46
    left_kg = 100 * (above_t * 7 * 0.2 + (above_t + 3 * 0.89) * 0.16 * 9)
    inventory = calculate(cultivos=[field], quemas=[fire(100, vegetation="arroz")])
    assert sum_t(inventory, "N2O", process="residue") == approx(left_kg * 0.01225 * N2O)


def test_burnt_residues_of_no_stated_crop_get_a_warning():
    for removed, warned in ((None, True), (0, False)):
        beans = {"cultivo": "frijol", "area_ha": 10, "rendimiento_t_ha": 1, "residuo_retirado_pct": removed}
        inventory = calculate(cultivos=[beans], quemas=[fire(5, "t", "rastrojo")])
        assert ("soils.burnt_which_crop" in said(inventory, "warning")) == warned


def test_a_confidential_fire_makes_the_residues_confidential():
    inventory = calculate(cultivos=[maize(10)], quemas=[fire(5, confidencial=True)])
    assert {line.confidential for line in inventory.lines if line.tags["process"] == "residue"} == {True}


def nitrogen_kg(inventory, process, pathway):
    """What the lines of one pathway multiply by their factor."""
    lines = [
        x for x in inventory.lines if (x.tags.get("process"), x.tags.get("pathway")) == (process, pathway)
    ]
    terms = walk(*(line.mass for line in lines))
    return sum(x.inputs["activity"].number for x in terms if "activity" in x.inputs)


@pytest.mark.parametrize("ipcc", [2006, 2019])
@pytest.mark.parametrize("species", ["bovino", "cerdos", "gallinas", "cabras"])
def test_manure_never_gives_more_nitrogen_than_was_excreted(species, ipcc):
    for system in [None, *vocabulary("manure_system").entries]:
        herd = {"especie": species, "cabezas": 100, "nitrogeno_kg": 10, "sistema": system}
        inventory = calculate(f"{HEAD}ipcc = {ipcc}", ganado=[herd])
        assert inventory.ok, system
        stored, grazed = (nitrogen_kg(inventory, process, "direct") for process in ("manure", "grazing"))
        assert stored + grazed == approx(500 if system == "burned" else 1000), system
        lost = sum(nitrogen_kg(inventory, "manure", pathway) for pathway in ("volatilisation", "leaching"))
        spread = nitrogen_kg(inventory, "manure_applied", "direct")
        assert spread >= 0 and lost + spread <= stored + 1e-9, system


def test_ostriches():
    inventory = calculate(ganado=[{"especie": "avestruces", "cabezas": 1000, "sistema": "pastoreo"}])
    assert mass_t(inventory, "V.3", "N2O") == approx(1000 * 0.36 * 0.12 * 365 * 0.02425 * N2O)
