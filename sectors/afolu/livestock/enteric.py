"""Methane from digestion, by a factor for each head or by the animal's energy balance."""

from collections.abc import Generator, Iterator

from ....core.findings import Finding
from ....core.names import label
from ....core.quantities.terms import Term, total
from ....core.text import Text, t
from ...calculator import Context, Entry, Output, tonnes
from ..checks import needed
from ..groups import group_factor, most_specific
from . import tier2
from .herds import Herd

_FEED_MJ_KG = 18.45
_MOST_EATEN_PCT = 5  # of live weight a day, as dry matter; 2 to 3 is usual
# Any of these asks for Tier 2. The weight alone does not: it also serves for nitrogen excretion.
_TIER_2_COLUMNS = (
    "energia_bruta_mj",
    "digestibilidad_pct",
    "ym_pct",
    "concentrado_pct",
    "leche_kg_dia",
    "ganancia_kg_dia",
    "prenez_pct",
    "trabajo_h_dia",
)


def herd_methane(head: Term, factor: Term) -> Term:
    """GPC equation 10.1, which IPCC equation 10.22 repeats for manure."""
    return tonnes("CH4", "head * factor / 1000", head=head, factor=factor)


def lines(herd: Herd, gross_energy: Term | None, context: Context) -> Iterator[Output]:
    notes: list[Text] = []
    if gross_energy:
        method, factor = "enteric_tier2", tier2.enteric_factor(gross_energy, _ym(herd, context))
    elif herd.species == "cattle":
        method, factor = "enteric", (yield from _cattle_factor(herd, context, notes))
    elif herd.facts.get("enteric", True) or context.factors.find("enteric.ch4", herd.species):
        method, factor = "enteric", herd.factor(context, "enteric.ch4")
    else:
        return
    activity = t("livestock.enteric", herd=herd.label)
    entry = Entry(context, herd.rows, "V.1", method, activity, f"enteric|{herd.item}", herd.head, notes)
    mass = herd_methane(herd.head, factor)
    yield entry.line("CH4", mass, tags={"process": "enteric", "species": herd.species})


def _cattle_factor(herd: Herd, context: Context, notes: list[Text]) -> Generator[Finding, None, Term]:
    row, purpose, kind = herd.row, herd.purpose, herd.cattle_class
    if row["proposito"] and not purpose:
        raise row.error("livestock.not_for_cattle", "proposito", purpose=row.label("proposito"))
    if kind is None:
        notes.append(t("livestock.no_class_note"))
        yield row.finding("warning", "livestock.no_class", "categoria")
        return herd.factor(context, "enteric.ch4")
    if purpose is None:
        purpose = "dual"
        notes.append(t("livestock.no_purpose_note"))
        yield row.finding("warning", "livestock.no_purpose", "proposito")
    key = f"cattle|{purpose}|{kind}"
    if key == "cattle|dairy|growing_male" and not context.factors.find("enteric.ch4", key):
        purpose = "dual"
        notes.append(t("livestock.dairy_male_note"))
        yield row.finding("info", "livestock.dairy_male")
    of = t("livestock.class_of", kind=label("cattle_class", kind), purpose=label("herd_purpose", purpose))
    return context.factors.get("enteric.ch4", f"cattle|{purpose}|{kind}", of=of)


def gross_energy(herd: Herd, context: Context) -> Generator[Finding, None, Term | None]:
    """The intake of one head, when its row asks for Tier 2."""
    row = herd.row
    asked = next((column for column in _TIER_2_COLUMNS if row[column] is not None), None)
    if asked is None:
        return None
    if given := row.number("energia_bruta_mj"):
        return given
    if herd.species not in ("cattle", "buffalo"):
        raise row.error("livestock.tier2_species", asked, column=row.title(asked))
    if row["digestibilidad_pct"] is None:
        yield row.finding("warning", "livestock.tier2_unused", asked, column=row.title(asked))
        return None
    weight, digestibility = needed(row, "peso_kg", asked), needed(row, "digestibilidad_pct", asked)
    upkeep = yield from _upkeep(herd, weight, context)
    growth = None
    if row["ganancia_kg_dia"] and (gain := row.number("ganancia_kg_dia")):
        # A group of both sexes takes the middle coefficient, that of castrates.
        build = "castrate" if herd.castrated or not herd.sex else herd.sex
        mature = needed(row, "peso_adulto_kg", "ganancia_kg_dia")
        growth = tier2.growth_energy(weight, mature, gain, group_factor(context, "enteric.growth", build))
    elif herd.age in ("calf", "growing") and row["ganancia_kg_dia"] is None:
        yield row.finding("warning", "livestock.no_gain", "ganancia_kg_dia")
    intake = tier2.gross_energy(upkeep, growth, digestibility)
    if (eaten_pct := 100 * intake.number / _FEED_MJ_KG / weight.number) > _MOST_EATEN_PCT:
        yield row.finding("warning", "livestock.intake", "digestibilidad_pct", share=round(eaten_pct, 1))
    return intake


def _upkeep(herd: Herd, weight: Term, context: Context) -> Generator[Finding, None, Term]:
    """Every net energy but growth."""
    row, factors = herd.row, context.factors
    milk = row.number("leche_kg_dia") if row["leche_kg_dia"] else None
    if herd.sex == "male" and (milk or row["prenez_pct"]):
        raise row.error("livestock.male_in_milk", "leche_kg_dia" if milk else "prenez_pct")
    bull = herd.cattle_class == "adult_male" and not herd.castrated
    state = "lactating" if milk else "bulls" if bull else "non_lactating"
    maintenance = tier2.maintenance_energy(weight, group_factor(context, "enteric.maintenance", state))
    if not row["alimentacion"]:
        yield row.finding("warning", "livestock.feeding_assumed", "alimentacion")
    feeding = row["alimentacion"] or "pasture"
    moving = factors.get("enteric.activity", feeding, of=label("feeding", feeding))
    upkeep = [maintenance, tier2.activity_energy(maintenance, moving)]
    if milk:
        upkeep.append(tier2.lactation_energy(milk, needed(row, "grasa_pct", "leche_kg_dia")))
    if hours := row.number("trabajo_h_dia"):
        upkeep.append(tier2.work_energy(maintenance, hours))
    if pregnant := row.number("prenez_pct"):
        upkeep.append(tier2.pregnancy_energy(maintenance, factors.get("enteric.pregnancy"), pregnant))
    return total(t("livestock.ne_upkeep"), upkeep)


def _ym(herd: Herd, context: Context) -> Term:
    if given := herd.row.number("ym_pct"):
        return given
    if herd.species not in ("cattle", "buffalo"):
        return needed(herd.row, "ym_pct", "energia_bruta_mj")
    if concentrate := herd.row.number("concentrado_pct"):
        pasture = group_factor(context, "enteric.ym", "pasture")
        feed = group_factor(context, "enteric.ym", "concentrate")
        return tier2.mixed_diet_ym(concentrate, pasture, feed)
    of_group = context.factors.find("enteric.ym", herd.ipcc_group, of=herd.label)
    return most_specific(of_group, general=context.factors.get("enteric.ym", "cattle"))
