import re

import openpyxl
import pytest

from cantonal import api
from cantonal.core.findings import DataError
from cantonal.core.schema import source
from cantonal.core.settings import Settings
from cantonal.core.settings.load import parse_settings
from cantonal.flows.folders.start import WORKBOOK, start_folder
from cantonal.reports.sheets.collection_workbook import collection_sources, form_columns
from cantonal.sources.layout.headers import column_named


def errors(result):
    return [found for found in result["findings"] if found["severity"] == "error"]


def fill(folder, lang="es", **rows):
    book = openpyxl.load_workbook(folder / WORKBOOK)
    for name, records in rows.items():
        by_label = {column.label(lang): column.name for column in form_columns(source(name))}
        headers = [by_label[cell.value] for cell in book[name][1]]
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


@pytest.mark.parametrize("lang", ["es", "en"])
def test_the_instructions_own_examples_are_valid(tmp_path, lang):
    folder = start_folder("Turrialba", 2021, tmp_path, lang)
    names = openpyxl.load_workbook(folder / WORKBOOK).sheetnames[1:-1]
    fill(folder, lang, **{name: source(name).examples[:1] for name in names})
    labelled = api.check(folder)
    assert len(names) >= 12 and not errors(labelled)

    book = openpyxl.load_workbook(folder / WORKBOOK)
    for name in names:
        for cell, column in zip(book[name][1], form_columns(source(name)), strict=True):
            cell.value = column.name
    book.save(folder / WORKBOOK)
    coded = api.check(folder)
    assert labelled["refs"] == coded["refs"]
    assert [found["code"] for found in labelled["findings"]] == [found["code"] for found in coded["findings"]]


@pytest.mark.parametrize("lang", ["es", "en"])
def test_each_label_is_read_as_its_own_column(lang):
    for schema in collection_sources():
        for column in form_columns(schema):
            assert column_named(column.label(lang), schema, False)[0] == column


def test_sheets_have_drop_down_lists(tmp_path):
    book = openpyxl.load_workbook(start_folder("Turrialba", 2021, tmp_path) / WORKBOOK)
    sheet = book["combustibles"]
    fuel = next(cell for cell in sheet[1] if cell.value == "Combustible").offset(1, 0).coordinate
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
