"""What a parcel's soil gains or loses in the inventory's year: IPCC 2006, volume 4, equations 2.25, 2.26."""

from collections.abc import Iterator

from ....core.activity import Row
from ....core.findings import Finding
from ....core.names import label, vocabulary
from ....core.quantities.terms import Term, derive
from ....core.text import t
from ...calculator import Context
from . import carbon
from .parcels import Parcel, category
from .site import Site, transition

DRAINED = "drained_organic"


def soil_of(parcel: Parcel, context: Context) -> str | None:
    return parcel.after["suelo"] or parcel.before["suelo"] or context.settings.tierra.suelo


def changes(parcel: Parcel, site: Site) -> Iterator[Term | Finding]:
    """A change runs its whole transition even if the land changes again, so that successive ones add up."""
    context, soil, row = site.context, soil_of(parcel, site.context), parcel.after
    if soil == DRAINED:
        # A drained soil emits every year, so it is counted from that year's own rows.
        if parcel.year == context.year:
            use = category(parcel.end)
            rate = context.factors.get("land.drained_carbon", use, of=label("land_use", use))
            yield carbon.loss(t("land.drained"), parcel.area, rate)
        return
    first = (parcel.before["manejo_inicial"], parcel.before["aporte_inicial"])
    last = (row["manejo_final"], row["aporte_final"])
    if not parcel.converted and any(first) != any(last) and parcel.before is row:
        if parcel.year == context.year:
            yield row.finding("warning", "land.one_practice")
        return
    area = parcel.changed_within(transition(context), context.year)
    if area is None or ((first == last and not parcel.converted) or parcel.pair == ("forest", "forest")):
        return
    if "wetland" in parcel.pair:
        yield row.finding("warning", "land.wetland_soil", "suelo")
        return
    reference = row.number("carbono_suelo_t_ha") or parcel.before.number("carbono_suelo_t_ha")
    if reference is None:
        if soil is None:
            yield row.finding("warning", "land.soil_not_estimated", "suelo")
            return
        reference = site.factor("land.soil_reference", soil, label("soil_type", soil))
    yield from _mineral_change(parcel, area, reference, site)


def _mineral_change(parcel: Parcel, area: Term, reference: Term, site: Site) -> Iterator[Term | Finding]:
    old = _factors(parcel.before, parcel.start, "inicial", site)
    new = _factors(parcel.after, parcel.end, "final", site)
    if (
        "other" in parcel.pair
        and not site.factor("land.soil_use", "other", label("land_use", "other")).number
    ):
        yield parcel.after.finding("warning", "land.bare_soil")
    if (parcel.start, parcel.end) == ("cropland", "grassland"):
        new["use"] = _set_aside(old["use"], site)
    before = carbon.soil_stock(reference, **old)
    # Paved land keeps a share of the stock that its previous use had left (section 8.3.3.2).
    after = carbon.soil_stock(before if parcel.end == "settlement" else reference, **new)
    yield carbon.soil_change(area, before, after, transition(site.context))


def _set_aside(cropland: Term, site: Site) -> Term:
    """Tilled soil under grass recovers only in part within the transition (section 6.3.3.2).

    The 2019 Refinement puts wet cropland just above land set aside, which must not turn rest into a loss.
    """
    rested = site.factor("land.soil_use", "set_aside", t("land.set_aside"))
    if rested.number >= cropland.number:
        return rested
    return derive(rested.label, "ratio", "max(rested, cropland)", rested=rested, cropland=cropland)


def _factors(row: Row, use: str, date: str, site: Site) -> dict[str, Term]:
    """F_LU, F_MG and F_I. A practice that is not given is the IPCC's nominal one, whose factor is 1."""
    management, carbon_input = row[f"manejo_{date}"], row[f"aporte_{date}"]
    name, kind = label("land_use", use), category(use)
    factors = {"use": site.factor("land.soil_use", "forest" if kind == "forest" else use, name)}
    managed = use in ("cropland", "perennial", "grassland")
    if management:
        practice = label("land_management", management)
        if not managed or vocabulary("land_management")[management]["category"] != kind:
            raise row.error("land.wrong_practice", f"manejo_{date}", practice=practice, use=name)
        factors["management"] = site.factor("land.soil_management", management, practice)
    if carbon_input and carbon_input != "medium":
        practice = label("soil_input", carbon_input)
        if not managed or (kind == "grassland" and (carbon_input, management) != ("high", "improved")):
            raise row.error("land.wrong_practice", f"aporte_{date}", practice=practice, use=name)
        factors["input"] = site.factor("land.soil_input", f"{kind}|{carbon_input}", practice)
    return factors
