import pytest

from cantonal.core.findings import DataError
from cantonal.core.geography.boundary import place_of
from cantonal.core.geography.places import cantons
from cantonal.core.names import match_key
from cantonal.core.settings import Settings
from cantonal.core.settings.load import decode_settings, parse_settings

HEAD = 'canton = "Turrialba"\nanio = 2021\n'


def parse(text):
    return parse_settings(text, Settings, "inventario.toml")


def faults(text):
    with pytest.raises(DataError) as caught:
        parse(text)
    return {found.row: found.message.en for found in caught.value.findings}


def test_a_mistyped_key_is_named_with_the_nearest_right_one():
    found = faults(HEAD + 'poblasion = 5\n[metodos]\nrelleno = "fod"\ncaretera = "ventas"\n')
    assert "“poblasion”" in found[3] and "Did you mean “poblacion”?" in found[3]
    assert "Did you mean “carretera”?" in found[6]


def test_one_pass_reports_every_fault_at_its_line():
    found = faults(
        HEAD + 'pcg = "AR7"\n[[notacion]]\nref = "I.1.1"\nclave = "NO"\n[[notacion]]\nref = "I.9"\n'
    )
    assert set(found) == {3, 7, 8}


@pytest.mark.parametrize("value", ['"73.606"', "true", "-5", "nan", "73.606", "{ 2021 = 0 }"])
def test_a_population_that_could_be_misread_is_refused(value):
    assert list(faults(HEAD + f"poblacion = {value}\n")) == [3]


def test_a_decimal_comma_names_its_line():
    assert "decimal point" in faults(HEAD + "area_km2 = 12,5\n")[3]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_notepad_saves_them(encoding):
    text = decode_settings('canton = "Pococí"\r\naño = 2021\r\npoblación = 150000\r\n'.encode(encoding))
    place = place_of(parse(text), 2021)
    assert (place.code, place.population) == ("702", 150000)


def test_english_keys_are_accepted():
    assert parse('canton = 305\nyear = 2021\ngwp = "ar5"\n').pcg == "AR5"


@pytest.mark.parametrize(
    ("name", "code"), [("Aguirre", "606"), ("valverde vega", "212"), ("ALFARO RUIZ", "211")]
)
def test_old_names_of_cantons(name, code):
    assert place_of(parse(f'canton = "{name}"\nanio = 2021\n'), 2021).code == code


def test_population_is_inecs_for_the_year_unless_stated_for_it():
    settings = parse(HEAD + "poblacion = 80000\n")
    assert len(cantons()) == 84
    assert place_of(parse(HEAD), 2021).population == 73606
    assert (place_of(settings, 2021).population, place_of(settings, 2012).population) == (80000, 72855)
    assert place_of(settings, 2030).population_year == 2025


def test_a_district_with_no_published_population_has_none():
    assert (
        place_of(parse('canton = "Paraíso"\ndistritos = ["Birrisito"]\nanio = 2022\n'), 2022).population
        is None
    )


def test_a_range_of_ages_is_not_the_number_that_its_digits_spell():
    assert match_key("1-2 años") == match_key("1 – 2 AÑOS") != match_key("12 años")
