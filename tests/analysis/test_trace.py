"""`trace` and `history`."""

import base64
import csv
import hashlib
import json
import re
import shutil
import zlib
from dataclasses import replace

import numpy as np
import pytest
from helpers.inventories import HEAD, calculate, write_every_reference, write_folder
from helpers.ledgers import datum, formula, line
from helpers.sealing import FUEL, cantonal, small_canton, store
from pytest import approx

from cantonal.analysis.results.organisation_totals import totals as farm_totals
from cantonal.analysis.results.summary import summary
from cantonal.analysis.tracing.trace import trace
from cantonal.analysis.tracing.trace_json import trace_json
from cantonal.core.data import config_toml, shipped
from cantonal.core.quantities.cells import Cells, row_set
from cantonal.core.quantities.factors import shipped_factors
from cantonal.core.references import references
from cantonal.flows.pipeline.steps import check_farm
from cantonal.reports.terminal.trace import tree_text
from cantonal.reports.trace.equations import formula_text, value_of
from cantonal.reports.trace.html import trace_html
from cantonal.reports.trace.tree import Teller
from cantonal.store.runs import list_runs, load_inventory, save_run, store_url
from cantonal.store.serial import inventory_to_json
from cantonal.verify.sample import draw_rows

pytestmark = pytest.mark.slow

LIME = {"ref": "IV.1", "gas": "CO2", "cantidad": 1, "unidad": "t"}
# Python's own arithmetic, not the product's evaluator.
FUNCTIONS = {"exp": np.exp, "ln": np.log, "sum": np.sum, "min": np.minimum, "max": np.maximum}


@pytest.fixture(scope="module", params=["example", "every reference"])
def stored(request, tmp_path_factory):
    """A folder, and its inventory as the store gives it back."""
    folder = tmp_path_factory.mktemp("traced")
    if request.param == "example":
        shutil.copytree(shipped("examples") / "canton", folder, dirs_exist_ok=True)
    else:
        write_every_reference(folder)
    saved = store(folder).inventory
    inventory = load_inventory(store_url(folder), list_runs(store_url(folder))[-1])
    assert inventory_to_json(inventory) == inventory_to_json(saved)
    assert inventory.settings.model_dump() == saved.settings.model_dump()
    return folder, inventory


@pytest.fixture(scope="module")
def traces(stored):
    return [json.loads(json.dumps(trace_json(stored[1], trace(stored[1], ref)))) for ref in references()]


def evaluated(traced_line):
    values = []
    for term in traced_line["terms"]:
        if term["role"] == "derived":
            inputs = {name: values[position] for name, position in term.get("inputs", {}).items()}
            values.append(np.array(eval(term["formula"], {"__builtins__": {}} | FUNCTIONS, inputs)))
        else:
            values.append(np.array(term["value"]))
    return float(values[traced_line["result"]])


def number_in(cell):
    """A fertiliser's grade, such as 18-5-15, starts with its nitrogen."""
    grade = re.search(r"(\d+)-\d+-\d+", cell)
    return float(grade[1] if grade else cell)


def row_numbers(rows):
    if "ranges" in rows:
        return [row for first, last in rows["ranges"] for row in range(first, last + 1)]
    packed = base64.b64decode(rows["packed"])
    steps = np.frombuffer(zlib.decompress(packed[1:]), f"<u{packed[0]}")
    return np.cumsum([rows["first"], *steps.tolist()]).tolist()


def test_every_line_evaluates_again_from_its_trace_alone(stored, traces):
    figures = summary(stored[1])["refs"]
    assert sum(len(each["lines"]) for each in traces) == len(stored[1].lines) > 50
    for each in traces:
        counted = []
        for traced in each["lines"] + each["cross_checks"]:
            assert evaluated(traced) == approx(traced["mass_t"], rel=1e-12)
            assert all(x["edition"] and x["origin"] for x in traced["terms"] if x["role"] == "factor")
            if traced["kind"] != "biogenic" and "counted_co2e_t" in traced:
                counted.append(evaluated(traced) * traced["gwp"]["value"])
        assert (sum(counted) if counted else None) == approx(figures[each["ref"]]["co2e_t"]) == each["co2e_t"]


