from dataclasses import replace

import pytest
from helpers.inventories import HEAD
from helpers.ledgers import inventory, line, run_of
from pytest import approx

from cantonal.analysis.change.targets import offsets, recalculations, target_progress, trend
from cantonal.analysis.results.intensity import gdp, intensity
from cantonal.analysis.results.totals import totals
from cantonal.core.findings import DataError, finding
from cantonal.core.inventory import Key
from cantonal.core.settings import Settings
from cantonal.core.settings.load import parse_settings

BASE = "anio_base = 2018\n"
CUT = 'tipo = "anio_base"\nanio = 2030\nreduccion_pct = 40'
OFFSET = '[[compensacion]]\nproyecto = "Bosque"\nubicacion = "Tuis"\ncantidad_t = 30\nfecha = 2022-02-01\n'


def base_year(**options):
    return inventory(line("II.1.1", 600), line("V.1", 400), line("V.2", -100), year=2018, **options)


def this_year(settings="", **options):
    lines = (line("II.1.1", 570), line("V.1", 310), line("V.2", -200))
    return inventory(*lines, settings=BASE + settings, **options)


def progress(target, *earlier, settings=""):
    return target_progress(run_of(this_year(f"{settings}\n[[meta]]\n{target}"), *earlier))[0]


@pytest.mark.parametrize(
    ("target", "figures", "status"),
    [
        (CUT, (1000, 880, 900, 600, 30), "on_track"),
        (CUT + '\nsectores = "Transporte"', (600, 570, 540, 360, 12.5), "behind"),
        (CUT + '\ntotal = "neto"', (900, 680, 810, 540, 100 * 220 / 360), "on_track"),
        ('tipo = "nivel_fijo"\nanio = 2030\nnivel_t = 0', (1000, 880, 750, 0, 12), "behind"),
        ('tipo = "nivel fijo"\nanio = 2021\nnivel_t = 880', (1000, 880, 880, 880, 100), "met"),
        ('kind = "fixed_level"\nyear = 2021\nlevel_t = 800', (1000, 880, 800, 800, 60), "missed"),
        (
            'tipo = "escenario"\nanio = 2030\nreduccion_pct = 50\nescenario_t = { 2021 = 1090, 2030 = 1400 }',
            (1000, 880, 1090 - 700 * 3 / 12, 700, 30),
            "on_track",
        ),
        (
            'tipo = "escenario"\nanio = 2030\nreduccion_pct = 20\nescenario_t = { 2021 = 850, 2030 = 1500 }',
            (1000, 880, 850 - 300 * 3 / 12, 1200, -10),
            "behind",
        ),
        (
            'tipo = "intensidad"\nanio = 2030\nreduccion_pct = 40\npor = "energía"\n'
            "energia_tj = { 2018 = 100, 2021 = 110 }",
            (10, 8, 9, 6, 50),
            "on_track",
        ),
    ],
)
def test_progress_of_each_kind_of_target(target, figures, status):
    found = progress(target, base_year())
    assert (found.start, found.current, found.expected, found.goal, found.progress_pct) == approx(figures)
    assert (found.status, found.caveats) == (status, ())


def test_intensity_uses_each_years_own_population():
    people = "poblacion = { 2018 = 100, 2021 = 110 }"
    target = 'tipo = "intensidad"\nanio = 2030\nreduccion_pct = 40\npor = "habitante"'
    found = progress(target, base_year(settings=people), settings=people)
    assert (found.start, found.current) == approx((10, 8))


def test_intensity_never_borrows_another_years_gdp():
    found = progress('tipo = "intensidad"\nanio = 2030\nreduccion_pct = 40\npor = "PIB"', base_year())
    assert (found.start, found.status) == (None, "unknown")
    assert "GDP of 2018 is missing" in found.caveats[0].en


@pytest.mark.parametrize(
    ("earlier", "words"),
    [
        (lambda: [], "no data for the base year (2018)"),
        (lambda: [inventory(year=2018)], "no data for the base year (2018)"),
        (lambda: [base_year(findings=(finding("error", "publication.errors"),))], "2018 have errors"),
        (lambda: [inventory(line("II.1.1", 600), year=2018, complete=False)], "no figure for V.1, V.2"),
        (
            lambda: [replace(base_year(keys={"V.1": "NE"}), lines=base_year().lines[::2])],
            "no figure for V.1,",
        ),
    ],
)
def test_an_unusable_base_year_gives_no_verdict_and_says_why(earlier, words):
    found, history = progress(CUT, *earlier()), trend(run_of(this_year(), *earlier()))
    assert (found.status, found.progress_pct, found.goal, found.current) == ("unknown", None, None, 880)
    assert words in found.caveats[0].en
    assert words in history.caveats[0].en
    assert history.years[-1].change_pct is None


