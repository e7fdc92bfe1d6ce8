import pytest
from helpers.inventories import HEAD, calculate, codes, mass_t
from pytest import approx

from cantonal.core.findings import DataError
from cantonal.core.settings import Settings
from cantonal.core.settings.load import parse_settings


def power(settings=HEAD, **columns):
    return calculate(settings, electricidad=[{"cantidad": 1, "unidad": "GWh", **columns}])


@pytest.mark.parametrize(
    ("ref", "tariffs"),
    [
        ("I.1.2", ["T-RE", "T-REH", "T-RH", "T-RP", "Residencial modalidad prepago"]),
        ("I.2.2", ["T-CO", "PREFERENCIAL", "T-PR", "Alumbrado Público"]),
        ("I.3.2", ["T-IN", "Media tensión a", "T-MTB", "T-MT69", "Usuarios Directos"]),
        ("II.1.2", ["T-VE", "T-BE"]),
    ],
)
def test_tariffs_go_to_their_subsectors(ref, tariffs):
    inventory = calculate(electricidad=[{"tarifa": name, "cantidad": 1, "unidad": "GWh"} for name in tariffs])
    assert mass_t(inventory, ref, "CO2e") == approx(40 * len(tariffs))


def test_the_settings_move_a_tariff_and_a_rows_sector_wins():
    moved = f'{HEAD}[tarifas]\n"t-mt" = "Agrícola"'
    assert mass_t(power(moved, tarifa="Media tensión a"), "I.5.2", "CO2e") == approx(40)
    assert mass_t(power(moved, tarifa="T-MT", sector="ferroviario"), "II.2.2", "CO2e") == approx(40)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[tarifas]\n"T-REX" = "comercial"', "Did you mean"),
        ('[tarifas]\n"T-SD" = "comercial"', "not consumption"),
        ('[tarifas]\n"T-CO" = "comersial"', "comercial"),
        ('[tarifas]\n"T-CO" = "comercial"\nComercios = "industrial"', "Shops and services"),
        ("[metodos]\ncatalizador = 90", "catalizador"),
        ("[metodos]\nperdidas_red = 11", "perdidas_red"),
        ('[metodos]\ncarretera = "inducida"', "inducida_50"),
    ],
)
def test_faulty_settings_are_named(text, words):
    with pytest.raises(DataError) as caught:
        parse_settings(HEAD + text, Settings, "inventario.toml")
    assert words in caught.value.findings[0].describe("en")


def test_the_access_tariff_is_unspecified_with_a_warning():
    inventory = power(tarifa="T-TA")
    assert mass_t(inventory, "I.6.2", "CO2e") == approx(40)
    assert "energy.tariff_without_sector" in codes(inventory, "warning")


def test_generation_is_not_consumption():
    assert codes(power(sector="generación a la red"), "error") == ["energy.generation_not_consumption"]


@pytest.mark.parametrize(
    ("edition", "year", "tonnes", "borrowed"),
    [
        ("IMN-2022", 2020, 28.2, False),
        ("IMN-2022", 2017, 49, False),
        ("IMN-2019", 2017, 75.4, False),
        ("IMN-2020", 2014, 117, False),
        ("IMN-2022", 2024, 40, True),
        ("IMN-2019", 2021, 39.5, True),
        ("IMN-2022", 2012, 38.1, True),
    ],
)
def test_the_grid_factor_of_a_year(edition, year, tonnes, borrowed):
    inventory = power(f'canton = "Turrialba"\nanio = {year}\nfactores = "{edition}"', tarifa="T-RE")
    assert mass_t(inventory, "I.1.2", "CO2e") == approx(tonnes)
    warnings = [f for f in inventory.findings if f.code == "energy.grid_factor_of_another_year"]
    assert [f.prominent for f in warnings] == [True] * borrowed
    assert inventory.lines[0].factor_quality == ("low" if borrowed else "high")


