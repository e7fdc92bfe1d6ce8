"""A table written in any of the forms that people use reads back as the same values."""

import csv
import datetime
import io
import tempfile
from pathlib import Path

import pytest
from helpers.reading import ods, read, sums, told, xls, xlsx
from hypothesis import given, settings
from hypothesis import strategies as st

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
FUELS = {"diesel": ["Diésel", "DIESEL ", "diésel 50"], "gasoline_super": ["Gasolina súper", "GASOLINA SUPER"]}
LITRES = {"L": 1, "litros": 1, "Galones": 3.785411784, "m³": 1000, "barriles": 158.987294928}
WORDS = [("Mes", "Combustible", "Uso", "Cantidad", "Unidad"), ("MONTH", "fuel", "Use ", "Quantity", "unit")]
NUMBERS = [
    lambda value: f"{value:.2f}",
    lambda value: f"{value:,.2f}",
    lambda value: f"{value:.2f}".replace(".", ","),
    lambda value: f"{value:,.2f}".translate(str.maketrans(".,", ",.")),
    lambda value: f"{value:,.2f}".translate(str.maketrans(".,", ",\xa0")),
]
PERIODS = [
    str,
    lambda month: MONTHS[month - 1].upper(),
    lambda month: f"{MONTHS[month - 1][:3]}-21",
    lambda month: f"2021-{month:02}",
    lambda month: f"28/{month:02}/2021",
    lambda month: datetime.date(2021, month, 1),
    lambda month: (datetime.date(2021, month, 1) - datetime.date(1899, 12, 30)).days,
]


@st.composite
def tables(draw):
    """The lines of a table, and its litres by fuel."""
    pick = lambda options: draw(st.sampled_from(list(options)))  # noqa: E731
    months = range(1, draw(st.integers(2, 12)) + 1)
    amounts = {fuel: [draw(st.integers(0, 10**9)) / 100 for _ in months] for fuel in FUELS}
    name = {fuel: pick(spellings) for fuel, spellings in FUELS.items()}
    month, fuel, use, quantity, unit_word = pick(WORDS)
    unit, number, period = pick(LITRES), pick([float, *NUMBERS]), pick(PERIODS)
    whole = number(round(sum(map(sum, amounts.values())), 2))
    shape = pick(["long", "unit in header", "months across", "fuels across", "two rows"])
    if shape in ("long", "unit in header"):
        own = [unit] if shape == "long" else []
        header = [[month, fuel, use, *([quantity, unit_word] if own else [f"{quantity} ({unit})"])]]
        body = [
            [period(m), name[f], "carretera", number(amounts[f][m - 1]), *own] for f in FUELS for m in months
        ]
        total = ["Total", "", "", whole]
    elif shape == "fuels across":
        header = [[month, use, *(f"{name[f]} ({unit})" for f in FUELS)]]
        body = [[period(m), "carretera", *(number(amounts[f][m - 1]) for f in FUELS)] for m in months]
        total = ["TOTAL", "", *(number(round(sum(amounts[f]), 2)) for f in FUELS)]
    else:
        across, own = [*(MONTHS[m - 1] for m in months), "Total"], [unit] if shape == "months across" else []
        header = (
            [[fuel, use, unit_word, *across]]
            if own
            else [[fuel, use, f"Consumo ({unit})"], ["", "", *across]]
        )
        body = [
            [name[f], "carretera", *own, *map(number, [*amounts[f], round(sum(amounts[f]), 2)])]
            for f in FUELS
        ]
        total = [
            "Total",
            "",
            *[""] * len(own),
            *(number(round(sum(pair), 2)) for pair in zip(*amounts.values(), strict=True)),
            whole,
        ]
    body = list(draw(st.permutations(body)))
    body.insert(1, pick([[], ["", "", ""]]))
    lines = [
        *pick(
            [[], [["Municipalidad: datos inventados"]], [["Informe, año 2021"], [], ["Área de gestión"], []]]
        ),
        *header,
        *body,
        *pick([[], [total]]),
        *pick([[], [[], ["Fuente: elaboración propia, sin revisar"]]]),
    ]
    margin = pick([[], [""]])
    return [[*margin, *line] for line in lines], {f: sum(amounts[f]) * LITRES[unit] for f in FUELS}


@st.composite
def files(draw, lines):
    suffix = draw(st.sampled_from(["csv", "csv", "tsv", "txt", "xlsx", "xls", "ods"]))
    if workbook := {"xlsx": xlsx, "xls": xls, "ods": ods}.get(suffix):
        return suffix, workbook({"Instrucciones": [["Léame"]], "2021": lines})
    separator, end = draw(st.sampled_from(",;\t|")), draw(st.sampled_from(["\n", "\r\n", "\r"]))
    text = io.StringIO(newline="")
    text.write(draw(st.sampled_from(["", f"sep={separator}{end}"])))
    width = max(map(len, lines)) if draw(st.booleans()) else 0
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    writer = csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting)
    writer.writerows([*line, *[""] * (width - len(line))] for line in lines)
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    return suffix, text.getvalue().encode(encoding)


@settings(max_examples=80)
@given(st.data())
def test_every_form_reads_back_the_same(data):
    lines, litres = data.draw(tables())
    suffix, content = data.draw(files(lines))
    with tempfile.TemporaryDirectory() as folder:
        activity = read(Path(folder), {f"Combustibles.{suffix}": content})
    assert sums(activity, "combustibles", "L", "combustible") == pytest.approx(litres)
    assert set(told(activity)) <= {"rows.months_missing", "rows.jump", "rows.per_capita"}