def test_every_cited_cell_holds_what_the_trace_says(stored, traces):
    read = {x.path: (stored[0] / x.path).read_bytes() for x in stored[1].files if x.role == "data"}
    tables = {path: list(csv.reader(raw.decode("utf-8-sig").splitlines())) for path, raw in read.items()}
    terms = [term for each in traces for traced in each["lines"] for term in traced["terms"]]
    from_files = [term for term in terms if term["role"] in ("activity", "attribute")]
    assert len(from_files) > 50
    for term in from_files:
        numbers = []
        for at in term["cells"]:
            assert at["sha256"] == hashlib.sha256(read[at["file"]]).hexdigest()
            table, column = tables[at["file"]], ord(at["column_letter"]) - ord("A")
            assert table[0][column] == at["column"]
            numbers += [number_in(table[row - 1][column]) for row in row_numbers(at["rows"])]
        assert ([sum(numbers)] if term["role"] == "activity" else list(set(numbers))) == approx(
            [term["value"]]
        )


def test_rows_balance(stored):
    folder, inventory = stored
    for file in (x for x in inventory.files if x.role == "data"):
        (use,) = file.sheets
        rows = len((folder / file.path).read_text("utf-8").splitlines()) - 1
        assert rows == use.rows_read == use.rows_used + sum(aside.rows.count for aside in use.set_aside)


def test_every_figure_has_a_tree_and_the_public_one_names_no_file(stored):
    inventory = stored[1]
    assert "datos/" in trace_html(inventory, "ppcn_net", "es")
    assert "datos/" not in trace_html(inventory, "ppcn_net", "en", public=True)
    for name, total_t in summary(inventory)["totals"].items():
        assert trace(inventory, name).co2e_t == approx(total_t)


def test_the_tree_has_the_equation_the_factor_and_the_cells(small):
    text = cantonal("trace", small, "ii.1.1.").stdout
    assert "1,000,050 L × (2.613 kg CO2/L) / 1000" in text
    assert "Source: IMN-2022, Energía: dióxido de carbono" in text
    assert "datos/combustibles.csv, column “cantidad” (D), sum of 3 rows: 2–3, 5" in text
    assert hashlib.sha256((small / "datos/combustibles.csv").read_bytes()).hexdigest() in text
    assert "rows read 4 = used 3 + set aside 1" in text
    assert "Key NO: No hay." in cantonal("trace", small, "I.1.1").stdout


def test_a_net_figure_says_what_it_nets_and_counts_are_plural():
    lines = (line("V.2", -40), line("V.2", 15))
    inventory = replace(calculate(emisiones=[LIME]), lines=lines)
    assert Teller(inventory, "en").heading(trace(inventory, "V.2")).notes == [
        "It is the sum of 15 t CO2e of emissions and -40 t CO2e of removals."
    ]
    assert [value_of(datum("a", count, unit="head"), "es") for count in (1, 2)] == ["1 cabeza", "2 cabezas"]


def test_a_spanish_equation_has_spanish_names_and_no_two_share_one():
    written = formula_text("sum(min(waste * doc_food, 0.5) ** k)", "es")
    assert written == "suma(min(residuos × doc_alimentos; 0,5) ^ k)"
    assert len(set(config_toml("symbol_words").values())) == len(config_toml("symbol_words"))


def test_it_runs_the_other_way(small):
    def fed(*options):
        return json.loads(cantonal("trace", small, "--file", *options, "--json").stdout)

    assert fed(small / "datos/electricidad.csv")["refs"] == ["I.1.2"]
    assert [x["gas"] for x in fed("combustibles.csv", "--row", 5)["lines"]] == ["CO2", "CH4", "N2O"]
    other_year = fed("datos/combustibles.csv", "--row", 4)
    assert (other_year["refs"], other_year["set_aside"][0]["reason"]) == ([], "other_year")
    assert fed("datos/combustibles.csv", "--row", 4, "--year", 2020)["refs"] == ["II.1.1"]


@pytest.mark.parametrize(
    ("arguments", "status", "told"),
    [
        (["I.1.9"], 1, "is not a figure"),
        (["--file", "combustible.csv"], 1, "Did you mean “datos/combustibles.csv”"),
        (["I.1.2", "--version", 7], 1, "no run of 2021, version 7"),
        (["--row", 2], 2, "--file"),
    ],
)
def test_a_wrong_question_gets_a_clear_answer(small, arguments, status, told):
    result = cantonal("trace", small, *arguments)
    assert (result.exit_code, told in result.stderr) == (status, True)


def test_a_folder_that_was_never_run_says_so_and_stays_as_it_was(tmp_path):
    assert "First use “cantonal run”" in cantonal("trace", write_folder(tmp_path), "I.1.1").stderr
    assert not (tmp_path / ".cantonal").exists()