def test_grid_losses_are_scope_3_and_only_where_a_share_is_given():
    assert [line.ref for line in power(tarifa="T-RE").lines] == ["I.1.2"]
    losses = f"{HEAD}[metodos]\nperdidas_red = "
    assert mass_t(power(losses + "0.11", tarifa="T-RE"), "I.1.3", "CO2e") == approx(4.4)
    assert mass_t(power(losses + "{ 2020 = 0.2, 2021 = 0.1 }", tarifa="T-VE"), "II.1.3", "CO2e") == approx(4)
    assert "energy.no_losses_for_year" in codes(power(losses + "{ 2020 = 0.2 }", tarifa="T-RE"), "warning")
    assert "energy.no_reference_for_losses" in codes(power(losses + "0.1", sector="fuera de carretera"))


def leak(activity, amount, unit, **more):
    return calculate(fugitivas=[{"actividad": activity, "cantidad": amount, "unidad": unit, **more}])


@pytest.mark.parametrize(
    ("mine", "depth_m", "m3_per_t"),
    [
        ("underground", 150, 10.9),
        ("underground", 400, 20.5),
        ("underground", 401, 29),
        ("surface", None, 1.3),
        ("surface", 10, 0.3),
    ],
)
def test_coal_mining_by_depth(mine, depth_m, m3_per_t):
    assert mass_t(leak(mine, 1000, "t", profundidad_m=depth_m), "I.7.1", "CH4") == approx(m3_per_t * 0.67)


def test_oil_and_gas_factors_keep_the_size_that_the_ipcc_prints():
    """Gg for a thousand m3 of liquid, a million m3 of gas or a well; ranges at their middle."""
    assert mass_t(leak("transporte de GLP", 1e6, "L"), "I.8.1", "CO2") == approx(0.43)
    assert mass_t(leak("distribución de gas", 1e6, "m3"), "I.8.1", "CH4") == approx(1.8)
    assert mass_t(leak("producción de petróleo", 1000, "m3"), "I.8.1", "CH4") == approx(19.6 + 10.35 + 0.025)
    wells = leak("perforación de pozos", 10, "unidades")
    assert mass_t(wells, "I.8.1", "CO2") == approx(9)
    assert "energy.well_factor_doubtful" in codes(wells, "warning")


def test_a_leak_in_the_wrong_dimension_is_an_error():
    assert codes(leak("underground", 5, "m3"), "error") == ["core.wrong_dimension"]


def provisional(year):
    return power(f'canton = "Turrialba"\nanio = {year}\nfactores = "IMN-2026-provisional"', tarifa="T-RE")


@pytest.mark.parametrize(("year", "tonnes"), [(2022, 53.4), (2023, 87.9), (2025, 41.5)])
def test_a_provisional_grid_factor_says_that_it_is(year, tonnes):
    inventory = provisional(year)
    assert (mass_t(inventory, "I.1.2", "CO2e"), inventory.gwp_set) == (approx(tonnes), "AR5")
    assert "provisional" in inventory.lines[0].mass.inputs["factor"].origin.en
    assert "energy.grid_factor_provisional" in codes(inventory, "warning")


def test_the_provisional_edition_cites_the_printed_one_for_what_that_prints():
    inventory = provisional(2021)
    assert inventory.lines[0].mass.inputs["factor"].edition == "IMN-2022"
    assert "energy.grid_factor_provisional" not in codes(inventory)


def borrowing(inventory):
    (found,) = {f for f in inventory.findings if f.code == "energy.grid_factor_of_another_year"}
    return found.message.en


def test_a_borrowed_grid_factor_says_which_way_it_errs_and_where_the_right_one_is():
    assert all(words in borrowing(provisional(2024)) for words in ("Ask IMN for that of 2024", "too low"))
    assert "too low" not in borrowing(provisional(2026))
    unnamed = power('canton = "Turrialba"\nanio = 2023', tarifa="T-RE")
    assert (unnamed.edition, mass_t(unnamed, "I.1.2", "CO2e")) == ("IMN-2022", approx(40))
    assert "IMN-2026-provisional does have it (0.0879" in borrowing(unnamed)
