import pytest

from cantonal.sources.formats import delimited

from .making import only_table, refusal, rows_of, written


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("block_characters", [97, 1000, 1 << 22])
def test_an_inch_mark_opens_no_quote(tmp_path, monkeypatch, separator, ending, block_characters):
    """Small blocks end inside every kind of cell, and reach both parsers."""
    monkeypatch.setattr(delimited, "_FIRST_CHARACTERS", 200)
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", block_characters)
    rows = [["Equipo", "Litros", "Nota"]]
    for at in range(600):
        note = f"Primera línea{ending}y otra" if at % 83 == 5 else ""
        rows.append(['Bomba de 2" diésel' if at % 7 == 0 else "Planta", str(at), note])
    lines = (separator.join(f'"{cell}"' if "\n" in cell else cell for cell in row) for row in rows)
    sheet = only_table(written(tmp_path / "equipos.csv", ending.join(lines)))
    assert rows_of(sheet) == [[cell.replace("\r", "") for cell in row] for row in rows]
    assert [row for block in sheet.blocks() for row in block.rows] == list(range(1, 602))


def test_a_quote_that_is_never_closed_is_placed(tmp_path):
    found = refusal(written(tmp_path / "a.csv", 'Equipo;Litros\nPlanta;1\n"Bomba;2\nPlanta;3\nPlanta;4\n'))
    assert (found.code, found.row) == ("read.open_quote", 3)


def test_leading_spaces_are_indents(tmp_path):
    text = "Fuente; Litros\nTransporte; 3\n  Diésel; 1\n    Buses; 1\n"
    assert only_table(written(tmp_path / "a.csv", text)).indents == {3: 2, 4: 4}
