"""Sites, scopes, exclusions, sampling and water: what the guides describe without an example."""

import pytest
from helpers.farms import FARM, co2e, disclosed, footprint, kg, lines
from helpers.inventories import codes
from pytest import approx

from cantonal.analysis.uncertainty.ranges import uncertainty_of
from cantonal.core.findings import DataError
from cantonal.core.settings.farm import FarmSettings
from cantonal.core.settings.load import parse_settings
from cantonal.farms.methods.sampling import precision
from cantonal.farms.results import water
from cantonal.farms.results.summary import farm_summary

DIESEL = {"combustible": "diésel", "uso": "agrícola", "cantidad": 1000, "unidad": "L"}
TRIPS = {"origen": "Finca", "destino": "Moín", "viajes": 100, "km_dentro": 20, "km_fuera": 180}
HAUL = TRIPS | {"combustible": "diésel", "km_por_litro": 2}
WASTE = {"tratamiento": "relleno sanitario", "cantidad": 1, "unidad": "t"}
BOUGHT = {"ref": "VI.1", "gas": "CO2e", "cantidad": 1, "unidad": "t"}
ONE_SITE = '[[sitio]]\nnombre = "Única"\n'
TWO_SITES = (
    '[[sitio]]\nnombre = "Alta"\n[[sitio]]\nnombre = "Baja"\ncanton = "Siquirres"\nparticipacion = 0.25\n'
)
BY_EQUITY = FARM + 'consolidacion = "participación"\n' + TWO_SITES


@pytest.mark.parametrize(
    ("source", "row", "scope", "category"),
    [
        ("combustibles", DIESEL, 1, 1),
        ("combustibles", DIESEL | {"contratado": True}, 3, 4),
        ("electricidad", {"sector": "agrícola", "cantidad": 1, "unidad": "kWh"}, 2, 2),
        ("viajes", HAUL, 1, 1),
        ("viajes", HAUL | {"contratado": True}, 3, 3),
        ("viajes", TRIPS | {"combustible": "electricidad", "km_por_kwh": 1}, 2, 2),
        ("residuos", WASTE, 3, 4),
        ("residuos", WASTE | {"contratado": False}, 1, 1),
        ("residuos", WASTE | {"tratamiento": "compostaje"}, 1, 1),
        ("contenedores", {"gas": "R-134a", "contenedores": 1, "dias": 1}, 3, 3),
        ("emisiones", BOUGHT, 3, 4),
        ("emisiones", BOUGHT | {"actividad": "Maduración"}, 3, 5),
        ("emisiones", BOUGHT | {"ref": "II.3.3"}, 3, 3),
    ],
)
def test_scope_and_iso_category(source, row, scope, category):
    summary = farm_summary(footprint(FARM + "categorias = { maduracion = 5 }\n", **{source: [row]}))
    assert {(line["scope"], line["category"]) for line in summary["lines"]} == {(scope, category)}
    assert (
        summary["totals"][f"scope_{scope}"]
        == summary["categories"][str(category)]
        == summary["totals"]["gross"]
    )


def test_haulage_counts_the_whole_way_to_port():
    assert kg(footprint(viajes=[HAUL]), "CO2") == approx(100 * 200 / 2 * 2.613)


def test_a_site_has_its_own_canton_weight_and_climate():
    pigs = {"especie": "cerdos", "cabezas": 100, "sistema": "anaerobic_lagoon"}
    rows = [pigs | {"sitio_finca": "alta", "clima": "frío"}, pigs | {"sitio_finca": "BAJA"}]
    used = [{"consumo_m3": 100, "factor_aware": 2, "sitio_finca": name} for name in ("Alta", "Baja")]
    result = footprint(BY_EQUITY + 'clima = "cálido"\n', ganado=rows, agua=used)
    manure = [(line.place, 1000 * line.mass_t) for line in lines(result, "CH4", process="manure")]
    assert manure == [("305", approx(2127.585 * 0.73)), ("703", approx(2127.585 * 0.8 * 0.25))]
    assert water.figure(result, "scarcity_m3e") == 250


