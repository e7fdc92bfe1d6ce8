"""The annual flow, on a real Prefect server, as the API and the command line drive it."""

import csv
import io
import json

import pytest
from helpers.inventories import HEAD, write_folder
from typer.testing import CliRunner

from cantonal import api
from cantonal.app.cli import cli
from cantonal.flows.runtime.session import prefect_session
from cantonal.store.runs import list_runs, store_url

pytestmark = pytest.mark.slow

FILES = {
    "informe.html",
    "informe.pdf",
    "informe.docx",
    "resumen_ejecutivo.pdf",
    "inventario.xlsx",
    "ecrf.xlsx",
    "resultados.csv",
    "resumen.json",
}


def fuel(litres):
    return f"combustible,uso,cantidad,unidad\nDiésel,carretera,{litres},L\n"


def co2_t(result):
    return sum(line["mass_t"] for line in result["lines"] if line["gas"] == "CO2")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_demo_writes_every_report_and_agrees_with_check(tmp_path):
    folder = tmp_path / "Cantón de ejemplo #1"
    result = api.demo(folder)
    out = folder / "informes" / "2021"
    assert {path.name for path in out.iterdir()} == FILES
    assert result["complete"] and result == api.check(folder)
    assert {line["ref"].split(".")[0] for line in result["lines"]} == {"I", "II", "III", "IV", "V"}
    ledger = csv.DictReader(io.StringIO((out / "resultados.csv").read_text(encoding="utf-8-sig")))
    assert [float(row["mass_t"]) for row in ledger] == [line["mass_t"] for line in result["lines"]]


def test_the_flow_has_named_tasks_and_an_artifact_and_no_database_parameter(tmp_path):
    from prefect.client.orchestration import get_client
    from prefect.client.schemas.filters import ArtifactFilter, FlowRunFilter

    folder = write_folder(tmp_path, 'canton = "Dota"\nanio = 2019\n', combustibles=fuel(1_000_000))
    api.run(folder, db=f"sqlite:///{tmp_path}/secreto.db")
    with prefect_session(), get_client(sync_client=True) as client:
        (artifact,) = client.read_artifacts(
            artifact_filter=ArtifactFilter(key={"any_": ["cantonal-117-2019"]})
        )
        (run,) = client.read_flow_runs(flow_run_filter=FlowRunFilter(id={"any_": [artifact.flow_run_id]}))
        tasks = eventually(
            lambda: client.read_task_runs(flow_run_filter=FlowRunFilter(id={"any_": [run.id]})), 5
        )
    assert run.state.is_completed() and "secreto" not in json.dumps(run.parameters)
    assert {task.name.split("-")[0] for task in tasks} == {
        "ingest",
        "validate",
        "calculate",
        "store",
        "render",
    }
    assert "Dota, 2019" in artifact.data


def eventually(read, count):
    """The server records task runs from events, a moment after they end."""
    import time

    for _ in range(300):
        if len(found := read()) >= count:
            break
        time.sleep(0.2)
    return found


def test_a_corrected_file_makes_a_new_version_and_bad_input_changes_nothing(tmp_path):
    folder = write_folder(tmp_path, combustibles=fuel(10_000_000))
    assert co2_t(api.run(folder)) == pytest.approx(26_130)
    write_folder(folder, combustibles=fuel(20_000_000))
    assert co2_t(api.run(folder)) == pytest.approx(52_260)

    write_folder(folder, combustibles=fuel("mucho"))
    before = contents(folder)
    with pytest.raises(api.DataError) as caught:
        api.run(folder)
    error = caught.value.findings[0]
    assert (error["file"], error["row"], error["column"]) == ("datos/combustibles.csv", 2, "cantidad")
    assert contents(folder) == before
    assert [run.version for run in list_runs(store_url(folder, None))] == [1, 2]


def test_strict_refuses_a_draft(tmp_path):
    folder = write_folder(tmp_path, combustibles=fuel(10_000_000))
    with pytest.raises(api.DataError, match="--strict"):
        api.run(folder, strict=True)
    assert {path.name for path in folder.iterdir()} == {"datos", "inventario.toml"}


@pytest.mark.parametrize("out", ["datos/informes", "inventario.toml", "inventario.toml/informes"])
def test_reports_go_neither_among_the_data_nor_into_a_file(tmp_path, out):
    folder = write_folder(tmp_path, combustibles=fuel(10_000_000))
    before = contents(folder)
    with pytest.raises(api.DataError, match="--out"):
        api.run(folder, out=folder / out)
    assert contents(folder) == before


def test_the_terminal_says_that_the_base_year_is_empty_and_the_public_totals_are_others(tmp_path):
    secret = "combustible,uso,cantidad,unidad,confidencial\nDiésel,carretera,10000000,L,sí\n"
    folder = write_folder(tmp_path, HEAD + "anio_base = 2015\n", combustibles=secret)
    result = CliRunner().invoke(cli, ["run", str(folder), "--public", "--lang", "en"])
    assert result.exit_code == 0 and "2015" in result.stderr and "full totals" in result.stdout


def test_one_bad_folder_does_not_stop_the_others(tmp_path):
    bad = write_folder(tmp_path / "a" / "x", HEAD + "anyo = 1\n")
    good = write_folder(tmp_path / "b" / "x", combustibles=fuel(10_000_000))
    result = CliRunner().invoke(cli, ["run", str(bad), str(good), "--out", str(tmp_path / "out")])
    assert result.exit_code == 1 and "anyo" in result.stderr
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["x (2)"]


@pytest.mark.parametrize(("settings", "litres"), [(HEAD, "mucho"), ("canton = ", 1)])
def test_check_prints_only_json_also_when_it_fails(tmp_path, settings, litres):
    folder = write_folder(tmp_path, settings, combustibles=fuel(litres))
    result = CliRunner().invoke(cli, ["check", str(folder), "--json"])
    printed = json.loads(result.stdout)
    assert result.exit_code == 1 and printed["findings"][0]["severity"] == "error"
    assert printed["totals"]["ppcn_gross"] is None


def test_wrong_usage_exits_2():
    assert CliRunner().invoke(cli, ["check"]).exit_code == 2
