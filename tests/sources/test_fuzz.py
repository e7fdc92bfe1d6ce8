"""Whatever a cell, a header or a file holds, the readers answer with a value or a finding."""

import math
import os
import random

from helpers.inventories import HEAD
from helpers.reading import entry, ods, read, xls, xlsx
from hypothesis import given, settings
from hypothesis import strategies as st

from cantonal.sources.parsing.numbers import Form, read_numbers
from cantonal.sources.parsing.periods import month_comes_first, read_period

ROUNDS = int(os.environ.get("CANTONAL_FUZZ_ROUNDS", "90"))
HEADERS = [
    "anio",
    "mes",
    "fecha",
    "canton",
    "distrito",
    "Enero",
    "2021",
    "Total",
    "Litros",
    "Turrialba",
    "calidad",
    "",
    "(t)",
]
CELLS = [
    "",
    "",
    "ND",
    "NO",
    "Total",
    "Subtotal 2021",
    "1.234",
    "1,5",
    "-3",
    "0",
    "2021",
    "2020",
    "1e9",
    "13/01/2021",
    "Costa Rica",
    "Jiménez",
    "Tuis",
    "kg",
    '"',
    "x\ny",
    "{0}",
    "٣",
    "²",
    "fuera:",
    "*",
]
TABLES = {
    "residuos": [
        ["tratamiento", "canton_sitio", "cantidad", "unidad", "recuperado_t"],
        ["relleno", "305", "12.5", "t", "1"],
    ],
    "electricidad": [["tarifa", "mes", "Consumo (kWh)"], ["T-RE", "3", "1500"]],
    "ganado": [["especie", "Machos", "Hembras", "Total"], ["cerdo", "4", "5", "9"]],
}
SETTINGS = [
    HEAD,
    HEAD + 'distritos = ["Tuis"]',
    'territorio = "Jiménez"\nanio = 2021\npoblacion = 10',
    'canton = "Costa Rica"\nanio = 2021',
    entry("*", 'cubre = "Costa Rica"', 'escalar = "poblacion"', 'decimal = ","'),
]


@settings(max_examples=ROUNDS)
@given(
    st.lists(
        st.text("0123456789.,-+ eE()%'\xa0\ue000", max_size=12) | st.text(max_size=8), min_size=1, max_size=8
    )
)
def test_numbers(cells):
    for cell, reading in zip(cells, read_numbers(cells, ";"), strict=True):
        assert (reading.form == Form.NUMBER) == (reading.value is not None)
        assert reading.value is None or (math.isfinite(reading.value) and any(map(str.isdigit, cell)))


@settings(max_examples=ROUNDS * 2)
@given(
    st.lists(st.sampled_from([*"0123456789/-.: T²٣", "2021", "ene", "de", "31"]), max_size=9).map("".join)
    | st.text()
)
def test_dates(cell):
    period = read_period(cell, bool(month_comes_first([cell])))
    assert period is None or (1900 <= (period.year or 1900) <= 2100 and 1 <= (period.month or 1) <= 12)


def test_headers_and_cells(tmp_path):
    for seed in range(ROUNDS):
        rng = random.Random(seed)
        name, (header, row) = rng.choice(sorted(TABLES.items()))
        extra = rng.sample(HEADERS, rng.randrange(3))
        lines = [
            [*header, *extra],
            *([*row, *rng.choices(CELLS, k=len(extra))] for _ in range(rng.randrange(6))),
        ]
        for _ in range(rng.randrange(4)):
            line = rng.choice(lines)
            line[rng.randrange(len(line))] = rng.choice(CELLS + HEADERS)
        lines.insert(rng.randrange(len(lines) + 1), rng.choices(CELLS + HEADERS, k=rng.randrange(3)))
        files = {
            f"{name}{copy}.csv": "\n".join(map(";".join, lines[: 9 - 6 * copy]))
            for copy in range(rng.choice([1, 2]))
        }
        activity = read(tmp_path / str(seed), files, rng.choice(SETTINGS))
        assert activity.tables or activity.findings or activity.files[0].sheets[0].set_aside, seed


def test_damaged_workbooks(tmp_path):
    books = {kind.__name__: kind({"Hoja1": TABLES["electricidad"]}) for kind in (xlsx, xls, ods)}
    for seed in range(ROUNDS // 3):
        rng = random.Random(seed)
        suffix, content = rng.choice(sorted(books.items()))
        damaged = bytearray(content[: rng.choice([len(content), rng.randrange(len(content))])] or b" ")
        for _ in range(rng.randrange(4)):
            damaged[rng.randrange(len(damaged))] = rng.randrange(256)
        activity = read(tmp_path / str(seed), {f"electricidad.{suffix}": bytes(damaged)})
        assert activity.tables or activity.findings, seed
