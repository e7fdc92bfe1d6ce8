import shutil
from pathlib import Path

import pytest
from helpers.inventories import HEAD, calculate, codes, mass_t
from pytest import approx

from cantonal.core.references import references
from cantonal.flows.pipeline import steps

DIESEL = {"combustible": "Diésel", "km_por_litro": 10}
T_PER_KM = 2.613e-3 / 10
SALES = [{"combustible": "Diésel", "uso": "carretera", "cantidad": 5000, "unidad": "L"}]


def trip(origin, destination, trips=1000, inside=10, outside=30, **more):
    ends = {"origen": origin, "destino": destination}
    return {**ends, "viajes": trips, "km_dentro": inside, "km_fuera": outside, **DIESEL, **more}


TRIPS = [
    trip("Turrialba", "305", 1000, 5, 0, residente=True),
    trip("Turrialba", "Cartago", 200, 10, 30, residente=True),
    trip("Cartago", "dentro", 100, 12, 28, residente=False),
    trip("Cartago", "Siquirres", 50, 40, 60, residente=False),
]
# Kilometres in scope 1 and in scope 3.
EXPECTED_KM = {
    "inducida_50": (5000 + 1000 + 600, 3000 + 1400),
    "inducida_salientes": (5000 + 2000, 6000),
    "geografico": (5000 + 2000 + 1200 + 2000, 0),
    "residentes": (5000 + 2000, 6000),
}


def by(method, head=HEAD, **tables):
    return calculate(f'{head}[metodos]\ncarretera = "{method}"', **tables)


def km(lines, ref):
    return sum(line.mass_t for line in lines if (line.ref, line.gas) == (ref, "CO2")) / T_PER_KM


@pytest.mark.parametrize("method", EXPECTED_KM)
def test_only_the_chosen_method_counts(method):
    inventory = by(method, viajes=TRIPS, combustibles=SALES)
    assert inventory.ok
    assert (km(inventory.lines, "II.1.1"), km(inventory.lines, "II.1.3")) == approx(EXPECTED_KM[method])
    checks = {line.method.id for line in inventory.cross_checks}
    assert len(checks) == 4 and "road_sales" in checks
    assert not checks & {line.method.id for line in inventory.lines}


def test_under_sales_the_trips_are_checks():
    inventory = calculate(viajes=TRIPS, combustibles=SALES)
    assert mass_t(inventory, "II.1.1", "CO2") == approx(5 * 2.613)
    geographic = [line for line in inventory.cross_checks if line.method.id == "road_geographic"]
    assert km(geographic, "II.1.1") == approx(10200)


@pytest.mark.parametrize("method", EXPECTED_KM)
def test_kilometres_give_what_the_same_trips_give(method):
    driven = [
        ("interno", 5000, None, True),
        ("saliente", 8000, 75, True),
        ("entrante", 4000, 70, False),
        ("de paso", 5000, 60, False),
    ]
    rows = [
        {"trayecto": j, "cantidad": n, "unidad": "km", "fuera_pct": pct, "residente": r, **DIESEL}
        for j, n, pct, r in driven
    ]
    lines = by(method, kilometros=rows).lines
    assert (km(lines, "II.1.1"), km(lines, "II.1.3")) == approx(EXPECTED_KM[method])


@pytest.mark.parametrize(
    ("basis", "month", "times"),
    [("diario", None, 365), ("diario", 2, 28), ("anual", None, 1), ("mensual", 3, 1), ("mensual", None, 12)],
)
def test_traffic_counts(basis, month, times):
    inventory = by(
        "geografico", aforos=[{"vehiculos": 100, "conteo": basis, "mes": month, "longitud_km": 8, **DIESEL}]
    )
    assert km(inventory.lines, "II.1.1") == approx(800 * times)
    assert {line.priority for line in inventory.lines} == {2}


def test_a_fleet_serves_only_the_resident_method():
    inventory = by(
        "residentes", vehiculos=[{"vehiculos": 20, "km_por_anio": 10000, "fuera_pct": 40, **DIESEL}]
    )
    assert (km(inventory.lines, "II.1.1"), km(inventory.lines, "II.1.3")) == approx((120000, 80000))
    assert not inventory.cross_checks


def test_two_sources_for_one_method_get_a_prominent_warning():
    inventory = by(
        "geografico", viajes=TRIPS, aforos=[{"vehiculos": 100, "conteo": "anual", "longitud_km": 8, **DIESEL}]
    )
    assert km(inventory.lines, "II.1.1") == approx(11000)
    assert [f.prominent for f in inventory.findings if f.code == "travel.sources_added"] == [True]


