"""Fertiliser and lime: N2O of their nitrogen, CO2 of their carbon. IPCC 2006, volume 4, chapter 11."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import fsum, isclose
from typing import Any

from ....core.activity import Row, Tables, rows
from ....core.findings import DataError, Finding
from ....core.names import label, match_key, vocabulary
from ....core.quantities.terms import Term, derive
from ....core.quantities.units import convert
from ....core.text import join, plain, t
from ...calculator import Context, Entry, Output, guarded, tonnes
from ..checks import looks_like_fraction
from ..nitrogen import KG_N, Origin, direct_factor, soil_lines
from .fields import covers_fertiliser, fields_named, is_flooded
from .grades import Product, read_product

_MOST_DOSE_KG_HA = 1500  # five times the largest dose behind IMN's factors


def calculate(tables: Tables, context: Context) -> Iterator[Output]:
    fields = list(rows(tables.get("cultivos")))
    for row in rows(tables.get("fertilizantes")):
        yield from guarded(row, _lines(row, fields, context))


def applied_nitrogen(mass_kg: Term, nitrogen_pct: Term) -> Term:
    return derive(t("soils.n_applied"), KG_N, "mass * content / 100", mass=mass_kg, content=nitrogen_pct)


def carbon_dioxide(mass_t: Term, carbon: Term) -> Term:
    """Equations 11.12 for lime and 11.13 for urea."""
    return tonnes("CO2", "mass * carbon * 44 / 12", mass=mass_t, carbon=carbon)


def _facts(product: Product) -> Mapping[str, Any]:
    """A product that is not known, but whose nitrogen is given, is taken to be synthetic."""
    return vocabulary("fertiliser")[product.name or "synthetic"]


def product_mass(row: Row, unit: str) -> Term:
    """A liquid is bought by volume, but its grade is by mass."""
    if row.dimension != "volume":
        return row.amount(unit)
    density = row.number("densidad_kg_l")
    if density is None:
        raise row.error("soils.needs_density", "unidad", value=row["producto"])
    volume = row.amount("L")
    return convert(derive(t("soils.mass"), "kg", "volume * density", volume=volume, density=density), unit)


def nitrogen_kg(row: Row, context: Context) -> Term | None:
    """The nitrogen of a row of `fertilizantes`; None for a product that has none."""
    product = read_product(row["producto"])
    content = row.number("nitrogeno_pct") or _content(row, product, context)
    return applied_nitrogen(product_mass(row, "kg"), content) if content else None


def _content(row: Row, product: Product, context: Context) -> Term | None:
    words = row["producto"]
    if product.is_date:
        raise row.error("soils.grade_is_date", "producto", value=words)
    if product.name is None:
        hint = vocabulary("fertiliser").hint(words)
        raise row.error("soils.unknown_product", "producto", value=words, hint=hint)
    if product.grade:
        if sum(product.grade) > 100:
            raise row.error("soils.impossible_grade", "producto", value=words)
        header, index = row["headers"].get("producto", ("producto", None))
        cells = replace(row["cells"], column=header, column_index=index)
        name = t("soils.n_of_grade", grade=words)
        place = f"{cells.file}:{cells.sheet or ''}:{header}:{cells.rows.first}"
        return Term(name, product.grade[0], "%", "attribute", id=place, cells=(cells,))
    if "nitrogen" not in _facts(product):
        return None
    if content := context.factors.find(
        "fertiliser.nitrogen", product.name, of=label("fertiliser", product.name)
    ):
        return content
    raise row.error("soils.no_content", "nitrogeno_pct", value=words)


def with_nitrogen(tables: Tables, context: Context) -> list[tuple[Row, Term]]:
    """The rows that bring nitrogen. One with a fault is left out here; `calculate` reports it."""
    found = []
    for row in rows(tables.get("fertilizantes")):
        with suppress(DataError):
            if (nitrogen := nitrogen_kg(row, context)) and nitrogen.number:
                found.append((row, nitrogen))
    return found


def origin_of(row: Row) -> Origin:
    """The row's term of equation 11.1: synthetic, organic or residue."""
    return _facts(read_product(row["producto"])).get("nitrogen", "synthetic")


def recorded_manure(tables: Tables, context: Context) -> list[tuple[Row, Term]]:
    return [x for x in with_nitrogen(tables, context) if _facts(read_product(x[0]["producto"])).get("manure")]


