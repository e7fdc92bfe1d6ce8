"""A folder's own Great Expectations suites, and the export of suites and Data Docs."""

import json
import re
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from helpers.inventories import HEAD, write_folder
from helpers.sealing import cantonal, edited, errors, members_of, small_canton, store, zipped
from lxml import html

from cantonal.core.data import config_toml
from cantonal.flows.bundles.bundle import write_bundle
from cantonal.flows.bundles.verify import verify_bundle
from cantonal.flows.pipeline import steps
from cantonal.flows.stored.history import stale_findings

# Rows 2 to 5 agree in all but their amount, so the reader sums them into one piece.
FUEL = """anio,combustible,uso,cantidad,unidad,factura
2021,diésel,carretera,900000,L,A-1
2021,diésel,carretera,4000000,L,A-2
2021,diésel,carretera,100000,L,A-3
2021,diésel,carretera,3000000,L,A-4
2021,GLP,residencial,5000000,L,A-5
2020,diésel,carretera,8000000,L,A-6
"""
SUITE = "expectativas/combustibles.json"


def expect(kind, severity="warning", meta=None, **kwargs):
    return {"type": f"expect_{kind}", "kwargs": kwargs, "severity": severity, "meta": meta or {}}


def at_most(litres, **more):
    return expect("column_values_to_be_between", column="cantidad", max_value=litres, **more)


def where(column, value, operator="=="):
    return {"type": "comparison", "column": {"name": column}, "operator": operator, "parameter": value}


def with_suite(folder, *expectations, file=SUITE):
    (folder / "expectativas").mkdir(exist_ok=True)
    (folder / file).write_text(json.dumps({"expectations": expectations}), encoding="utf-8")
    return folder


def own(folder, year=None):
    return [x for x in steps.check(folder, year).findings if x.code.startswith("suites.")]


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / "folder", combustibles=FUEL)


def test_a_bound_fails_on_the_rows_that_pass_it_and_changes_no_figure(folder):
    before = [line.mass_t for line in steps.check(folder).lines]
    inventory = steps.check(with_suite(folder, at_most(2e6, row_condition=where("combustible", "Diésel"))))
    (found,) = (x for x in inventory.findings if x.code == "suites.row_fails")
    assert (found.severity, found.file, found.row, found.column) == (
        *("warning", "datos/combustibles.csv", 3, "cantidad"),
    )
    assert "3, 5" in found.message.en and SUITE in found.message.en
    (verdict,) = (x for x in inventory.validations if x.file == SUITE)
    assert (verdict.success, verdict.rows_checked, verdict.rows_unexpected) == (False, 4, 2)
    assert [line.mass_t for line in inventory.lines] == before


def test_a_suite_that_great_expectations_wrote_is_read_and_stops_the_run_by_default(folder):
    import great_expectations as gx
    from great_expectations.expectations.row_conditions import Column

    rule = gx.expectations.ExpectColumnValuesToBeBetween(
        column="cantidad",
        max_value=4.5e6,
        description="No station sells that much",
        row_condition=(Column("unidad") == "litros") & Column("uso").is_in(["residencial", "carretera"]),
    )
    written = gx.ExpectationSuite(name="mine", expectations=[rule]).to_json_dict()
    (found,) = own(with_suite(folder, *written["expectations"]))
    assert (found.severity, found.row) == ("error", 6) and "No station sells that much" in found.message.es
    assert not steps.check(folder).ok


def test_a_sum_is_of_every_table_and_every_cell(folder):
    write_folder(folder, combustibles_b="combustible,uso,cantidad,unidad\ngasolina,carretera,7,L\n")
    rules = [expect("column_sum_to_be_between", column="cantidad", max_value=x) for x in (13_000_007, 13e6)]
    (found,) = own(with_suite(folder, *rules, expect("table_row_count_to_equal", value=6)))
    assert found.file == SUITE and "expectation 2" in found.message.en and "13,000,007" in found.message.en