@pytest.mark.parametrize(
    ("settings", "row", "code"),
    [
        (BY_EQUITY, {}, "farm.which_site"),
        (BY_EQUITY, {"sitio_finca": "Bajo"}, "farm.unknown_site"),
        (BY_EQUITY, {"sitio_finca": "Baja", "canton": "Limón"}, "farm.site_elsewhere"),
        (BY_EQUITY, {"sitio_finca": "Baja"}, "farm.site_without_rows"),
        (FARM + TWO_SITES, {"sitio_finca": "Baja"}, "farm.rule_not_chosen"),
        (FARM + 'fincas = ["otra"]\n', {}, "farm.canton_only"),
        (
            f'{FARM}consolidacion = "control financiero"\n{ONE_SITE}participacion = 0.2',
            {},
            "farm.weight_not_given",
        ),
        (
            f'{FARM}consolidacion = "participación"\n{ONE_SITE}control_financiero = false',
            {},
            "farm.weight_not_given",
        ),
        (f"{FARM}{ONE_SITE}control_operacional = false", {}, "farm.no_site_counts"),
        (BY_EQUITY + "[produccion]\ncajas = 9", {"sitio_finca": "Baja"}, "farm.output_in_share"),
    ],
)
def test_doubts_about_sites(settings, row, code):
    assert code in codes(footprint(settings, combustibles=[DIESEL | row]))


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("aware = [1, 2]", "twelve"),
        ("anio_base = 2020\nanios_base = 3", "2022"),
        ('[[sitio]]\nnombre = "A"\nparticipacion = 60', "0.25, not 25"),
        ('[[sitio]]\nnombre = "A"\n[[sitio]]\nnombre = "a"', "twice"),
        ('[[sitio]]\nnombre = "A"\ncanton = "Siquires"', "Siquirres"),
        ('[[sitio]]\nnombre = "A"\ndistrito = "Pavone"', "Pavones"),
        ('[[exclusion]]\nfuente = "rastrojos"\nmotivo = "x"', "Did you mean “rastrojo”"),
    ],
)
def test_faults_in_the_settings(written, words):
    with pytest.raises(DataError) as raised:
        parse_settings(FARM + written, FarmSettings, "finca.toml")
    assert words in raised.value.findings[0].message.en


GREEN = {"practica": "verde", "area_ha": 10}


def test_the_residues_methane_can_be_switched_off_and_is_still_shown():
    rows = [GREEN, {"practica": "fosa", "area_ha": 1, "masa_t": 15}]
    result = footprint(FARM + "[metodos]\nmetano_rastrojo = false\n", rastrojo=rows)
    assert co2e(result, "CH4") == approx(18.9)
    assert [line["mass_t"] for line in farm_summary(result)["excluded"]] == approx([9.2642])
    assert "farm.excluded" in codes(result, "warning")


def test_a_whole_source_can_be_excluded():
    settings = FARM + '[[exclusion]]\nfuente = "rastrojo"\nmotivo = "Sin medir"\n'
    assert {line.source for line in footprint(settings, rastrojo=[GREEN], combustibles=[DIESEL]).lines} == {
        "combustibles"
    }


def test_nitrogen_measured_on_wet_residue_skips_the_moisture():
    result = footprint(rastrojo=[GREEN | {"biomasa_t_ha": 200, "nitrogeno_fresco_pct": 0.2}])
    assert kg(result, "N2O", pathway="direct") == approx(4000 * 0.01 * 44 / 28)
    assert not codes(result, "warning")


def test_dung_by_weight_is_only_for_cattle_on_pasture():
    cow = {
        "especie": "bovino",
        "proposito": "carne",
        "categoria": "hembra adulta",
        "cabezas": 1,
        "peso_kg": 300,
    }
    herds = [cow | {"sistema": "potrero"}, cow | {"sistema": "solid_storage", "clima": "cálido"}]
    assert [1000 * x.mass_t for x in lines(footprint(ganado=herds), "CH4", process="manure")] == approx(
        [0.65867, 3.056875]
    )


