import json
import pickle
from dataclasses import replace

from helpers.inventories import HEAD, write_folder
from helpers.ledgers import datum, factor, formula, inventory, line, run_of
from pytest import approx

from cantonal.analysis.change.targets import recalculations, target_progress, trend
from cantonal.analysis.publication.public_copy import for_publication, withheld
from cantonal.analysis.results.summary import summary
from cantonal.analysis.results.totals import totals
from cantonal.analysis.uncertainty.ranges import uncertainty
from cantonal.core.findings import Finding
from cantonal.core.inventory import InputFile, Key
from cantonal.core.ledger import Disclosure
from cantonal.core.text import plain
from cantonal.flows.pipeline import steps

NAME = "Calera Peñón"
SETTINGS = f"""
anio_base = 2018
[[meta]]
tipo = "escenario"
anio = 2030
reduccion_pct = 10
escenario_t = {{ 2021 = 7877, 2030 = 9000 }}
[[meta]]
tipo = "nivel_fijo"
anio = 2030
nivel_t = 50
sectores = ["II"]
[[accion]]
nombre = "Horno nuevo en CALERA PENON"
reduccion_t = 777.7
contacto = "ambiente@example.org"
[[recalculo]]
anio = 2021
motivo = "{NAME} corrigió su dato."
"""


def kiln(tonnes=7777, ref="IV.1", confidential=True):
    return line(ref, tonnes, gas="SF6", name=NAME, confidential=confidential, references=("Oficio 88-A",))


def busy_run(secret_t):
    def now(*more, **fields):
        return inventory(line("II.1.1", 100, references=("Factura 12",)), *more, settings=SETTINGS, **fields)

    quoting = Finding("warning", "x.y", plain(f"{NAME}: {secret_t}"), "datos/privado.csv", row=7)
    current = now(
        kiln(secret_t),
        keys={"I.3.1": Key("I.3.1", "IE", f"Va con los {secret_t} t del horno.", "IV.1")},
        findings=(quoting,),
        files=(InputFile("datos/privado.csv", str(secret_t), 10),),
        cross_checks=(line("IV.1", secret_t + 1),),
        disclosures=(Disclosure("lime_t", plain("Cal"), secret_t, "t"),),
    )
    base = inventory(line("II.1.1", 200), kiln(secret_t - 5, confidential=False), year=2018)
    previous = now(kiln(secret_t, "I.3.1", confidential=False))
    story = {"informe/economia.md": "La calera peñón da empleo.".encode()}
    return run_of(current, base, previous=(previous,), attachments=story)


def test_the_public_copy_is_the_same_whatever_the_secret_figure():
    assert pickle.dumps(for_publication(busy_run(7777))) == pickle.dumps(for_publication(busy_run(1234)))


def test_no_name_file_or_citation_is_left_anywhere():
    whole = pickle.dumps(for_publication(busy_run(7777))).lower()
    for secret in (b"calera", b"privado", b"oficio", b"factura 12", b"sf6", b"example.org"):
        assert secret in pickle.dumps(busy_run(7777)).lower()
        assert secret not in whole


def test_the_reference_shows_c_and_the_totals_leave_it_out():
    public = for_publication(busy_run(7777))
    shown = summary(public.inventory)
    assert shown["refs"]["IV.1"] == shown["refs"]["I.3.1"] == {"co2e_t": None, "key": "C"}
    assert (shown["totals"]["ppcn_gross"], shown["complete"]) == (100, True)
    assert [x.code for x in public.inventory.findings if x.prominent] == ["publication.withheld"]
    assert trend(public).years[-1].change_pct == -50
    assert for_publication(public) is public


def test_targets_actions_and_recalculations_give_no_figure_to_subtract_from():
    public = for_publication(busy_run(7777))
    whole, transport = target_progress(public)
    assert (whole.goal, whole.status, transport.goal) == (None, "unknown", 50)
    [action] = public.inventory.settings.accion
    assert (action.nombre, action.reduccion_t) == ("Horno nuevo en [C]", None)
    [change] = recalculations(public)
    assert (change.before, change.reason.es) == (None, "[C] corrigió su dato.")


def test_a_reference_keeps_its_other_sources():
    full = inventory(line("IV.1", 40, name="Vidrio"), kiln(), kiln(ref="IV.2"))
    public = for_publication(run_of(full)).inventory
    assert withheld(full) == {}
    assert withheld(public) == {"IV.1": "part", "IV.2": "whole"}
    assert summary(public)["refs"]["IV.1"] == {"co2e_t": 40, "key": "C"}


