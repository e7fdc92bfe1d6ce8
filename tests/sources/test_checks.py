"""The suites, and the checks across rows and files. All the figures are made up."""

from dataclasses import replace

import pytest
from helpers.inventories import HEAD
from helpers.reading import asked, besides_questions, only, read, set_aside, sums, told, xlsx

from cantonal.core.activity import rows
from cantonal.core.geography.boundary import place_of
from cantonal.core.schema import source, source_names
from cantonal.core.settings import Settings
from cantonal.sources.checks import overlap
from cantonal.sources.checks.suites import frame_of, run_suite, suite_of
from cantonal.sources.folder import ingest_folder
from cantonal.sources.year.selection import select

FAULTY = """anio,combustible,uso,cantidad,unidad,incertidumbre_pct
2021,Diésel,carretera,4000000,L,
2021,Diesl,carretera,10,L,
2021,GLP,,10,L,
2021,GLP,comercial,diez,L,
2021,GLP,comercial,10,gls,
2021,GLP,comercial,10,ha,
2021,GLP,comercial,,L,
2021,GLP,comercial,10,L,2000
dos mil,GLP,comercial,10,L,
2021,Diésel,carretera,4000000,L,
2020,Diesl,,diez,gls,
"""


def months(amounts, year=2021, extra=""):
    lines = (
        f"{year},{month},T-RE,{amount},GWh{extra and ',' + extra}\n" for month, amount in amounts.items()
    )
    return f"anio,mes,tarifa,cantidad,unidad{extra and ',empresa'}\n" + "".join(lines)


YEAR = dict.fromkeys(range(1, 13), 5)


def test_one_pass_reports_every_fault_at_its_cell(tmp_path):
    activity = read(tmp_path, {"combustibles.csv": FAULTY})
    assert [
        (found.row, found.column, found.code)
        for found in activity.findings
        if not found.code.startswith("ask.")
    ] == [
        (3, "combustible", "rows.unknown_name"),
        (4, "uso", "rows.required"),
        (5, "cantidad", "rows.unknown_number"),
        (6, "unidad", "rows.unknown_unit"),
        (7, "unidad", "rows.wrong_dimension"),
        (8, "cantidad", "rows.blank_amount"),
        (9, "incertidumbre_pct", "rows.too_high"),
        (10, "anio", "rows.unknown_year"),
        (None, None, "rows.of_others"),
    ]
    assert any("repeat an earlier one: 11" in question.text.en for question in activity.questions)
    assert "¿Quiso decir «Diésel»?" in activity.findings[0].message.es
    assert set_aside(activity) == {"faulty": list(range(3, 11)), "other_year": [12]}
    units = next(
        v
        for v in activity.validations
        if (v.column, v.expectation) == ("unidad", "expect_column_values_to_be_in_set")
    )
    assert (units.success, units.rows_checked, units.rows_unexpected) == (False, 10, 2)


def test_the_quick_path_agrees_with_great_expectations_own_validation(tmp_path):
    import great_expectations as gx

    read(tmp_path, {"combustibles.csv": FAULTY})
    settings = Settings(canton="305", anio=2021)
    (file,) = ingest_folder(tmp_path, settings).files.values()
    frame = frame_of(
        select(file.tables[0], settings, place_of(settings, 2021), 2021).used, source("combustibles")
    )
    batch = gx.get_context(mode="ephemeral").data_sources.pandas_default.read_dataframe(frame)
    verdicts = list(run_suite(frame, "combustibles"))
    assert sum(bool(failed) for _, failed in verdicts) == 8
    for rule, failed in verdicts:
        assert batch.validate(rule, result_format="COMPLETE").result["unexpected_index_list"] == failed


