import re

import openpyxl
import pytest

from cantonal import api
from cantonal.core.findings import DataError
from cantonal.core.schema import source
from cantonal.core.settings import Settings
from cantonal.core.settings.load import parse_settings
from cantonal.flows.folders.start import WORKBOOK, start_folder


def errors(result):
    return [found for found in result["findings"] if found["severity"] == "error"]


def fill(folder, **rows):
    book = openpyxl.load_workbook(folder / WORKBOOK)
    for name, records in rows.items():
        headers = [cell.value for cell in book[name][1]]
        for record in records:
            assert set(record) <= set(headers)
            book[name].append([record.get(header) for header in headers])
    book.save(folder / WORKBOOK)


@pytest.mark.parametrize("lang", ["es", "en"])
def test_a_new_folder_is_valid_and_says_what_is_missing(tmp_path, lang):
    result = api.check(start_folder("aguirre", 2021, tmp_path, lang))
    assert result["canton"] == "606" and len(result["missing"]) == 29
    assert [found["code"] for found in result["findings"] if found["severity"] != "info"] == [
        "keys.incomplete"
    ]


@pytest.mark.parametrize("lang", ["es", "en"])
def test_the_commented_settings_are_valid_once_uncommented(tmp_path, lang):
    text = (start_folder("Turrialba", 2021, tmp_path, lang) / "inventario.toml").read_text(encoding="utf-8")
    text = re.sub(r"^# (\[\[|(?!distritos)\w+ = )", r"\1", text, flags=re.MULTILINE)
    assert len(parse_settings(text, Settings, "inventario.toml").notacion) == 2


def test_the_filled_workbook_is_input(tmp_path):
    folder = start_folder("Turrialba", 2021, tmp_path)
    fill(folder, electricidad=[{"anio": 2021, "tarifa": "Residencial", "cantidad": 50_000, "unidad": "MWh"}])
    assert api.check(folder)["refs"]["I.1.2"]["co2e_t"] == pytest.approx(50e6 * 0.04 / 1000)


def test_the_instructions_own_examples_are_valid(tmp_path):
    folder = start_folder("Turrialba", 2021, tmp_path)
    names = openpyxl.load_workbook(folder / WORKBOOK).sheetnames[1:-1]
    fill(folder, **{name: source(name).examples[:1] for name in names})
    assert len(names) >= 12 and not errors(api.check(folder))


def test_sheets_have_drop_down_lists(tmp_path):
    book = openpyxl.load_workbook(start_folder("Turrialba", 2021, tmp_path) / WORKBOOK)
    sheet = book["combustibles"]
    fuel = next(cell for cell in sheet[1] if cell.value == "combustible").offset(1, 0).coordinate
    (rule,) = [rule for rule in sheet.data_validations.dataValidation if fuel in rule.sqref]
    name, cells = rule.formula1.split("!")
    assert "Diésel" in [row[0].value for row in book[name][cells]]


def test_init_overwrites_nothing(tmp_path):
    start_folder("Turrialba", 2021, tmp_path)
    with pytest.raises(DataError):
        start_folder("Dota", 2022, tmp_path)
    assert "Turrialba" in (tmp_path / "inventario.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("year", "edition", "gwp_set"),
    [
        (2010, "IMN-2019", "SAR"),
        (2014, "IMN-2020", "SAR"),
        (2017, "IMN-2022", "SAR"),
        (2021, "IMN-2022", "SAR"),
        (2022, "IMN-2026-provisional", "AR5"),
        (2024, "IMN-2026-provisional", "AR5"),
        (2030, "IMN-2026-provisional", "AR5"),
    ],
)
def test_init_writes_the_newest_edition_that_suits_the_year(tmp_path, year, edition, gwp_set):
    text = (start_folder("Dota", year, tmp_path) / "inventario.toml").read_text(encoding="utf-8")
    settings = parse_settings(text, Settings, "inventario.toml")
    assert (settings.factores, settings.pcg) == (edition, gwp_set)
