"""The energy balance of cattle and buffalo: IPCC 2006, volume 4, section 10.2. Energies are a head's."""

from ....core.quantities.terms import Term, derive
from ....core.text import t

_ENERGY = "MJ/day"


def maintenance_energy(weight_kg: Term, coefficient: Term) -> Term:
    """NEm, equation 10.3."""
    return derive(t("livestock.ne_m"), _ENERGY, "cfi * weight ** 0.75", cfi=coefficient, weight=weight_kg)


def activity_energy(maintenance: Term, coefficient: Term) -> Term:
    """NEa, equation 10.4."""
    return derive(t("livestock.ne_a"), _ENERGY, "ca * ne_m", ca=coefficient, ne_m=maintenance)


def growth_energy(weight_kg: Term, mature_kg: Term, gain_kg_day: Term, coefficient: Term) -> Term:
    """NEg, equation 10.6."""
    formula = "22.02 * (weight / (c * mature)) ** 0.75 * gain ** 1.097"
    inputs = {"weight": weight_kg, "c": coefficient, "mature": mature_kg, "gain": gain_kg_day}
    return derive(t("livestock.ne_g"), _ENERGY, formula, **inputs)


def lactation_energy(milk_kg_day: Term, fat_pct: Term) -> Term:
    """NEl, equation 10.8."""
    return derive(t("livestock.ne_l"), _ENERGY, "milk * (1.47 + 0.4 * fat)", milk=milk_kg_day, fat=fat_pct)


def work_energy(maintenance: Term, hours_day: Term) -> Term:
    """NEwork, equation 10.11."""
    return derive(t("livestock.ne_work"), _ENERGY, "0.1 * ne_m * hours", ne_m=maintenance, hours=hours_day)


def pregnancy_energy(maintenance: Term, coefficient: Term, pregnant_pct: Term) -> Term:
    """NEp, equation 10.13, weighted by the share of the group that carries a calf."""
    inputs = {"c": coefficient, "ne_m": maintenance, "pregnant": pregnant_pct}
    return derive(t("livestock.ne_p"), _ENERGY, "c * ne_m * pregnant / 100", **inputs)


def maintenance_ratio(digestibility_pct: Term) -> Term:
    """REM, equation 10.14."""
    formula = "1.123 - 0.004092 * de + 0.00001126 * de ** 2 - 25.4 / de"
    return derive(t("livestock.rem"), "ratio", formula, de=digestibility_pct)


def growth_ratio(digestibility_pct: Term) -> Term:
    """REG, equation 10.15."""
    formula = "1.164 - 0.00516 * de + 0.00001308 * de ** 2 - 37.4 / de"
    return derive(t("livestock.reg"), "ratio", formula, de=digestibility_pct)


def gross_energy(upkeep: Term, growth: Term | None, digestibility_pct: Term) -> Term:
    """GE, equation 10.16. `upkeep` is the sum of every net energy but growth."""
    inputs = {"upkeep": upkeep, "rem": maintenance_ratio(digestibility_pct), "de": digestibility_pct}
    if growth is None:
        return derive(t("livestock.ge"), _ENERGY, "upkeep / rem / (de / 100)", **inputs)
    formula = "(upkeep / rem + growth / reg) / (de / 100)"
    reg = growth_ratio(digestibility_pct)
    return derive(t("livestock.ge"), _ENERGY, formula, growth=growth, reg=reg, **inputs)


def mixed_diet_ym(concentrate_pct: Term, pasture_ym: Term, concentrate_ym: Term) -> Term:
    """Ym weighted by the gross energy of each feed, as CORFOGA (2016) does."""
    formula = "pasture * (1 - share / 100) + concentrate * share / 100"
    inputs = {"share": concentrate_pct, "pasture": pasture_ym, "concentrate": concentrate_ym}
    return derive(t("livestock.ym"), "%", formula, **inputs)


def enteric_factor(gross_mj_day: Term, ym_pct: Term) -> Term:
    """Equation 10.21; methane holds 55.65 MJ a kg."""
    formula = "ge * ym / 100 * 365 / 55.65"
    return derive(t("livestock.enteric_factor"), "kg CH4/head/yr", formula, ge=gross_mj_day, ym=ym_pct)


def volatile_solids(gross_mj_day: Term, digestibility_pct: Term, urinary: Term, ash: Term) -> Term:
    """VS, equation 10.24; feed holds 18.45 MJ a kg of dry matter."""
    formula = "ge * (1 - de / 100 + urinary) * (1 - ash) / 18.45"
    inputs = {"ge": gross_mj_day, "de": digestibility_pct, "urinary": urinary, "ash": ash}
    return derive(t("livestock.vs"), "kg VS/head/day", formula, **inputs)