def test_a_users_factor_wins_over_a_guides():
    urea = [{"producto": "nitrógeno", "cantidad": 1000, "unidad": "kg"}]
    result = footprint(own={"soil.leached:all": 0.1}, fertilizantes=urea)
    assert kg(result, "N2O", pathway="leaching") == approx(100 * 0.011 * 44 / 28)


PLANT = {"sistema": "planta aeróbica", "volumen_m3": 1000, "dqo_salida_mg_l": 60, "nitrogeno_salida_mg_l": 12}


def test_the_level_of_treatment_gives_the_inlet():
    result = footprint(aguas_proceso=[PLANT | {"nivel": "secundario", "sistema": "reactor anaeróbico"}])
    assert kg(result, "CH4") == approx((400 - 60) * 0.2 + 60 * 0.028)
    aerobic = footprint(aguas_proceso=[PLANT | {"nivel": "secundario"}])
    assert kg(aerobic, "N2O") == approx((20 * 0.016 + 12 * 0.005) * 44 / 28)


def test_an_effluent_used_for_irrigation_gives_soil_n2o_and_no_discharge_methane():
    result = footprint(aguas_proceso=[PLANT | {"sistema": "río", "destino": "riego"}])
    assert {(line.ref, line.gas) for line in result.lines} == {("V.3", "N2O")}
    assert kg(result, "N2O") == approx(12 * (0.01 + 0.21 * 0.01 + 0.24 * 0.011) * 44 / 28)


def test_staff_count_for_their_hours_on_site():
    staff = [{"sistema": "tanque séptico", "personas": 30, "dias": 365, "horas_dia": 8}]
    assert kg(footprint(aguas_personal=staff), "CH4") == approx(43.8)


def test_a_system_with_no_factor_a_person_takes_a_persons_bod():
    """40 g of BOD a day, 0.6 kg CH4 a kg, and 0.3 for an overloaded plant (IPCC 2006, tables 6.2 to 6.4)."""
    staff = [{"sistema": "planta aeróbica sobrecargada", "personas": 10, "dias": 200}]
    assert kg(footprint(aguas_personal=staff), "CH4") == approx(10 * 200 * 0.040 * 0.6 * 0.3)


@pytest.mark.parametrize(("carbon_pct", "doubted"), [(2.2, False), (3.45, True)])
def test_organic_matter_written_as_carbon_gives_a_gain_that_is_doubted(carbon_pct, doubted):
    point = {"estrato": "A", "area_ha": 1, "parcela": "1", "hasta_cm": 10, "densidad_g_cm3": 1.1}
    result = footprint(
        muestras_suelo=[point | {"anio": 2019, "carbono_pct": 2}, point | {"carbono_pct": carbon_pct}]
    )
    assert ("farm.gain_too_large" in codes(result, "warning")) == doubted


def test_sampling_error_and_plots_needed():
    """Mean 10 and s = 1.5811; Student's t is 2.776 for 5 plots, 2.201 for 12 and 2.179 for 13."""
    found = precision([8, 9, 10, 11, 12], 10)
    assert (found.error_pct, found.plots_needed) == (approx(19.632, abs=1e-3), 13)
    assert precision([5], 10) is None


def soil(year, *carbon_pct, **columns):
    point = {"anio": year, "estrato": "A", "area_ha": 20, "hasta_cm": 10, "densidad_g_cm3": 1}
    return [point | {"parcela": str(at), "carbono_pct": pct} | columns for at, pct in enumerate(carbon_pct)]


def test_the_sampling_error_of_a_change_reaches_the_uncertainty():
    result = footprint(muestras_suelo=soil(2019, *[3] * 5) + soil(2021, 3.08, 3.09, 3.1, 3.11, 3.12))
    assert co2e(result, "CO2", "removal") == approx(-0.5 * 20 * 44 / 12)
    assert disclosed(result, "change_error_pct") == approx([19.632], abs=1e-3)
    assert uncertainty_of(result, {"all": result.lines}, draws=100)["all"].expanded_pct == approx(
        19.632, abs=1e-3
    )