@pytest.mark.parametrize("name", [name for name in source_names() if not source(name).farm_only])
def test_each_sources_own_examples_pass_its_suite(tmp_path, name):
    examples = source(name).examples
    header = list(dict.fromkeys(key for example in examples for key in example))
    book = xlsx({name: [header, *([example.get(key, "") for key in header] for example in examples)]})
    activity = read(tmp_path, {"libro.xlsx": book}, year=max(e.get("anio", 2021) for e in examples))
    assert told(activity, "error") == []
    assert len(activity.tables[name]) > 0
    required = {rule.column for rule in suite_of(name).expectations if rule.meta["fault"] == "required"}
    assert required >= {column.name for column in source(name).columns.values() if column.required}


def test_many_bad_rows_give_one_finding_with_examples(tmp_path):
    text = "cultivo,area_ha\n" + "".join(f"planta {at},x{at}\n" for at in range(3000))
    activity = read(tmp_path, {"cultivos.csv": text})
    assert sorted(besides_questions(activity)) == ["rows.unknown_name", "rows.unknown_number"]
    assert [question.column for question in activity.questions] == ["area_ha"]
    assert all(
        "3,000 rows" in found.message.en and "Other examples" in found.message.en
        for found in activity.findings
        if found.severity == "error"
    )


def test_blank_zero_unavailable_and_key_have_four_fates(tmp_path):
    activity = read(
        tmp_path, {"cultivos.csv": "cultivo,area_ha\npapa,\ncebolla,0\narroz inundado,ND\nbanano,NO\n"}
    )
    assert set_aside(activity) == {"faulty": [2], "not_available": [4], "notation_key": [5]}
    assert [row.amount().number for row in rows(activity.tables["cultivos"])] == [0]
    assert besides_questions(activity) == ["rows.blank_amount", "rows.not_available", "rows.notation_key"]
    assert asked(activity).row == 2


def test_asphalt_is_set_aside_with_its_reason(tmp_path):
    activity = read(tmp_path, {"combustibles.csv": "combustible,uso,cantidad,unidad\nAsfalto AC-30,,5,L\n"})
    assert (set_aside(activity), told(activity), activity.tables) == ({"not_counted": [2]}, [], {})


def test_a_negative_line_is_a_correction_only_while_the_year_stays_positive(tmp_path):
    corrected = read(tmp_path / "a", {"electricidad.csv": months(YEAR) + "2021,3,T-RE,-500,MWh\n"})
    assert (sums(corrected, "electricidad", "GWh"), told(corrected)) == (59.5, ["rows.correction"])
    assert told(read(tmp_path / "b", {"electricidad.csv": months(YEAR | {3: -56})})) == ["rows.negative"]
    assert told(read(tmp_path / "c", {"ganado.csv": "especie,cabezas\ncerdo,9\ncerdo,-1\n"})) == [
        "rows.too_low"
    ]


def test_a_removal_is_not_netted_with_an_emission(tmp_path):
    activity = read(tmp_path, {"emisiones.csv": "ref,gas,cantidad,unidad\nV.2,CO2,9,t\nv.2,CO2,-4,t\n"})
    assert [row.amount().number for row in rows(activity.tables["emisiones"])] == [9, -4]


@pytest.mark.parametrize(
    ("second", "codes"),
    [
        (months(YEAR, extra="A"), ["rows.same_file"]),
        (months({3: 6}, extra="A"), ["rows.overlap"]),
        ("tarifa,cantidad,unidad\nResidencial,61,GWh\n", ["rows.overlap"]),
        ("sector,cantidad,unidad\nresidencial,60,GWh\n", ["rows.overlap"]),
        ("sector,cantidad,unidad\nresidencial,2,GWh\n", ["rows.may_overlap"]),
        (months({3: 6}, extra="B"), ["rows.may_overlap"]),
        (months(YEAR, 2020, "A"), []),
        ("tarifa,cantidad,unidad\nT-CO,6,GWh\n", []),
    ],
    ids=range(8),
)
def test_two_files_cannot_double_an_activity(tmp_path, second, codes):
    activity = read(tmp_path, {"electricidad.csv": months(YEAR, extra="A"), "electricidad_b.csv": second})
    assert besides_questions(activity) == codes
    overlaps = any("overlap" in code for code in codes)
    assert [[x.id for x in one.choices] for one in activity.questions] == [
        ["add", "earlier", "later"]
    ] * overlaps


