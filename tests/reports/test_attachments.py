import io
import json

import pytest
from PIL import Image

from cantonal.core.geography.geojson import read_areas
from cantonal.core.narrative import written
from cantonal.core.settings import Settings
from cantonal.sources.attachments import read_attachments

WORDS = "Café y caña:\nel año entero."


def read(folder, files, **settings):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    attachments, findings = read_attachments(folder, Settings(canton="Turrialba", anio=2021, **settings))
    return attachments, [(found.severity, found.code.partition(".")[2], found.file) for found in findings]


def square(x, y, side=0.2):
    return [[[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]]


def png():
    content = io.BytesIO()
    Image.effect_noise((60, 40), 50).save(content, "PNG")
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Economía.TXT", "utf-8-sig"), ("economia.txt.txt", "utf-16"), ("economy.md", "cp1252")],
)
def test_texts_are_read_as_notepad_saves_them(tmp_path, name, encoding):
    files = {f"Textos/{name}": WORDS.replace("\n", "\r\n").encode(encoding), "Textos/clima.txt": b" \r\n"}
    attachments, findings = read(tmp_path, files | {"Textos/LEAME.txt": b"..."})
    assert (written(attachments, 2021), findings) == ({"economy": WORDS}, [])


def test_a_text_that_cannot_be_used_is_never_skipped_in_silence(tmp_path):
    files = {"clima.md": b"uno", "clima.txt": b"dos", "econmia.txt": b"x", "limite.docx": b"PK"}
    files |= {"seguimiento.txt": b"PK\x03\x04\0\0", "uso_suelo.txt": b"x" * 300_000}
    attachments, findings = read(tmp_path, {f"textos/{name}": content for name, content in files.items()})
    assert written(attachments, 2021) == {"climate": "uno"}
    codes = ["twice", "unknown_text", "not_plain_text", "not_plain_text", "too_large"]
    assert findings == [
        ("warning", code, f"textos/{name}") for code, name in zip(codes, list(files)[1:], strict=True)
    ]


def test_maps_are_kept_as_they_are_whichever_slash_names_them(tmp_path):
    outline = json.dumps({"type": "Polygon", "coordinates": square(-84, 10)}).encode()
    files = {"mapas/limite.geojson": outline, "uso.png": png()}
    assert read(tmp_path, files, mapa="mapas\\limite.geojson", mapa_uso_suelo="./uso.png") == (files, [])


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("mapa.png", png()[:900], "not_picture"),
        ("mapa.svg", b"<svg/>", "not_picture"),
        ("mapa.geojson", b'{"type": "Polygon", "coordinates": [[[', "not_geojson"),
        ("mapa.geojson", b'{"type": "Point", "coordinates": [-84, 10]}', "not_geojson"),
        ("mapa.geojson", b'{"type": "Polygon", "coordinates": [[[0, 0], [NaN, 1], [1, 1]]]}', "not_geojson"),
        ("mapa.geojson", b'{"type": "Polygon", "coordinates": [[[1, 1], [1, 1], [1, 1]]]}', "not_geojson"),
        ("mapa.json", b"[1, 2]", "not_geojson"),
    ],
    ids=range(7),
)
def test_a_damaged_map_is_a_warning(tmp_path, name, content, code):
    assert read(tmp_path, {name: content}, mapa=name) == ({}, [("warning", code, name)])


def test_a_map_must_exist_inside_the_folder(tmp_path):
    (tmp_path / "fuera.png").write_bytes(png())
    attachments, findings = read(
        tmp_path / "canton", {"x.txt": b""}, mapa="../fuera.png", mapa_uso_suelo="uso.png"
    )
    assert attachments == {}
    assert findings == [("error", "outside_folder", "inventario.toml"), ("warning", "no_map", "uso.png")]


def test_areas_of_one_name_are_joined_and_isla_del_coco_is_left_out():
    features = [
        {
            "type": "Feature",
            "properties": {"USO": name},
            "geometry": {"type": "MultiPolygon", "coordinates": parts},
        }
        for name, parts in [
            ("Bosque", [square(-84, 10), square(-87.1, 5.5, 0.05)]),
            ("Pasto", [square(-84.2, 10)]),
            ("Bosque", [square(-84.4, 10)]),
        ]
    ]
    areas = read_areas(json.dumps({"type": "FeatureCollection", "features": features}))
    assert [(area.name, len(area.polygons)) for area in areas] == [("Bosque", 2), ("Pasto", 1)]