def test_users_words_stay_text_and_confidential_ones_stay_out_of_the_public_copy():
    row = {"ref": "IV.1", "gas": "CO2", "cantidad": 777, "unidad": "t", "actividad": "<b>Cal\x1b[2J</b>"}
    inventory = calculate(emisiones=[row | {"confidencial": True}])
    assert "&lt;b&gt;Cal" in trace_html(inventory, "IV.1", "es")
    assert "\x1b" not in tree_text(Teller(inventory, "es").figure(trace(inventory, "IV.1")))
    for ref in ("IV.1", "IV", "ppcn_gross"):
        public = trace_html(inventory, ref, "es", public=True, style=False)
        assert "777" not in public and "Cal" not in public


def test_scattered_rows_are_all_in_the_json():
    rows = list(range(2, 60_000, 3))
    amount = replace(datum("a", 1), cells=(Cells("datos/a.csv", None, "kWh", 0, row_set(rows)),))
    inventory = replace(
        calculate(emisiones=[LIME]),
        lines=(line("I.1.1", amount),),
    )
    (cited,) = trace_json(inventory, trace(inventory, "I.1.1"))["lines"][0]["terms"][0]["cells"]
    assert row_numbers(cited["rows"]) == rows


def test_the_sample_follows_the_emissions_and_the_seed():
    carbon, methane = ({"ref": "IV.1", "gas": gas, "cantidad": 1, "unidad": "t"} for gas in ("CO2", "CH4"))
    inventory = calculate(emisiones=[carbon | {"cantidad": 7}, methane, carbon | {"cantidad": 0}])

    def drawn(seed, size):
        return [each.row for each in draw_rows(inventory, lambda cells: np.ones(1), str(seed), size)]

    firsts = [drawn(seed, 1) for seed in range(400)]
    assert firsts.count([3]) / 400 == approx(21 / 28, abs=0.06)
    assert firsts[:20] == [drawn(seed, 1) for seed in range(20)]
    assert drawn(0, 25) == [2, 3]


def test_history_lists_the_versions_and_restores_one_even_when_the_settings_are_broken(small, tmp_path):
    folder = shutil.copytree(small, tmp_path / "canton")
    store(small_canton(folder, fuel=FUEL.replace("900000", "400000")))
    (folder / "inventario.toml").write_text("[roto")
    runs = json.loads(cantonal("history", folder, "--json").stdout)["runs"]
    assert [(x["version"], x["changed_files"]) for x in runs] == [(1, []), (2, ["datos/combustibles.csv"])]
    assert "datos/combustibles.csv" in cantonal("history", folder).stdout
    assert cantonal("history", folder, "--version", 1, "--restore", tmp_path / "antes").exit_code == 0
    assert summary(store(tmp_path / "antes").inventory)["totals"]["ppcn_gross"] == runs[0]["gross_t"]


def test_a_shared_database_gives_each_folder_its_own_runs(small, tmp_path, postgres_url):
    store(small, db=postgres_url)
    store(write_folder(tmp_path, HEAD.replace("Turrialba", "Grecia"), combustibles=FUEL), db=postgres_url)
    assert (
        json.loads(cantonal("trace", small, "I.1.2", "--db", postgres_url, "--json").stdout)["canton"]
        == "305"
    )


def test_a_bundle_is_traced_without_its_folder(small, sealed):
    from_folder, from_zip = (cantonal("trace", x, "II.1.1", "--json").stdout for x in (small, sealed.path))
    assert json.loads(from_zip)["lines"] == json.loads(from_folder)["lines"] != []


def test_a_very_deep_tree_is_shown_whole():
    mass = datum("a", 1)
    for _ in range(1500):
        mass = formula("before + before * 0", before=mass)
    inventory = replace(calculate(emisiones=[LIME]), lines=(line("I.1.1", 1, mass=mass),))
    assert "datos/privado.csv" in trace_html(inventory, "I.1.1", "es")


def test_a_farms_folder_has_a_trace_and_a_history(tmp_path):
    folder = shutil.copytree(shipped("examples") / "finca-pinera", tmp_path / "finca")
    inventory = check_farm(folder)
    save_run(store_url(folder), folder, inventory, (), shipped_factors(), {})
    calculated = next(each for each in inventory.disclosures if each.term)
    traced = json.loads(cantonal("trace", folder, calculated.code, "--json").stdout)["disclosures"]
    assert calculated.value in [approx(evaluated(each)) for each in traced if each["terms"]]
    assert inventory.settings.nombre in cantonal("history", folder).stdout
    for name, total_t in farm_totals(inventory).items():
        assert trace(inventory, name).co2e_t == approx(total_t)
    assert "No figure changes" in cantonal("compare", folder, folder).stdout