def station(name, *litres):
    lines = (f"{month},Diésel,carretera,{amount},L,{name}\n" for month, amount in enumerate(litres, 1))
    return "mes,combustible,uso,cantidad,unidad,referencia\n" + "".join(lines)


def stations(count):
    """Every one has the same sum, and the same figure for March."""
    return {f"combustibles_{at:03}.csv": station(f"E{at}", 1001 + at, 9001 - at, 500) for at in range(count)}


def selections(folder, files, adding=()):
    read(folder, files)
    settings = Settings(canton="305", anio=2021)
    tables = [table for file in ingest_folder(folder, settings).files.values() for table in file.tables]
    entries = (table.entry.model_copy(update={"se_suma": at in adding}) for at, table in enumerate(tables))
    return [
        select(replace(table, entry=entry), settings, place_of(settings, 2021), 2021)
        for table, entry in zip(tables, entries, strict=True)
    ]


def test_many_suppliers_give_one_warning_though_their_sums_are_equal(tmp_path):
    activity = read(tmp_path, stations(40))
    assert sums(activity, "combustibles", "L") == 40 * 10502
    found = only(activity, "rows.may_overlap")
    assert found.file == "datos/combustibles_001.csv"
    assert "like it: 38 (datos/combustibles_002.csv; datos/combustibles_003.csv;" in found.message.en


@pytest.mark.parametrize(
    "last",
    [
        station("Oficio 2", 1031, 8971, 500),
        station("Oficio 2", 1031, 8971, 640),
        station("E30", 7, 8, 9),
    ],
    ids=["copy", "correction", "same supplier"],
)
def test_a_repeated_file_is_found_among_many(tmp_path, last):
    found = only(read(tmp_path, stations(40) | {"combustibles_z.csv": last}), "rows.overlap")
    assert (found.file, "combustibles_030.csv" in found.message.en) == ("datos/combustibles_z.csv", True)


@pytest.mark.parametrize(("litres", "errors"), [(5000, []), (51234.5, ["rows.overlap"])])
def test_one_equal_figure_is_a_copy_only_if_chance_cannot_explain_it(tmp_path, litres, errors):
    files = {f"combustibles_{name}.csv": station(name, litres) for name in "AB"}
    assert told(read(tmp_path, files), "error") == errors


def test_a_years_total_under_another_reference_is_a_copy(tmp_path):
    files = {
        "combustibles_a.csv": station("A", 100, 400),
        "combustibles_b.csv": station("B") + ",Diésel,carretera,500,L,B",
    }
    assert told(read(tmp_path, files), "error") == ["rows.overlap"]


def test_files_that_nothing_tells_apart_give_one_error_and_are_all_set_aside(tmp_path):
    chosen = selections(tmp_path, {f"combustibles_{at}.csv": station("", 100 + at) for at in range(9)})
    assert [(x.earlier, x.later, x.certain) for x in overlap.overlapping(chosen)] == [
        (chosen[0], later, True) for later in chosen[1:]
    ]
    assert all(selection.used for selection in chosen)
    assert [found.code for found in overlap.overlap_findings(list(overlap.overlapping(chosen)))] == [
        "rows.overlap"
    ]
    assert [len(selection.used) for selection in chosen] == [1] + [0] * 8


@pytest.mark.parametrize(
    ("second", "adding", "certain"),
    [((300, 700, 20), (0, 1), []), ((300, 700, 20), (1,), [True]), ((410, 590, 35), (0, 1), [True])],
    ids=["both declared", "one declared", "copied"],
)
def test_tables_declared_to_add_up_overlap_only_as_copies(tmp_path, second, adding, certain):
    files = {"combustibles_a.csv": station("", 410, 590, 20), "combustibles_b.csv": station("", *second)}
    assert [found.certain for found in overlap.overlapping(selections(tmp_path, files, adding))] == certain


