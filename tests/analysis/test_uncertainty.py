from math import exp, hypot, sqrt

import pytest
from helpers.ledgers import datum, factor, formula, inventory, line
from pytest import approx

from cantonal.analysis.uncertainty import variation
from cantonal.analysis.uncertainty.ranges import uncertainty, uncertainty_by_line, uncertainty_of
from cantonal.core.quantities.terms import constant, series
from cantonal.core.text import plain


def gross(*lines, **options):
    return uncertainty(inventory(*lines), **options).totals["ppcn_gross"]


def test_propagation_and_monte_carlo_agree_on_small_symmetric_errors():
    estimate = gross(
        line("I.1.1", datum("a", 100, 3), factor("f", 2, 4, 4)),
        line("II.1.1", datum("b", 50, 2), factor("g", 6, 1.5, 1.5)),
    )
    by_hand_t = hypot(200 * hypot(0.03, 0.04), 300 * hypot(0.02, 0.015))  # 12.5
    assert estimate.expanded_pct == approx(100 * by_hand_t / 500)
    assert (estimate.propagated.lower_t, estimate.propagated.upper_t) == approx((487.5, 512.5))
    assert (estimate.simulated.lower_pct, estimate.simulated.upper_pct) == approx((2.5, 2.5), rel=0.04)
    assert estimate.unstated_share == 0


def test_a_shared_factor_is_one_draw():
    def lines(names):
        return [line("I.1.1", datum(str(at), 10), factor(name, 1, 20, 20)) for at, name in enumerate(names)]

    shared, apart = gross(*lines("f" * 16)), gross(*lines("abcdefghijklmnop"))
    assert (shared.expanded_pct, apart.expanded_pct) == approx((20, 20 / sqrt(16)))
    assert (shared.simulated.upper_pct, apart.simulated.upper_pct) == approx((20, 5), rel=0.05)


def test_a_factor_shared_by_an_emission_and_a_removal_cancels_in_the_net():
    carbon = factor("carbon", 1, 30, 30)
    totals = uncertainty(inventory(line("V.2", 100, carbon), line("V.2", -100, carbon))).totals
    assert totals["ppcn_gross"].expanded_pct == approx(30)
    assert totals["ppcn_net"].standard_t == approx(0)
    assert totals["ppcn_net"].expanded_pct is None


def test_asymmetric_limits_are_the_percentiles():
    """IMN's limits for the methane of diesel in industry."""
    estimate = gross(line("I.3.1", 100, factor("ch4", 1, 71, 191, 70.33)), draws=100_000)
    assert estimate.standard_pct == approx(70.33)
    assert (estimate.propagated.lower_t, estimate.propagated.upper_t) == approx((29, 291))
    assert (estimate.simulated.lower_pct, estimate.simulated.upper_pct) == approx((71, 191), rel=0.02)


def test_a_removal_turns_the_limits_round():
    removals = uncertainty(inventory(line("V.2", -100, factor("growth", 1, 10, 50)))).totals["removals"]
    assert (removals.propagated.lower_t, removals.propagated.upper_t) == approx((-150, -90))
    assert (removals.simulated.lower_t, removals.simulated.upper_t) == approx((-150, -90), rel=0.02)


def test_draws_keep_their_sign_and_a_fraction_stays_under_one():
    assert 0 < gross(line("I.1.1", datum("a", 100, 300))).simulated.lower_t < 0.01
    share = factor("share", 0.8, 60, 60, unit="fraction")
    assert gross(line("I.1.1", 100, share)).simulated.upper_t == approx(100)


def test_what_states_no_uncertainty_is_listed_and_never_exact():
    result = uncertainty(
        inventory(
            line("I.1.1", datum("a", 50, 5), factor("known", 1, 5, 5)),
            line("II.1.1", datum("b", 30, 5), factor("unknown", 1)),
            line("V.1", 20),
        )
    )
    total, cattle = result.totals["ppcn_gross"], result.refs["V.1"]
    assert (total.unstated_share, total.unassessed_share) == approx((0.5, 0.2))
    assert (cattle.standard_t, cattle.propagated, cattle.simulated) == (None, None, None)
    assert [(each.refs, each.share) for each in result.unstated] == [(("II.1.1",), 0.3), (("V.1",), 0.2)]
    assert list(result.sectors) == ["I", "II", "V"]