def test_every_failing_row_of_a_long_wide_table_is_counted(tmp_path):
    rows = "".join(f"diésel,carretera,L,F{at},{at},{at + 5000}\n" for at in range(1, 1001))
    folder = write_folder(tmp_path, combustibles=f"combustible,uso,unidad,factura,enero,febrero\n{rows}")
    (found,) = own(with_suite(folder, at_most(5100)))
    assert (found.row, found.column) == (102, "febrero") and "900" in found.message.en


def test_a_rule_may_be_for_some_years_or_allow_a_share_of_rows(folder):
    with_suite(folder, at_most(1, meta={"anio": 2020}), at_most(4.5e6, mostly=0.8, meta={"anio": [2021]}))
    assert own(folder) == [] and [x.row for x in own(folder, 2020)] == [7]


def test_a_source_without_rows_fails_a_count(folder):
    rules = [expect("table_row_count_to_be_between", min_value=1), at_most(5)]
    assert [x.code for x in own(with_suite(folder, *rules, file="expectativas/electricidad.json"))] == [
        "suites.no_rows"
    ]


FAILING = {
    "column_values_to_be_between": {"column": "cantidad", "min_value": 200_000},
    "column_values_to_be_in_set": {"column": "combustible", "value_set": ["DIESEL"]},
    "column_values_to_not_be_in_set": {"column": "combustible", "value_set": ["glp"]},
    "column_values_to_be_null": {"column": "uso"},
    "column_values_to_not_be_null": {"column": "mes"},
    "column_values_to_be_unique": {"column": "uso"},
    "column_values_to_match_regex": {"column": "combustible", "regex": "^diesel$"},
    "column_values_to_not_match_regex": {"column": "combustible", "regex": "lpg"},
    "column_value_lengths_to_be_between": {"column": "combustible", "min_value": 4},
    "column_values_to_be_increasing": {"column": "cantidad"},
    "column_values_to_be_decreasing": {"column": "cantidad"},
    "column_value_z_scores_to_be_less_than": {"column": "cantidad", "threshold": 1, "double_sided": False},
    "column_pair_values_a_to_be_greater_than_b": {"column_A": "anio", "column_B": "cantidad"},
    "column_pair_values_to_be_equal": {"column_A": "uso", "column_B": "combustible"},
    "compound_columns_to_be_unique": {"column_list": ["uso", "combustible"]},
    "multicolumn_sum_to_equal": {"column_list": ["anio", "cantidad"], "sum_total": 902_021},
    **{
        f"column_{name}_to_be_between": {"column": "cantidad", "max_value": 1}
        for name in ("sum", "mean", "median", "min", "max", "stdev", "unique_value_count")
    },
    **{
        f"column_distinct_values_to_{name}_set": {"column": "combustible", "value_set": ["leña"]}
        for name in ("be_in", "contain", "equal")
    },
    "table_row_count_to_be_between": {"max_value": 1},
    "table_row_count_to_equal": {"value": 1},
}


def test_every_kind_that_is_offered_can_fail_and_names_its_row(folder, caplog):
    offered = config_toml("expectations")
    assert [f"expect_{kind}" for kind in FAILING][:16] == offered["of_rows"]
    assert {f"expect_{kind}" for kind in FAILING} == {*offered["of_rows"], *offered["of_the_whole"]}
    with_suite(folder, *(expect(kind, **given) for kind, given in FAILING.items()))
    found = sorted(own(folder), key=lambda x: int(re.search(r"expectation (\d+)", x.message.en)[1]))
    assert [x.row for x in found[:16]] == [4, 6, 6, 2, 2, 2, 6, 6, 6, 4, 3, 6, 2, 2, 2, 3]
    assert [x.code for x in found[16:]] == ["suites.whole_fails"] * 12
    assert not [x for x in found if "Found: –" in x.message.en]
    assert cantonal("expectations", folder).exit_code == 0 and not caplog.records  # where its renderer fails
    page = html.fromstring((folder / "informes/2021-validacion/index.html").read_text(encoding="utf-8"))
    built_in, mine = page.xpath("//section/div[@lang='en']")
    assert len(mine.find_class("failed")) == 28 and re.search("13,?000,?000", mine.text_content())
    assert built_in.find_class("passed") and not built_in.find_class("failed")