@pytest.mark.parametrize(
    ("method", "expected"), [("masa equivalente", 0), ("profundidad fija", -1.5 * 20 * 44 / 12)]
)
def test_compaction_is_a_removal_only_at_fixed_depth(method, expected):
    samples = soil(2019, 3, 3) + soil(2021, 3, 3, densidad_g_cm3=1.1)
    (line,) = footprint(f'{FARM}[metodos]\nsuelo_medido = "{method}"\n', muestras_suelo=samples).lines
    assert line.mass_t == approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("samples", "code", "removal_t"),
    [
        (soil(2021, 3, 3), "farm.one_measurement", None),
        (soil(2015, 3, 3) + soil(2017, 4, 4), "farm.measurement_too_old", None),
        (soil(2019, 3, 3) + soil(2021, 4, 4, psa=True), "farm.psa_stratum", None),
        (soil(2018, 3, 3) + soil(2020, 3.3, 3.3), "farm.rate_carried", -110),
        (soil(2019, 3, 3) + soil(2021, 3.3, 3.3, 9), "farm.unpaired_plots", -110),
        (soil(2019, 3, 3) + soil(2021, 3.7, 2.9), "farm.not_significant", -110),
        (soil(2020, 3, 3, mes=1) + soil(2021, 3.3, 3.3, mes=7), "", -110 * 2 / 1.5),
    ],
)
def test_a_removal_needs_two_recent_measurements_of_the_same_plots(samples, code, removal_t):
    result = footprint(muestras_suelo=samples)
    assert result.ok and (code in codes(result) if code else not result.findings)
    assert [line.mass_t for line in result.lines] == ([approx(removal_t)] if removal_t else [])


TREE = {"estrato": "A", "area_ha": 2, "parcela": "1", "tipo": "bosque", "dap_cm": 20, "altura_m": 15}


def test_a_felled_plot_is_an_emission_and_thin_trees_do_not_count():
    trees = [TREE | {"anio": 2020}, TREE | {"dap_cm": 0, "altura_m": 0}, TREE | {"dap_cm": 9}]
    assert co2e(footprint(parcelas=trees), "CO2", biogenic="land") == approx(9.4248 * 2 * 44 / 12)


FIELD = {"mes": 2, "area_ha": 10, "factor_aware": 0.5}
SPRAY = {"sustancia": "glifosato", "cantidad": 100, "unidad": "L"}


@pytest.mark.parametrize(
    ("source", "rows", "code"),
    [
        ("rastrojo", [GREEN | {"masa_t": 1, "biomasa_t_ha": 1}], "farm.one_or_other"),
        ("aguas_proceso", [PLANT], "farm.needs_both_analyses"),
        ("aguas_proceso", [PLANT | {"dqo_entrada_mg_l": 10}], "farm.cod_grows"),
        ("aguas_proceso", [PLANT | {"sistema": "laguna"}], "farm.which_system"),
        ("contenedores", [{"gas": "CH4", "contenedores": 1, "dias": 1}], "farm.not_a_refrigerant"),
        ("viajes", [TRIPS | {"combustible": "diésel", "km_por_kwh": 1}], "farm.needed"),
        ("parcelas", [TREE | {"dap_cm": 0.2}], "farm.tree_without_size"),
        ("parcelas", [TREE, TREE | {"area_ha": 3}], "farm.stratum_differs"),
        ("parcelas", [TREE, TREE | {"radio_m": 9}], "farm.plot_differs"),
        ("parcelas", [TREE, TREE | {"anio": 2020, "parcela": "2"}], "farm.no_paired_plots"),
        ("muestras_suelo", soil(2021, 3) + soil(2021, 3, hasta_cm=30), "farm.layers_do_not_fit"),
        ("muestras_suelo", soil(2019, 3) + soil(2021, 3, hasta_cm=30), "farm.depths_differ"),
        ("muestras_suelo", soil(2020, 3, mes=12) + soil(2021, 3, mes=1), "farm.visits_too_close"),
        ("parcelas", [TREE | {"mes": 1}, TREE | {"mes": 12}], "farm.twice_in_a_year"),
        (
            "aguas_personal",
            [{"sistema": "letrina", "personas": 1, "dias": 261, "mes": 1}],
            "farm.days_of_a_month",
        ),
        ("agua", [{"mes": 1, "consumo_m3": 1}], "water.no_aware"),
        ("evapotranspiracion", [FIELD | {"eto_mm_dia": 4}], "farm.needed"),
        ("evapotranspiracion", [FIELD | {"etc_mm": 900}], "water.too_deep"),
        ("sustancias", [SPRAY], "water.needs_density"),
    ],
)
def test_a_fault_names_its_row_and_gives_no_figures(source, rows, code):
    result = footprint(**{source: rows})
    (fault,) = (found for found in result.findings if found.severity == "error")
    assert (fault.code, fault.file, bool(fault.row)) == (code, f"datos/{source}.csv", True)
    summary = farm_summary(result)
    assert (summary["lines"], summary["totals"]["gross"], summary["water"]["scarcity_m3e"]) == (
        [],
        None,
        None,
    )


