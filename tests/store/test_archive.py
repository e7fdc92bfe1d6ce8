"""A bundle is a stranger's file."""

import json
import random
import stat
import tempfile
import zipfile

import pytest
from helpers.sealing import cantonal, edited, errors, zipped

from cantonal.core.findings import DataError
from cantonal.flows.bundles.verify import verify_bundle
from cantonal.store import archive
from cantonal.store.bundle import read_run, read_versions


def codes(path):
    return {code for code, _ in errors(verify_bundle(path, reports=False))}


@pytest.mark.parametrize(
    "name",
    [
        "../out.txt",
        "inputs/../../out.txt",
        "{here}/out.txt",
        "inputs\\..\\..\\out.txt",
        "C:/out.txt",
        "inputs//x",
        "inputs/\x1b[2J",
    ],
)
def test_no_path_leaves_the_folder(members, tmp_path, monkeypatch, name):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    path = zipped(tmp_path / "x.zip", members | {name.format(here=tmp_path): b"x"}, mend=True)
    assert codes(path) == {"bundle.unsafe_name"}
    assert sorted(x.name for x in tmp_path.rglob("*")) == ["temporary", "x.zip"]


def test_the_settings_cannot_reach_outside_either(members, tmp_path):
    (tmp_path / "fuera.csv").write_text("reservado")
    settings = f"factores = '{tmp_path / 'fuera.csv'}'\nanio = 2021"
    changed = edited(members, "inputs/inventario.toml", "anio = 2021", settings)
    assert "core.outside_folder" in codes(zipped(tmp_path / "x.zip", changed, mend=True))


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize("kind", ["link", "repeated", "bzip2"])
def test_odd_members_are_refused(members, tmp_path, kind):
    info = zipfile.ZipInfo("inputs/inventario.toml" if kind == "repeated" else "inputs/datos/x.csv")
    info.external_attr = (stat.S_IFLNK if kind == "link" else stat.S_IFREG) << 16
    info.compress_type = zipfile.ZIP_BZIP2 if kind == "bzip2" else zipfile.ZIP_STORED
    with zipfile.ZipFile(zipped(tmp_path / "x.zip", members), "a") as file:
        file.writestr(info, "..")
    assert codes(tmp_path / "x.zip") == {"bundle.odd_member"}


def test_a_file_in_the_place_of_a_folder_is_a_finding(members, tmp_path):
    path = zipped(tmp_path / "x.zip", members | {"inputs/inventario.toml/x": b""}, mend=True)
    assert "bundle.cannot_unpack" in codes(path)


def test_too_many_members_are_refused(tmp_path):
    assert codes(zipped(tmp_path / "x.zip", dict.fromkeys(map(str, range(10_001)), b""))) == {
        "bundle.too_many"
    }


@pytest.mark.parametrize(
    ("size_bytes", "code"), [(5 * 2**30, "bundle.too_large"), (2**30, "bundle.grows_too_much")]
)
def test_a_zip_bomb_is_refused_before_it_is_unpacked(tmp_path, size_bytes, code):
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as file:
        file.writestr("inputs/datos/x.csv", b"0")
        file.infolist()[0].file_size = size_bytes
    assert codes(tmp_path / "x.zip") == {code}


def test_our_own_zips_stay_within_the_limit_on_growth(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "SMALL_BYTES", 0)
    with (tmp_path / "x.zip").open("wb") as file:
        archive.write_archive(file, {}, {"zeros": archive.Content(2**24, [bytes(2**24)])})
    with archive.open_archive(tmp_path / "x.zip") as opened:
        assert opened.seal_faults() == []


def test_a_newer_format_gets_a_clear_message(members, tmp_path):
    result = cantonal("verify", zipped(tmp_path / "x.zip", {"manifest.json": b'{"format": 2}'}))
    assert result.exit_code == 1
    assert "A newer release of Cantonal wrote this (format 2" in result.stderr


@pytest.mark.parametrize("content", [b"", b"PK\3\4", b"hola" * 99])
def test_what_is_no_zip_is_a_finding_and_leaves_no_record(tmp_path, content):
    (tmp_path / "x.zip").write_bytes(content)
    result = cantonal("verify", tmp_path / "x.zip", "--json")
    assert (result.exit_code, json.loads(result.stdout)["findings"][0]["code"]) == (1, "bundle.broken")
    assert [x.name for x in tmp_path.iterdir()] == ["x.zip"]


def test_factors_that_cannot_be_calculated_with_are_a_finding(members, tmp_path):
    changed = edited(members, "factors/factors.json", '"key": "2021"', '"key": "x"')
    assert "verify.unusable_factors" in codes(zipped(tmp_path / "x.zip", changed, mend=True))


def test_fuzzed_zips_give_findings_or_the_same_contents(members, tmp_path):
    kept = ("versions.json", "results/inventory.json")
    with (tmp_path / "x.zip").open("wb") as file:
        contents = {name: archive.Content(len(members[name]), [members[name]]) for name in kept}
        head = {key: value for key, value in json.loads(members["manifest.json"]).items() if key != "members"}
        archive.write_archive(file, head, contents)
    whole, chance, refused = (tmp_path / "x.zip").read_bytes(), random.Random(6), 0
    for _ in range(400):
        broken = bytearray(whole)
        for _ in range(chance.randint(1, 3)):
            # Most of a zip's structure is in its first and last bytes.
            at = chance.choice(
                [chance.randrange(60), -chance.randrange(1, 250), chance.randrange(len(broken))]
            )
            broken[at] = chance.choice([0, 255, chance.randrange(256)])
        (tmp_path / "x.zip").write_bytes(broken[: chance.choice([None] * 9 + [chance.randrange(len(whole))])])
        try:
            with archive.open_archive(tmp_path / "x.zip") as opened:
                if faults := opened.seal_faults():
                    raise DataError(*faults)
                assert (read_run(opened).inventory.year, bool(read_versions(opened))) == (2021, True)
                assert all(opened.read(name) == members[name] for name in kept)
        except DataError:
            refused += 1
    assert 200 < refused < 400


@pytest.mark.parametrize("value", ['"nan"', "1e308", "NaN", r'21, "later": "\ud800"'])
def test_a_value_that_would_break_a_sum_or_a_page_is_refused(members, tmp_path, value):
    changed = edited(members, "results/inventory.json", '"value": 21.0', f'"value": {value}')
    path = zipped(tmp_path / "x.zip", changed, mend=True)
    for command in (("verify", path), ("compare", path, path), ("trace", path, "II", "--json")):
        assert "The content is damaged" in cantonal(*command).stderr