def test_a_line_that_shares_a_term_with_a_secret_goes_too():
    """Recovered methane is shared by tonnage, so one origin's figure would give the other's."""
    ours, theirs = datum("ours", 100), datum("theirs", 300)
    share = formula(
        "recovered / (ours + theirs)", recovered=factor("recovered", 40), ours=ours, theirs=theirs
    )
    lines = (
        line("III.1.1", ours, mass=formula("waste * (1 - share)", waste=ours, share=share)),
        line(
            "III.1.3",
            theirs,
            mass=formula("waste * (1 - share)", waste=theirs, share=share),
            confidential=True,
        ),
        line("III.2.1", 5, factor("recovered", 40)),
    )
    assert withheld(for_publication(run_of(inventory(*lines))).inventory) == {
        "III.1.1": "whole",
        "III.1.3": "whole",
    }


def test_without_secrets_rows_are_merged_and_nothing_else_changes():
    diesel = factor("diesel", 2, 3, 4)
    full = inventory(*(line("II.1.1", datum(str(t), t, 5), diesel) for t in (10, 30)), line("V.2", -5))
    public = for_publication(run_of(full)).inventory
    assert [(x.amount.number, x.mass_t) for x in public.lines] == [(40, 80), (-5, -5)]
    assert totals(public) == totals(full)
    assert uncertainty(public).refs["II.1.1"].propagated == uncertainty(full).refs["II.1.1"].propagated


def test_an_earlier_year_with_errors_stays_unusable():
    broken = inventory(line("II.1.1", 1), year=2018)
    broken = replace(broken, findings=(Finding("error", "x.y", plain(NAME)),))
    [earlier] = for_publication(run_of(inventory(line("II.1.1", 2)), broken)).earlier
    assert not earlier.ok
    assert NAME not in str(earlier.findings)


def test_a_source_that_is_secret_in_the_base_year_alone_is_not_a_rise():
    base = inventory(line("IV.1", 40, name="Vidrio"), kiln(), year=2018)
    now = inventory(line("IV.1", 40, name="Vidrio"), kiln(confidential=False), settings="anio_base = 2018")
    history = trend(for_publication(run_of(now, base)))
    assert history.years[-1].change_pct is None
    assert "only one of the two years omits" in history.caveats[0].en


def test_a_prominent_warning_stays_prominent_without_its_words():
    warning = Finding("warning", "x.y", plain(NAME), prominent=True)
    public = for_publication(run_of(inventory(line("II.1.1", 2), findings=(warning,)))).inventory
    assert [x.code for x in public.findings if x.prominent] == ["publication.grave_warning"]


def published(folder, settings=HEAD, **files):
    return for_publication(run_of(steps.check(write_folder(folder, settings, **files), None))).inventory


HERDS = "especie,cabezas,confidencial\ncaballos,1000,no\ncerdos,777,{}\n"
MANURE = "producto,cantidad,unidad,nitrogeno_pct\ngallinaza,1,t,3\n"


def test_a_confidential_herd_does_not_take_the_others_with_it(tmp_path):
    """One line holds the manure of every herd, less that listed as fertiliser."""
    public = published(tmp_path, ganado=HERDS.format("sí"), fertilizantes=MANURE)
    assert sum(x.mass_t for x in public.lines if x.gas == "CH4") == approx(18 + 1.64)
    assert {x.tags.get("species") for x in public.lines if x.source == "ganado"} == {"horses"}
    assert any(x.source == "fertilizantes" for x in public.lines)


def test_the_key_c_withholds_the_same_herds_in_other_references(tmp_path):
    keyed = HEAD + '[[notacion]]\nref = "V.1"\nclave = "C"\nmotivo = "Una sola finca."\n'
    public = published(tmp_path, keyed, ganado=HERDS.format("no"), fertilizantes=MANURE)
    assert {x.source for x in public.lines} == {"fertilizantes"}


def test_a_grade_in_common_does_not_make_a_row_confidential(tmp_path):
    rows = "producto,cantidad,unidad,confidencial\n18-46-0,100,t,no\n18-46-0,7,t,sí\n"
    public = published(tmp_path, fertilizantes=rows)
    assert sum(x.mass_t for x in public.lines) == approx(18 * 0.01325 * 44 / 28)


def test_a_map_loses_the_secret_names_and_keeps_the_others():
    features = [{"type": "Feature", "properties": {"uso": name}} for name in (NAME, "Charral")]
    run = run_of(inventory(kiln()), attachments={"uso.geojson": json.dumps(features).encode()})
    shown = json.loads(for_publication(run).attachments["uso.geojson"])
    assert [each["properties"]["uso"] for each in shown] == ["[C]", "Charral"]