def _lines(row: Row, fields: Sequence[Row], context: Context) -> Iterator[Output]:
    product, nitrogen = read_product(row["producto"]), nitrogen_kg(row, context)
    yield from _doubts(row, product, context)
    known = product.name not in (None, "synthetic") and not product.grade
    name = label("fertiliser", product.name or "") if known else plain(row["producto"])
    item = "|".join(filter(None, (product.name if known else match_key(row["producto"]), row["cultivo"])))
    activity = join([name, row.label("cultivo")])
    entry = Entry(context, [row], "V.3", "soil_n2o_direct", activity, f"fertiliser|{item}", row.amount())
    carbon, mass = _facts(product).get("carbon"), product_mass(row, "t")
    if share := row.number("urea_pct"):
        carbon, mass = "urea", derive(t("soils.urea_in"), "t", "mass * share / 100", mass=mass, share=share)
    if carbon:
        process = "urea" if carbon == "urea" else "lime"
        factor = context.factors.get("soil.carbon_content", carbon, of=label("fertiliser", carbon))
        released = replace(entry, method=process, item=f"{process}|{item}")
        yield released.line("CO2", carbon_dioxide(mass, factor), tags={"process": process})
    if nitrogen and (nitrogen.number or not carbon):
        yield from _nitrogen_lines(entry, nitrogen, fields)
    elif not carbon:
        yield row.finding("info", "soils.no_emission", "producto", value=row["producto"])


def _doubts(row: Row, product: Product, context: Context) -> Iterator[Finding]:
    words, content = row["producto"], row.number("nitrogeno_pct")
    if product.has_urea and row["urea_pct"] is None:
        yield row.finding("warning", "soils.urea_share", "urea_pct", value=words)
    if content is None:
        return
    if product.is_date:
        yield row.finding("warning", "soils.date_with_content", "producto", value=words)
    elif product.name is None:
        yield row.finding("warning", "soils.taken_as_synthetic", "producto", value=words)
    elif product.grade and abs(product.grade[0] - content.number) > 0.5:
        yield row.finding("warning", "soils.grade_differs", "nitrogeno_pct", value=words, used=content.number)
    if origin_of(row) != "synthetic":
        return
    usual = None if product.grade else context.factors.find("fertiliser.nitrogen", product.name or "")
    if 0 < content.number < 1:
        yield looks_like_fraction(row, "nitrogeno_pct", content)
    elif usual and not isclose(usual.number, content.number, rel_tol=0.25):
        values = {"value": words, "usual": usual.number, "used": content.number}
        yield row.finding("warning", "soils.unusual_content", "nitrogeno_pct", **values)


def _nitrogen_lines(entry: Entry, nitrogen: Term, fields: Sequence[Row]) -> Iterator[Output]:
    row, context = entry.rows[0], entry.context
    crop, origin = row["cultivo"], origin_of(row)
    named = fields_named(crop, fields) if crop else []
    # A record for a crop with no field of its own may still have gone to one of the same family.
    family = crop and vocabulary("crop")[crop].get("family")
    possible = (named or (fields_named(family, fields) if family else [])) if crop else fields
    covered = [field for field in possible if covers_fertiliser(field, context)]
    flooded = [is_flooded(field) for field in named] or [crop == "rice_flooded"]
    direct: Term | None = direct_factor(context, all(flooded))
    if crop and covered and len(covered) == len(named):
        direct = None
        entry = replace(entry, notes=[t("soils.in_crop_note")])
        area_ha = fsum(field.amount().number for field in covered)
        if area_ha and (dose := nitrogen.number / area_ha) > _MOST_DOSE_KG_HA:
            yield row.finding("warning", "soils.beyond_fields", dose=round(dose), crop=row.label("cultivo"))
    elif covered and nitrogen.number:
        crops = join(dict.fromkeys(field.label("cultivo") for field in covered))
        yield row.finding("warning", "soils.overlap", "cultivo", crops=crops)
    elif crop == "rice" and not all(flooded) and (any(flooded) or not named):
        yield row.finding("warning", "soils.which_rice", "cultivo")
    process = "residue" if origin == "residue" else "fertiliser"
    yield from soil_lines(replace(entry, tags={"process": process}), nitrogen, origin, direct)
