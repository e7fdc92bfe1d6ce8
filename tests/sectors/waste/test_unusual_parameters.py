"""A slipped digit in a landfill's settings. Made-up figures."""

import pytest
from helpers.inventories import HEAD, write_folder

from cantonal import api


@pytest.mark.parametrize(
    ("line", "doubted"),
    [
        *(
            (line, True)
            for line in ("ox = 0.9", "f = 0.05", "docf = 0.06", "k = 1.7", "mcf = { 2021 = 0.04 }")
        ),
        *((line, False) for line in ("ox = 0", "f = 0.6", "docf = 0.77", "k = 0.4", "mcf = 0.4")),
    ],
)
def test_a_parameter_far_from_any_default_is_doubted(tmp_path, line, doubted):
    settings = f'{HEAD}[metodos]\nrelleno = "fod"\n[[relleno]]\nnombre = "A"\n{line}\n'
    folder = write_folder(tmp_path, settings, residuos="tratamiento,sitio,cantidad,unidad\nrelleno,A,9000,t")
    assert any(found["code"] == "waste.unusual" for found in api.check(folder)["findings"]) == doubted
