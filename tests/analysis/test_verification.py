import pickle
from dataclasses import replace

from helpers.inventories import HEAD, calculate, write_folder
from helpers.ledgers import factor, inventory, line, run_of

from cantonal.analysis.checks.verification import verification_points
from cantonal.analysis.publication.public_copy import for_publication
from cantonal.flows.pipeline.steps import check

ATTACHED = {"textos/compromiso.txt": b"Acuerdo 12.", "limite.png": b""}
PLAN = """
mapa = "limite.png"
[[meta]]
tipo = "anio_base"
anio = 2030
reduccion_pct = 20
seguimiento = "Inventario cada tres años."
[[accion]]
nombre = "Compostaje"
responsable = "Gestión Ambiental"
financiamiento = "Presupuesto ordinario"
inicio = 2022
fin = 2025
seguimiento = "Pesaje mensual."
"""


def sound(**fields):
    good = {"source": "combustibles", "quality": "high", "references": ("RECOPE",)}
    return line("II.1.1", 100, fields.pop("by", factor("diesel", 2)), **good | fields)


def faults(now, **fields):
    points = verification_points(run_of(now, **{"attachments": ATTACHED} | fields))
    return {(x.number, check.code) for x in points for check in x.checks if check.outcome != "passed"}


def test_a_sound_inventory_passes_all_that_a_program_can_check():
    run = run_of(inventory(sound(), settings=PLAN), attachments=ATTACHED)
    for each in (run, for_publication(run)):
        points = verification_points(each)
        assert [point.status for point in points] == ["verifier", *["passed"] * 10]
        assert all(point.for_verifier for point in points)


def test_each_fault_shows_under_its_own_point():
    def found(*lines, settings=PLAN, **fields):
        return faults(inventory(*lines or [sound()], settings=settings, **fields))

    assert found(settings="anio_base = 2018" + PLAN) == {(2, "base_year")}
    assert found(sound(source="emisiones")) == {(3, "reported")}
    assert found(complete=False) == {(4, "missing")}
    assert found(keys={"V.1": "NE"}) == {(4, "not_estimated")}
    assert found(sound(tags={"gwp": "AR5"})) == {(6, "one_gwp")}
    assert found(sound(priority=2)) == {(7, "scaled")}
    assert found(sound(references=(), quality=None)) == {(8, "uncited"), (8, "unrated")}
    assert found(sound(by=replace(factor("f", 1), origin=None))) == {(9, "undocumented")}
    assert found(settings=PLAN.replace("Gestión Ambiental", " ")) == {(10, "responsible")}
    assert found(settings=PLAN.replace("Pesaje mensual.", "")) == {(11, "monitoring")}
    assert found(settings="") == {(2, "map"), (10, "actions"), (11, "targets")}
    unwatched = inventory(sound(), settings=PLAN.replace("Pesaje mensual.", ""))
    texts = {"textos/seguimiento.txt": b"Cada trimestre.", "limite.png": b""}
    assert faults(unwatched, attachments=texts) == {(1, "commitment")}
    before = inventory(line("II.1.1", 1))
    assert faults(inventory(sound(), settings=PLAN), previous=(before,)) == {(6, "recalculations")}


def test_a_key_with_no_reason_fails_the_fifth_point():
    point = verification_points(run_of(calculate(HEAD + '[[notacion]]\nref = "V.1"\nclave = "NO"')))[4]
    assert point.status == "failed"
    assert "V.1" in point.checks[0].message.es


def test_scaled_data_show_under_a_method_of_low_priority_and_their_path_is_not_published(tmp_path):
    settings = """
[metodos]
relleno = "compromiso"
[[archivo]]
ruta = "datos/residuos.csv"
escalar = { nombre = "Abonados", parte = 1, total = 4 }
"""
    rows = "tratamiento,sitio,cantidad,unidad\nrelleno,Regional,8000,t\n"
    now = check(write_folder(tmp_path, HEAD + settings, residuos=rows))
    assert (7, "scaled") in faults(now)
    assert b"datos/" not in pickle.dumps(for_publication(run_of(now)).inventory.lines)
