"""Formats, damage and limits."""

import io
import zipfile

import pytest
from helpers.reading import asked, entry, ods, only, read, set_aside, sums, told, xlsx

from cantonal.core.activity import rows
from cantonal.core.settings import Settings
from cantonal.sources.folder import cell_values, ingest_folder
from cantonal.sources.formats import delimited, limits
from cantonal.sources.formats.grid import fetch_rows, read_grids

CROPS = "cultivo,area_ha\ncafé con sombra,12.5\n"


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("cultivos.csv", b"", "read.empty"),
        ("cultivos.csv", b"\xef\xbb\xbf\r\n;;\r\n", "read.empty"),
        ("cultivos.xlsx", xlsx({"Hoja1": []}), "read.empty"),
        ("cultivos.xlsx", xlsx({"Hoja1": [["cultivo"]]})[:900], "read.damaged"),
        ("cultivos.xlsx", b"not a workbook", "read.damaged"),
        ("cultivos.csv", bytes(range(256)), "read.damaged"),
        ("cultivos.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "read.protected"),
        ("cultivos.xls", b"<html><table></table></html>", "read.empty"),
        ("cultivos.csv", b'cultivo,area_ha,nota\narroz,1,"a\narroz,2,b\narroz,3,c\n', "read.open_quote"),
        ("cultivos.csv", b"cultivo,area_ha\n" + b"x" * 40_000 + b",1\n", "read.too_large"),
        ("cultivos.csv", b"a," * 1001 + b"\n", "read.too_large"),
        (
            "cultivos.xlsx",
            xlsx({"a": [["x"]]}, lambda w: w.worksheets()[0].write("ZZ1048576", 1)),
            "read.too_large",
        ),
        (
            "cultivos.ods",
            ods({"a": [[{"valuetype": "float", "value": 1, "numbercolumnsrepeated": 16000}]]}),
            "read.too_large",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_named_for_what_it_is(tmp_path, name, content, code):
    found = only(read(tmp_path, {name: content}), code)
    assert (found.severity, found.file) == ("error", f"datos/{name}")


@pytest.mark.parametrize(
    "limit", ["rows", "text_bytes", "unpacked_bytes", "workbook_bytes", "activities", "files"]
)
def test_each_limit_refuses(tmp_path, monkeypatch, limit):
    monkeypatch.setitem(limits.MOST, limit, 1)
    files = {"cultivos.csv": CROPS + "papa,3\n", "otro.xlsx": xlsx({"listas": [["a"]]})}
    assert "read.too_large" in told(read(tmp_path, files), "error")


def test_a_sheet_formatted_to_its_last_cell_is_ordinary(tmp_path):
    def format_far(workbook):
        workbook.worksheets()[0].write_blank("XFD1048576", None, workbook.add_format({"bold": True}))

    book = xlsx({"Hoja1": [["cultivo", "area_ha"], ["papa", 3]]}, format_far)
    padded = "tarifa,cantidad,unidad" + "," * 16_000 + "\nT-RE,5,GWh" + "," * 16_000
    activity = read(tmp_path, {"cultivos.xlsx": book, "electricidad.csv": padded})
    assert (sums(activity, "cultivos", "ha"), sums(activity, "electricidad", "GWh")) == (3, 5)


def test_an_ods_with_a_password_is_named(tmp_path):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("content.xml", b"\x01\x02")
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
    assert told(read(tmp_path, {"cultivos.ods": content.getvalue()})) == ["read.protected"]


def test_lock_and_system_files_are_passed_over_and_others_reported(tmp_path):
    files = {
        "~$cultivos.xlsx": "x",
        ".DS_Store": "x",
        "Thumbs.db": "x",
        "foto.jpg": "x",
        "cultivos.csv": CROPS,
    }
    activity = read(tmp_path, files)
    assert only(activity, "table.not_a_table").file == "datos/foto.jpg"
    assert [file.path for file in activity.files] == ["datos/cultivos.csv", "datos/foto.jpg"]


def test_a_path_or_a_link_that_leaves_the_folder_is_refused(tmp_path):
    (tmp_path / "secret.csv").write_text(CROPS)
    folder = tmp_path / "canton"
    (folder / "datos").mkdir(parents=True)
    (folder / "datos" / "cultivos.csv").symlink_to(tmp_path / "secret.csv")
    activity = read(folder, {}, entry("../../secret.csv", 'fuente = "cultivos"'))
    assert told(activity) == ["core.outside_folder"] * 2
    assert not activity.tables


def test_a_collection_workbook_may_be_left_half_filled(tmp_path):
    book = {
        "Instrucciones": [["Llene una hoja por fuente"], ["Ejemplo", 12]],
        "cultivos": [["cultivo", "area_ha"], ["papa", 3]],
        "ganado": [["especie", "cabezas"]],
        "residuos": [],
    }
    activity = read(tmp_path, {"recoleccion.xlsx": xlsx(book)})
    assert (sums(activity, "cultivos", "ha"), told(activity)) == (3, [])
    assert set_aside(activity) == {"instructions": [1, 2]}


def test_cells_shown_as_percentages_and_errors_keep_their_meaning(tmp_path):
    def finish(workbook):
        sheet = workbook.worksheets()[0]
        sheet.write("D2", 0.46, workbook.add_format({"num_format": "0.0%"}))
        sheet.write_formula("E3", "=NA()", None, "#N/A")

    lines = [
        ["producto", "cantidad", "unidad", "nitrogeno_pct", "anio"],
        ["urea", 1.234, "t"],
        ["urea", 2, "t"],
    ]
    activity = read(tmp_path / "a", {"fertilizantes.xlsx": xlsx({"Hoja1": lines}, finish)})
    (row,) = rows(activity.tables["fertilizantes"])
    assert (row["nitrogeno_pct"], row.amount().number) == (46, 1.234)
    assert "cell E3" in only(activity, "rows.error_cell").describe("en")
    lines[1].append({"valuetype": "percentage", "value": 0.46})
    activity = read(tmp_path / "b", {"fertilizantes.ods": ods({"Hoja1": lines[:2]})})
    assert list(activity.tables["fertilizantes"]["nitrogeno_pct"]) == [46]


def test_a_merged_label_belongs_to_each_row_and_a_merged_amount_to_one(tmp_path):
    def merge(workbook):
        workbook.worksheets()[0].merge_range("A2:A3", 2020)
        workbook.worksheets()[0].merge_range("C4:C5", 7)

    lines = [
        ["anio", "cultivo", "area_ha"],
        ["", "papa", 1],
        ["", "cebolla", 2],
        [2021, "papa"],
        [2021, "cebolla"],
    ]
    activity = read(tmp_path, {"cultivos.xlsx": xlsx({"Hoja1": lines}, merge)})
    assert set_aside(activity) == {"other_year": [2, 3], "faulty": [5]}


def test_blocks_keep_row_numbers_across_blank_ragged_and_multi_line_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 500)
    monkeypatch.setattr(delimited, "_FIRST_CHARACTERS", 100)
    lines = ["tarifa,medidor,cantidad,unidad,nota", *(f"T-RE,m{row},{row},kWh," for row in range(2, 1001))]
    lines[299], lines[499], lines[699] = "", "T-RE,m500,500,kWh", 'T-RE,m700,700,kWh,"two\nlines"'
    lines.append(lines[9])
    activity = read(tmp_path, {"electricidad.csv": "\n".join(lines)})
    expected = [*(row for row in range(2, 1001) if row != 300), 10]
    assert sums(activity, "electricidad", "kWh") == sum(expected)
    assert asked(activity).row == 1001
    (row,) = rows(activity.tables["electricidad"])
    ingested = ingest_folder(tmp_path, Settings(canton="305", anio=2021))
    assert cell_values(ingested, row["cells"]).tolist() == expected
    assert row["cells"].rows.describe() == "2–299, 301–1001"
    fetched = fetch_rows(tmp_path / "datos" / "electricidad.csv", None, [300, 701, 999])
    assert {number: cells[1] for number, cells in fetched.items()} == {701: "m701", 999: "m999"}


def test_a_grid_has_the_rows_that_the_user_sees(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(xlsx({"Uno": [[], ["", "a"], [], ["", 1.234, "b"]]}))
    (grid,) = read_grids(tmp_path / "a.xlsx")
    assert (grid.sheet, grid.rows) == ("Uno", {2: ["", "a", ""], 4: ["", "1.234", "b"]})


def test_the_cache_spares_unchanged_files_and_never_serves_an_old_one(tmp_path):
    read(tmp_path, {"cultivos.csv": CROPS, "ganado.csv": "especie,cabezas\ncerdo,5\n"})
    settings, cache = Settings(canton="305", anio=2021), {}
    crops, herd = ingest_folder(tmp_path, settings, cache).files.values()
    (tmp_path / "datos" / "ganado.csv").write_text("especie,cabezas\ncerdo,6\n")
    crops_again, herd_again = ingest_folder(tmp_path, settings, cache).files.values()
    assert crops_again is crops
    assert [read.tables[0].pieces[0].amount for read in (herd, herd_again)] == [5, 6]
    assert len(cache) == 2
