"""`combustibles`: each row to its subsector and scope, with a blend parted into its two fuels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...core.activity import Row, Tables, rows
from ...core.findings import DataError, Finding
from ...core.ledger import Line
from ...core.names import label, vocabulary
from ...core.quantities.factors import MissingFactor
from ...core.quantities.terms import Term, constant, derive, leaves, setting
from ...core.text import Text, join, t
from ..calculator import Context, Entry, Output
from .combustion import combustion_lines
from .fuels import Fuel

_PROPERTIES = ("poder_calorifico_mj_kg", "poder_calorifico_mj_m3", "densidad_kg_m3", "metano_pct")
# A value on the wrong side of these is in another unit: kg/L for kg/m3, or MJ/L for MJ/m3.
_GAS_BELOW = {"densidad_kg_m3": 50, "poder_calorifico_mj_m3": 200}


def fuel_row(row: Row, context: Context) -> Iterator[Output]:
    """All that one row of `combustibles` gives."""
    if row["combustible"] == "electricity":
        raise row.error("energy.power_as_fuel", "combustible")
    use = row["uso"]
    fuel = Fuel(row["combustible"], row.amount(), *(row.number(column) for column in _PROPERTIES))
    _check_property_units(row, fuel)
    if fuel.facts.get("stationary") and "usual" in vocabulary("energy_use")[use]:
        yield from two_stroke_oil(row, fuel, context, "uso")
        return
    cautions = list(_cautions(row, fuel))
    yield from cautions
    yield from fraction_warnings(row, "biocombustible_pct", "transfronterizo_pct")
    lines: list[Line] = []
    for ref, part, notes in _by_scope(row, fuel, context):
        method = "road_sales" if use == "road" else "fuel_sales" if ref[:2] == "II" else "fuel_combustion"
        entry = Entry(context, [row], ref, method, row.label("combustible", "uso"), use, part.amount, notes)
        try:
            lines += blend_lines(entry, part, use, row.number("biocombustible_pct"))
        except MissingFactor as error:
            # A fuel under the wrong use is the likelier cause, so that is said too.
            raise DataError(*cautions, *error.findings) from None
    yield from lines
    yield from _unused_properties(row, lines)


def two_stroke_oil(row: Row, fuel: Fuel, context: Context, column: str) -> Iterator[Output]:
    """Oil whose row names no stationary use. The methodology's section 6.3 puts all of it in sector I."""
    moved = row.finding("warning", "energy.two_stroke_is_stationary", column)
    yield moved
    activity = join([label("fuel", fuel.product), label("energy_use", "unspecified")])
    entry = Entry(
        context, [row], "I.6.1", "fuel_combustion", activity, "unspecified", fuel.amount, [moved.message]
    )
    yield from blend_lines(entry, fuel, "unspecified")


def blend_lines(entry: Entry, fuel: Fuel, use: str, bio_pct: Term | None = None) -> Iterator[Line]:
    """The lines of a fuel, or of both parts of a blend. Each part's fuel is put before `entry.item`."""
    parts = _blend_parts(entry.rows[0], fuel, bio_pct)
    for part in parts:
        activity = (
            t("energy.blend_part", whole=entry.activity, part=part.label) if parts[1:] else entry.activity
        )
        own = replace(entry, activity=activity, item=f"{part.id}|{entry.item}", amount=part.amount)
        yield from combustion_lines(own, part, use)


def _blend_parts(row: Row, fuel: Fuel, bio_pct: Term | None) -> list[Fuel]:
    named_pct = fuel.facts.get("bio_pct")
    if bio_pct is None and named_pct:
        bio_pct = constant(t("energy.bio_share", fuel=label("fuel", fuel.product)), named_pct, "%")
    if bio_pct is None:
        if fuel.facts.get("needs_bio_pct"):
            raise row.error("energy.waste_needs_share", "combustible")
        return [fuel]
    if named_pct and bio_pct.number != named_pct:
        raise row.error("energy.blend_conflict", "biocombustible_pct", named=named_pct, given=bio_pct.number)
    if bio_pct.number == (100 if fuel.facts.get("biogenic") else 0):
        return [fuel]
    if "bio_part" not in fuel.facts:
        raise row.error("energy.not_a_blend", "biocombustible_pct", fuel=fuel.label)
    fossil = fuel.part(t("energy.fossil_part"), "amount * (1 - share / 100)", share=bio_pct)
    bio = fuel.part(t("energy.bio_part"), "amount * share / 100", share=bio_pct)
    return [fossil, replace(bio, product=fuel.facts["bio_part"])]


