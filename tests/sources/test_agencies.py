"""The layouts that ship in `config/layouts/`."""

import pytest

from cantonal.core.findings import DataError
from cantonal.sources.layout.agencies import read_agencies

ENTRY = """[[archivo]]
ruta = "datos/romana.csv"
fuente = "residuos"
columnas = { cantidad = "Neto", anio = "Periodo" }
"""


def test_an_entry_copied_from_the_settings_is_a_layout(tmp_path):
    (tmp_path / "romana.toml").write_text(ENTRY)
    [agency] = read_agencies(tmp_path / "romana.toml")
    assert (agency.fuente, agency.headers, agency.nacional) == ("residuos", {"neto", "periodo"}, False)


@pytest.mark.parametrize(
    ("text", "row"),
    [(ENTRY + "colunmas = 1\n", 5), (ENTRY.replace("residuos", "basurero x"), 3), ("[[archivo]]\n", 1)],
)
def test_a_fault_names_its_file_and_line(tmp_path, text, row):
    (tmp_path / "romana.toml").write_text(text)
    with pytest.raises(DataError) as caught:
        read_agencies(tmp_path / "romana.toml")
    assert [(x.file, x.row) for x in caught.value.findings] == [("config/layouts/romana.toml", row)]
