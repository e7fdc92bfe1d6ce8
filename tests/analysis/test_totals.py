import pytest
from helpers.inventories import HEAD, calculate, codes

from cantonal.analysis.results.completeness import completeness, required
from cantonal.analysis.results.summary import summary
from cantonal.analysis.results.totals import totals
from cantonal.core.quantities.factors import shipped_factors
from cantonal.core.quantities.gases import gwp
from cantonal.core.references import references


def reported(ref, tonnes, gas="CO2", **more):
    return {"ref": ref, "gas": gas, "cantidad": tonnes, "unidad": "t", **more}


def key(ref, code, more='motivo = "Porque sí."'):
    return f'[[notacion]]\nref = "{ref}"\nclave = "{code}"\n{more}\n'


def test_each_total_holds_its_own_references():
    # Powers of ten, so that each digit of a total shows one line.
    rows = [
        reported("I.1.1", 1),
        reported("I.1.2", 10),
        reported("I.1.3", 100),
        reported("I.4.4", 1e3),
        reported("III.1.2", 1e4),
        reported("III.1.3", 1e5),
        reported("IV.1", 1e6),
        reported("VI.1", 1e7),
        reported("I.1.1", 1e8, tipo="biogénico"),
        reported("V.2", -0.1),
    ]
    assert totals(calculate(emisiones=rows)) == pytest.approx(
        {
            "ppcn_gross": 1_010_111,
            "removals": -0.1,
            "ppcn_net": 1_010_110.9,
            "basic": 10_011,
            "basic_plus": 1_010_110.9,
            "territorial": 1_101_000.9,
            "biogenic_co2": 1e8,
        },
        rel=1e-12,
    )


def test_the_gpc_totals_count_only_kyoto_gases():
    result = totals(calculate(emisiones=[reported("IV.2", 1, "R-22"), reported("IV.2", 1, "R402a")]))
    assert result["ppcn_gross"] == 1500 + 2447  # IMN's printed value for the blend
    assert result["basic_plus"] == result["territorial"] == pytest.approx(0.6 * 2800)  # its HFC-125


@pytest.mark.parametrize(
    ("gas", "gwp_set", "value"),
    [
        ("CH4", "SAR", 21),
        ("N2O", "AR4", 298),
        ("CH4", "AR5", 28),
        ("N2O", "AR6", 273),
        ("R-407C", "SAR", 1526),
        ("R-410A", "AR5", (677 + 3170) / 2),
        ("NF3", "SAR", 17200),
    ],
)
def test_warming_potentials(gas, gwp_set, value):
    assert gwp(gas, gwp_set, shipped_factors()).value == pytest.approx(value)


def test_a_potential_from_a_newer_set_says_so():
    assert gwp("NF3", "SAR", shipped_factors()).origin.en == "IPCC AR4, since SAR lacks NF3"


def test_missing_is_not_zero():
    result = summary(calculate(HEAD + key("II.2.1", "NO"), emisiones=[reported("I.1.1", 0)]))
    assert result["refs"]["I.1.1"] == {"co2e_t": 0, "key": None}
    assert result["refs"]["II.2.1"] == {"co2e_t": None, "key": "NO"}
    assert result["refs"]["I.2.1"] == {"co2e_t": None, "key": None}
    assert not result["complete"] and "I.2.1" in result["missing"]


def test_completeness_for_the_ppcn_is_not_completeness_for_basic():
    inventory = calculate(HEAD + "".join(key(reference.ref, "NE") for reference in required("ppcn")))
    assert len(references()) == 53
    assert completeness(inventory).complete and len(completeness(inventory).not_estimated) == 29
    assert "II.4.1" in completeness(inventory, "basic").missing


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        (key("I.1.1", "NO"), "keys.beside_data"),
        (key("I.2.1", "NE", ""), "keys.needs_reason"),
        (key("I.2.1", "IE"), "keys.needs_target"),
        (key("I.2.1", "IE", 'motivo = "x"\nincluido_en = "I.3.1"'), "keys.target_has_no_figure"),
        (key("I.2.1", "NO") + key("I.2.1", "NE"), "keys.twice"),
    ],
)
def test_a_wrong_key_is_an_error_and_there_are_no_figures(keys, code):
    inventory = calculate(HEAD + keys, emisiones=[reported("I.1.1", 5)])
    assert codes(inventory, "error") == [code]
    assert summary(inventory)["totals"]["ppcn_gross"] is None


def test_a_key_for_another_year_does_not_apply():
    inventory = calculate(
        HEAD + key("I.1.1", "NE", 'motivo = "x"\nanio = 2018'), emisiones=[reported("I.1.1", 5)]
    )
    assert inventory.ok and not inventory.keys


def test_the_key_c_makes_its_figure_confidential():
    inventory = calculate(HEAD + key("IV.1", "C"), emisiones=[reported("IV.1", 5)])
    assert inventory.ok and [line.confidential for line in inventory.lines] == [True]


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (reported("I.1.1", -5), "reported.removal_outside_land"),
        (reported("V.1", -5, "CH4"), "reported.only_co2"),
        (reported("V.2", -5, tipo="emisión"), "reported.negative"),
    ],
)
def test_a_reported_figure_of_the_wrong_sign(row, code):
    assert codes(calculate(emisiones=[row]), "error") == [code]