def _by_scope(row: Row, fuel: Fuel, context: Context) -> list[tuple[str, Fuel, list[Text]]]:
    """The reference of each part of a row, with the notes that explain the choice."""
    use, journey, share = row["uso"], row["trayecto"], row.number("transfronterizo_pct")
    subsector = vocabulary("energy_use")[use]["subsector"]
    to_grid = vocabulary("energy_use")[use].get("to_grid")
    inside, outside = "I.4.4" if to_grid else f"{subsector}.1", f"{subsector}.3"
    if journey in ("arriving", "through"):
        raise row.error("energy.journey_of_sales", "trayecto")
    if use not in ("road", "rail", "waterborne", "aviation"):
        if journey == "departing" or (share and share.number):
            column = "trayecto" if journey == "departing" else "transfronterizo_pct"
            raise row.error("energy.no_scope_3", column, use=row.label("uso"))
        return [(inside, fuel, [])]
    if journey:
        if share and share.number != (100 if journey == "departing" else 0):
            raise row.error("energy.journey_and_share", "transfronterizo_pct")
        return [(outside if journey == "departing" else inside, fuel, [])]
    if share:
        share = derive(share.label, "fraction", "percent / 100", percent=share)
    elif use == "road" and (given := context.settings.metodos.transfronterizo) is not None:
        share = setting(t("energy.cross_boundary_share"), given, "fraction", "metodos.transfronterizo")
    elif use == "aviation":
        return [(outside, fuel, [t("energy.aviation_departs")])]
    else:
        return [(inside, fuel, [t("energy.all_internal")])]
    parts = [(inside, fuel.part(t("energy.inside_part"), "amount * (1 - share)", share=share), [])]
    if share.number:
        parts.append((outside, fuel.part(t("energy.outside_part"), "amount * share", share=share), []))
    return parts


def _check_property_units(row: Row, fuel: Fuel) -> None:
    for column, limit in _GAS_BELOW.items():
        if row[column] is not None and (row[column] < limit) != bool(fuel.facts.get("gaseous")):
            raise row.error("energy.implausible_property", column, value=float(row[column]), fuel=fuel.label)


def _cautions(row: Row, fuel: Fuel) -> Iterator[Finding]:
    use, product = row["uso"], row.label("combustible")
    meant = fuel.facts.get("sold_for", [use])
    if use not in meant:
        values = {"fuel": product, "use": row.label("uso"), "meant": label("energy_use", meant[0])}
        yield row.finding("warning", "energy.sold_for_another_use", "uso", **values)
    else:
        yield from unusual_fuel(row, fuel, use)
    if use == "aviation" and row["trayecto"] is None and row["transfronterizo_pct"] is None:
        yield row.finding("info", "energy.aviation_departs", "uso")
    if fuel.dimension == "energy" or fuel.heat_mj_kg or fuel.heat_mj_m3:
        return
    if "caution" in fuel.facts:
        yield row.finding("warning", fuel.facts["caution"], "combustible")
    if "methane_pct" in fuel.facts and fuel.dimension == "mass":
        yield row.finding("warning", "energy.gas_mass_is_methane", "unidad", fuel=product)
    if fuel.facts.get("gaseous") and fuel.dimension == "volume" and fuel.amount.unit != "m3":
        yield row.finding("warning", "energy.gas_in_litres", "unidad", fuel=product)
    if fuel.id == "lpg" and fuel.amount.unit == "m3":
        yield row.finding("warning", "energy.lpg_in_cubic_metres", "unidad")


def unusual_fuel(row: Row, fuel: Fuel, use: str) -> Iterator[Finding]:
    if fuel.id not in vocabulary("energy_use")[use].get("usual", [fuel.id]):
        yield row.finding(
            "warning", "energy.unusual_fuel", "combustible", fuel=fuel.label, use=label("energy_use", use)
        )


def recovered_gas_warnings(tables: Tables, context: Context) -> Iterator[Finding]:
    """Gas that the waste sector's data say is used for energy is in sector I already."""
    in_waste = {
        "landfill_gas": any(site.uso_energetico_t for site in context.settings.relleno),
        "biogas": any(
            table["uso_energetico_t"].any() for table in tables.values() if "uso_energetico_t" in table
        ),
    }
    for row in rows(tables.get("combustibles")):
        if in_waste.get(row["combustible"]):
            yield row.finding(
                "warning", "energy.gas_also_in_waste", "combustible", fuel=row.label("combustible")
            )


def fraction_warnings(row: Row, *columns: str) -> Iterator[Finding]:
    """Excel keeps a cell that shows 10 % as 0.1."""
    for column in columns:
        if row[column] is not None and 0 < row[column] < 1:
            value = float(row[column])
            yield row.finding("warning", "energy.fraction_for_pct", column, value=value, meant=100 * value)


def _unused_properties(row: Row, lines: Sequence[Line]) -> Iterator[Finding]:
    given = {column: term for column in _PROPERTIES if (term := row.number(column))}
    used = {leaf.id for leaf in leaves(*(line.mass for line in lines))} if given else set()
    for column, term in given.items():
        if term.id not in used:
            yield row.finding("warning", "energy.property_unused", column, name=term.label)
