"""CO2e that is taken for a gas is multiplied by its GWP. Made-up figures."""

import pytest
from helpers.inventories import write_folder
from helpers.reading import asked, besides_questions, read, sums, told

from cantonal import api

LONG = "ref,gas,cantidad,unidad\n"


def reported(tmp_path, text):
    return read(tmp_path, {"emisiones.csv": text})


@pytest.mark.parametrize(
    ("text", "tonnes"),
    [
        (LONG + "IV.1,CO2e,21,t CO2e\nIV.2,CO2e,1,Gg CO₂ eq/año", {"CO2e": 1021}),
        (LONG + "IV.1,CO2,21,tCO2e\nIV.1,CH4,500,kg de metano", {"CO2": 21, "CH4": 0.5}),
        (LONG + "IV.1,,21,t CO2e", {"CO2e": 21}),
        ("ref,Cantidad (t CO2e)\nIV.1,21", {"CO2e": 21}),
        ("ref,gas,Cantidad (t CO2e)\nIV.1,CO2,21", {"CO2": 21}),
        ("ref,unidad,CO2e\nIV.1,t,21", {"CO2e": 21}),
        ("ref,unidad,HFC-134a,HFC-152a\nIV.2,t,2,3", {"HFC-134a": 2, "HFC-152a": 3}),
    ],
)
def test_a_unit_or_a_header_may_name_the_gas(tmp_path, text, tonnes):
    activity = reported(tmp_path, text)
    assert sums(activity, "emisiones", "t", "gas") == pytest.approx(tonnes) and told(activity) == []


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (LONG + "IV.1,CH4,21,t CO2e", "rows.other_gas"),
        (LONG + "IV.1,CO2e,1,t CH4", "rows.other_gas"),
        ("ref,gas,Cantidad (t CO2e)\nIV.1,CH4,21", "rows.other_gas"),
    ],
)
def test_co2e_is_never_silently_taken_for_another_gas(tmp_path, text, code):
    assert besides_questions(reported(tmp_path, text)) == [code]


def test_a_title_in_co2e_over_another_gas_is_asked_about(tmp_path):
    activity = reported(tmp_path, "Emisiones en toneladas de CO2e\n" + LONG + "IV.1,CH4,21,t")
    assert "CO2 equivalent already" in asked(activity).text.en


@pytest.mark.parametrize(
    ("text", "doubted"),
    [
        ("ref,unidad,CO2,CH4,CO2e\nIV.1,t,100,2,142", True),
        ("ref,gas,cantidad,unidad,actividad\nIV.1,CO2,100,t,Horno\nIV.1,CO2e,142,t,Fundición", False),
    ],
)
def test_co2e_beside_the_gases_of_one_activity_may_be_their_total(tmp_path, text, doubted):
    findings = api.check(write_folder(tmp_path, emisiones=text))["findings"]
    assert any(found["code"] == "reported.total_beside_gases" for found in findings) == doubted


@pytest.mark.parametrize(("activity", "doubted"), [("", True), ("Microrred", False)])
def test_a_reported_figure_beside_a_calculated_one_needs_a_name(tmp_path, activity, doubted):
    text = f"ref,gas,cantidad,unidad,actividad\nI.1.2,CO2e,1600,t,{activity}"
    findings = api.check(write_folder(tmp_path, emisiones=text, electricidad="tarifa,GWh\nT-RE,40"))[
        "findings"
    ]
    assert any(found["code"] == "reported.beside_calculated" for found in findings) == doubted
