"""Lubricants, grease and paraffin wax (IPCC 2006 vol. 3, chapter 5)."""

from collections.abc import Iterator

from ...core.activity import Row
from ...core.quantities.terms import derive
from ...core.text import t
from ..calculator import Context, Entry, Output, tonnes


def used(row: Row, context: Context) -> Iterator[Output]:
    product, name, factors = row["producto"], row.label("producto"), context.factors
    if row.dimension == "volume" and (factor := factors.find("product.co2", product, of=name)):
        volume = row.amount("L")
        entry = Entry(context, [row], "IV.2", "lubricant_volume", name, product, volume)
        yield entry.line("CO2", tonnes("CO2", "volume * factor / 1000", volume=volume, factor=factor))
        return
    amount = energy = row.amount("TJ" if row.dimension == "energy" else "t")
    if amount.unit == "t":
        ncv = factors.get("non_energy.ncv", product, of=name)
        energy = derive(t("ippu.energy"), "TJ", "mass / 1000 * ncv", mass=amount, ncv=ncv)
    mass = tonnes(
        "CO2",
        "energy * carbon * oxidised * 44 / 12",
        energy=energy,
        carbon=factors.get("non_energy.carbon", product, of=name),
        oxidised=factors.get("non_energy.oxidised", product, of=name),
    )
    yield Entry(context, [row], "IV.2", "non_energy_carbon", name, product, amount).line("CO2", mass)
