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


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_a_long_file_gives_the_same_cells_in_any_encoding_and_line_end(tmp_path, encoding, line_end):
    rows = [["tarifa", "código", "kWh"]]
    rows += [[("T-RE", "T-CO")[at % 2], "añ"[at // 50_000 % 2] * 2, str(at)] for at in range(120_000)]
    path = tmp_path / "largo.csv"
    path.write_bytes(line_end.join(",".join(row) for row in rows).encode(encoding))
    blocks = list(delimited.read_delimited(path).blocks())
    assert [cells for block in blocks for _, cells in block.records()] == rows
    for at in range(2):
        assert [cell for block in blocks for cell in block.coded(at).to_pylist()] == [row[at] for row in rows]