def decay():
    deposits = series(plain("Depósitos"), {2019 + at: datum(f"w{at}", 1000 * (at + 1), 2) for at in range(3)})
    age = constant(plain("Edad"), (2, 1, 0), "yr", (2019, 2020, 2021))
    k = factor("k", 0.2, 3, 3)
    mass = formula("sum(deposits * (1 - exp(-k)) * exp(-k * age))", deposits=deposits, k=k, age=age)
    return line("III.1.1", deposits.inputs["y2021"], mass=mass)


def test_decay_is_propagated_through_its_own_equation():
    k, waste = 0.2, {2: 1000, 1: 2000, 0: 3000}
    parts = [tonnes * (1 - exp(-k)) * exp(-k * age) for age, tonnes in waste.items()]
    slope = sum(w * ((age + 1) * exp(-k * (age + 1)) - age * exp(-k * age)) for age, w in waste.items())
    by_hand_t = hypot(*(0.02 * part for part in parts), 0.03 * k * slope)
    estimate = gross(decay())
    assert 2 * estimate.standard_t == approx(by_hand_t)
    assert estimate.simulated.upper_t - sum(parts) == approx(by_hand_t, rel=0.05)


def test_the_draws_depend_on_the_seed_and_on_nothing_else(monkeypatch):
    lines = [decay(), *(line("I.1.1", datum(x, 10, 9), factor("f", 2, 5, 30), name=x) for x in "abc")]
    first = gross(*lines, draws=500)
    assert gross(*reversed(lines), draws=500) == first
    assert gross(*lines, draws=500, seed=1).simulated != first.simulated
    monkeypatch.setattr(variation, "_MOST_LIVE_VALUES", 40)
    in_blocks = gross(*lines, draws=500)
    assert in_blocks.simulated == first.simulated
    assert in_blocks.standard_t == approx(first.standard_t)


def test_an_empty_inventory_has_no_range():
    assert gross().simulated is None


# FAO's guide to the footprints of pineapple (2024), section 5.4: t CO2e, the factor's standard uncertainty,
# and the combined one that it prints. Every meter has a rectangular tolerance of 0.5 %.
PINEAPPLE = {
    "diesel CO2": (73.35, 1.66, 1.68),
    "diesel CH4": (0.026, 50, 50.00),
    "diesel N2O": (0.039, 65.58, 65.58),
    "petrol CO2": (83.98, 2.76, 2.78),
    "petrol CH4": (0.085, 67.17, 67.17),
    "petrol N2O": (0.935, 70.1, 70.10),
    "electricity": (150, 6.5, 6.51),
}
TOLERANCE_PCT = 2 * 0.5 / sqrt(3)


@pytest.fixture(scope="module")
def pineapple():
    """The guide takes every line as independent, so each has a meter of its own."""
    return inventory(
        *(
            line("I.5.1", datum(name, co2e_t, TOLERANCE_PCT), factor(name, 1, 2 * u, 2 * u, u), name=name)
            for name, (co2e_t, u, _) in PINEAPPLE.items()
        )
    )


def test_the_pineapple_guides_lines(pineapple):
    assert gross(line("I.5.1", datum("meter", 1, TOLERANCE_PCT))).standard_pct == approx(0.289, abs=0.0005)
    found = [estimate.standard_pct for estimate in uncertainty_by_line(pineapple).values()]
    assert found == approx([printed for _, _, printed in PINEAPPLE.values()], abs=0.005)


def test_the_pineapple_guides_sums(pineapple):
    lines = pineapple.lines
    found = uncertainty_of(
        pineapple, {"diesel": lines[:3], "petrol": lines[3:6], "direct": lines[:6], "all": lines}
    )
    assert [found[x].standard_pct for x in ("diesel", "petrol", "direct")] == approx(
        [1.68, 2.85, 1.72], abs=0.005
    )
    # It prints 3.29 and 6.58, from percentages that it had already rounded.
    assert (found["all"].standard_pct, found["all"].expanded_pct) == approx((3.28494169623, 6.56988339246))
    assert found["all"].co2e_t == approx(308.42, abs=0.0051)