def test_metered_charging_counts_once():
    meter = [{"tarifa": "T-VE", "cantidad": 1000, "unidad": "kWh"}]
    assert mass_t(by("geografico", viajes=TRIPS, electricidad=meter), "II.1.2", "CO2e") == approx(0.04)
    electric = trip("dentro", "fuera", combustible="eléctrico", km_por_litro=None, km_por_kwh=5)
    inventory = by("inducida_salientes", viajes=[electric], electricidad=meter)
    assert [(line.ref, line.mass_t) for line in inventory.lines] == [
        ("II.1.2", approx(0.08)),
        ("II.1.3", approx(0.24)),
    ]
    assert "travel.electric_overlap" in codes(inventory, "warning")


def test_a_method_without_data_does_not_drop_the_sales_in_silence():
    assert codes(by("geografico", combustibles=SALES), "error") == ["travel.choose_another"]
    assert codes(by("residentes", viajes=[trip("dentro", "fuera")]), "error") == ["travel.choose_another"]
    assert "travel.choose_another" in codes(calculate(viajes=TRIPS), "warning")


@pytest.mark.parametrize(
    ("faulty", "code", "column"),
    [
        (trip("Turialba", "Cartago"), "travel.misspelt_place", "origen"),
        (trip("Turrialba", "Costa Rica"), "travel.both_sides", "destino"),
        (trip("dentro", "fuera", outside=None), "travel.needs_outside", "km_fuera"),
        (trip("dentro", "fuera", km_por_litro=0), "travel.needs_column", "km_por_litro"),
        (trip("dentro", "fuera", combustible="Electricidad"), "travel.needs_column", "km_por_kwh"),
        (trip("dentro", "fuera", combustible="Gas natural"), "travel.gas_has_no_litres", "combustible"),
    ],
)
def test_a_faulty_trip_is_named(faulty, code, column):
    inventory = by("inducida_50", viajes=[TRIPS[0], faulty])
    assert [(f.code, f.row, f.column) for f in inventory.findings if f.severity == "error"] == [
        (code, 3, column)
    ]


@pytest.mark.parametrize(
    ("head", "origin", "departs", "warning"),
    [
        (HEAD, "La Suiza", True, None),
        (HEAD, "fuera: Panamá", False, None),
        (HEAD, "Managua", False, "travel.unknown_place"),
        (HEAD, "Santa Cruz", False, "travel.read_as_canton"),
        (f'{HEAD}distritos = ["La Suiza"]\n', "La Suiza", True, None),
        (f'{HEAD}distritos = ["La Suiza"]\n', "Tuis", False, None),
        ('canton = "Costa Rica"\nanio = 2021\n', "Cartago", True, None),
        ('territorio = "Isla Verde"\nanio = 2021\npoblacion = 900\n', "isla verde", True, None),
    ],
)
def test_where_a_trip_starts(head, origin, departs, warning):
    inventory = by(
        "inducida_salientes", head, viajes=[trip("dentro", "dentro", 1, 1, 0), trip(origin, "fuera")]
    )
    assert km(inventory.lines, "II.1.1") == approx(10001 if departs else 1)
    assert [code for code in codes(inventory, "warning") if code.startswith("travel.")] == (
        [warning] if warning else []
    )


def test_files_put_a_calculated_figure_on_every_reference_of_sectors_i_and_ii(tmp_path):
    made_up = Path(__file__).parents[2] / "every_reference" / "energy"
    shutil.copytree(made_up, tmp_path / "datos", ignore=shutil.ignore_patterns("*.toml"))
    (tmp_path / "inventario.toml").write_text(HEAD + (made_up / "settings.toml").read_text("utf-8"), "utf-8")
    inventory = steps.check(tmp_path)
    assert mass_t(inventory, "II.1.3", "CO2") == approx(0.2 * (11800 * 2.231 + 13900 * 2.613))
    wanted = {ref for ref, x in references().items() if x.sector in ("I", "II")}
    assert {line.ref for line in inventory.lines if line.mass_t > 0} == wanted
    assert codes(inventory, "warning") == ["keys.incomplete"]


@pytest.mark.parametrize(("economy", "doubtful"), [(0.11, True), (9, False), (120, True)])
def test_an_economy_written_the_other_way_round_gets_a_warning(economy, doubtful):
    driven = {"cantidad": 1000, "unidad": "km", "combustible": "Diésel", "km_por_litro": economy}
    assert ("travel.unusual_economy" in codes(calculate(kilometros=[driven]), "warning")) == doubtful
