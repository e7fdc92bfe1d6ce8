"""A thousandfold slip in a large source gets a warning. Made-up figures, for 73,606 people."""

import pytest
from helpers.inventories import HEAD, write_folder

from cantonal import api

TRIPS = "origen,destino,km_dentro,km_fuera,combustible,km_por_litro,viajes\ndentro,dentro,7,0,Gasolina,11,"


def doubts(tmp_path, source, text):
    settings = HEAD + ('[metodos]\ncarretera = "geografico"' if source == "viajes" else "")
    result = api.check(write_folder(tmp_path, settings, **{source: text}))
    assert result["lines"]
    return [(x["code"], x["file"]) for x in result["findings"] if x["code"].startswith("totals.")]


@pytest.mark.parametrize(
    ("source", "row", "usual"),
    [
        ("productos", "producto,unidad,cantidad\nR-410A,kg,", 500),
        ("productos", "producto,unidad,cantidad\nclínker,t,", 900_000),
        ("combustibles", "combustible,uso,unidad,cantidad\nGLP,residencial,kg,", 1_200_000),
        ("emisiones", "ref,gas,unidad,cantidad\nV.2,CO2,t,-", 90_000),
        ("viajes", TRIPS, 14_000_000),
    ],
)
def test_a_thousand_times_too_much(tmp_path, source, row, usual):
    assert doubts(tmp_path, source, f"{row}{usual}") == []
    assert doubts(tmp_path, source, f"{row}{usual}000") == [("totals.too_large", f"datos/{source}.csv")]


def test_a_days_trips_in_place_of_a_years(tmp_path):
    assert doubts(tmp_path, "viajes", f"{TRIPS}40000") == [("totals.too_small", "datos/viajes.csv")]