def test_a_source_included_outside_the_targets_sectors_is_not_a_cut():
    then = inventory(line("I.5.2", 50), line("I.5.1", 50), line("I.2.2", 10), year=2018)
    keys = {"I.5.2": Key("I.5.2", "IE", "Misma tarifa.", "I.2.2")}
    targets = f'{BASE}[[meta]]\n{CUT}\nsectores = ["I.5"]\n[[meta]]\n{CUT}\nsectores = ["I"]'
    now = inventory(line("I.5.1", 50), line("I.2.2", 60), keys=keys, settings=targets)
    assert [x.status for x in target_progress(run_of(now, then))] == ["unknown", "behind"]


def test_an_incomplete_inventory_does_not_meet_a_fixed_level():
    now = this_year('[[meta]]\ntipo = "nivel_fijo"\nanio = 2021\nnivel_t = 900', complete=False)
    assert target_progress(run_of(now))[0].status == "unknown"


def test_the_trend_and_its_like_for_like_change():
    assert trend(run_of(this_year(), base_year())).years[-1].change_pct == approx(-12)
    first, last = trend(run_of(this_year(), inventory(line("II.1.1", 600), year=2018, complete=False))).years
    assert (first.comparable, first.complete, last.change_pct) == (False, False, None)
    assert last.like_for_like_pct == approx(-5)


def test_a_recalculation_has_its_reason_or_shows_the_lack():
    before = inventory(line("II.1.1", 400), line("V.1", 400), line("V.2", -100), year=2018, gwp_set="AR4")
    [silent] = recalculations(run_of(this_year(), base_year(), previous=(before, this_year())))
    assert (silent.year, silent.refs, silent.change_pct) == (2018, {"II.1.1": (400, 600)}, 25)
    assert "reason is missing" in silent.reason.en
    assert "AR4 to SAR" in silent.detected[0].en
    now = this_year('[[recalculo]]\nanio = 2018\nmotivo = "Faltaba una gasolinera."')
    for previous in ((before,), (base_year(),), ()):
        [explained] = recalculations(run_of(now, base_year(), previous=previous))
        assert explained.reason.es == "Faltaba una gasolinera."


def test_offsets_stay_out_of_the_totals():
    now = this_year(
        f'{OFFSET}tipo = "UCC"\ncertificado = 17\n{OFFSET}tipo = "ver"\npais = "Costa Rica"\n'
        f'{OFFSET}tipo = "UCC"\ncertificado = "17"\nanio = 2020'
    )
    found = offsets(now)
    assert (found.total_t, found.remaining_t) == (60, 620)
    assert totals(now) == totals(this_year())
    assert ["more than once" in found.caveats[0].en, "is missing" in found.caveats[1].en] == [True, True]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (OFFSET + 'tipo = "CER"', "only from a project registered in the country"),
        (OFFSET + 'tipo = "VER"\npais = "Perú"', "not in “Perú”"),
        (OFFSET + 'tipo = "EUA"', "UCC, CER, VER"),
        (OFFSET.replace("2022-02-01", "2022") + 'tipo = "UCC"', "“2022” must be a date"),
        ('[[meta]]\ntipo = "nivel_fijo"\nanio = 2030', "nivel_t"),
        (f"[[meta]]\n{CUT}\nnivel_t = 5", "does not belong"),
        (f"[[meta]]\n{CUT.replace('40', '0.4')}", "not 0.3"),
        (f'[[meta]]\n{CUT}\nsectores = ["Transprte"]', "“Transporte”"),
        (f'[[meta]]\n{CUT}\nsectores = ["V"]\ntotal = "BASIC"', "holds none"),
        (
            '[[meta]]\ntipo = "escenario"\nanio = 2030\nreduccion_pct = 5\nescenario_t = { 2025 = 9 }',
            "for 2030",
        ),
        ('[[accion]]\nnombre = "Compost"\ninicio = 2024\nfin = 2022', "before it starts"),
    ],
)
def test_faulty_settings_name_their_row_and_fix(text, words):
    with pytest.raises(DataError) as raised:
        parse_settings(HEAD + text, Settings, "inventario.toml")
    [found] = raised.value.findings
    assert words in found.message.en
    assert found.row >= 3


def test_the_users_gdp_wins_and_districts_do_not_take_the_cantons():
    own = this_year("pib_millones_crc = 440\npoblacion = 88\narea_km2 = 8")
    found = intensity(own)
    assert (found.per_person, found.per_km2, found.per_million_crc) == (10, 110, 2)
    assert (gdp(own).origin, gdp(this_year()).origin, gdp(base_year()).year) == ("settings", "bccr", 2019)
    assert gdp(this_year('distritos = ["Tuis"]')) is None