def test_evapotranspiration_with_withdrawn_water_beside_it():
    field = FIELD | {"eto_mm_dia": 4, "kc": 0.3, "extraccion_m3": 600}
    packing = {"mes": 2, "consumo_m3": 14, "producto_kg": 100_000, "humedad_pct": 86, "extraccion_m3": 400}
    found = farm_summary(footprint(evapotranspiracion=[field], agua=[packing]))["water"]
    consumed = 4 * 0.3 * 28 * 10 * 10 + 14 + 86
    figures = [
        found[key] for key in ("consumed_m3", "scarcity_m3e", "withdrawn_m3", "withdrawn_scarcity_m3e")
    ]
    assert figures == approx([consumed, consumed / 2, 1000, 500])


def test_a_liquid_pesticide_is_multiplied_by_its_density():
    result = footprint(sustancias=[SPRAY | {"concentracion_pct": 36, "densidad_kg_l": 1.2}])
    assert water.figure(result, "ecotoxicity_ctue") == approx(43.2 * 71.8334829)


def test_a_substance_without_a_factor_is_not_assessed_until_the_user_adds_one():
    unknown = [{"sustancia": "Spinetoram", "cantidad": 2, "unidad": "kg"}]
    found = farm_summary(footprint(sustancias=unknown))["water"]
    assert found["ecotoxicity_ctue"] is None and found["human_toxicity_ctuh"] is None
    assert [(x["substance"], x["indicator"]) for x in found["not_assessed"]] == [
        ("Spinetoram", "ecotoxicity_ctue"),
        ("Spinetoram", "human_toxicity_ctuh"),
    ]
    found = farm_summary(footprint(own={"water.ecotoxicity:spinetoram|soil": 50}, sustancias=unknown))[
        "water"
    ]
    assert (found["ecotoxicity_ctue"], len(found["not_assessed"])) == (100, 1)


def test_fertiliser_gives_eutrophication_by_its_grade():
    rows = [{"producto": name, "cantidad": 1, "unidad": "t"} for name in ("18-46-0", "caliza")]
    result = footprint(fertilizantes=[*rows, rows[0] | {"producto": "compost", "nitrogeno_pct": 2}])
    assert water.figure(result, "marine_eutrophication_kg_ne") == approx(200 * 0.13)
    assert water.figure(result, "freshwater_eutrophication_kg_pe") == approx(460 * 0.4364 * 0.1, rel=1e-4)
    assert [found.label.es for found in water.not_assessed(result)] == ["compost"]


COFFEE = {"cultivo": "café con sombra", "area_ha": 10}
UREA = {"producto": "urea", "cantidad": 1, "unidad": "t", "cultivo": "café con sombra"}


