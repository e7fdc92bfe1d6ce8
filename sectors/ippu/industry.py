"""The mineral, chemical, metal and electronics industries (IPCC 2006 vol. 3, chapters 2 to 4 and 6)."""

from collections.abc import Iterator
from dataclasses import replace

from ...core.activity import Row
from ...core.names import label, vocabulary
from ...core.quantities.terms import Term, derive, total
from ...core.text import join, t
from ..calculator import Context, Entry, Output, tonnes
from ..row_values import column_total, exceeds

OTHER_GASES = ("CH4", "N2O", "CF4", "C2F6", "SF6")  # their factors are in kg/t; that of CO2 is in kg/kg


def produced(row: Row, context: Context) -> Iterator[Output]:
    product, name, output = row["producto"], row.label("producto"), row.amount("t")
    facts = vocabulary("product")[product]
    entry = Entry(context, [row], "IV.1", "process_output", name, product, output)
    if facts["kind"] == "cement":
        yield from _cement(entry, row)
    elif facts["kind"] == "glass":
        yield from _glass(entry, row)
    elif facts["kind"] == "hydrated_lime":
        water, factor = context.factors.get("product.water", product, of=name), _co2_factor(context, "lime")
        yield entry.line(
            "CO2", tonnes("CO2", "lime * (1 - water) * factor", lime=output, water=water, factor=factor)
        )
    elif cao := row.number("fraccion_cao"):
        yield replace(entry, method="clinker_cao").line("CO2", _clinker_by_cao(output, cao, context))
    else:
        yield from _by_factors(entry, product)
    if 0 < output.number < facts.get("least_t", 0):
        yield row.finding("warning", "ippu.probably_bought", "producto", product=name)


def _co2_factor(context: Context, product: str) -> Term:
    return context.factors.get("product.co2", product, of=label("product", product))


def _by_factors(entry: Entry, product: str) -> Iterator[Output]:
    factors, output, name = entry.context.factors, entry.amount, entry.activity
    others = {gas: factors.find(f"product.{gas.lower()}", product, of=name) for gas in OTHER_GASES}
    if factors.find("product.co2", product) or not any(others.values()):
        inputs = {"output": output, "factor": _co2_factor(entry.context, product)}
        if adjustment := factors.find("product.regional_adjustment", product, of=name):
            inputs["adjustment"] = adjustment
        yield entry.line("CO2", tonnes("CO2", " * ".join(inputs), **inputs))
    for gas, factor in others.items():
        if factor:
            yield entry.line(gas, tonnes(gas, "output * factor / 1000", output=output, factor=factor))


def _cement(entry: Entry, row: Row) -> Iterator[Output]:
    """Equation 2.1. Only the clinker made inside the boundary emits here."""
    context, name = entry.context, t("ippu.clinker_made")
    fraction = row.number("fraccion_clinker") or context.factors.get(
        "product.clinker_fraction", row["producto"], of=entry.activity
    )
    clinker = derive(
        t("ippu.clinker_in_cement"), "t", "cement * fraction", cement=entry.amount, fraction=fraction
    )
    if exported := column_total([row], "clinker_exportado_t"):
        clinker = total(name, [clinker, exported])
    if imported := column_total([row], "clinker_importado_t"):
        if exceeds(imported, clinker):
            raise row.error("ippu.imports_exceed", "clinker_importado_t", clinker=clinker.number)
        clinker = derive(name, "t", "max(clinker - imported, 0)", clinker=clinker, imported=imported)
    else:
        yield row.finding("warning", "ippu.cement_for_clinker", "producto", fraction=fraction.number)
    mass = tonnes("CO2", "clinker * factor", clinker=clinker, factor=_co2_factor(context, "clinker"))
    yield replace(entry, method="cement_output").line("CO2", mass)


def _clinker_by_cao(clinker: Term, cao: Term, context: Context) -> Term:
    """Equation 2.2. Calcium carbonate is 56.03 % CaO by mass; the rest leaves as CO2."""
    calcite = _co2_factor(context, "calcite")
    factor = derive(t("ippu.clinker_factor"), "kg CO2/kg", "cao / 0.5603 * calcite", cao=cao, calcite=calcite)
    dust = context.factors.get("product.kiln_dust", "clinker")
    return tonnes("CO2", "clinker * factor * dust", clinker=clinker, factor=factor, dust=dust)


def _glass(entry: Entry, row: Row) -> Iterator[Output]:
    """Equation 2.10: recycled glass has already lost its CO2."""
    product, factors = row["producto"], entry.context.factors
    inputs = {"glass": entry.amount, "factor": _co2_factor(entry.context, product)}
    if cullet := row.number("fraccion_reciclada") or factors.find(
        "product.cullet", product, of=entry.activity
    ):
        yield entry.line("CO2", tonnes("CO2", "glass * factor * (1 - cullet)", **inputs, cullet=cullet))
    else:
        yield entry.line("CO2", tonnes("CO2", "glass * factor", **inputs), notes=[t("ippu.no_cullet")])


def electronics(row: Row, context: Context) -> Iterator[Output]:
    """Equation 6.1, from the area processed. The methodology reports it under product use."""
    product, name, area = row["producto"], row.label("producto"), row.amount("m2")
    entry = Entry(context, [row], "IV.2", "electronics_area", name, product, area)
    for gas in vocabulary("gas").entries:
        if factor := context.factors.find("electronics.gas", f"{product}|{gas}", of=join([name, gas])):
            yield entry.line(gas, tonnes(gas, "area * factor / 1000", area=area, factor=factor))
