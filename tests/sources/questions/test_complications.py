"""A plain table with one complication gives the same total or a question, and its likeliest answer mends it.

The figures are made up, from a seed.
"""

import random
from itertools import accumulate

import pytest
from helpers.answering import first_choices, start
from helpers.reading import besides_questions, sums, told, xlsx

MONTHS = [
    "Enero",
    "Febrero",
    "Marzo",
    "Abril",
    "Mayo",
    "Junio",
    "Julio",
    "Agosto",
    "Setiembre",
    "Octubre",
    "Noviembre",
    "Diciembre",
]
DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
HEADER = ["Mes", "Producto", "Uso", "Litros"]
GALLON_L = 3.785411784


def plain(litres):
    return [[month, "Diésel", "carretera", amount] for month, amount in zip(MONTHS, litres, strict=True)]


def with_column(title, lines):
    return [[*HEADER, title], *lines]


def among(chance, lines, extra):
    at = chance.randrange(1, len(lines))
    return [*lines[:at], extra, *lines[at:]]


def running_totals(chance, litres):
    return [HEADER, *plain(accumulate(litres))]


def running_totals_across(chance, litres):
    return [["Producto", "Uso", "Unidad", *MONTHS], ["Diésel", "carretera", "L", *accumulate(litres)]]


def running_rows(chance, litres):
    label = chance.choice(["Acumulado", "Acumulado a la fecha"])
    pairs = zip(plain(litres), plain(accumulate(litres)), strict=True)
    return with_column(
        "Dato", [line for one, total in pairs for line in ([*one, "Del mes"], [*total, label])]
    )


def voided_row(chance, litres):
    void = ["Mayo", "Diésel", "carretera", 777_123, chance.choice(["ANULADA", "Rechazada", "duplicado"])]
    return with_column("Estado", among(chance, [[*line, "Aplicada"] for line in plain(litres)], void))


def voided_by_a_column(chance, litres):
    void = ["Mayo", "Diésel", "carretera", 777_123, chance.choice(["Sí", "X"])]
    return with_column("Anulada", among(chance, [[*line, "No"] for line in plain(litres)], void))


def corrected_row(chance, litres):
    lines = [[*line, ""] for line in plain(litres)]
    at = chance.randrange(12)
    return with_column(
        "Nota", [*lines[:at], [*lines[at][:3], 777_123, ""], [*lines[at][:4], "corregido"], *lines[at + 1 :]]
    )


def repeated_invoice(chance, litres):
    lines = [[*line, f"F-{500 + at}"] for at, line in enumerate(plain(litres))]
    return with_column("Factura", [*lines, chance.choice(lines)])


def planned_rows(chance, litres):
    real, plan = chance.choice([("Ejecutado", "Programado"), ("Real", "Presupuesto"), ("Ventas", "Compras")])
    return with_column(
        "Dato", [x for line in plain(litres) for x in ([*line, real], [*line[:3], 850_000, plan])]
    )


def once_for_each_gas(chance, litres):
    return with_column("Gas", [[*line, gas] for gas in ("CO2", "CH4", "N2O") for line in plain(litres)])


def subtotals(chance, litres):
    lines = []
    for line in plain(litres):
        part = chance.randrange(100_000, 300_000)
        parts = [[*line[:3], part, "Servicentro A"], [*line[:3], line[3] - part, "Servicentro B"]]
        lines += [*parts, [*line, "Zona norte"]]
    return with_column("Cliente", lines)


def carried_sums(chance, litres):
    lines = [[*line, f"B{at}"] for at, line in enumerate(plain(litres))]
    carried = [[*lines[5][:3], sum(litres[:6]), word] for word in ("Van", "Vienen")]
    return with_column("Boleta", [*lines[:6], *carried, *lines[6:]])


def thousands_in_a_title(chance, litres):
    title = chance.choice(["Cifras en miles", "Ventas (x 1000)", "En millares de litros"])
    return [[title], HEADER, *plain(amount / 1000 for amount in litres)]


def thousands_in_a_note(chance, litres):
    return [HEADER, *plain(amount / 1000 for amount in litres), [], ["Nota: cifras en miles de litros."]]


def meter_multiplier(chance, litres):
    return with_column("Multiplicador", [[*line[:3], line[3] / 40, 40] for line in plain(litres)])


def gallons_in_a_note(chance, litres):
    return [HEADER, *plain(amount / GALLON_L for amount in litres), [], ["* Las cifras están en galones."]]


def daily_rate(chance, litres):
    title = chance.choice(["Promedio diario de ventas", "Ventas (litros por día)"])
    return [[title], HEADER, *plain(amount / days for amount, days in zip(litres, DAYS, strict=True))]