@pytest.mark.parametrize(
    ("records", "code"),
    [
        ({"viajes": [HAUL], "combustibles": [DIESEL | {"uso": "carretera"}]}, "farm.may_count_twice"),
        (
            {"parcelas": [TREE], "tierras": [{"uso_inicial": "bosque", "uso_final": "bosque", "area_ha": 2}]},
            "farm.may_count_twice",
        ),
        (
            {
                "evapotranspiracion": [FIELD | {"etc_mm": 40}],
                "agua": [{"mes": 2, "consumo_m3": 9, "uso": "Riego"}],
            },
            "water.irrigation_twice",
        ),
        ({"evapotranspiracion": [FIELD | {"etc_mm_dia": mm} for mm in (1, 2)]}, "water.rate_repeated"),
        ({"rastrojo": [GREEN]}, "farm.residue_assumed"),
        ({"rastrojo": [GREEN | {"area_ha": 2_500_000}]}, "farm.beyond_canton"),
        (
            {
                "aguas_proceso": [
                    {"sistema": "río", "volumen_m3": 900, "dqo_salida_mg_l": x} for x in (70, 80)
                ]
            },
            "farm.analyses_repeated",
        ),
        (
            {"viajes": [HAUL], "combustibles": [DIESEL | {"uso": "carretera", "sitio_finca": "Planta"}]},
            "farm.may_count_twice",
        ),
        ({"cultivos": [COFFEE], "fertilizantes": [UREA | {"sitio_finca": "Lote 1"}]}, "farm.may_count_twice"),
        ({"cultivos": [COFFEE], "fertilizantes": [UREA | {"contratado": True}]}, "farm.may_count_twice"),
        (
            {
                "ganado": [{"especie": "cerdos", "cabezas": 9}],
                "fertilizantes": [
                    UREA | {"producto": "estiércol", "nitrogeno_pct": 2, "sitio_finca": "Lote 1"}
                ],
            },
            "farm.may_count_twice",
        ),
        ({"rastrojo": [GREEN | {"humedad_pct": 0.84}]}, "farm.fraction"),
    ],
)
def test_what_may_be_wrong_gets_a_warning(records, code):
    assert code in codes(footprint(**records), "warning")


@pytest.mark.parametrize(
    "records",
    [
        {"cultivos": [COFFEE], "fertilizantes": [UREA]},
        {"cultivos": [COFFEE | {"sitio_finca": "Alta"}], "fertilizantes": [UREA | {"sitio_finca": "Baja"}]},
        {"viajes": [HAUL | {"contratado": True}], "combustibles": [DIESEL | {"uso": "carretera"}]},
    ],
)
def test_what_cannot_count_twice_gets_no_warning(records):
    assert codes(footprint(**records), "warning") == []


def test_only_a_month_with_water_needs_an_aware_factor():
    months = [{"mes": 1, "consumo_m3": 0}, {"mes": 2, "consumo_m3": 5, "factor_aware": 3}]
    result = footprint(agua=months)
    assert result.ok and water.figure(result, "scarcity_m3e") == 15
    assert codes(footprint(agua=[months[0] | {"extraccion_m3": 4}])) == ["water.no_aware"]
    assert codes(footprint(f"{FARM}aware = {[1] * 12}", agua=[{"consumo_m3": 5}])) == [
        "water.aware_needs_month"
    ]


def test_an_organisations_fuel_is_burnt_and_not_sold_in_a_territory():
    result = footprint(
        combustibles=[DIESEL | {"uso": "carretera"}, DIESEL | {"combustible": "jet", "uso": "aviación"}]
    )
    assert {(x.method.id, x.tags["scope"]) for x in lines(result, "CO2")} == {("fuel_combustion", "1")}
    said = [*(found.message for found in result.findings), *(x for line in result.lines for x in line.notes)]
    assert [words.en for words in said if "scope" in words.en] == []


def test_a_finding_about_the_settings_names_the_farms_file():
    waste = {"tratamiento": "relleno sanitario", "sitio": "Norte", "cantidad": 10, "unidad": "t"}
    result = footprint(FARM + '[metodos]\nrelleno = "fod"', residuos=[waste])
    assert {found.file for found in result.findings} == {"finca.toml", "datos/residuos.csv"}
