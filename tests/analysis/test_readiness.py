"""The keys that the canton's profile gives, and what keeps a complete inventory from being ready."""

import pytest
from helpers.inventories import HEAD, write_folder

from cantonal import api
from cantonal.core.findings import DataError
from cantonal.core.references import references
from cantonal.core.settings.profile import key_rules, profile_questions
from cantonal.flows.folders.estimates import start_prefilled
from cantonal.flows.pipeline import steps

POWER = "anio,sector,cantidad,unidad\n2021,comercial,1000,MWh\n"


def keys(folder, year=None):
    return {ref: key.code for ref, key in steps.check(folder, year).keys.items()}


def pending(folder, **arguments):
    return [item["code"] for item in api.check(folder, **arguments)["pending"]]


def test_every_rule_names_real_answers_and_references():
    for rule in key_rules():
        assert all(
            set(answers) < profile_questions()[name].options.keys() for name, answers in rule.when.items()
        )
        assert {*rule.refs, rule.included_in} <= {*references(), None}


def test_answers_hold_from_their_year_until_they_change(tmp_path):
    profile = '[perfil]\n2021 = { tren = "no", tarifas = "si" }\n2023 = { tren = "diesel" }\n'
    write_folder(tmp_path, HEAD + profile, electricidad=POWER)
    no_train = {"II.2.1": "NO", "II.2.2": "NO", "II.2.3": "NO"}
    # Farms' power is in the shops' only where the shops have a figure.
    assert keys(tmp_path) == no_train | {"I.5.2": "IE"}
    assert [keys(tmp_path, year) for year in (2020, 2022, 2023)] == [{}, no_train, {"II.2.2": "NO"}]


def test_data_win_over_an_answer_with_a_warning_and_so_does_a_written_key(tmp_path):
    key = '[[notacion]]\nref = "II.2.2"\nclave = "NE"\nmotivo = "Sin datos."\n'
    fuel = "combustible,uso,cantidad,unidad\nDiésel,ferroviario,5300,L\n"
    write_folder(tmp_path, HEAD + key + '[perfil.2021]\ntren = "no"\n', combustibles=fuel)
    inventory = steps.check(tmp_path)
    assert keys(tmp_path) == {"II.2.2": "NE", "II.2.3": "NO"} and inventory.ok
    assert [x.ref for x in inventory.findings if x.code == "profile.contradicted"] == ["II.2.1"]


@pytest.mark.parametrize("answer", ['tren = "quizá"', 'metro = "no"'])
def test_an_unknown_answer_is_an_error(tmp_path, answer):
    with pytest.raises(DataError, match=r"quizá|metro"):
        steps.check(write_folder(tmp_path, f"{HEAD}[perfil.2021]\n{answer}\n"))


def test_estimates_and_a_borrowed_grid_factor_are_pending(tmp_path):
    assert pending(start_prefilled("Mora", 2024, tmp_path)) == [
        "missing",
        "estimates",
        "grid_factor",
        "texts",
        "map",
    ]


@pytest.mark.parametrize(("psa", "expected"), [("", ["removals", "psa"]), ("no", ["removals"])])
def test_a_sink_that_dwarfs_the_emissions_is_pending(tmp_path, psa, expected):
    land = f"uso_inicial,uso_final,area_ha,psa\nbosque,bosque,90000,{psa}\n"
    write_folder(tmp_path, electricidad=POWER, tierras=land)
    assert pending(tmp_path) == ["missing", *expected, "texts", "map"]


def test_a_base_year_with_no_data_is_pending_and_faulty_settings_are_never_ready(tmp_path):
    assert "earlier_year" in pending(write_folder(tmp_path, HEAD + "anio_base = 2019\n", electricidad=POWER))
    result = api.check(write_folder(tmp_path, "canton = 1"))
    assert (result["ready"], [item["code"] for item in result["pending"]]) == (False, ["errors"])


def test_crops_are_not_forgotten_because_a_herd_gives_the_soils_a_figure(tmp_path):
    herd = "especie,cabezas\nbovino,20000\n"
    assert "partial" in pending(write_folder(tmp_path, ganado=herd))
    assert "partial" not in pending(
        write_folder(tmp_path, ganado=herd, cultivos="cultivo,area_ha\nbanano,0\n")
    )
