import pytest

from cantonal.sources.parsing.numbers import Form, read_numbers
from cantonal.sources.parsing.periods import month_comes_first, month_in, read_period, years_in


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("12,5", 12.5),
        ("12.5", 12.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1 234,5", 1234.5),
        ("1\xa0234\u202f567", 1234567),
        ("1.234.567", 1234567),
        ("1'234.5", 1234.5),
        ("0.125", 0.125),
        ("0,125", 0.125),
        ("1234.567", 1234.567),
        ("-1.234,50", -1234.5),
        ("−3", -3),
        ("(3,5)", -3.5),
        ("3,5-", -3.5),
        ("'15", 15),
        ('="15"', 15),
        ("1,142e-05", 1.142e-05),
        ("1.234E+07", 1.234e7),
    ],
)
@pytest.mark.parametrize("separator", [",", ";", "\t", None])
def test_a_cell_that_can_be_read_one_way_is_read_so_in_any_file(cell, value, separator):
    assert read_numbers([cell], separator)[0].value == value


@pytest.mark.parametrize(
    ("cells", "separator", "others", "first"),
    [
        (["1.234", "12,5"], ";", [], 1234),
        (["1.234", "12.5"], ";", [], 1.234),
        (["1,234", "12.5"], ";", [], 1234),
        (["1.234"], ";", ["3,75"], 1234),
        (["1.234"], ",", [], 1.234),
        (["1.234"], ";", [], None),
        (["1,234"], ",", [], None),
        (["1.234"], None, [], None),
        (["1.234", "12,5", "12.5"], ";", [], None),
    ],
)
def test_a_lone_mark_is_decided_by_the_evidence(cells, separator, others, first):
    reading = read_numbers(cells, separator, others)[0]
    assert (reading.value, reading.form) == (first, Form.NUMBER if first else Form.AMBIGUOUS)


@pytest.mark.parametrize(
    "cell",
    [
        "12 L",
        "1,23,4",
        "1.2.3",
        "12 5",
        "inf",
        "1e999",
        "0x10",
        "1_000",
        "١٢",
        "5%",
        "₡5",
        "12'000.000",
        "1´234,567",
    ],
)
def test_what_is_not_plainly_a_number_is_text(cell):
    assert read_numbers([cell], ";")[0].form == Form.TEXT


def test_blank_zero_unavailable_and_key_stay_apart():
    forms = [reading.form for reading in read_numbers(["", "0", "N.D.", "NO"])]
    assert forms == [Form.BLANK, Form.NUMBER, Form.NOT_AVAILABLE, Form.KEY]


@pytest.mark.parametrize(
    ("cell", "period"),
    [
        ("Setiembre ", (None, 9, None)),
        ("SEPT.", (None, 9, None)),
        ("09", (None, 9, None)),
        ("01-Enero", (None, 1, None)),
        ("ene-21", (2021, 1, None)),
        ("Diciembre de 2021", (2021, 12, None)),
        ("2021-03", (2021, 3, None)),
        ("03/2021", (2021, 3, None)),
        ("202103", (2021, 3, None)),
        ("2.021", (2021, None, None)),
        ("2021.0", (2021, None, None)),
        ("44197", (2021, 1, 1)),
        ("44561.75", (2021, 12, 31)),
        ("31/12/21", (2021, 12, 31)),
        ("2021-12-31T23:59:00Z", (2021, 12, 31)),
        ("5/3/2021 10:15 p. m.", (2021, 3, 5)),
        ("lunes, 15 de marzo de 2021", (2021, 3, 15)),
        ("March 15, 2021", (2021, 3, 15)),
        ("13", None),
        ("20211", None),
        ("31/02/2021", None),
        ("2020-2021", None),
        ("21-ene", None),
        ("enero-marzo", None),
    ],
)
def test_periods(cell, period):
    assert read_period(cell) == period


def test_the_order_of_day_and_month_comes_from_the_column():
    assert month_comes_first(["01/02/2021", "01/25/2021"]) is True
    assert month_comes_first(["01/02/2021", "25/01/2021"]) is False
    assert month_comes_first([f"{month}/1/2021" for month in range(1, 13)]) is True
    assert month_comes_first(["01/02/2021"]) is None


def test_periods_in_names():
    assert (years_in("ventas_202103"), month_in("ventas_202103")) == ([2021], 3)
    assert (years_in("medidor 1202155"), month_in("enero a junio")) == ([], None)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.234.567", 1234567),
        ("20-", -20),
        (",5", 0.5),
        ("-0,250", -0.25),
        ("1-2", None),
        ("1,2,3", None),
        (".", None),
    ],
)
def test_a_column_of_only_digits_and_marks_is_not_taken_on_trust(cell, value):
    assert [reading.value for reading in read_numbers(["7", cell])] == [7, value]