@pytest.mark.parametrize(
    ("entry", "code"),
    [
        (expect("column_values_to_be_betwen", column="cantidad"), "unknown_kind"),
        (expect("column_values_to_match_json_schema", column="uso", json_schema={}), "unknown_kind"),
        (expect("column_values_to_be_unique", column="factura"), "unknown_column"),
        (
            expect("column_values_to_not_be_in_set", column="combustible", value_set=["disel"]),
            "unknown_value",
        ),
        (expect("column_values_to_not_be_in_set", column="anio", value_set=["2021"]), "not_a_number"),
        (expect("column_values_to_match_regex", column="uso", regex=r"(?=a)(a+)+\1"), "bad_regex"),
        (at_most("1.000"), "not_a_number"),
        (at_most({"$PARAMETER": "now()"}), "not_a_number"),
        (at_most(1, mostly={"$PARAMETER": "now()"}), "not_a_value"),
        (at_most(1, row_condition="cantidad > 0", condition_parser="pandas"), "bad_condition"),
        (at_most(1, row_condition=where("uso == uso or uso", "x")), "unknown_column"),
        (at_most(1, row_condition=where("uso", "caretera")), "unknown_value"),
        (at_most(1, maximum=2), "refused"),
        (at_most(1, severity="grave"), "refused"),
        (at_most(1, meta={"anio": "2021"}), "not_a_number"),
        ("cantidad < 5", "not_an_expectation"),
        (expect("column_values_to_be_between", column="uso", max_value=1), "not_evaluated"),
    ],
)
def test_an_expectation_that_cannot_do_what_it_says_is_an_error(folder, entry, code):
    (found,) = own(with_suite(folder, at_most(1e9), entry))
    assert (found.severity, found.code, found.file) == ("error", f"suites.{code}", SUITE)
    assert "xpectation 2" in found.message.en


@pytest.mark.parametrize(
    ("name", "content", "told"),
    [
        ("combustibles.json", '{\n"expectations": [,]}', ("error", "suites.not_json", 2)),
        ("combustibles.json", "[]", ("error", "suites.not_a_suite", None)),
        ("combustibles.json", " " * 1_000_001, ("error", "suites.too_large", None)),
        ("mis reglas.json", "{}", ("error", "suites.unknown_source", None)),
        ("combustibles.json.txt", "{}", ("warning", "suites.not_json_file", None)),
    ],
    ids=range(5),
)
def test_no_file_of_the_folder_is_passed_over_in_silence(folder, name, content, told):
    (folder / "expectativas").mkdir()
    (folder / "expectativas" / name).write_text(content, encoding="utf-8-sig")
    assert [(x.severity, x.code, x.row) for x in own(folder)] == [told]


@pytest.mark.parametrize("flags", ["", "(?i)", "(?s)"])
def test_a_pattern_that_would_backtrack_for_ever_still_ends(tmp_path, flags):
    folder = write_folder(
        tmp_path, residuos=f"sitio,tratamiento,cantidad,unidad\n{'a' * 60}!,relleno,5000,t\n"
    )
    rule = expect("column_values_to_match_regex", column="sitio", regex=f"{flags}^(a+)+$")
    assert [x.row for x in own(with_suite(folder, rule, file="expectativas/residuos.json"))] == [2]


def test_a_programs_own_context_stays_in_force(folder):
    import great_expectations as gx
    from great_expectations.data_context import project_manager

    theirs = gx.get_context(mode="ephemeral")
    assert own(with_suite(folder, at_most(1)))
    assert project_manager.get_current_project() is theirs