def test_files_of_different_months_or_years_add_up(tmp_path):
    text = "tarifa,cantidad,unidad\nT-RE,50,GWh\n"
    names = ("electricidad enero.csv", "electricidad_2021-02.csv", "2020/electricidad.csv")
    activity = read(tmp_path, dict.fromkeys(names, text))
    assert (sums(activity, "electricidad", "GWh"), activity.years) == (100, (2020, 2021))
    assert "March, April" in only(activity, "rows.months_missing").message.en


@pytest.mark.parametrize(
    ("text", "code", "row"),
    [
        (months(YEAR | {1: 50}), "rows.jump", 2),
        (months(YEAR | {7: 0.5}), "rows.jump", 8),
        (months(YEAR) + "2020,,T-RE,6,GWh\n", "rows.jump", 2),
        (months(YEAR) + "2021,1,T-CO,5,GWh\n", "rows.months_missing_of", 14),
        (months(YEAR) + "2021,,T-RE,60000,MWh\n", "rows.year_beside_months", 14),
        (months(YEAR) + "2021,,T-RE,60,GWh\n", "table.unnamed_total", 14),
        (months(dict.fromkeys(YEAR, 5000)), "rows.per_capita", 2),
    ],
    ids=range(7),
)
def test_figures_that_do_not_fit_together(tmp_path, text, code, row):
    activity = read(tmp_path, {"electricidad.csv": text})
    assert (besides_questions(activity), only(activity, code).row) == ([code], row)


def test_an_undated_row_belongs_to_the_settings_year_and_no_other(tmp_path):
    activity = read(tmp_path, {"cultivos.csv": "cultivo,area_ha\npapa,1\n"}, year=2020)
    assert (activity.tables, set_aside(activity)) == ({}, {"other_year": [2]})


def test_references_never_split_a_group_but_ratings_and_numbers_do(tmp_path):
    text = """cultivo,area_ha,referencia,calidad,incertidumbre_pct,confidencial
papa,1,Oficio 1,,,
papa,2,Oficio 2,,,
papa,4,,baja,,
papa,8,,,15,
papa,16,,,,sí
"""
    grouped = list(rows(read(tmp_path, {"cultivos.csv": text}).tables["cultivos"]))
    assert [row.amount().number for row in grouped] == [3, 4, 8, 16]
    assert grouped[0]["references"] == ("Oficio 1", "Oficio 2")
    assert grouped[2].amount().uncertainty.upper_pct == 15
    assert len({row.amount().id for row in grouped}) == 4


def test_a_mass_beside_the_amount_adds_up_over_equal_rows(tmp_path):
    text = "mes,tratamiento,cantidad,unidad,recuperado_t\n" + "".join(
        f"{m},biodigestor,900,t,2\n" for m in YEAR
    )
    (row,) = rows(read(tmp_path, {"residuos.csv": text}).tables["residuos"])
    assert (row["recuperado_t"], row.number("recuperado_t").number) == (24, 24)


def test_an_age_is_never_suggested_in_place_of_another(tmp_path):
    activity = read(tmp_path, {"ganado.csv": "especie,edad,cabezas\nbovino,menores de 7 años,5\n"})
    message = only(activity, "rows.unknown_name").message.es
    assert "Quiso decir" not in message
    assert "de 1 a menos de 2 años" in message


def test_a_year_of_a_landfills_history_with_missing_months_is_named(tmp_path):
    half = "".join(f"2020,{month},relleno,900,t\n" for month in range(7, 13))
    files = {"residuos.csv": f"anio,mes,tratamiento,cantidad,unidad\n{half}2021,,relleno,9000,t"}
    assert not told(read(tmp_path, files))
    activity = read(tmp_path, files, HEAD + 'metodos.relleno = "fod"')
    assert "months of 2020 are missing: January" in only(activity, "rows.months_missing").message.en
