from helpers.ledgers import datum, factor, inventory, line, run_of
from pytest import approx

from cantonal.analysis.uncertainty.inputs import inputs_of
from cantonal.analysis.uncertainty.key_categories import key_categories

BASE = "anio_base = 2018"


def assessed(run):
    return key_categories(run, inputs_of(run.inventory))


def test_level_counts_removals_by_size_and_stops_at_95_percent():
    figures = {"II.1.1": 60, "V.2": -30, "I.1.1": 5, "IV.1": 3, "I.2.1": 2, "I.4.4": 900}
    level = assessed(run_of(inventory(*(line(ref, t) for ref, t in figures.items())))).level
    assert [(x.ref, x.key) for x in level] == [
        ("II.1.1", True),
        ("V.2", True),
        ("I.1.1", True),
        ("IV.1", False),
        ("I.2.1", False),
    ]
    assert [x.cumulative for x in level] == approx([0.6, 0.9, 0.95, 0.98, 1])


def test_trend_follows_the_ipcc_equations():
    then = inventory(line("I.1.1", 100), line("II.1.1", 300), year=2018)
    now = inventory(line("I.1.1", 50), line("II.1.1", 420), line("IV.1", 30), settings=BASE)
    # The total grew by 25 %. Equation 4.2 for the first two, and 4.3 for the new source.
    scores = [100 / 400 * abs(-0.5 - 0.25), 300 / 400 * abs(0.4 - 0.25), 30 / 400]
    trend = assessed(run_of(now, then)).trend
    assert [x.ref for x in trend] == ["I.1.1", "II.1.1", "IV.1"]
    assert [x.share for x in trend] == approx([score / sum(scores) for score in scores])


def test_a_source_that_was_not_estimated_is_no_trend():
    then = inventory(line("I.1.1", 100), line("II.1.1", 300), year=2018, keys={"V.1": "NE"})
    now = inventory(line("I.1.1", 50), line("II.1.1", 420), line("V.1", 5000), settings=BASE)
    result = assessed(run_of(now, then))
    assert {x.ref for x in result.trend} == {"I.1.1", "II.1.1"}
    assert "V.1" in result.trend_caveats[0].en


def test_with_no_base_year_it_says_why_there_is_no_trend():
    result = assessed(run_of(inventory(line("I.1.1", 50), settings=BASE)))
    assert result.trend == ()
    assert "2018" in result.trend_caveats[0].en


def test_improvements_are_ranked_by_the_tonnes_at_stake():
    now = inventory(
        line("II.1.1", datum("fuel", 1000, 1), factor("diesel", 1, 3, 3)),
        line("V.3", datum("nitrogen", 100), factor("soil", 1, 70, 200), quality="low"),
    )
    ranked = assessed(run_of(now)).improvements
    assert [x.at_stake_t for x in ranked] == approx([135, 50, 30, 10])
    assert [x.input.stated for x in ranked] == [True, False, True, True]
