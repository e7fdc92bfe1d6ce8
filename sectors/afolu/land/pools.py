"""What a parcel's biomass, dead organic matter and soil gain or lose in the inventory's year."""

from collections.abc import Iterator

from ....core.findings import Finding
from ....core.names import label
from ....core.quantities.terms import Term, assumption, constant, derive
from ....core.text import t
from ...calculator import Context
from . import carbon, soil
from .parcels import Change, Parcel, category
from .site import SECONDARY, YOUNG, Site, transition

_TREELESS = ("cropland", "paddy", "grassland", "wetland", "settlement", "other")


def growing_area(parcel: Parcel, site: Site) -> Term | None:
    """The hectares of a conversion whose new trees or crops are still growing."""
    context = site.context
    if _never_stops(parcel):
        return parcel.changed_within(transition(context), context.year)
    if parcel.end == "perennial":
        cycle = site.factor("land.crop_cycle", "perennial", label("land_use", "perennial"))
        return parcel.changed_within(cycle, context.year)
    return None


def _never_stops(parcel: Parcel) -> bool:
    """Forest, and land whose row gives a growth, go on growing after their transition."""
    return parcel.after["crecimiento_t_ms_ha"] is not None or category(parcel.end) == "forest"


def changes(parcel: Parcel, reduced: Term | None, context: Context) -> Iterator[Change | Finding]:
    """`reduced` is the area that grows, where other rows show that it is less than the parcel's own."""
    before = Site(parcel.before, context)
    after = before if parcel.after is parcel.before else Site(parcel.after, context)
    parts: list[tuple[str, Term]] = []
    if parcel.converted:
        growing = growing_area(parcel, after)
        parts += (("biomass", term) for term in _replaced_biomass(parcel, before, after))
        parts += (("biomass", term) for term in _new_growth(parcel, reduced or growing, after))
        parts += (("dead_matter", term) for term in _dead_matter(parcel, reduced or growing, before, after))
    elif parcel.year == context.year:
        growth = carbon.gain(t("land.growth"), reduced or parcel.area, _staying_growth(parcel, after))
        parts.append(("biomass", growth))
    for found in soil.changes(parcel, after):
        if isinstance(found, Finding):
            yield found
        else:
            parts.append(("soil_carbon", found))
    yield from (*_doubts(parcel, context), *before.findings, *after.findings)
    notes = [*parcel.notes, *before.notes, *after.notes]
    for process, term in parts:
        yield Change(parcel.pair, term, process, parcel.rows, parcel.area, notes)


def _doubts(parcel: Parcel, context: Context) -> Iterator[Finding]:
    row = parcel.after
    if row["crecimiento_t_ms_ha"] and parcel.pair[0] == "forest" and parcel.end in _TREELESS:
        use = label("land_use", parcel.end)
        yield row.finding("warning", "land.growth_after_clearing", "crecimiento_t_ms_ha", use=use)
    degraded = row["uso_inicial"] == "primary_forest" and row["uso_final"] in (SECONDARY, YOUNG)
    if degraded and parcel.year == context.year:
        yield row.finding("warning", "land.degraded_forest", "uso_final")


def _staying_growth(parcel: Parcel, site: Site) -> Term:
    use = parcel.after["uso_final"]
    if parcel.start != parcel.end:
        site.notes.append(t("land.plantation_kept_note"))
        use = YOUNG if use == YOUNG else SECONDARY
    if not _never_stops(parcel):
        return assumption(t("land.steady"), 0, "t C/ha/yr", t("land.steady_reason"))
    return _growth(use, site, parcel.before.number("biomasa_t_ms_ha"))


def _growth(use: str, site: Site, biomass: Term | None = None) -> Term:
    """t C that a hectare gains in a year. `biomass` is the stand's own, where the row gives it."""
    if given := site.row.number("crecimiento_t_ms_ha"):
        return site.with_roots(given, use, biomass)
    if category(use) == "forest":
        return site.with_roots(site.forest_growth(use), use, biomass)
    return site.factor("land.crop_growth", "perennial", label("land_use", use))


def _new_growth(parcel: Parcel, growing: Term | None, site: Site) -> Iterator[Term]:
    if growing is None:
        return
    young, older = (YOUNG, SECONDARY) if parcel.end == "forest" else (parcel.end, parcel.end)
    yield carbon.gain(t("land.growth"), growing, _growth(young, site))
    # A period longer than the transition holds land that has finished it. No other row of its year has that.
    period = parcel.period
    outlasts = period is not None and period.number > transition(site.context).number
    if outlasts and parcel.year == site.context.year and _never_stops(parcel):
        rest = derive(t("land.area_grown"), "ha", "area - young", area=parcel.area, young=growing)
        yield carbon.gain(t("land.growth"), rest, _growth(older, site))


def _this_year(parcel: Parcel, context: Context) -> Term | None:
    return parcel.changed_within(constant(t("land.one_year"), 1, "yr"), context.year)


def _replaced_biomass(parcel: Parcel, before: Site, after: Site) -> Iterator[Term]:
    """The old biomass goes at once, and grass and annual crops grow within the year."""
    cleared = _this_year(parcel, after.context)
    if cleared is None:
        return
    unmeasured = parcel.before["biomasa_t_ms_ha"] is None
    if unmeasured and parcel.pair[0] != "forest" and parcel.pair[1] == "forest":
        # Tier 1 for land converted to forest (section 4.3.1.1): trees grow over what was there.
        after.notes.append(t("land.nothing_cleared_note"))
    elif unmeasured and parcel.start == "wetland":
        # It may be open water or a swamp forest, and counting only the new biomass would invent a removal.
        before.findings.append(parcel.before.finding("warning", "land.wetland_biomass", "biomasa_t_ms_ha"))
    else:
        yield carbon.loss(t("land.cleared"), cleared, before.standing_carbon(parcel.before["uso_inicial"]))
        if parcel.end in ("grassland", "cropland", "paddy"):
            yield carbon.gain(t("land.established"), cleared, after.usual_carbon(parcel.end))


def _dead_matter(parcel: Parcel, growing: Term | None, before: Site, after: Site) -> Iterator[Term]:
    """Only forest has any at Tier 1: it is lost in the year of clearing, and built up over the transition."""
    was, now = (use == "forest" for use in parcel.pair)
    if was and not now and (cleared := _this_year(parcel, after.context)):
        yield carbon.loss(t("land.dead_matter"), cleared, before.dead_matter())
    if now and not was and growing:
        inputs = {"stock": after.dead_matter(), "years": transition(after.context)}
        yearly = derive(t("land.dead_matter"), "t C/ha/yr", "stock / years", **inputs)
        yield carbon.gain(t("land.dead_matter"), growing, yearly)