@pytest.mark.slow
def test_a_suite_is_sealed_and_replayed_and_a_hidden_failure_is_found(tmp_path):
    folder = small_canton(tmp_path / "folder")
    unchecked = store(folder).inventory
    with_suite(folder, at_most(850_000))
    assert [x.file for x in stale_findings(folder, unchecked)] == [SUITE]
    store(folder)
    sealed = write_bundle(folder, tmp_path / "x.zip")
    verification, members = verify_bundle(sealed.path, sealed.fingerprint), members_of(sealed.path)
    assert verification.ok and not verification.unconfirmed
    replayed = verification.run.inventory.findings
    assert [(x.file, x.row) for x in replayed if x.code == "suites.row_fails"] == [
        ("datos/combustibles.csv", 2)
    ]
    assert members[f"inputs/{SUITE}"] == (folder / SUITE).read_bytes()
    assert SUITE.encode() in members["results/validation.json"]

    eased = zipped(tmp_path / "eased.zip", edited(members, f"inputs/{SUITE}", "850000", "950000"), mend=True)
    assert ("verify.input", f"inputs/{SUITE}") in errors(verify_bundle(eased, reports=False))
    results = json.loads(members["results/inventory.json"])
    results["findings"] = [x for x in results["findings"] if x["code"] != "suites.row_fails"]
    hidden = members | {"results/inventory.json": json.dumps(results).encode()}
    assert not verify_bundle(zipped(tmp_path / "hidden.zip", hidden, mend=True), reports=False).ok


def test_the_export_loads_in_great_expectations_and_serves_as_the_start_of_ones_own(folder):
    import great_expectations as gx

    assert cantonal("expectations", folder).exit_code == 0
    exported = json.loads((folder / "informes/2021-validacion/suites/combustibles.json").read_bytes())
    suite = gx.ExpectationSuite(name=exported["name"], expectations=exported["expectations"])
    assert len(suite.expectations) == len(exported["expectations"]) > 10
    assert own(with_suite(folder, *exported["expectations"])) == []
    (bound,) = (x for x in exported["expectations"] if x["meta"] == {"fault": "range", "column": "cantidad"})
    bound["kwargs"]["max_value"] = 4.5e6
    assert [x.row for x in own(with_suite(folder, *exported["expectations"]))] == [6]


def test_data_docs_show_the_verdicts_load_nothing_and_keep_text_as_text(tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    sites = f"sitio,tratamiento,cantidad,unidad\n{markup},relleno,5000,t\nOtro,relleno,-4,t\n"
    folder = write_folder(
        tmp_path, HEAD, combustibles=FUEL + f"2021,{markup},carretera,1,L,A-7\n", residuos=sites
    )
    rule = expect("column_values_to_be_in_set", column="sitio", value_set=["<b>Otro</b>"])
    with_suite(folder, rule, at_most(1) | {"description": markup}, file="expectativas/residuos.json")
    assert cantonal("expectations", folder).exit_code == 1
    page = html.fromstring((folder / "informes/2021-validacion/index.html").read_text(encoding="utf-8"))
    assert not page.xpath("//img | //script | //link | //*[@src] | //a[not(starts-with(@href, '#'))]")
    fuels, *_, mine = (" ".join(section.text_content().split()) for section in page.xpath("//section"))
    assert "must belong to this set" in fuels and "1 unexpected values found" in fuels
    assert "of 6 total rows" in fuels and "row 8" in fuels
    assert mine.count(markup) >= 2 and "<b>Otro</b>" in mine


@pytest.mark.parametrize(
    "out", ["informes/2021-publico", "informes/2021-publico/x", "datos/x", "expectativas"]
)
def test_data_docs_never_go_into_the_public_copy_or_the_inputs(folder, out):
    result = cantonal("expectations", folder, "--out", folder / out)
    assert result.exit_code == 1 and not (folder / out).exists()


def test_only_the_release_of_great_expectations_that_was_tested_is_accepted():
    """The quick path uses a part that is not public; `test_checks.py` holds it against the public one."""
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    major, minor = map(int, version("great_expectations").split(".")[:2])
    assert f"great-expectations>={major}.{minor},<{major}.{minor + 1}" in project["project"]["dependencies"]
