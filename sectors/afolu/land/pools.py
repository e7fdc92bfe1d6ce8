"""What a parcel's biomass, dead organic matter and soil gain or lose in the inventory's year."""

from collections.abc import Iterator

from ....core.activity import Row
from ....core.findings import Finding
from ....core.names import label, vocabulary
from ....core.quantities.terms import Term, assumption, constant, derive
from ....core.text import t
from ...calculator import Context
from . import carbon
from .parcels import Change, Parcel, Site, category

DRAINED = "drained_organic"


def transition(context: Context) -> Term:
    """The years for which converted land keeps changing."""
    return context.factors.get("land.transition")


def soil_of(parcel: Parcel, context: Context) -> str | None:
    return parcel.after["suelo"] or parcel.before["suelo"] or context.settings.tierra.suelo


def growing_area(parcel: Parcel, site: Site) -> Term | None:
    """The hectares of a conversion whose new trees or crops are still growing."""
    context = site.context
    if parcel.after["crecimiento_t_ms_ha"] is not None or category(parcel.end) == "forest":
        return parcel.changed_within(transition(context), context.year)
    if parcel.end == "perennial":
        cycle = site.factor("land.crop_cycle", "perennial", label("land_use", "perennial"))
        return parcel.changed_within(cycle, context.year)
    return None


def changes(parcel: Parcel, mature: Term, context: Context) -> Iterator[Change | Finding]:
    """`mature` is the area of land that stays, less what is already counted as an earlier conversion."""
    before = Site(parcel.before, context)
    after = before if parcel.after is parcel.before else Site(parcel.after, context)
    parts: list[tuple[str, Term]] = []
    if parcel.converted:
        parts += (("biomass", term) for term in _converted_biomass(parcel, before, after))
        parts += (("dead_matter", term) for term in _dead_matter(parcel, context))
    elif parcel.year == context.year:
        parts.append(("biomass", carbon.gain(t("land.growth"), mature, _growth(parcel, after))))
    for found in _soil(parcel, after):
        if isinstance(found, Finding):
            yield found
        else:
            parts.append(("soil_carbon", found))
    if parcel.after["crecimiento_t_ms_ha"] and parcel.pair[0] == "forest" and parcel.end in _TREELESS:
        use = label("land_use", parcel.end)
        yield parcel.after.finding("warning", "land.growth_after_clearing", "crecimiento_t_ms_ha", use=use)
    yield from (*before.findings, *after.findings)
    notes = [*parcel.notes, *before.notes, *after.notes]
    for process, term in parts:
        yield Change(parcel.pair, term, process, parcel.rows, parcel.area, notes)


_TREELESS = ("cropland", "paddy", "grassland", "wetland", "settlement", "other")


def _growth(parcel: Parcel, site: Site) -> Term:
    """t C that a hectare gains in a year."""
    use, name = parcel.end, label("land_use", parcel.end)
    if given := parcel.after.number("crecimiento_t_ms_ha"):
        return site.with_roots(given, use)
    if category(use) == "forest":
        young = use == "forest" and parcel.converted
        rate = site.factor(
            "land.growth", "young_forest" if young else use, t("land.young") if young else name
        )
        return site.with_roots(rate, use)
    if parcel.converted:
        return site.factor("land.crop_growth", "perennial", name)
    return assumption(t("land.steady"), 0, "t C/ha/yr", t("land.steady_reason"))


def _this_year(parcel: Parcel, context: Context) -> Term | None:
    return parcel.changed_within(constant(t("land.one_year"), 1, "yr"), context.year)


def _converted_biomass(parcel: Parcel, before: Site, after: Site) -> Iterator[Term]:
    """The old biomass goes at once; grass and annual crops grow within the year; trees take longer."""
    cleared = _this_year(parcel, after.context)
    unmeasured = parcel.before["biomasa_t_ms_ha"] is None
    if cleared and unmeasured and parcel.pair[0] != "forest" and parcel.pair[1] == "forest":
        # Tier 1 for land converted to forest (section 4.3.1.1): trees grow over what was there.
        after.notes.append(t("land.nothing_cleared_note"))
    elif cleared and unmeasured and parcel.start == "wetland":
        # It may be open water or a swamp forest, and counting only the new biomass would invent a removal.
        before.findings.append(parcel.before.finding("warning", "land.wetland_biomass", "biomasa_t_ms_ha"))
    elif cleared:
        yield carbon.loss(t("land.cleared"), cleared, before.standing_carbon(parcel.start))
        if parcel.end in ("grassland", "cropland", "paddy"):
            yield carbon.gain(t("land.established"), cleared, after.usual_carbon(parcel.end))
    if growing := growing_area(parcel, after):
        yield carbon.gain(t("land.growth"), growing, _growth(parcel, after))


def _dead_matter(parcel: Parcel, context: Context) -> Iterator[Term]:
    """Only forest has any at Tier 1: it is lost in the year of clearing, and built up over the transition."""
    was, now = (use == "forest" for use in parcel.pair)
    row = parcel.before if was else parcel.after
    stock = row.number("materia_muerta_t_c_ha") or context.factors.get("land.litter")
    if was and not now and (cleared := _this_year(parcel, context)):
        yield carbon.loss(t("land.dead_matter"), cleared, stock)
    years = transition(context)
    if now and not was and (growing := parcel.changed_within(years, context.year)):
        yearly = derive(t("land.dead_matter"), "t C/ha/yr", "stock / years", stock=stock, years=years)
        yield carbon.gain(t("land.dead_matter"), growing, yearly)


def _soil(parcel: Parcel, site: Site) -> Iterator[Term | Finding]:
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
    before = carbon.soil_stock(
        reference, **_soil_factors(parcel.before, parcel.start, *first, "inicial", site)
    )
    after = carbon.soil_stock(reference, **_soil_factors(row, parcel.end, *last, "final", site))
    yield carbon.soil_change(area, before, after, transition(context))


def _soil_factors(
    row: Row, use: str, management: str | None, carbon_input: str | None, date: str, site: Site
) -> dict[str, Term]:
    """F_LU, F_MG and F_I. A practice that is not given is the IPCC's nominal one, whose factor is 1."""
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