def monthly_mean(chance, litres):
    return [["Promedio mensual de ventas"], HEADER[1:], ["Diésel", "carretera", sum(litres) / 12]]


def another_cantons_rows(chance, litres):
    other = [
        "Mayo",
        "Diésel",
        "carretera",
        777_123,
        chance.choice(["Muni. Jiménez", "Municipalidad de Paraíso"]),
    ]
    return with_column(
        "Procedencia", among(chance, [[*line, "Muni. Turrialba"] for line in plain(litres)], other)
    )


def another_years_bill(chance, litres):
    bills = [["01/01/2020", "31/12/2020", 777_123], ["01/01/2021", "31/12/2021", sum(litres)]]
    return [["Desde", "Hasta", *HEADER[1:]], *([*bill[:2], "Diésel", "carretera", bill[2]] for bill in bills)]


def labels_written_once(chance, litres):
    mark = chance.choice(["", '"'])
    ours = [["Turrialba" if at == 0 else mark, *line] for at, line in enumerate(plain(litres))]
    theirs = [["Jiménez" if at == 0 else mark, *line] for at, line in enumerate(plain([111_111] * 12))]
    return [["Cantón", *HEADER], *theirs, *ours]


def stacked_years(chance, litres):
    return [["Año 2020"], HEADER, *plain([111_111] * 12), [], ["Año 2021"], HEADER, *plain(litres)]


def side_by_side(chance, litres):
    lines = zip(plain([111_111] * 12), plain(litres), strict=True)
    titles = ["Año 2020", "", "", "", "", "Año 2021"]
    return [titles, [*HEADER, "", *HEADER], *([*old, "", *new] for old, new in lines)]


COMPLICATIONS = [
    *(running_totals, running_totals_across, running_rows, voided_row, voided_by_a_column, corrected_row),
    *(repeated_invoice, planned_rows, once_for_each_gas, subtotals, carried_sums, thousands_in_a_title),
    *(thousands_in_a_note, meter_multiplier, gallons_in_a_note, daily_rate, monthly_mean),
    *(another_cantons_rows, another_years_bill, labels_written_once, stacked_years, side_by_side),
]
HARMLESS = {
    "signature": lambda lines: [*lines, [], ["Elaborado por:", "Jefatura"], ["Teléfono:", "0000-0000"]],
    "page": lambda lines: [["Impreso el 14/02/2022"], *lines, ["Página 1 de 1"]],
    "name": lambda lines: [["Estación de servicio Las Mil Flores"], *lines],
    "price": lambda lines: [
        [*lines[0], "Precio (₡/L)", "Monto"],
        *([*x, 612, x[3] * 612] for x in lines[1:]),
    ],
    "meter": lambda lines: [[*lines[0], "Medidor"], *([*line, 4_512_345] for line in lines[1:])],
}


def drawn(seed):
    chance = random.Random(seed)
    return chance, [chance.randrange(700_000, 900_000, 40) for _ in MONTHS]


def written(seed, name, lines):
    if seed % 2:
        return {f"{name}.xlsx": xlsx({"Hoja1": lines})}

    def cell(value):
        return f"{value:.6f}" if isinstance(value, float) else str(value).replace('"', '""""')

    return {f"{name}.csv": "\n".join(",".join(map(cell, line)) for line in lines)}


@pytest.mark.parametrize(
    "seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 7))]
)
@pytest.mark.parametrize("complication", COMPLICATIONS)
def test_a_complication_is_asked_about_and_its_likeliest_answer_mends_it(tmp_path, complication, seed):
    chance, litres = drawn(seed)
    name = "combustibles" if seed < 5 else "Reporte (3)"
    activity = start(tmp_path, written(seed, name, complication(chance, litres)))
    assert activity.questions
    assert sums(first_choices(tmp_path), "combustibles", "L") == pytest.approx(sum(litres), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("extra", HARMLESS)
def test_a_harmless_extra_raises_nothing(tmp_path, extra, seed):
    _, litres = drawn(seed)
    activity = start(tmp_path, written(seed, "combustibles", HARMLESS[extra]([HEADER, *plain(litres)])))
    assert (sums(activity, "combustibles", "L"), told(activity)) == (sum(litres), [])


def test_a_table_that_counts_by_its_name_keeps_its_figure_until_it_is_answered(tmp_path):
    chance, litres = drawn(1)
    activity = start(tmp_path, written(1, "combustibles", voided_row(chance, litres)))
    assert sums(activity, "combustibles", "L") == sum(litres) + 777_123
    assert not besides_questions(activity)
